// The first commit puts a mark in the target's catalog, and the last takes it away. Between them
// the target is emptied of an earlier attempt, filled from one snapshot of the source, opened again
// so that nothing comes from memory, and compared with that snapshot.
//
// The mark holds a random number, and in a shared store every commit rests on it. So of two copies
// to one database, the earlier fails as soon as the later has put its own mark.
#include "monitor/cli/master_copy.h"

#include "emu360/base/buffer.h"
#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "monitor/online/catalog.h"
#include "monitor/site_store/site_store.h"
#include "monitor/store/check.h"
#include "monitor/store/master.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>

enum {
    BATCH_BYTES = 1 << 20,
    BATCH_CHANGES = 16384,
    BATCHES_UNDER_WAY = 4,
    JOURNAL_BYTES = 16 << 20,    // Between checkpoints. Keys come in order, so more would not help.
    SITE_CACHE_BYTES = 32 << 20, // Nothing is read twice.
    PROGRESS_PERIOD_S = 5,
};

static const char catalog_name[] = "$CATALOG";
static const byte_span mark_key = {(const uint8_t *)"$COPYING", sizeof "$COPYING" - 1};

typedef struct {
    store_place place;
    store *files;
    store_snapshot *snapshot;
    store_file catalog;
} side;

typedef struct {
    const copy_order *order;
    copy_report *report;
    failure *why;
    side source, target;
    // The source's files in its order, and then those that only the target has.
    char names[STORE_FILE_LIMIT][STORE_NAME_LIMIT_BYTES + 1];
    size_t name_count;

    uint8_t mark[16];
    bool lost_a_commit;
    store_change changes[BATCH_CHANGES];
    size_t change_count, batch_length;
    uint8_t batch[BATCH_BYTES + STORE_KEY_LIMIT_BYTES + STORE_VALUE_LIMIT_BYTES];
    uint64_t next_progress_ns;
} copier;

static bool same(byte_span left, byte_span right) {
    return left.length == right.length &&
           (!left.length || memcmp(left.data, right.data, left.length) == 0);
}

// ---- Either side

static bool fail_for(const copier *self, const side *which) {
    const char *cause = store_failure(which->files);
    cause = cause ? cause : store_stall(which->files);
    return fail(self->why, "%s: %s", which->place.shown, cause ? cause : "it could not be read");
}

// With no names, it opens every file that there is.
static bool open_side(copier *self, side *which, const char *const *names, size_t count) {
    const char *address = which->place.address;
    which->files =
        site_store_is_url(address)
            ? site_store_open(&(site_store_options){.url = address,
                                                    .file_names = names,
                                                    .file_count = count,
                                                    .must_exist = which == &self->source,
                                                    .cache_bytes = SITE_CACHE_BYTES,
                                                    .log = names ? NULL : self->order->log},
                              self->why)
            : store_open(&(store_options){.folder = address,
                                          .file_names = names,
                                          .file_count = count,
                                          .checkpoint_bytes = JOURNAL_BYTES},
                         self->why);
    return which->files;
}

static bool close_side(side *which, failure *why) {
    store *files = which->files;
    which->files = NULL;
    which->snapshot = NULL;
    return !files || store_close(files, why);
}

static bool take_snapshot(copier *self, side *which) {
    store_snapshot_destroy(which->snapshot);
    which->snapshot = store_snapshot_new(which->files);
    return which->snapshot || fail_for(self, which);
}

// Moves `record` on to the next one of the file, passing over the mark. It starts zeroed, and its
// key is empty again at the end.
static bool advance(const copier *self, const side *which, size_t file, store_record *record) {
    store_result result;
    do
        result =
            store_snapshot_seek_now(which->snapshot, (store_file)file, record->key, false, record);
    while (result == STORE_FOUND && file == which->catalog && same(record->key, mark_key));
    if (result != STORE_FOUND)
        *record = (store_record){0};
    return result != STORE_FAILED || fail_for(self, which);
}

static void tell_progress(copier *self, const char *doing, size_t file, uint64_t count) {
    if (count % BATCH_CHANGES || monotonic_ns() < self->next_progress_ns)
        return;
    self->next_progress_ns = monotonic_ns() + PROGRESS_PERIOD_S * NS_PER_S;
    char *text = format_text("%s %s: %" PRIu64 " records", doing, self->names[file], count);
    self->order->log(NULL, &(log_record){.level = LEVEL_INFO, .event = "copy", .message = text});
    free(text);
}

// Returns the name's index, or STORE_FILE_LIMIT.
static size_t add_name(copier *self, const char *name) {
    size_t at = 0;
    while (at < self->name_count && strcmp(self->names[at], name) != 0)
        at++;
    if (at == self->name_count && at < STORE_FILE_LIMIT)
        snprintf(self->names[self->name_count++], sizeof *self->names, "%s", name);
    return at;
}

