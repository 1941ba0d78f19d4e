// Sequential data sets for job steps: OPEN and CLOSE, the queued (QSAM) and basic (BSAM) access
// methods, SNAP, and ASSIST's input and output. The supervisor's thread makes every call.
//
// Host files are read and written on that thread, through the method tables of record_file.h. The
// stored data sets of jobs are read and written by a worker.
#pragma once

#include "monitor/datasets/dd.h"
#include "monitor/datasets/host_worker.h"
#include "monitor/datasets/printer.h"
#include "monitor/datasets/text_input.h"
#include "monitor/supervisor/supervisor.h"

// The services, installed once in a supervisor. In a step with no data sets they abend (S013).
typedef struct access_methods access_methods;

access_methods *access_methods_new(supervisor *system);
// After the supervisor has stopped running tasks.
void access_methods_destroy(access_methods *self);

// The data sets of one step.
typedef struct data_sets data_sets;

// All that it points to outlives the data sets.
typedef struct {
    const dd_statement *statements;
    size_t statement_count;
    text_input *standard_input; // For DD_STANDARD_STREAM.
    printer *standard_output;
    bool obey_carriage_control; // In files that are printed.
    FILE *log;
    const char *missing_dd_advice; // Ends the message IEC130I; may be NULL.
    host_worker *worker;           // For stored data sets; with NULL, the caller's thread waits.
} data_sets_options;

data_sets *data_sets_new(access_methods *methods, const job_step *step,
                         const data_sets_options *options);
// Whether a worker is using them, as it may be after the last task has ended.
bool data_sets_are_busy(const data_sets *self);
// After the step is destroyed, and once they are not busy. Returns false if any output could not be
// completed as a task or the step ended; the log has the cause.
bool data_sets_destroy(data_sets *self);

// For the step's hooks of the same names.
void data_sets_task_ended(data_sets *self, task *ended, const task_end *end);
void data_sets_assist(data_sets *self, task *caller, const cpu_stop *stop);

// If the registers are those of a GET or PUT on a DCB that is not open, gives its DD name.
bool data_sets_explain_branch(task *failed, char dd_name[NAME_BYTES + 1]);
