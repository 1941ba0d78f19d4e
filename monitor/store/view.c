#include "monitor/store/view.h"

#include "emu360/base/memory.h"
#include "monitor/store/file_reader.h"
#include "monitor/store/guard.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    SHOWN_KEY_BYTES = 40,
};

struct view {
    const master *source;
    MDB_txn *transaction;
    layout_set layouts;
    file_reader *files[SLOT_LIMIT]; // Each is made at its first use.
};

typedef struct {
    view *owner;
    file_slot slot;
    byte_span key;
    bool inclusive;
    uint64_t count;
    int error;
} search;

static void load_layouts(void *context) {
    search *self = context;
    self->error =
        master_get_layouts(self->owner->source, self->owner->transaction, &self->owner->layouts);
}

view *view_new(const master *source, failure *why) {
    view *self = allocate(sizeof *self);
    self->source = source;
    search start = {.owner = self};
    start.error = mdb_txn_begin(source->environment, NULL, MDB_RDONLY, &self->transaction);
    if (!start.error && !guard_run(load_layouts, &start))
        start.error = MDB_CORRUPTED;
    if (!start.error)
        return self;
    master_fail(source, "read", start.error, why);
    view_destroy(self);
    return NULL;
}

static void close_file(view *self, size_t slot) {
    if (self->files[slot])
        file_reader_close(self->files[slot]);
    free(self->files[slot]);
    self->files[slot] = NULL;
}

void view_destroy(view *self) {
    if (!self)
        return;
    for (size_t slot = 0; slot < SLOT_LIMIT; slot++)
        close_file(self, slot);
    if (self->transaction)
        mdb_txn_abort(self->transaction);
    free(self);
}

// NULL after an error.
static file_reader *reader_for(search *self) {
    view *owner = self->owner;
    if (!owner->files[self->slot]) {
        owner->files[self->slot] = allocate(sizeof(file_reader));
        self->error = file_reader_open(owner->files[self->slot], owner->source, owner->transaction,
                                       self->slot, layout_of(&owner->layouts, self->slot));
    }
    return self->error ? NULL : owner->files[self->slot];
}

static void explain(const search *self, failure *why) {
    const master *source = self->owner->source;
    if (self->error != BAD_CHECKSUM) {
        master_fail(source, "read", self->error, why);
        failure_set(why, "file %s: %s", source->files[self->slot].name, why->text);
        return;
    }
    byte_span key = self->owner->files[self->slot]->current->damaged_key;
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
    close_file(self->owner, self->slot);
    return STORE_FAILED;
}

static void run_seek(void *context) {
    search *self = context;
    file_reader *file = reader_for(self);
    if (file)
        self->error = file_reader_seek(file, self->key, self->inclusive);
}

store_result view_seek(view *self, file_slot slot, byte_span key, bool inclusive,
                       store_record *found, failure *why) {
    search request = {.owner = self, .slot = slot, .key = key, .inclusive = inclusive};
    store_result result = run_guarded(run_seek, &request, why);
    if (result == STORE_FOUND)
        *found = self->files[slot]->current->resting;
    return result;
}

static void run_get(void *context) {
    search *self = context;
    file_reader *file = reader_for(self);
    if (file)
        self->error = file_reader_get(file, self->key);
}

static bool rests_on(const file_reader *file, byte_span key) {
    return file && file->current && key_equal(file->current->resting.key, key);
}

store_result view_get(view *self, file_slot slot, byte_span key, byte_span *value, failure *why) {
    if (!key.length || bounds_exclude(&self->source->files[slot].bounds, key))
        return STORE_NOT_FOUND;
    // A file of settings has a record that every transaction reads.
    store_result result =
        rests_on(self->files[slot], key)
            ? STORE_FOUND
            : run_guarded(run_get, &(search){.owner = self, .slot = slot, .key = key}, why);
    if (result == STORE_FOUND)
        *value = self->files[slot]->current->resting.value;
    return result;
}

static void run_count(void *context) {
    search *self = context;
    const view *owner = self->owner;
    const layout *shape = layout_of(&owner->layouts, self->slot);
    for (size_t place = 0; !self->error && place < layout_place_count(shape); place++) {
        MDB_stat figures = {0};
        self->error =
            mdb_stat(owner->transaction,
                     master_tree(owner->source, self->slot, shape->trees[place]), &figures);
        self->count += figures.ms_entries;
    }
    self->count -= shape->moved_count;
}

bool view_count(view *self, file_slot slot, uint64_t *count, failure *why) {
    search request = {.owner = self, .slot = slot};
    store_result result = run_guarded(run_count, &request, why);
    *count = request.count;
    return result != STORE_FAILED;
}
