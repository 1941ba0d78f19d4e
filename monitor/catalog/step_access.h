// What the supplied programs need of an allocated step. A worker makes these calls.
#pragma once

#include "monitor/catalog/job_data.h"
#include "monitor/datasets/stored_records.h"

const jcl_step *step_data_step(const step_data *self);
const catalog_options *step_data_catalog_options(const step_data *self);
bool step_data_is_cancelled(const step_data *self);

// NULL if the step has no such DD name.
const dd_statement *step_data_find(const step_data *self, const char *dd_name);
// The first DD statement of that name, or NULL.
const jcl_dd *step_data_definition(const step_data *self, const char *dd_name);

// Appends all that a DD's data sets hold, end to end or as lines of UTF-8. In-stream text keeps
// even the characters that EBCDIC lacks.
bool step_data_read(step_data *self, const char *dd_name, bool as_text, buffer *out, failure *why);
// The same for a member of the first of the DD's libraries that has it.
stored_status step_data_read_member(step_data *self, const char *dd_name, const char *member,
                                    bool as_text, buffer *out, failure *why);
// Stores a load module's file in the DD's library, in place of any member of that name.
bool step_data_store_module(step_data *self, const char *dd_name, const char *member,
                            byte_span file, failure *why);

// An empty file that is never committed. The caller destroys it.
stored_file *step_data_scratch_file(step_data *self);

// Makes the module, which it takes over, the step's program. `parm` must outlive the step.
void step_data_substitute_program(step_data *self, load_module *module, byte_span parm);

// Something that one step leaves for later ones. It is released at the end of the job.
typedef struct {
    void *contents;
    void (*release)(void *contents);
} job_memo;

job_memo *step_data_job_memo(step_data *self);
