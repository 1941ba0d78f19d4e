// The embedded store: a journal and two tables in memory, in front of the master file.
//
// A commit goes into the open group and the active table. When the active generation is large
// enough it ends, the tables change places, and the one that has just been frozen is checkpointed:
//
//     CLEAN --generation ends--> ENDING --its last group is durable--> WRITING --> CLEAN
//
// Invariants, beside those of journal.c:
//
// 1. A key's value is the first found in the active table, the frozen table and the base view.
// 2. The steps of a checkpoint commit one by one, so a snapshot is made only in state CLEAN. The
//    base view may show part of a checkpoint, after a crash; the frozen table then covers that
//    part.
// 3. In state CLEAN the frozen table agrees with the base view, and serves as a cache of it.
// 4. The journal thread owns `log`, `syncing` and `started` while it is busy, and the checkpoint
// thread owns
//    `progress` and the step while it is. They share nothing else that changes, so there are no
//    locks. While the express lane is busy, that thread is not.
// 5. `durable` rises only when a group has been synced, and never after a failure.
#include "monitor/store/embedded.h"

#include "emu360/base/clock.h"
#include "emu360/base/memory.h"

#include <assert.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    DEFAULT_CHECKPOINT_BYTES = 192 << 20,
    OPEN_GROUP_LIMIT_BYTES = 16 << 20,
    PARTS_IN_GENERATION = 12, // A smaller part is cheap to rewrite.
    // Recovery cannot tell damage in the last group from a torn write, so in a lull and at the
    // close an empty group is written after it.
    SEAL_AFTER_MS = 200,
    LONE_GROUPS_BEFORE_EXPRESS = 16,
    SPACE_RETRY_MS = 200,
    // Low, but not so low that a busy service starves the checkpoint and then has to wait for it.
    CHECKPOINT_NICENESS = 5,
};

static void stop(embedded *self, const failure *why) {
    if (self->common.failed)
        return;
    self->common.failed = true;
    self->common.why = *why;
    doorbell_ring(&self->bell);
}

static file_slot slot_of(const embedded *self, store_file file) {
    assert(file < self->file_count);
    return self->slots[file];
}

// For reads, which put their reason straight into `why`.
static store_result noted(embedded *self, store_result result) {
    if (result == STORE_FAILED)
        stop(self, &self->common.why);
    return result;
}

static store_result embedded_get(store *common, store_file file, byte_span key, byte_span *value) {
    embedded *self = (embedded *)common;
    if (self->common.failed)
        return STORE_FAILED;
    if (key.length == 0 || key.length > STORE_KEY_LIMIT_BYTES)
        return STORE_NOT_FOUND;
    file_slot slot = slot_of(self, file);
    const entry *found = table_find(self->active, self->frozen, slot, key);
    if (!found)
        return noted(self, view_get(self->base, slot, key, value, &self->common.why));
    if (found->deleted)
        return STORE_NOT_FOUND;
    *value = entry_value(found);
    return STORE_FOUND;
}

static bool embedded_hint_at(store *common, store_file file, byte_span key, store_hint *hint) {
    const embedded *self = (embedded *)common;
    return table_hint_at(self->active, self->frozen, slot_of(self, file), key, hint);
}

static void embedded_prefetch(store *common, const store_hint *hints, size_t count) {
    const embedded *self = (embedded *)common;
    table_prefetch(self->active, self->frozen, hints, count);
}

static store_result embedded_seek(store *common, store_file file, byte_span key, bool inclusive,
                                  store_record *found) {
    embedded *self = (embedded *)common;
    assert(key.length <= STORE_KEY_LIMIT_BYTES);
    if (self->common.failed)
        return STORE_FAILED;
    layers source = {{self->active, self->state == CLEAN ? NULL : self->frozen}, self->base};
    return noted(self, browser_seek(&self->browsing, &source, slot_of(self, file), key, inclusive,
                                    found, &self->common.why));
}

static store_position embedded_commit(store *common, const store_change *changes, size_t count) {
    embedded *self = (embedded *)common;
    for (size_t at = 0; at < count && !self->common.failed; at++) {
        file_slot slot = slot_of(self, changes[at].file);
        group_add(&self->open, slot, &changes[at]);
        table_apply(self->active, slot, &changes[at]);
        browser_note_change(&self->browsing, slot, &changes[at]);
    }
    return ++self->common.committed;
}

// The active generation's size on disk or in memory, whichever is more. A table may have two thirds
// of what the journal may.
static uint64_t active_bytes(const embedded *self) {
    uint64_t on_disk = self->generation_bytes + self->open.body_bytes;
    uint64_t in_memory = table_bytes(self->active) + table_bytes(self->active) / 2;
    return on_disk > in_memory ? on_disk : in_memory;
}

