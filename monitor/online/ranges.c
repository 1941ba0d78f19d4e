#include "monitor/online/ranges.h"

#include "emu360/base/memory.h"

// Past this many, a new range widens its file's latest one.
enum {
    SEPARATE_RANGE_LIMIT = 16
};

static key_range *latest_in_file(const range_set *self, store_file file) {
    for (size_t at = self->count; at--;)
        if (self->ranges[at].file == file)
            return &self->ranges[at];
    return NULL;
}

void range_set_add(range_set *self, store_file file, const uint8_t *first, const uint8_t *last,
                   size_t key_bytes) {
    key_range *range = latest_in_file(self, file);
    bool touches = range && memcmp(first, range->last, key_bytes) <= 0 &&
                   memcmp(last, range->first, key_bytes) >= 0;
    bool fresh = !range || (!touches && self->count < SEPARATE_RANGE_LIMIT);
    if (fresh) {
        self->ranges = grow_array(self->ranges, &self->capacity, self->count + 1, sizeof *range);
        range = &self->ranges[self->count++];
        range->file = file;
        range->key_bytes = (uint8_t)key_bytes;
    }
    if (fresh || memcmp(first, range->first, key_bytes) < 0)
        memcpy(range->first, first, key_bytes);
    if (fresh || memcmp(last, range->last, key_bytes) > 0)
        memcpy(range->last, last, key_bytes);
}

bool range_set_covers(const range_set *self, store_file file, byte_span key) {
    for (size_t at = 0; at < self->count; at++) {
        const key_range *range = &self->ranges[at];
        if (range->file == file && memcmp(key.data, range->first, key.length) >= 0 &&
            memcmp(key.data, range->last, key.length) <= 0)
            return true;
    }
    return false;
}
