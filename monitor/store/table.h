// The latest change to each key in one generation of the journal, held in memory.
#pragma once

#include "monitor/store/order.h"

typedef struct table table;

table *table_new(uint64_t hash_seed);
void table_destroy(table *self);
void table_clear(table *self); // Keeps the memory for the next generation.

// `change->file` is a file_slot.
void table_apply(table *self, const store_change *change);
// NULL if the generation has not touched the key.
const entry *table_find(table *self, file_slot slot, byte_span key);
// The file's entries in key order. Places in it are valid until the next table_apply.
const order *table_order(table *self, file_slot slot);

// While no one applies changes, another thread may call these, and read the entries.
size_t table_bytes(const table *self); // 0 if it is empty.
size_t table_count(const table *self, file_slot slot);
const key_bounds *table_bounds(const table *self, file_slot slot);
// Fills in table_count items, in order of arrival.
void table_list(const table *self, file_slot slot, sort_item *items);