static bool embedded_has_room(const store *common) {
    const embedded *self = (const embedded *)common;
    return self->open.body_bytes < OPEN_GROUP_LIMIT_BYTES &&
           active_bytes(self) < self->room_bytes && !self->journal_job.stalled;
}

static const char *embedded_stall(const store *common) {
    const embedded *self = (const embedded *)common;
    if (self->journal_job.stalled)
        return self->journal_job.stall.text;
    return self->checkpoint_job.stalled && !embedded_has_room(common)
               ? self->checkpoint_job.stall.text
               : NULL;
}

// Room is given out as the checkpoint advances, so that a service which outruns it meets many
// short waits and not one long one.
static void set_room(embedded *self, double progress) {
    self->room_bytes = (size_t)((double)self->checkpoint_bytes * (0.75 + 0.75 * progress)) + 1;
}

static bool generation_should_end(const embedded *self) {
    bool snapshot_waits = self->waiting_snapshots && table_bytes(self->active);
    return self->state == CLEAN && (snapshot_waits || active_bytes(self) >= self->checkpoint_bytes);
}

void embedded_freeze(embedded *self) {
    table *emptied = self->frozen;
    table_clear(emptied);
    self->frozen = self->active;
    self->active = emptied;
    self->state = ENDING;
    self->generation++;
    self->generation_bytes = 0;
    set_room(self, 0);
    browser_lose_place(&self->browsing);
}

static void start_journal_thread(embedded *self) {
    worker_start(&self->journal_job.thread, self->syncing.body_bytes ? SEAL_AFTER_MS : 0);
}

// The journal thread times the seal, so the lane is taken only while that time is running.
static bool starts_express(embedded *self, uint64_t commits) {
    const worker *writer = &self->journal_job.thread;
    bool is_lone = commits == 1 && self->syncing.body_bytes && !self->syncing.ends_generation &&
                   GROUP_HEADER_BYTES + self->syncing.body_bytes <= DISK_BLOCK_BYTES;
    if (commits)
        self->lone_groups = is_lone ? self->lone_groups + 1 : 0;
    return is_lone && self->lone_groups > LONE_GROUPS_BEFORE_EXPRESS && writer->quiet_ms &&
           !worker_went_quiet(writer) &&
           journal_write_start(&self->log, &self->syncing, &self->express, &self->bell);
}

static void start_group(embedded *self, bool ends_generation) {
    journal_group emptied = self->syncing;
    self->syncing = self->open;
    self->open = emptied;
    self->syncing.ends_generation = ends_generation;
    uint64_t commits = self->common.committed - self->started;
    self->started = self->common.committed;
    self->generation_bytes += whole_blocks(GROUP_HEADER_BYTES + self->syncing.body_bytes);
    if (!starts_express(self, commits))
        start_journal_thread(self);
    if (ends_generation)
        embedded_freeze(self);
}

static void start_group_if_due(embedded *self) {
    if (self->common.failed || self->journal_job.thread.busy || self->express.busy)
        return;
    bool ends_generation = generation_should_end(self);
    if (ends_generation || self->wanted > self->started ||
        self->open.body_bytes >= OPEN_GROUP_LIMIT_BYTES ||
        worker_went_quiet(&self->journal_job.thread))
        start_group(self, ends_generation);
}

static void embedded_flush(store *common) {
    embedded *self = (embedded *)common;
    self->wanted = self->common.committed;
    start_group_if_due(self);
}

static void pause_if_stalled(const background_job *job) {
    if (job->stalled)
        usleep(SPACE_RETRY_MS * 1000);
}

static void write_group(void *context) {
    embedded *self = context;
    background_job *job = &self->journal_job;
    pause_if_stalled(job);
    job->succeeded = journal_write(&self->log, &self->syncing, &job->why);
    job->lacked_space = self->log.lacked_space;
    if (job->succeeded && self->synced)
        self->synced(self->synced_context, self->started);
}

static void write_checkpoint_step(void *context) {
    embedded *self = context;
    background_job *job = &self->checkpoint_job;
    pause_if_stalled(job);
    if (self->step.pause_ns && job->thread.has_thread)
        usleep((useconds_t)(self->step.pause_ns / NS_PER_US));
    uint64_t start_ns = monotonic_ns();
    job->succeeded = checkpoint_step(self->progress, &self->step, &job->lacked_space, &job->why);
    self->last_step_ns = monotonic_ns() - start_ns;
}

// Whether the store goes on from the job that has just been collected. If not, the store has
// stopped, or the job has been started again.
static bool survives(embedded *self, background_job *job) {
    job->stalled =
        !job->succeeded && job->lacked_space && self->waits_for_space && !self->common.failed;
    if (job->stalled) {
        job->stall = job->why;
        worker_start(&job->thread, job->thread.quiet_ms);
    } else if (!job->succeeded) {
        stop(self, &job->why);
    }
    return job->succeeded && !self->common.failed;
}

