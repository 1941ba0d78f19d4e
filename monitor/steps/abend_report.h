// What a programmer needs to know of an abend: the code in words, the place, the source line, the
// instruction and its operands, the registers and the chain of calls.
#pragma once

#include "monitor/supervisor/supervisor.h"

// From a `task_ended` or `ended` hook, while the task is still as it failed.
void abend_report(task *failed, const task_end *end, buffer *out);
// One line for a subtask that an ancestor's abend takes with it, which may be the one that loops.
void abend_report_subtask(task *ended, const task_end *end, buffer *out);
