// Writes one generation's table into the master file, in key order and in short transactions.
// Short ones keep LMDB's dirty pages in the processor's cache, and a journal sync never queues
// behind more than one of them.
#pragma once

#include "monitor/store/master.h"
#include "monitor/store/step_pace.h"
#include "monitor/store/table.h"

typedef struct checkpoint checkpoint;

// One serves for all generations, so that its memory is faulted in only once. It cuts no part
// smaller than `part_bytes`.
checkpoint *checkpoint_new(size_t part_bytes);
void checkpoint_destroy(checkpoint *self);

// The table must not change until the checkpoint is complete.
void checkpoint_begin(checkpoint *self, const master *target, const table *changes);

// Commits about the planned bytes of pages. Any thread may call it; it changes nothing in `target`.
// After a failure with `lacked_space` the step can be made again; it then writes all its pages
// anew.
bool checkpoint_step(checkpoint *self, const step_plan *plan, bool *lacked_space, failure *why);
double checkpoint_progress(const checkpoint *self); // From 0 to 1.
bool checkpoint_is_complete(const checkpoint *self);
// Brings the catalog in memory up to date with a complete checkpoint.
void checkpoint_adopt(const checkpoint *self, master *target);
