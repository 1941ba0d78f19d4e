// The supplied programs, which run on the host: the assembler, the linkage editor, the loader,
// IEFBR14, IEBGENER and SORT. They need no supervisor, so a worker runs them.
#pragma once

#include "monitor/catalog/job_data.h"

// Whether the step is to be run by utility_run. It does not wait.
bool utility_is_wanted(const step_data *step);

typedef struct {
    step_outcome outcome; // S222 if cancelled, S322 over the limit, S722, SB37, S013 and so on.
    // The loader has built a program: go on to run the step as any other, with step_data_plan.
    bool program_follows;
} utility_result;

// `cpu_limit_ns` is of the calling thread's time; 0 for none. The cause of an abend, and the
// assembler's and linkage editor's error messages, go to `log`.
utility_result utility_run(step_data *step, uint64_t cpu_limit_ns, buffer *log);
