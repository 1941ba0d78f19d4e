// Records in memory, and putting them in key order: all at once, or a few at a time.
#pragma once

#include "monitor/store/courtesy.h"
#include "monitor/store/keys.h"
#include "monitor/store/pages.h"

// The latest change to one key. It never moves, and its key never changes.
typedef struct {
    uint8_t *value;
    uint32_t value_length, value_capacity;
    uint16_t key_length;
    bool deleted;
    uint8_t key[];
} entry;

static inline byte_span entry_key(const entry *self) {
    return (byte_span){self->key, self->key_length};
}

static inline byte_span entry_value(const entry *self) {
    return (byte_span){self->value, self->value_length};
}

// Asks for a typical entry's cache lines together, so that their misses overlap.
static inline void entry_prefetch(const entry *self) {
    const char *start = (const char *)self;
    prefetch_line(start);
    prefetch_line(start + CACHE_LINE_BYTES);
    prefetch_line(start + 2 * CACHE_LINE_BYTES);
}

// Most comparisons need only the digit, and so do not fetch the entry from memory.
typedef struct {
    uint64_t digit;
    const entry *target;
} sort_item;

// Sorts by the targets' keys, which all differ. `spare` has room for as many items. The digits
// need not be set, and mean nothing afterwards. `manners` may be NULL.
void sort_items(sort_item *items, sort_item *spare, size_t count, courtesy *manners);

// An ordered set of entries: a sorted array of short sorted arrays. A zeroed struct is empty.
typedef struct {
    struct order_leaf *leaves;
    size_t leaf_count, leaf_capacity;
} order;

typedef struct {
    size_t leaf, item;
} order_place; // Valid until the next change.

void order_insert(order *self, const entry *added); // Its key is not yet in the set.
// The same, at the place that order_seek has given for its key.
void order_insert_at(order *self, order_place place, const entry *added);
order_place order_remove(order *self, order_place place); // Returns the place of the next.
void order_clear(order *self);
size_t order_bytes(const order *self); // Its own memory, without the entries.

// The place of the first key above `key`, or equal to it if `inclusive`.
order_place order_seek(const order *self, byte_span key, bool inclusive);
const entry *order_at(const order *self, order_place place); // NULL at the end.
order_place order_next(const order *self, order_place place);
void order_prefetch(const order *self, order_place place); // The next few entries.
