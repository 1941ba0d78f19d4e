// The calls of store.h, passed on to the kind of store that is open.
#include "monitor/store/methods.h"

#include "monitor/store/keys.h"

#include <assert.h>
#include <poll.h>

enum {
    LONGEST_SLEEP_MS = 100
};

bool store_check_names(const store_options *options, failure *why) {
    if (options->file_count > STORE_FILE_LIMIT)
        return fail(why, "%zu files are named, and the limit is %d", options->file_count,
                    STORE_FILE_LIMIT);
    for (size_t at = 0; at < options->file_count; at++) {
        const char *name = options->file_names[at];
        if (!*name || strlen(name) > STORE_NAME_LIMIT_BYTES)
            return fail(why, "the file name '%s' must have 1 to %d bytes", name,
                        STORE_NAME_LIMIT_BYTES);
        for (size_t earlier = 0; earlier < at; earlier++)
            if (strcmp(name, options->file_names[earlier]) == 0)
                return fail(why, "the file %s is named twice", name);
    }
    return true;
}

bool store_close(store *self, failure *why) {
    return self->methods->close(self, why);
}

const char *store_failure(const store *self) {
    return self->failed ? self->why.text : NULL;
}

const char *store_file_name(const store *self, store_file file) {
    return self->methods->file_name(self, file);
}

store_result store_get(store *self, store_file file, byte_span key, byte_span *value) {
    return self->methods->get(self, file, key, value);
}

store_result store_seek(store *self, store_file file, byte_span key, bool inclusive,
                        store_record *found) {
    return self->methods->seek(self, file, key, inclusive, found);
}

bool store_hint_at(store *self, store_file file, byte_span key, store_hint *hint) {
    return self->methods->hint_at && self->methods->hint_at(self, file, key, hint);
}

void store_prefetch(store *self, const store_hint *hints, size_t count) {
    self->methods->prefetch(self, hints, count);
}

store_position store_commit(store *self, const store_change *changes, size_t count) {
    return self->methods->commit(self, changes, count);
}

store_position store_committed(const store *self) {
    return self->committed;
}

bool store_has_room(const store *self) {
    return self->methods->has_room(self);
}

const char *store_stall(const store *self) {
    return self->methods->stall(self);
}

void store_flush(store *self) {
    self->methods->flush(self);
}

int store_event_descriptor(const store *self) {
    return self->descriptor;
}

void store_poll(store *self) {
    self->methods->poll(self);
}

bool store_sync_has_ended(const store *self) {
    return self->methods->sync_has_ended && self->methods->sync_has_ended(self);
}

store_position store_durable(const store *self) {
    return self->durable;
}

// ---- Snapshots

store_snapshot *store_snapshot_new(store *self) {
    return self->methods->snapshot_new(self);
}

bool store_snapshot_ready(const store_snapshot *self) {
    return self->owner->methods->snapshot_ready(self);
}

store_result store_snapshot_seek(store_snapshot *self, store_file file, byte_span key,
                                 bool inclusive, store_record *found) {
    assert(store_snapshot_ready(self) && key.length <= STORE_KEY_LIMIT_BYTES);
    return self->owner->methods->snapshot_seek(self, file, key, inclusive, found);
}

void store_snapshot_destroy(store_snapshot *self) {
    if (self)
        self->owner->methods->snapshot_destroy(self);
}

// ---- Sharing

bool store_is_shared(const store *self) {
    return self->methods->propose;
}

store_result store_get_new(store *self, store_file file, byte_span key, byte_span *value) {
    const store_methods *methods = self->methods;
    return (methods->get_new ? methods->get_new : methods->get)(self, file, key, value);
}

store_position store_propose(store *self, const store_proposal *proposal) {
    assert(store_is_shared(self));
    return self->methods->propose(self, proposal);
}

void store_disown(store *self, const void *owner) {
    if (self->methods->disown)
        self->methods->disown(self, owner);
}

void store_watch(store *self, const store_watcher *watcher) {
    self->watcher = watcher ? *watcher : (store_watcher){0};
}

void store_keep_turn(store *self, unsigned limit_ms) {
    self->turn_limit_ms = limit_ms;
}

// ---- Waiting

void store_wait(store *self) {
    store_flush(self);
    poll(&(struct pollfd){.fd = self->descriptor, .events = POLLIN}, 1, LONGEST_SLEEP_MS);
    store_poll(self);
}

// False if waiting is of no use.
static bool wait_more(store *self) {
    if (self->failed || store_stall(self))
        return false;
    store_wait(self);
    return true;
}

store_result store_get_now(store *self, store_file file, byte_span key, byte_span *value) {
    store_result result;
    while ((result = store_get(self, file, key, value)) == STORE_PENDING)
        if (!wait_more(self))
            return STORE_FAILED;
    return result;
}

store_result store_seek_now(store *self, store_file file, byte_span key, bool inclusive,
                            store_record *found) {
    // The key may be that of the record found before, which does not outlast a wait.
    saved_key from;
    saved_key_set(&from, key);
    store_result result;
    while ((result = store_seek(self, file, saved_key_span(&from), inclusive, found)) ==
           STORE_PENDING)
        if (!wait_more(self))
            return STORE_FAILED;
    return result;
}

store_result store_snapshot_seek_now(store_snapshot *self, store_file file, byte_span key,
                                     bool inclusive, store_record *found) {
    saved_key from;
    saved_key_set(&from, key);
    store_result result;
    while (!store_snapshot_ready(self) ||
           (result = store_snapshot_seek(self, file, saved_key_span(&from), inclusive, found)) ==
               STORE_PENDING)
        if (!wait_more(self->owner))
            return STORE_FAILED;
    return result;
}

bool store_settle(store *self, failure *why) {
    while (self->durable < self->committed)
        if (!wait_more(self))
            return fail(why, "%s", self->failed ? self->why.text : store_stall(self));
    return true;
}