static bool add_names_of(copier *self, const side *which) {
    const char *name;
    for (store_file file = 0; (name = store_file_name(which->files, file)); file++)
        if (add_name(self, name) == STORE_FILE_LIMIT)
            return fail(self->why, "%s has too many other files; use a new one",
                        which->place.shown);
    return true;
}

// ---- The source

// Reading verifies each record that is there. Only a check notices those that are missing.
static bool check_folder(const char *folder, failure *why) {
    if (master_is_absent(folder))
        return fail(why, "%s has no master file (master.mdb)", folder);
    store_report *found = allocate(sizeof *found);
    bool sound = store_check(folder, found, why);
    for (size_t at = 0; sound && at < found->file_count; at++)
        sound = found->files[at].sound || fail(why, "%s", found->files[at].why.text);
    sound = sound && (found->pages_sound || fail(why, "%s", found->pages_why.text)) &&
            (found->journal_sound || fail(why, "%s", found->journal_why.text));
    free(found);
    return sound;
}

static bool open_source(copier *self) {
    side *source = &self->source;
    const char *address = source->place.address;
    if ((!site_store_is_url(address) && !check_folder(address, self->why)) ||
        !open_side(self, source, NULL, 0) || !add_names_of(self, source) ||
        !take_snapshot(self, source))
        return false;
    self->report->file_count = self->name_count;
    size_t catalog = add_name(self, catalog_name);
    if (catalog >= self->report->file_count)
        return fail(self->why, "no service has used the master file in %s", source->place.shown);
    source->catalog = self->target.catalog = (store_file)catalog;
    store_record first;
    store_result result =
        store_snapshot_seek_now(source->snapshot, source->catalog, mark_key, true, &first);
    if (result == STORE_FOUND && same(first.key, mark_key))
        return fail(self->why, "%s is itself an unfinished copy", source->place.shown);
    return result != STORE_FAILED || fail_for(self, source);
}

// ---- Writing the target

static void note_settled(void *owner, bool kept) {
    ((copier *)owner)->lost_a_commit |= !kept;
}

static bool fail_as_overtaken(const copier *self) {
    return fail(self->why, "%s was changed by another program, or its connection broke",
                self->target.place.shown);
}

static void commit(copier *self, const store_change *changes, size_t count, store_range seen) {
    if (store_is_shared(self->target.files))
        store_propose(self->target.files,
                      &(store_proposal){changes, count, &seen, 1, note_settled, self});
    else
        store_commit(self->target.files, changes, count);
}

static bool may_write(const store *files) {
    return store_has_room(files) &&
           store_committed(files) - store_durable(files) < BATCHES_UNDER_WAY;
}

static bool write_batch(copier *self) {
    side *target = &self->target;
    for (store_poll(target->files); !may_write(target->files); store_wait(target->files))
        if (store_failure(target->files) || store_stall(target->files))
            return fail_for(self, target);
    byte_span mark;
    store_result result = store_get_now(target->files, target->catalog, mark_key, &mark);
    if (result == STORE_FAILED)
        return fail_for(self, target);
    if (self->lost_a_commit || result != STORE_FOUND ||
        !same(mark, (byte_span){self->mark, sizeof self->mark}))
        return fail_as_overtaken(self);
    commit(self, self->changes, self->change_count,
           (store_range){target->catalog, mark_key, mark_key});
    store_flush(target->files);
    self->change_count = self->batch_length = 0;
    return true;
}

static byte_span keep_bytes(copier *self, byte_span bytes) {
    byte_span kept = {self->batch + self->batch_length, bytes.length};
    if (bytes.length)
        memcpy(self->batch + self->batch_length, bytes.data, bytes.length);
    self->batch_length += bytes.length;
    return kept;
}

// Points the record's key at a copy, which lasts until the next change.
static bool add_change(copier *self, size_t file, store_record *record, bool deleted) {
    record->key = keep_bytes(self, record->key);
    self->changes[self->change_count++] =
        (store_change){(store_file)file, deleted, record->key,
                       keep_bytes(self, deleted ? (byte_span){0} : record->value)};
    return (self->change_count < BATCH_CHANGES && self->batch_length < BATCH_BYTES) ||
           write_batch(self);
}

static bool settle(copier *self) {
    if (self->change_count && !write_batch(self))
        return false;
    if (!store_settle(self->target.files, self->why))
        return fail_for(self, &self->target);
    return !self->lost_a_commit || fail_as_overtaken(self);
}

static bool open_target(copier *self) {
    const char *names[STORE_FILE_LIMIT];
    for (size_t at = 0; at < self->name_count; at++)
        names[at] = self->names[at];
    return close_side(&self->target, self->why) &&
           open_side(self, &self->target, names, self->name_count);
}

