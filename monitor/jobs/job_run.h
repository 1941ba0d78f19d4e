// One job from its first step to its last: the work of an initiator, in the service and in
// `tp360 run`. The dispatcher's thread makes every call, and all that waits is left to workers.
#pragma once

#include "monitor/catalog/job_data.h"
#include "monitor/jobs/job_result.h"
#include "monitor/online/online.h"
#include "monitor/workers/workers.h"

enum {
    BATCH_PRIORITY_HIGHEST = 7, // Of dispatching; on-line work is above it.
    DEFAULT_JOB_PRIORITY = 7,
    DEFAULT_STEP_LIMIT_S = 600,
    DEFAULT_LINE_LIMIT = 250000,
    JOB_LOG_LIMIT_BYTES = 4 << 20,
};

// What all jobs share. It outlives them, as does all that it points to.
typedef struct {
    supervisor *system;
    access_methods *methods;
    workers *helpers; // With a thread for each job that runs at once.
    const data_catalog *catalog;
    time_source *time;
    online *region;              // For the master file; may be NULL.
    uint32_t step_limit_s;       // Of CPU time, where there is no TIME; 0 for none.
    uint32_t line_limit;         // Of SYSOUT, where there is no LINES.
    uint32_t region_limit_bytes; // 0 for none.
    bool obey_carriage_control;
} job_surroundings;

// All that it points to outlives the run.
typedef struct {
    const jcl_job *job;
    const char *folder; // For job_output.h. The log has been opened.
    uint8_t priority;   // As PRTY.
    void *context;
    // A line of WTO text, in UTF-8 and without its end. May be NULL.
    void (*tell_operator)(void *context, const char *line);
} job_order;

typedef struct job_run job_run;

job_run *job_run_start(const job_surroundings *around, const job_order *order);
// Call it after each dispatch and each workers_poll. Returns whether the job has ended.
bool job_run_advance(job_run *self);
// Once it has ended. Frees the run.
job_result job_run_finish(job_run *self);

// Ends the step with the system completion code, and runs no later one. `reason` is copied.
void job_run_cancel(job_run *self, uint32_t system_code, const char *reason);
// For a stopping service whose master file has failed: waits no longer for commits to be durable.
void job_run_abandon(job_run *self);
// For the steps that have not started.
void job_run_set_priority(job_run *self, uint8_t priority);

// The step that is under way, or NULL.
const jcl_step *job_run_step(const job_run *self);
// Its place in the supervisor, or NULL while a worker has it.
const job_step *job_run_tasks(const job_run *self);
// Adds a line to the job log, while job_run_tasks is not NULL.
void job_run_note(job_run *self, const char *line);
