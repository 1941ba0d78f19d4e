// Seeks in key order through the tables and the master file beneath them, as if they were one.
#pragma once

#include "monitor/store/table.h"
#include "monitor/store/view.h"

enum {
    LAYER_TABLES = 2
};

typedef struct {
    table *tables[LAYER_TABLES]; // The newer first. The older is NULL once it is checkpointed.
    view *base;
} layers;

// Keys from `first` to `last` among which no record is left. Without it, emptying a queue from
// the front would pass over all the earlier deletions for each record.
typedef struct {
    saved_key first, last;
} deleted_range;

// A zeroed struct is ready for use.
typedef struct {
    // Where each layer stands after the last seek, so that one from its result need not search.
    bool positioned;
    file_slot slot;
    byte_span key;
    const order *orders[LAYER_TABLES];
    order_place places[LAYER_TABLES];
    store_result base_result;
    store_record base_record;

    deleted_range *ranges[SLOT_LIMIT];
} browser;

store_result browser_seek(browser *self, const layers *source, file_slot slot, byte_span key,
                          bool inclusive, store_record *found, failure *why);

// Call this whenever the layers are replaced or rearranged.
static inline void browser_lose_place(browser *self) {
    self->positioned = false;
}

// Call this for every change, with a file_slot for its file.
void browser_note_change(browser *self, file_slot slot, const store_change *change);
void browser_free(browser *self);