// With all of its own files open, so that a refusal adds none.
static bool target_is_free(copier *self) {
    side *target = &self->target;
    bool has_records = false;
    const char *name;
    for (store_file file = 0; (name = store_file_name(target->files, file)); file++) {
        store_record first;
        byte_span mark;
        store_result result = store_seek_now(target->files, file, (byte_span){0}, true, &first);
        if (result == STORE_FAILED)
            return fail_for(self, target);
        has_records |= result == STORE_FOUND;
        if (strcmp(name, catalog_name) == 0 &&
            store_get_now(target->files, file, mark_key, &mark) == STORE_FOUND)
            return true;
    }
    return !has_records ||
           fail(self->why, "%s has records, and a copy replaces nothing; %s", target->place.shown,
                store_is_shared(target->files)
                    ? "use an empty database"
                    : "use a new folder, or move master.mdb and journal-* out of this one");
}

// The mark rests on the whole catalog, in which a service that starts meanwhile writes first.
static bool claim_target(copier *self) {
    side *target = &self->target;
    if (!open_side(self, target, NULL, 0) || !target_is_free(self) || !add_names_of(self, target) ||
        !open_target(self) || !target_is_free(self))
        return false;
    if (getrandom(self->mark, sizeof self->mark, 0) != sizeof self->mark)
        return fail(self->why, "cannot get a random number");
    store_record first;
    store_result result = store_seek_now(target->files, target->catalog, mark_key, true, &first);
    if (result == STORE_FAILED)
        return fail_for(self, target);
    if (result == STORE_FOUND && !same(first.key, mark_key))
        return fail_as_overtaken(self);
    static const uint8_t high[] = {0xFF};
    commit(self, &(store_change){target->catalog, false, mark_key, {self->mark, sizeof self->mark}},
           1,
           (store_range){target->catalog, mark_key,
                         result == STORE_FOUND ? mark_key : (byte_span){high, 1}});
    return settle(self);
}

// Puts all of the source's records into the target, or deletes all of the target's own.
static bool transfer(copier *self, side *from, size_t file_count) {
    bool deletes = from == &self->target;
    for (size_t file = 0; file < file_count; file++) {
        store_record record = {0};
        for (uint64_t count = 1;; count++) {
            if (!advance(self, from, file, &record))
                return false;
            if (!record.key.length)
                break;
            if (!add_change(self, file, &record, deletes))
                return false;
            tell_progress(self, deletes ? "clearing" : "copying", file, count);
        }
    }
    return settle(self);
}

static bool fill_target(copier *self) {
    side *target = &self->target;
    if (!take_snapshot(self, target) || !transfer(self, target, self->name_count))
        return false;
    store_snapshot_destroy(target->snapshot);
    target->snapshot = NULL;
    return transfer(self, &self->source, self->report->file_count);
}

// ---- Verifying

static bool compare_file(copier *self, size_t file) {
    copied_file *tally = &self->report->files[file];
    memcpy(tally->name, self->names[file], sizeof tally->name);
    store_record original = {0}, copy = {0};
    for (;;) {
        if ((file < self->report->file_count && !advance(self, &self->source, file, &original)) ||
            !advance(self, &self->target, file, &copy))
            return false;
        if (!same(original.key, copy.key) || !same(original.value, copy.value))
            return fail(self->why, "the copy of file %s differs at record %" PRIu64, tally->name,
                        tally->record_count + 1);
        if (!original.key.length)
            return true;
        tally->record_bytes += original.key.length + original.value.length;
        tell_progress(self, "verifying", file, ++tally->record_count);
    }
}

static bool verify_and_release(copier *self) {
    if (!open_target(self) || !take_snapshot(self, &self->target))
        return false;
    for (size_t file = 0; file < self->name_count; file++)
        if (!compare_file(self, file))
            return false;
    return add_change(self, self->target.catalog, &(store_record){.key = mark_key}, true) &&
           settle(self) && close_side(&self->target, self->why);
}

bool master_copy(const copy_order *order, copy_report *report, failure *why) {
    copier *self = allocate(sizeof *self);
    self->order = order;
    self->report = report;
    self->why = why;
    self->source.place = order->from;
    self->target.place = order->to;
    self->next_progress_ns = monotonic_ns() + PROGRESS_PERIOD_S * NS_PER_S;
    bool claimed = open_source(self) && claim_target(self);
    bool copied = claimed && fill_target(self) && verify_and_release(self);
    if (claimed && !copied)
        failure_set(why, "%s. The copy is unfinished; run this command again", why->text);
    failure ignored;
    close_side(&self->target, &ignored);
    close_side(&self->source, &ignored);
    free(self);
    return copied;
}
