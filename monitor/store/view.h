// Verified reads of the master file as it was when the view was made. What they return is valid
// until the view is destroyed. On STORE_FAILED, `why` names the damage.
#pragma once

#include "monitor/store/master.h"

typedef struct view view;

view *view_new(const master *source, failure *why);
void view_destroy(view *self);

store_result view_get(view *self, file_slot slot, byte_span key, byte_span *value, failure *why);
// A seek past the key that the last call returned costs one step.
store_result view_seek(view *self, file_slot slot, byte_span key, bool inclusive,
                       store_record *found, failure *why);
// How many records LMDB believes the file to have.
bool view_count(view *self, file_slot slot, uint64_t *count, failure *why);
