// Changes one LMDB tree in key order, within one transaction. Results are LMDB's.
#pragma once

#include "monitor/store/master.h"

// The pages that a transaction has changed, by estimate, and how many it may.
typedef struct {
    size_t dirty_bytes, limit_bytes;
} page_budget;

static inline bool budget_is_spent(const page_budget *self) {
    return self->dirty_bytes >= self->limit_bytes;
}

typedef struct {
    MDB_cursor *cursor; // The end of the transaction closes it.
    page_budget *budget;
    uintptr_t last_page;
    bool is_appending;
    saved_key last; // The tree's highest key, at the start.
} tree_writer;

int tree_writer_open(tree_writer *self, MDB_txn *transaction, MDB_dbi tree, page_budget *budget);
int tree_put(tree_writer *self, store_record record, uint32_t checksum);
int tree_delete(tree_writer *self, byte_span key);
