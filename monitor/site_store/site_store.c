// The site store's life, and its methods. state.h has the invariants.
#include "monitor/site_store/state.h"

#include "emu360/base/memory.h"

#include <assert.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    DEFAULT_CACHE_BYTES = 256 << 20,
    UNSETTLED_LIMIT_BYTES = 16 << 20,
    PATIENCE_MS = 5000,
};

static file_slot slot_of(const site_store *self, store_file file) {
    assert(file < self->layout.file_count);
    return self->layout.slots[file];
}

static store_result look_up(site_store *self, store_file file, byte_span key, bool is_likely_new,
                            byte_span *value) {
    if (self->common.failed)
        return STORE_FAILED;
    if (key.length == 0 || key.length > STORE_KEY_LIMIT_BYTES)
        return STORE_NOT_FOUND;
    if (self->is_away)
        return STORE_PENDING;
    cached *record = cache_get(&self->cache, slot_of(self, file), key);
    store_result result = cached_read(record, value);
    record->was_used = !is_likely_new;
    if (result != STORE_PENDING)
        return result;
    if (is_likely_new && fetches_presume_absent(&self->fetches, record))
        return STORE_NOT_FOUND;
    fetches_want_key(&self->fetches, record);
    return STORE_PENDING;
}

static store_result site_get(store *common, store_file file, byte_span key, byte_span *value) {
    return look_up((site_store *)common, file, key, false, value);
}

static store_result site_get_new(store *common, store_file file, byte_span key, byte_span *value) {
    return look_up((site_store *)common, file, key, true, value);
}

static store_result site_seek(store *common, store_file file, byte_span key, bool inclusive,
                              store_record *found) {
    site_store *self = (site_store *)common;
    assert(key.length <= STORE_KEY_LIMIT_BYTES);
    if (common->failed || self->is_away)
        return common->failed ? STORE_FAILED : STORE_PENDING;
    cached *missing;
    store_result result =
        cache_seek(&self->cache, slot_of(self, file), key, inclusive, found, &missing);
    if (result == STORE_PENDING)
        fetches_want_range(&self->fetches, missing);
    return result;
}

static store_position site_propose(store *common, const store_proposal *proposal) {
    site_store *self = (site_store *)common;
    proposals_add(&self->proposals, proposal, self->layout.slots, ++common->committed);
    return common->committed;
}

static store_position site_commit(store *common, const store_change *changes, size_t count) {
    return site_propose(common, &(store_proposal){.changes = changes, .change_count = count});
}

static void site_disown(store *common, const void *owner) {
    proposals_disown(&((site_store *)common)->proposals, owner);
}

static bool site_has_room(const store *common) {
    const site_store *self = (const site_store *)common;
    return !self->is_away && self->proposals.bytes < UNSETTLED_LIMIT_BYTES &&
           folding_has_room(&self->folds);
}

static const char *site_stall(const store *common) {
    const site_store *self = (const site_store *)common;
    if (self->is_away)
        return self->absence.text;
    return self->folds.is_failing && !folding_has_room(&self->folds) ? self->folds.why.text : NULL;
}

static void site_flush(store *common) {
    site_store *self = (site_store *)common;
    self->flushed = common->committed;
    start_exchange_if_due(self);
}

static void site_poll(store *common) {
    site_store *self = (site_store *)common;
    doorbell_answer(&self->bell);
    bool has_exchanged = worker_collect(&self->thread);
    if (has_exchanged)
        finish_exchange(self);
    if (self->is_away)
        drop_proposals_that_read(self);
    else if (!common->failed)
        folding_poll(&self->folds);
    // The next exchange waits for the caller's next round, so that it carries what the tasks do
    // with this one's results.
    if (has_exchanged)
        doorbell_ring(&self->bell);
    else
        start_exchange_if_due(self);
    if ((snapshots_poll(&self->snapshots) || has_exchanged) && common->watcher.fetched)
        common->watcher.fetched(common->watcher.context);
}

static store_snapshot *site_snapshot_new(store *common) {
    common->methods->flush(common);
    return snapshots_add(&((site_store *)common)->snapshots);
}

static const char *site_file_name(const store *common, store_file file) {
    const site_layout *layout = &((const site_store *)common)->layout;
    return file < layout->file_count ? layout->names[file] : NULL;
}

// ---- Telling the watcher

static void tell_changed(void *context, const cached *record) {
    const site_store *self = context;
    const store_watcher *watcher = &self->common.watcher;
    int file = self->file_of_slot[record->slot];
    if (watcher->changed && file >= 0)
        watcher->changed(watcher->context, (store_file)file, cached_key(record));
}

