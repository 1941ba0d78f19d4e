// A checksum proves a record that is found. To prove that one is absent, both of its neighbours are
// verified: a damaged key that misleads a search always ends up beside the place where it stops.
#include "monitor/store/view.h"

#include "emu360/base/memory.h"
#include "monitor/store/guard.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    BAD_CHECKSUM = MDB_KEYEXIST - 2, // Outside LMDB's own results.
    SHOWN_KEY_BYTES = 40,
};

typedef struct {
    MDB_cursor *cursor;
    store_record resting; // The record that the cursor is on. Its key is empty if there is none.
} view_file;

struct view {
    const master *source;
    MDB_txn *transaction;
    view_file files[SLOT_LIMIT];
};

typedef struct {
    view *owner;
    file_slot slot;
    byte_span key;
    bool inclusive;
    store_record found;
    uint64_t count;
    int error;
} search;

view *view_new(const master *source, failure *why) {
    view *self = allocate(sizeof *self);
    self->source = source;
    int error = mdb_txn_begin(source->environment, NULL, MDB_RDONLY, &self->transaction);
    if (!error)
        return self;
    master_fail(source, "read", error, why);
    free(self);
    return NULL;
}

void view_destroy(view *self) {
    if (!self)
        return;
    for (size_t slot = 0; slot < SLOT_LIMIT; slot++)
        if (self->files[slot].cursor)
            mdb_cursor_close(self->files[slot].cursor);
    mdb_txn_abort(self->transaction);
    free(self);
}

// Moves the cursor and verifies the record there. `record->key` is the operation's argument.
static int move(const search *self, MDB_cursor_op operation, store_record *record) {
    MDB_val key = as_value(record->key), stored;
    int error = mdb_cursor_get(self->owner->files[self->slot].cursor, &key, &stored, operation);
    if (error)
        return error;
    if (key.mv_size == 0 || key.mv_size > STORE_KEY_LIMIT_BYTES ||
        stored.mv_size < RECORD_CHECKSUM_BYTES ||
        stored.mv_size > RECORD_CHECKSUM_BYTES + STORE_VALUE_LIMIT_BYTES)
        return MDB_CORRUPTED;
    const uint8_t *bytes = stored.mv_data;
    record->key = as_span(key);
    record->value =
        (byte_span){bytes + RECORD_CHECKSUM_BYTES, stored.mv_size - RECORD_CHECKSUM_BYTES};
    return load_be32(bytes) == record_checksum(self->slot, record->key, record->value)
               ? 0
               : BAD_CHECKSUM;
}

static int step_forward(search *self) {
    int error = move(self, MDB_NEXT, &self->found);
    return !error && key_compare(self->found.key, self->key) <= 0 ? MDB_CORRUPTED : error;
}

// The cursor is on the first record above the key, if `has_next`. Leaves it there.
static int verify_previous(search *self, bool has_next) {
    store_record previous = {0};
    int error = move(self, has_next ? MDB_PREV : MDB_LAST, &previous);
    if (error == BAD_CHECKSUM)
        self->found = previous;
    if (!error && key_compare(previous.key, self->key) >= 0)
        return MDB_CORRUPTED;
    if (error && error != MDB_NOTFOUND)
        return error;
    if (!has_next)
        return MDB_NOTFOUND;
    return move(self, error ? MDB_FIRST : MDB_NEXT, &self->found);
}

static int locate(search *self) {
    if (self->key.length == 0)
        return move(self, MDB_FIRST, &self->found);
    self->found.key = self->key;
    int error = move(self, MDB_SET_RANGE, &self->found);
    if (error)
        return error == MDB_NOTFOUND ? verify_previous(self, false) : error;
    int order = key_compare(self->found.key, self->key);
    if (order == 0)
        return self->inclusive ? 0 : step_forward(self);
    return order < 0 ? MDB_CORRUPTED : verify_previous(self, true);
}

static void run_search(void *context) {
    search *self = context;
    view *owner = self->owner;
    view_file *file = &owner->files[self->slot];
    if (!file->cursor)
        self->error = mdb_cursor_open(owner->transaction, owner->source->files[self->slot].database,
                                      &file->cursor);
    if (self->error)
        return;
    bool follows = !self->inclusive && self->key.length && key_equal(file->resting.key, self->key);
    self->error = follows ? step_forward(self) : locate(self);
    file->resting = self->error ? (store_record){0} : self->found;
}

static void explain(const search *self, failure *why) {
    const master *source = self->owner->source;
    if (self->error != BAD_CHECKSUM) {
        master_fail(source, "read", self->error, why);
        failure_set(why, "file %s: %s", source->files[self->slot].name, why->text);
        return;
    }
    byte_span key = self->found.key;
    char shown[2 * SHOWN_KEY_BYTES + 1] = "";
    for (size_t at = 0; at < key.length && at < SHOWN_KEY_BYTES; at++)
        snprintf(shown + 2 * at, 3, "%02X", key.data[at]);
    failure_set(why,
                "file %s: %s is damaged: the record with key X'%s'%s fails its checksum; restore "
                "the folder from a backup",
                source->files[self->slot].name, source->path, shown,
                key.length > SHOWN_KEY_BYTES ? "..." : "");
}

static store_result run_guarded(void (*action)(void *context), search *self, failure *why) {
    if (!guard_run(action, self))
        self->error = MDB_CORRUPTED;
    if (self->error == 0 || self->error == MDB_NOTFOUND)
        return self->error ? STORE_NOT_FOUND : STORE_FOUND;
    explain(self, why);
    return STORE_FAILED;
}

store_result view_seek(view *self, file_slot slot, byte_span key, bool inclusive,
                       store_record *found, failure *why) {
    search request = {.owner = self, .slot = slot, .key = key, .inclusive = inclusive};
    store_result result = run_guarded(run_search, &request, why);
    if (result == STORE_FOUND)
        *found = request.found;
    return result;
}

store_result view_get(view *self, file_slot slot, byte_span key, byte_span *value, failure *why) {
    if (bounds_exclude(&self->source->files[slot].bounds, key))
        return STORE_NOT_FOUND;
    // A file of settings has a record that every transaction reads.
    if (key.length && key_equal(self->files[slot].resting.key, key)) {
        *value = self->files[slot].resting.value;
        return STORE_FOUND;
    }
    store_record found;
    store_result result = view_seek(self, slot, key, true, &found, why);
    if (result != STORE_FOUND)
        return result;
    if (!key_equal(found.key, key))
        return STORE_NOT_FOUND;
    *value = found.value;
    return STORE_FOUND;
}

static void run_count(void *context) {
    search *self = context;
    MDB_stat figures = {0};
    self->error = mdb_stat(self->owner->transaction,
                           self->owner->source->files[self->slot].database, &figures);
    self->count = figures.ms_entries;
}

bool view_count(view *self, file_slot slot, uint64_t *count, failure *why) {
    search request = {.owner = self, .slot = slot};
    store_result result = run_guarded(run_count, &request, why);
    *count = request.count;
    return result != STORE_FAILED;
}
