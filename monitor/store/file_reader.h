// Reads the trees of a file as one. Results are LMDB's, and calls need a guard.
#pragma once

#include "monitor/store/tree_reader.h"

typedef struct {
    const layout *shape;
    size_t first_place, end_place;
    tree_reader trees[PLACE_LIMIT];
    tree_reader *current; // It rests on the result of the last call, or has met the damage.
    bool is_browsing;     // Each other tree rests on its first record above that.
} file_reader;

// Of all places. The layout outlives the reader, which is to be closed even after a failure,
// unless the end of a transaction that writes does that.
int file_reader_open(file_reader *self, const master *source, MDB_txn *transaction, file_slot slot,
                     const layout *shape);
// From now on it reads only what a merge has still to move.
void file_reader_keep_to_merge(file_reader *self);
void file_reader_close(file_reader *self);

int file_reader_get(file_reader *self, byte_span key);
// As tree_seek and tree_step.
int file_reader_seek(file_reader *self, byte_span key, bool inclusive);
int file_reader_step(file_reader *self);
