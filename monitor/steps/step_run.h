// One job step from start to end: its task, its PARM, its data sets and its abend report. It runs
// in any supervisor, beside other work; whoever started it goes on calling supervisor_dispatch.
#pragma once

#include "monitor/datasets/data_sets.h"

enum {
    PARM_LIMIT_BYTES = 32760
};

// For an owner that ties more to the step, such as a unit of work. Each may be NULL.
typedef struct {
    void *context;
    void (*step_made)(void *context, job_step *step);
    // As the top task ends. What it returns is reported in place of `end`.
    task_end (*top_ending)(void *context, task *top, const task_end *end);
} step_hooks;

// All that it points to outlives the run.
typedef struct {
    const char *job_name, *step_name;
    const char *program;
    const library *private_library; // May be NULL.
    byte_span parm;                 // EBCDIC.
    uint8_t priority;
    uint32_t region_bytes;  // 0 for no limit.
    uint64_t cpu_limit_ns;  // The same.
    data_sets_options data; // Its log also gets abend reports and the trace.
    printer *console;       // For WTO.
    bool trace;             // Needs a supervisor that interprets.
    step_hooks hooks;
} step_plan;

typedef struct {
    bool abended;
    uint32_t code;    // The condition code, 0 to 4095, or the completion code.
    bool output_lost; // The log says why.
} step_outcome;

typedef struct step_run step_run;

// Returns NULL if the supervisor has no key or no storage for it.
step_run *step_run_start(supervisor *system, access_methods *methods, const step_plan *plan);
bool step_run_has_ended(const step_run *self);

// Ends the step at the next dispatch, with a system completion code that STAE cannot intercept,
// such as X'222'. With no `reason` there is no report.
void step_run_cancel(step_run *self, uint32_t system_code, const char *reason);

// Cancels the step if it has not ended, completes its output and frees the run.
step_outcome step_run_finish(step_run *self);
