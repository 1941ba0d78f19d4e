// A line for each instruction as it runs, completed by what it changed once the next one starts.
#pragma once

#include "monitor/supervisor/supervisor.h"

#include <stdio.h>

// Zero it and set `out`.
typedef struct {
    FILE *out;
    bool line_open;
    task *traced;
    cpu_state before;
} tracer;

void trace_instruction(tracer *self, task *running);
// Before anything else is written to `out`, and before a task ends.
void trace_end_line(tracer *self);
