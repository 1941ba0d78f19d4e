// The master file from batch: what an initiator calls around a job step. The step shares the
// region's supervisor, and its tasks have priorities below 8.
#pragma once

#include "monitor/online/online.h"

typedef struct batch_unit batch_unit;

// After step_new. From now on the step's tasks may use the master-file macros.
batch_unit *batch_unit_new(online *region, job_step *step);

// From the `ended` hook of the step's top task, however it ended. After a normal end it commits,
// and otherwise it backs out to the last commit point. If the commit is lost to a conflict it
// returns an abend, with which the step is to be reported; otherwise `end` as it was.
task_end batch_unit_end(batch_unit *self, const task_end *end);

// Report the step's end only once this is true. Ask after each online_advance.
bool batch_unit_is_durable(const batch_unit *self);

// With a shared store the last commit can be lost later than batch_unit_end. Then this gives the
// abend with which the step is to be reported, once it is durable; otherwise NULL.
const task_end *batch_unit_late_abend(const batch_unit *self);

// After batch_unit_end, or if no task was attached; and before the region is destroyed.
void batch_unit_destroy(batch_unit *self);
