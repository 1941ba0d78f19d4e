// A cursor on one LMDB tree that verifies what it reads. Results are LMDB's, and calls need a
// guard.
#pragma once

#include "monitor/store/master.h"

typedef struct {
    MDB_cursor *cursor;
    file_slot slot;
    // The record that the cursor is on; its key is empty if there is none. Its checksum lies just
    // before its value.
    store_record resting;
    byte_span damaged_key; // After BAD_CHECKSUM.
} tree_reader;

// Moves to the first record whose key is above `key`, or equal to it if `inclusive`. From the
// record that it rests on, that costs one step.
int tree_seek(tree_reader *self, byte_span key, bool inclusive);
// To the next record. It must rest on one.
int tree_step(tree_reader *self);
