// Snapshots of the master file that clients open, scan and close by number.
#pragma once

#include "monitor/online/region.h"

// It adds the codes $VIEW, $SCAN and $CLOSE.
view_table *view_table_new(online *region);
void view_table_destroy(view_table *self);

// Answers for snapshots that have become ready, and closes those that were abandoned.
void view_table_poll(view_table *self);
uint64_t view_table_next_deadline_ns(const view_table *self);
