// A job step's unit of work, as the rest of the region sees it.
#pragma once

#include "monitor/online/batch.h"
#include "monitor/online/region.h"

enum {
    CODE_CONFLICT = 12
};

// NULL if the task's step has none.
batch_unit *batch_unit_of(online *region, task *caller);

// The unit for a request on the live file; NULL while a conflict has not been acknowledged.
unit_of_work *batch_live_unit(batch_unit *self);
unit_of_work *batch_unit_as_it_is(batch_unit *self);
// With a shared store, no request is served while a commit is unsettled. Before the live file is
// first used, this also starts an empty one, which brings the monitor up to date.
bool batch_must_wait_for_site(batch_unit *self, bool uses_live_file);
// The caller has been queued for a hold.
void batch_limit_wait(batch_unit *self);
// What plain reads see; NULL for the live file.
store_snapshot *batch_view(const batch_unit *self);

// False if the unit was lost to a conflict instead. With a shared store the caller always waits,
// and may yet get CODE_CONFLICT in register 15.
bool batch_commit(batch_unit *self, task *caller, bool waits);
void batch_back_out(batch_unit *self);
void batch_begin_view(batch_unit *self, task *caller);
void batch_end_view(batch_unit *self);
// False if there is no view.
bool batch_use_view(batch_unit *self, bool in_use);

// Lets tasks go on whose commits or views are ready, and ends waits that have lasted too long.
void batch_units_poll(online *region);
// Whether one is at work that has had too many conflicts.
bool batch_units_need_turn(const online *region);
uint64_t batch_units_next_deadline_ns(const online *region);
