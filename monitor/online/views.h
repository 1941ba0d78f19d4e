// Snapshots of the master file that clients open, scan and close by number.
#pragma once

#include "monitor/online/region.h"

view_table *view_table_new(online *region);
void view_table_destroy(view_table *self);

// Answers, now or once the snapshot is ready.
void view_open(view_table *self, byte_span route, const wire_reply *reply);
// These take the request's data. Scanning appends the records to `out`.
bool view_scan(view_table *self, const char *operands, buffer *out, failure *why);
bool view_close(view_table *self, const char *operands, failure *why);

// Answers for snapshots that have become ready, and closes those that were abandoned.
void view_table_poll(view_table *self);
uint64_t view_table_next_deadline_ns(const view_table *self);
