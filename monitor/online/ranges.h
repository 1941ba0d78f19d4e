// The stretches of keys that a unit of work has browsed. The set may come to cover more than was
// added, never less, so that its size and the cost of a test stay bounded.
#pragma once

#include "monitor/online/application.h"
#include "monitor/store/store.h"

typedef struct {
    store_file file;
    uint8_t key_bytes;
    uint8_t first[KEY_LIMIT_BYTES], last[KEY_LIMIT_BYTES]; // Both included.
} key_range;

typedef struct {
    key_range *ranges;
    size_t count, capacity;
} range_set;

void range_set_add(range_set *self, store_file file, const uint8_t *first, const uint8_t *last,
                   size_t key_bytes);
bool range_set_covers(const range_set *self, store_file file, byte_span key);
