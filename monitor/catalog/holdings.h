// What allocation, disposition and the loading of programs share.
#pragma once

#include "monitor/catalog/shelves.h"
#include "monitor/catalog/step_access.h"

// A data set that the step has allocated, or that an earlier step has passed.
typedef struct holding {
    struct holding *next;
    location place;
    bool is_new;       // The job made it, and it still lies in the work folder.
    bool names_volume; // Its DD statement had VOL=SER, by which it can be found uncataloged.
    bool is_gone;      // Deleted by another DD statement of the step.
    bool is_passed;
    jcl_disposition abnormal; // For the job's end, if nothing receives it.
} holding;

// A DD statement of the step.
typedef struct {
    const jcl_dd *dd;
    holding *held;     // JCL_DATA_SET only.
    bool made_it;      // As DISP=MOD does if there is none.
    stored_file *file; // NULL for DUMMY and for a whole library.
    bool owns_file;    // Statements that name the same records share one.
} assignment;

struct job_data {
    job_data_options options;
    write_allowance allowance;
    int locks;
    holding *holdings;
    size_t file_count; // For names in the work folder.
    bool has_abended;
    job_memo memo;
};

struct step_data {
    job_data *job;
    const jcl_step *step;
    assignment *assignments; // One for each DD statement.
    stored_file **parts;
    dd_statement *statements; // One for each DD name.
    size_t statement_count;
    library *programs;
    const char *program;
    byte_span parm;
};

char *job_data_new_path(job_data *self, const char *kind);
bool job_data_is_cancelled(const job_data *self);
holding *job_data_find(const job_data *self, const char *name);
// Frees the holdings that are not passed.
void job_data_release_holdings(job_data *self);
// Finds a data set that exists, among the holdings or on the shelves. The caller frees its path.
stored_status job_data_locate(job_data *self, const jcl_dd *dd, location *found, failure *why);

// Fills self->programs. Fails if a library is missing; `culprit` is then its DD statement.
stored_status step_data_load_programs(step_data *self, const jcl_dd **culprit, buffer *log,
                                      failure *why);
void step_data_free(step_data *self);
