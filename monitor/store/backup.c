// The service takes no part. A reader pins the master file, and the journal after its checkpoint is
// read at once. The service writes over that journal only after a further checkpoint, so if there
// has been none by then, the two fit together; otherwise the capture is made again. The pinned
// records and then the journal's changes are committed to a new store, at leisure.
#include "monitor/store/backup.h"

#include "emu360/base/buffer.h"
#include "monitor/store/folder.h"
#include "monitor/store/journal.h"
#include "monitor/store/view.h"

#include <inttypes.h>
#include <poll.h>
#include <unistd.h>

enum {
    CAPTURE_TRIES = 40,
    CAPTURE_PAUSE_MS = 25,
    FLUSH_BYTES = 4 << 20,
};

typedef struct {
    master *source;
    view *pinned;
    buffer changes; // Each a store_change, then its key and value.
} capture;

static void release(capture *self) {
    view_destroy(self->pinned);
    master_close(self->source);
    buffer_free(&self->changes);
    *self = (capture){0};
}

static void keep_change(void *context, uint64_t generation, const store_change *change) {
    (void)generation;
    buffer_append(context, change, sizeof *change);
    buffer_append(context, change->key.data, change->key.length);
    buffer_append(context, change->value.data, change->value.length);
}

static bool try_capture(capture *self, const char *folder, bool is_live, failure *why) {
    self->source = master_open(host_disk(), folder, DISK_WATCH, why);
    self->pinned = self->source ? view_new(self->source, why) : NULL;
    if (!self->pinned)
        return false;
    journal log;
    journal_reader reader = {.checkpointed = self->source->checkpointed,
                             .slot_count = self->source->file_count,
                             .is_live = is_live,
                             .apply = keep_change,
                             .context = &self->changes};
    bool replayed =
        journal_open(&log, host_disk(), folder, self->source->identity, DISK_WATCH, why) &&
        journal_replay(&log, &reader, why);
    journal_close(&log);
    uint64_t checkpointed;
    if (!replayed || !master_read_checkpointed(self->source, &checkpointed, why))
        return false;
    return checkpointed == reader.checkpointed ||
           fail(why, "the journal in %s turns over faster than it can be read; try at lower load",
                folder);
}

static bool capture_folder(capture *self, const char *folder, failure *why) {
    if (master_is_absent(folder))
        return fail(why, "%s is not a data folder: it has no master.mdb", folder);
    int lock = folder_lock(folder, why);
    if (lock >= 0) {
        bool captured = try_capture(self, folder, false, why);
        close(lock);
        return captured;
    }
    for (unsigned tries = 0; tries < CAPTURE_TRIES; tries++) {
        release(self);
        if (try_capture(self, folder, true, why))
            return true;
        usleep(CAPTURE_PAUSE_MS * 1000);
    }
    return false;
}

typedef struct {
    store *target;
    size_t unflushed_bytes;
} copy;

static bool put(copy *self, const store_change *change, failure *why) {
    store_commit(self->target, change, 1);
    self->unflushed_bytes += change->key.length + change->value.length + CHANGE_HEADER_BYTES;
    if (self->unflushed_bytes < FLUSH_BYTES)
        return true;
    self->unflushed_bytes = 0;
    store_flush(self->target);
    struct pollfd events = {.fd = store_event_descriptor(self->target), .events = POLLIN};
    for (store_poll(self->target); !store_failure(self->target); store_poll(self->target)) {
        if (store_has_room(self->target))
            return true;
        poll(&events, 1, -1);
    }
    return fail(why, "%s", store_failure(self->target));
}

static bool copy_file(copy *self, const capture *from, file_slot slot, uint64_t *record_count,
                      failure *why) {
    store_record record = {0};
    store_result result;
    uint64_t count = 0, expected;
    for (; (result = view_seek(from->pinned, slot, record.key, false, &record, why)) == STORE_FOUND;
         count++)
        if (!put(self, &(store_change){slot, false, record.key, record.value}, why))
            return false;
    if (result == STORE_FAILED || !view_count(from->pinned, slot, &expected, why))
        return false;
    *record_count += count;
    return count == expected ||
           fail(why,
                "%s is damaged: file %s has %" PRIu64 " records where %" PRIu64 " were written",
                from->source->path, from->source->files[slot].name, count, expected);
}

static bool copy_changes(copy *self, const buffer *changes, uint64_t *record_count, failure *why) {
    for (size_t at = 0; at < changes->length; ++*record_count) {
        store_change change;
        memcpy(&change, changes->data + at, sizeof change);
        change.key.data = changes->data + at + sizeof change;
        change.value.data = change.key.data + change.key.length;
        at += sizeof change + change.key.length + change.value.length;
        if (!put(self, &change, why))
            return false;
    }
    return true;
}

static bool write_copy(const capture *from, const char *target, uint64_t *record_count,
                       failure *why) {
    const char *names[SLOT_LIMIT];
    size_t file_count = from->source->file_count;
    for (size_t slot = 0; slot < file_count; slot++)
        names[slot] = from->source->files[slot].name;
    copy self = {
        .target = store_open(
            &(store_options){.folder = target, .file_names = names, .file_count = file_count},
            why)};
    if (!self.target)
        return false;
    bool copied = true;
    for (size_t slot = 0; copied && slot < file_count; slot++)
        copied = copy_file(&self, from, (file_slot)slot, record_count, why);
    copied = copied && copy_changes(&self, &from->changes, record_count, why);
    return store_close(self.target, copied ? why : NULL) && copied;
}

bool store_backup(const char *folder, const char *target, uint64_t *record_count, failure *why) {
    capture from = {0};
    *record_count = 0;
    bool copied =
        capture_folder(&from, folder, why) && write_copy(&from, target, record_count, why);
    release(&from);
    return copied;
}
