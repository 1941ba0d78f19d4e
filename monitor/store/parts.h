// The upkeep of a file's parts, within a checkpoint's transactions. layout.h has the scheme.
// Results are LMDB's, and the caller stores the layouts afterwards.
#pragma once

#include "monitor/store/order.h"
#include "monitor/store/tree_writer.h"

typedef struct {
    const master *target;
    MDB_txn *transaction;
    layout_set *layouts;
    file_slot slot;
} parted_file;

// Whether most of these changes, which are in key order, have tails above `old_tail`, and would go
// to pages all over a tree.
bool changes_are_scattered(const sort_item *items, size_t count, uint32_t old_tail);
// If the last part has `least_bytes`, tails above `highest_tail` go to a new one from now on.
int parts_cut(const parted_file *file, uint32_t highest_tail, size_t least_bytes);
int parts_consider_merge(const parted_file *file);
// Moves records until the budget is spent or `*quota` is 0, as it is once no merge is under way.
int parts_merge(const parted_file *file, size_t *quota, page_budget *budget, courtesy *manners);
