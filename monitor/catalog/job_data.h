// The data sets of one running job: allocation, the step's program, and disposition. These calls
// wait for the disk and need no supervisor, so a worker makes them, one at a time for each job:
//
//   job_data_new
//   for each step that runs:
//     step_data_allocate
//     utility_run (monitor/utilities), or step_run_start with step_data_plan
//     step_data_dispose
//   job_data_end
//
// Each appends its IEF messages to `log`, as lines of UTF-8.
#pragma once

#include "monitor/catalog/catalog.h"
#include "monitor/steps/step_run.h"

#include <stdatomic.h>

typedef struct job_data job_data;
typedef struct step_data step_data;

// A SYSOUT data set that has records. The file is now the receiver's, to read with sysout_print.
typedef struct {
    const jcl_step *step;
    const jcl_dd *dd; // Has the name, the class and HOLD.
    const char *path; // In the work folder; good during the call.
    uint64_t record_count;
} sysout_data_set;

// All that it points to outlives the job's data.
typedef struct {
    const data_catalog *catalog;
    const jcl_job *job;
    // An existing folder of this job's own, best under the data folder, for SYSOUT and for
    // temporary and unfinished data sets. The caller removes it, after a crash too.
    const char *work_folder;
    uint64_t line_limit;          // SYSOUT records in all (S722); 0 for no limit.
    const atomic_bool *cancelled; // Set from any thread, it cuts long work short. May be NULL.
    // Called inside step_data_dispose, in the order of the DD statements.
    void (*take_sysout)(void *context, const sysout_data_set *output);
    void *context;
} job_data_options;

// Locks the job's claims against other processes, and waits while one of them has any. Returns
// NULL if it is cancelled first or cannot lock.
job_data *job_data_new(const job_data_options *options, buffer *log);
// Disposes of the data sets that are still passed, unlocks, and frees it.
void job_data_end(job_data *self, buffer *log);

// Returns NULL after a JCL error, such as IEF212I: nothing is left allocated, and the job fails.
step_data *step_data_allocate(job_data *job, size_t step_index, buffer *log);

// Whether the step's own libraries (PGM=*.step.dd, STEPLIB or JOBLIB, SYS1.LINKLIB) have its
// program. If not, it is a utility, or in the supervisor's main library, or nowhere (S806).
bool step_data_has_program(const step_data *self);

// Sets the plan's names, program, private library, PARM and DD statements, and leaves the rest:
// priority, limits, console, data.log, data.standard_output and data.worker. It does not wait.
void step_data_plan(step_data *self, step_plan *plan);

// After step_run_finish or utility_run. Makes the output durable, hands over SYSOUT, does what DISP
// says and frees it. Returns false if output was lost, which the job should treat as abend SB37.
bool step_data_dispose(step_data *self, bool abended, buffer *log);

// Writes a SYSOUT data set as host text, as `tp360 run` prints.
bool sysout_print(const char *path, bool obey_carriage_control, FILE *out, failure *why);
