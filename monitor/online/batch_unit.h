// A job step's unit of work, as the rest of the region sees it.
#pragma once

#include "monitor/online/batch.h"
#include "monitor/online/region.h"

// NULL if the task's step has none.
batch_unit *batch_unit_of(online *region, task *caller);

// The unit for a request on the live file; NULL while a conflict has not been acknowledged.
unit_of_work *batch_live_unit(batch_unit *self);
// The caller has been queued for a hold.
void batch_limit_wait(batch_unit *self);
// What plain reads see; NULL for the live file.
store_snapshot *batch_view(const batch_unit *self);

// False if the unit was lost to a conflict instead.
bool batch_commit(batch_unit *self, task *caller, bool waits);
void batch_back_out(batch_unit *self);
void batch_begin_view(batch_unit *self, task *caller);
void batch_end_view(batch_unit *self);
// False if there is no view.
bool batch_use_view(batch_unit *self, bool in_use);

// Lets tasks go on whose commits or views are ready, and ends waits that have lasted too long.
void batch_units_poll(online *region);
uint64_t batch_units_next_deadline_ns(const online *region);
