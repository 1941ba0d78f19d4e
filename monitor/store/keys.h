// The order of keys, and a summary of a set of keys that proves most new ones absent.
#pragma once

#include "monitor/store/store.h"

// A file's number on disk. Unlike a store_file, it stays the same from run to run.
typedef uint8_t file_slot;

enum {
    SLOT_LIMIT = STORE_FILE_LIMIT
};

// Keys are short, so this beats a call to memcmp. The last piece may overlap the one before it.
static inline int key_compare(byte_span left, byte_span right) {
    size_t shared = left.length < right.length ? left.length : right.length;
    uint64_t ours = 0, theirs = 0;
    if (shared >= 8) {
        size_t at = 0;
        while (at + 8 < shared && load_be64(left.data + at) == load_be64(right.data + at))
            at += 8;
        at = at + 8 < shared ? at : shared - 8;
        ours = load_be64(left.data + at);
        theirs = load_be64(right.data + at);
    } else if (shared >= 4) {
        ours = (uint64_t)load_be32(left.data) << 32 | load_be32(left.data + shared - 4);
        theirs = (uint64_t)load_be32(right.data) << 32 | load_be32(right.data + shared - 4);
    } else {
        for (size_t at = 0; at < shared; at++) {
            ours = ours << 8 | left.data[at];
            theirs = theirs << 8 | right.data[at];
        }
    }
    if (ours != theirs)
        return ours < theirs ? -1 : 1;
    return (left.length > right.length) - (left.length < right.length);
}

static inline bool key_equal(byte_span left, byte_span right) {
    return left.length == right.length && key_compare(left, right) == 0;
}

// Eight bytes from `depth` on, padded with zeros, as a number that sorts as they do.
static inline uint64_t key_digit(byte_span key, size_t depth) {
    if (depth + 8 <= key.length)
        return load_be64(key.data + depth);
    uint64_t digit = 0;
    for (size_t at = depth; at < key.length; at++)
        digit |= (uint64_t)key.data[at] << (56 - 8 * (at - depth));
    return digit;
}

typedef struct {
    size_t length;
    uint8_t bytes[STORE_KEY_LIMIT_BYTES];
} saved_key;

static inline byte_span saved_key_span(const saved_key *self) {
    return (byte_span){self->bytes, self->length};
}

static inline void saved_key_set(saved_key *self, byte_span key) {
    if (key.length)
        memmove(self->bytes, key.data, key.length);
    self->length = key.length;
}

// New keys mostly come from a counter: it starts the key of a record and ends the key of an index
// entry. So a key is known to be absent if it, or its last four bytes, are the highest yet.
// A zeroed struct describes the empty set.
typedef struct {
    uint32_t highest_tail;
    saved_key highest;
} key_bounds;

static inline uint32_t key_tail(byte_span key) {
    if (key.length >= 4)
        return load_be32(key.data + key.length - 4);
    return (uint32_t)(key_digit(key, 0) >> 32);
}

static inline bool bounds_exclude(const key_bounds *self, byte_span key) {
    return key_tail(key) > self->highest_tail ||
           key_compare(key, saved_key_span(&self->highest)) > 0;
}

// Returns true if it is the highest key yet.
static inline bool bounds_include(key_bounds *self, byte_span key) {
    bool higher = key_compare(key, saved_key_span(&self->highest)) > 0;
    if (key_tail(key) > self->highest_tail)
        self->highest_tail = key_tail(key);
    if (higher)
        saved_key_set(&self->highest, key);
    return higher;
}