static void start_step(embedded *self) {
    self->step = step_plan_for(&(checkpoint_standing){
        .generation_bytes = self->checkpoint_bytes,
        .written = checkpoint_progress(self->progress),
        .filled = (double)active_bytes(self) / (double)self->checkpoint_bytes,
        .has_commits = self->common.committed > self->committed_at_step,
        .is_awaited = self->waiting_snapshots,
        .last_step_ns = self->last_step_ns});
    self->committed_at_step = self->common.committed;
    worker_start(&self->checkpoint_job.thread, 0);
}

static void start_checkpoint(embedded *self) {
    self->state = WRITING;
    checkpoint_begin(self->progress, self->file, self->frozen);
    start_step(self);
}

static void finish_group(embedded *self) {
    if (!survives(self, &self->journal_job))
        return;
    self->common.durable = self->started;
    if (self->state == ENDING)
        start_checkpoint(self);
}

static void collect_express(embedded *self, bool waits) {
    background_job *job = &self->journal_job;
    int error;
    if (!express_collect(&self->express, waits, &error))
        return;
    if (error == EAGAIN) {
        start_journal_thread(self);
        return;
    }
    job->lacked_space = false;
    job->succeeded = journal_write_end(&self->log, &self->syncing, error, &job->why);
    finish_group(self);
}

static void renew_base(embedded *self) {
    browser_lose_place(&self->browsing);
    view_destroy(self->base);
    self->base = view_new(self->file, &self->common.why);
    if (!self->base)
        stop(self, &self->common.why);
}

static void finish_checkpoint_step(embedded *self) {
    if (!survives(self, &self->checkpoint_job))
        return;
    set_room(self, checkpoint_progress(self->progress));
    if (!checkpoint_is_complete(self->progress)) {
        start_step(self);
        return;
    }
    checkpoint_adopt(self->progress, self->file);
    self->state = CLEAN;
    renew_base(self);
}

static void ready_snapshots(embedded *self) {
    for (size_t at = 0; at < SNAPSHOT_LIMIT && !self->common.failed; at++) {
        snapshot_place *snapshot = self->snapshots[at];
        if (!snapshot || snapshot->contents || snapshot->generation > self->file->checkpointed)
            continue;
        snapshot->contents = view_new(self->file, &self->common.why);
        if (snapshot->contents)
            self->waiting_snapshots--;
        else
            stop(self, &self->common.why);
    }
}

// By the end of the first generation there is memory for two full tables, however much this load
// needs. So the heap does not follow the load from then on, and no commit waits for the kernel.
static void grow_memory(embedded *self) {
    size_t bytes = active_bytes(self);
    chunk_pool_grow(&self->memory,
                    (bytes < self->checkpoint_bytes ? bytes : self->checkpoint_bytes) / 3 * 4);
}

static void embedded_poll(store *common) {
    embedded *self = (embedded *)common;
    doorbell_answer(&self->bell);
    collect_express(self, false);
    if (worker_collect(&self->journal_job.thread))
        finish_group(self);
    if (worker_collect(&self->checkpoint_job.thread))
        finish_checkpoint_step(self);
    if (self->waiting_snapshots && self->state == CLEAN)
        ready_snapshots(self);
    start_group_if_due(self);
    grow_memory(self);
}

static bool embedded_sync_has_ended(const store *common) {
    return worker_is_done(&((const embedded *)common)->journal_job.thread);
}

static store_snapshot *embedded_snapshot_new(store *common) {
    embedded *self = (embedded *)common;
    size_t index = 0;
    while (index < SNAPSHOT_LIMIT && self->snapshots[index])
        index++;
    if (index == SNAPSHOT_LIMIT)
        return NULL;
    snapshot_place *snapshot = allocate(sizeof *snapshot);
    *snapshot = (snapshot_place){
        .common = {common},
        .generation = table_bytes(self->active) ? self->generation : self->generation - 1,
        .index = index,
    };
    self->snapshots[index] = snapshot;
    self->waiting_snapshots++;
    doorbell_ring(&self->bell);
    return &snapshot->common;
}

static bool embedded_snapshot_ready(const store_snapshot *snapshot) {
    return ((const snapshot_place *)snapshot)->contents || snapshot->owner->failed;
}

static store_result embedded_snapshot_seek(store_snapshot *snapshot, store_file file, byte_span key,
                                           bool inclusive, store_record *found) {
    embedded *self = (embedded *)snapshot->owner;
    if (self->common.failed)
        return STORE_FAILED;
    return noted(self, view_seek(((snapshot_place *)snapshot)->contents, slot_of(self, file), key,
                                 inclusive, found, &self->common.why));
}

