// The latest change to each key in one generation of the journal, held in memory.
#pragma once

#include "monitor/store/chunks.h"
#include "monitor/store/order.h"

typedef struct table table;

table *table_new(uint64_t hash_seed, chunk_pool *memory);
void table_destroy(table *self);
void table_clear(table *self);

void table_apply(table *self, file_slot slot, const store_change *change);
// Searches two tables with the same hash seed. NULL if neither has the key, which is not empty.
const entry *table_find(table *newer, table *older, file_slot slot, byte_span key);
// store_hint_at and store_prefetch, for such a search. A hint has a file_slot for its file.
bool table_hint_at(const table *newer, const table *older, file_slot slot, byte_span key,
                   store_hint *hint);
void table_prefetch(const table *newer, const table *older, const store_hint *hints, size_t count);
// The file's entries in key order. Places in it are valid until the next table_apply.
const order *table_order(table *self, file_slot slot);

// While no one applies changes, another thread may call these, and read the entries.
size_t table_bytes(const table *self); // 0 if it is empty.
size_t table_count(const table *self, file_slot slot);
const key_bounds *table_bounds(const table *self, file_slot slot);
// Gives the file's entries in key order. `items` has room for twice table_count.
void table_sort(const table *self, file_slot slot, sort_item *items, courtesy *manners);