static void tell_counted(void *context, const cached *record, bool added) {
    const site_store *self = context;
    const store_watcher *watcher = &self->common.watcher;
    int file = self->file_of_slot[record->slot];
    if (watcher->counted && file >= 0)
        watcher->counted(watcher->context, (store_file)file, cached_key(record), added);
}

// ---- Opening and closing

static void destroy(site_store *self) {
    atomic_store(&self->trip.server.cancelled, true);
    if (self->thread.busy)
        worker_wait(&self->thread);
    worker_close(&self->thread);
    exchange_free(&self->trip);
    folding_close(&self->folds);
    snapshots_close(&self->snapshots);
    doorbell_close(&self->bell);
    proposals_disown(&self->proposals, NULL);
    proposals_free(&self->proposals);
    fetches_clear(&self->fetches);
    cache_forget(&self->cache);
    buffer_free(&self->known_risks);
    free(self->url);
    free(self);
}

static bool site_close(store *common, failure *why) {
    failure ignored;
    why = why ? why : &ignored;
    common->turn_limit_ms = 0;
    bool closed =
        store_settle(common, why) && (!common->failed || fail(why, "%s", common->why.text));
    destroy((site_store *)common);
    return closed;
}

static const store_methods site_methods = {
    .close = site_close,
    .file_name = site_file_name,
    .get = site_get,
    .seek = site_seek,
    .commit = site_commit,
    .has_room = site_has_room,
    .stall = site_stall,
    .flush = site_flush,
    .poll = site_poll,
    .snapshot_new = site_snapshot_new,
    .snapshot_ready = site_snapshot_ready,
    .snapshot_seek = site_snapshot_seek,
    .snapshot_destroy = site_snapshot_destroy,
    .get_new = site_get_new,
    .propose = site_propose,
    .disown = site_disown,
};

static site_store *site_store_new(const site_store_options *options) {
    site_store *self = allocate(sizeof *self);
    self->common.methods = &site_methods;
    self->url = copy_text(options->url);
    self->cache_limit_bytes = options->cache_bytes ? options->cache_bytes : DEFAULT_CACHE_BYTES;
    self->log = options->log;
    self->log_context = options->context;
    self->bell.descriptor = -1;
    self->proposals = (proposal_queue){
        .cache = &self->cache, .changed = tell_changed, .counted = tell_counted, .context = self};
    self->fetches.cache = &self->cache;
    self->trip.server.url = self->url;
    self->trip.server.patience_ms = PATIENCE_MS;
    self->trip.layout = &self->layout;
    self->snapshots =
        (snapshot_list){&self->common, self->url, &self->layout, &self->bell, NULL, 0};
    self->thread = (worker){.name = "database",
                            .job = exchange_run,
                            .context = &self->trip,
                            .bell = &self->bell,
                            .device = host_disk()};
    exchange_clear(&self->trip);
    return self;
}

static bool set_up(site_store *self, const site_store_options *options, failure *why) {
    session *server = &self->trip.server;
    if (!session_open(server, "tp360 start"))
        return fail(why, "%s", server->why.text);
    if (!site_set_up(server, options, &self->layout, why))
        return false;
    memset(self->file_of_slot, 0xFF, sizeof self->file_of_slot);
    for (size_t file = 0; file < self->layout.file_count; file++)
        self->file_of_slot[self->layout.slots[file]] = (int16_t)file;
    return true;
}

static bool join(site_store *self, failure *why) {
    if (getentropy(&self->trip.monitor, sizeof self->trip.monitor) != 0)
        return fail(why, "cannot get random bytes: %s", strerror(errno));
    if (!doorbell_open(&self->bell, why) || !worker_open(&self->thread, why) ||
        !folding_open(&self->folds, self->url, &self->bell, why))
        return false;
    self->common.descriptor = self->bell.descriptor;
    self->is_away = true;
    start_exchange_if_due(self);
    worker_wait(&self->thread);
    finish_exchange(self);
    return !self->is_away || fail(why, "%s", self->trip.why.text);
}

store *site_store_open(const site_store_options *options, failure *why) {
    char *place = site_store_describe(options->url, why);
    if (!place)
        return NULL;
    site_store *self = site_store_new(options);
    store_options names = {.file_names = options->file_names, .file_count = options->file_count};
    failure cause;
    if (!store_check_names(&names, &cause) || !set_up(self, options, &cause) ||
        !join(self, &cause)) {
        failure_set(why, "%s: %s", place, cause.text);
        destroy(self);
        self = NULL;
    }
    free(place);
    return (store *)self;
}