static void embedded_snapshot_destroy(store_snapshot *snapshot) {
    embedded *self = (embedded *)snapshot->owner;
    snapshot_place *place = (snapshot_place *)snapshot;
    if (!place->contents)
        self->waiting_snapshots--;
    self->snapshots[place->index] = NULL;
    view_destroy(place->contents);
    free(place);
}

static const char *embedded_file_name(const store *common, store_file file) {
    const embedded *self = (const embedded *)common;
    return file < self->file_count ? self->file->files[self->slots[file]].name : NULL;
}

static bool start_threads(embedded *self, disk *device, failure *why) {
    worker common = {.context = self, .bell = &self->bell, .device = device};
    worker *writer = &self->journal_job.thread, *checkpointer = &self->checkpoint_job.thread;
    *writer = *checkpointer = common;
    writer->name = "journal";
    writer->job = write_group;
    checkpointer->name = "checkpoint";
    checkpointer->job = write_checkpoint_step;
    checkpointer->niceness = CHECKPOINT_NICENESS;
    common.niceness = CHECKPOINT_NICENESS;
    return doorbell_open(&self->bell, why) && worker_open(writer, why) &&
           worker_open(checkpointer, why) && chunk_pool_open(&self->memory, common, why);
}

static void destroy(embedded *self) {
    express_close(&self->express);
    worker_close(&self->journal_job.thread);
    worker_close(&self->checkpoint_job.thread);
    for (size_t at = 0; at < SNAPSHOT_LIMIT; at++)
        store_snapshot_destroy((store_snapshot *)self->snapshots[at]);
    checkpoint_destroy(self->progress);
    browser_free(&self->browsing);
    view_destroy(self->base);
    master_close(self->file);
    journal_close(&self->log);
    table_destroy(self->active);
    table_destroy(self->frozen);
    chunk_pool_close(&self->memory);
    doorbell_close(&self->bell);
    free(self->open.memory.data);
    free(self->syncing.memory.data);
    if (self->lock >= 0)
        close(self->lock);
    free(self);
}

static void await(embedded *self, background_job *job) {
    if (!job->thread.busy)
        return;
    worker_wait(&job->thread);
    survives(self, job);
}

static bool embedded_close(store *common, failure *why) {
    embedded *self = (embedded *)common;
    self->waits_for_space = false;
    collect_express(self, true);
    await(self, &self->journal_job);
    await(self, &self->checkpoint_job);
    if (!self->common.failed && self->open.body_bytes)
        self->common.failed = !journal_write(&self->log, &self->open, &self->common.why);
    if (!self->common.failed) // The seal.
        self->common.failed = !journal_write(&self->log, &self->open, &self->common.why);
    bool closed = !self->common.failed;
    if (!closed && why)
        *why = self->common.why;
    destroy(self);
    return closed;
}

static const store_methods embedded_methods = {
    .close = embedded_close,
    .file_name = embedded_file_name,
    .get = embedded_get,
    .seek = embedded_seek,
    .hint_at = embedded_hint_at,
    .prefetch = embedded_prefetch,
    .commit = embedded_commit,
    .has_room = embedded_has_room,
    .stall = embedded_stall,
    .flush = embedded_flush,
    .poll = embedded_poll,
    .sync_has_ended = embedded_sync_has_ended,
    .snapshot_new = embedded_snapshot_new,
    .snapshot_ready = embedded_snapshot_ready,
    .snapshot_seek = embedded_snapshot_seek,
    .snapshot_destroy = embedded_snapshot_destroy,
};

store *store_open_on(disk *device, const store_options *options, failure *why) {
    embedded *self = allocate(sizeof *self);
    self->common.methods = &embedded_methods;
    self->lock = self->bell.descriptor = -1;
    self->file_count = options->file_count;
    self->waits_for_space = options->waits_for_space;
    self->synced = options->synced;
    self->synced_context = options->context;
    self->checkpoint_bytes =
        options->checkpoint_bytes ? options->checkpoint_bytes : DEFAULT_CHECKPOINT_BYTES;
    self->progress = checkpoint_new(self->checkpoint_bytes / PARTS_IN_GENERATION);
    set_room(self, 1);
    if (!store_check_names(options, why) || !embedded_recover(self, device, options, why) ||
        !start_threads(self, device, why)) {
        destroy(self);
        return NULL;
    }
    if (self->state == ENDING)
        start_checkpoint(self);
    start_group_if_due(self);
    self->common.descriptor = self->bell.descriptor;
    return &self->common;
}

store *store_open(const store_options *options, failure *why) {
    return store_open_on(host_disk(), options, why);
}
