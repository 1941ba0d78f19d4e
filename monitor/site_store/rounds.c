// What each exchange with the database is to do, and what follows from its results.
#include "monitor/site_store/state.h"

#include "emu360/base/clock.h"
#include "monitor/site_store/arrays.h"

#include <inttypes.h>

enum {
    // An idle monitor reads the log this often, and so also notices a database that is away.
    IDLE_PAUSE_MS = 250,
    PAUSE_WITH_TURN_MS = 2,
    CONTENDED_MS = 50,
    TURN_PATIENCE_MS = 5000,
};

static void tell(const site_store *self, log_level level, const char *event, const char *message) {
    if (self->log)
        self->log(self->log_context, &(log_record){level, event, message, NULL, 0});
}

// ---- Starting

static bool plan_exchange(site_store *self) {
    exchange *trip = &self->trip;
    bool has_group =
        self->proposals.first && proposals_first_position(&self->proposals) <= self->flushed;
    bool is_due = has_group || fetches_are_wanted(&self->fetches) || self->folds.awaits_news ||
                  worker_went_quiet(&self->thread);
    uint64_t turn_limit_ns = self->common.turn_limit_ms * NS_PER_MS;
    if (!is_due && self->has_turn == (turn_limit_ns != 0))
        return false;
    uint64_t now_ns = monotonic_ns();
    bool wants_turn = turn_limit_ns || (has_group && now_ns < self->contended_until_ns);
    trip->takes_turn = wants_turn && !self->has_turn;
    trip->ends_turn = self->has_turn && now_ns - self->turn_taken_ns >= turn_limit_ns;
    trip->commits = has_group && !trip->takes_turn;
    trip->last_seen = self->last_seen;
    if (trip->commits)
        proposals_pack_group(&self->proposals, &trip->group);
    fetches_send(&self->fetches, trip);
    self->folds.awaits_news = false;
    return true;
}

void start_exchange_if_due(site_store *self) {
    if (self->common.failed || self->thread.busy)
        return;
    exchange *trip = &self->trip;
    trip->joins = self->is_away;
    if (!trip->joins && !plan_exchange(self))
        return;
    bool will_have_turn = trip->takes_turn || (self->has_turn && !trip->ends_turn);
    worker_start(&self->thread, will_have_turn ? PAUSE_WITH_TURN_MS : IDLE_PAUSE_MS);
}

// ---- Losing the database, and finding it again

static void note_durable(site_store *self) {
    const proposal_queue *waiting = &self->proposals;
    self->common.durable =
        waiting->first ? proposals_first_position(waiting) - 1 : self->common.committed;
}

void drop_proposals_that_read(site_store *self) {
    proposals_disturb_all(&self->proposals);
    proposals_drop_losers(&self->proposals);
    note_durable(self);
}

static void outdate_everything(site_store *self) {
    const store_watcher *watcher = &self->common.watcher;
    if (watcher->forgot)
        watcher->forgot(watcher->context);
    drop_proposals_that_read(self);
}

static void go_away(site_store *self, const char *cause) {
    failure before = self->absence;
    failure_set(&self->absence, "the database is away: %s", cause);
    if (self->is_away) {
        if (self->has_joined && strcmp(before.text, self->absence.text) != 0)
            tell(self, LEVEL_WARNING, "store_away", self->absence.text);
        return;
    }
    self->is_away = true;
    self->has_turn = false;
    self->turn_wanted_ns = 0;
    folding_cancel(&self->folds);
    outdate_everything(self);
}

static void keep_group(site_store *self) {
    self->last_own_group = ++self->last_seen;
    proposals_keep_group(&self->proposals, self->last_seen);
}

static void tell_of_new_risks(site_store *self) {
    char *risks = buffer_text(&self->trip.risks);
    if (strcmp(risks, buffer_text(&self->known_risks)) == 0)
        return;
    self->known_risks.length = 0;
    buffer_printf(&self->known_risks, "%s", risks);
    for (char *line; (line = strsep(&risks, "\n")) && *line;)
        tell(self, LEVEL_WARNING, "store_unsafe", line);
}

static void come_back(site_store *self) {
    uint64_t logged = self->trip.last_own_group;
    if (logged < self->last_own_group) {
        failure line;
        failure_set(&line,
                    "the database has lost acknowledged commits: this monitor's last group was "
                    "%" PRIu64 ", and is now %" PRIu64 "; check its replication",
                    self->last_own_group, logged);
        tell(self, LEVEL_ERROR, "store_lost_commits", line.text);
    }
    if (self->proposals.last_of_group && logged == self->last_seen + 1)
        keep_group(self);
    proposals_unpack_group(&self->proposals);
    self->last_own_group = logged;
    self->has_joined = true;
    self->is_away = false;
    tell_of_new_risks(self);
}

// ---- Taking in

static void take_commit(site_store *self) {
    const exchange *trip = &self->trip;
    if (!pq.ntuples(trip->refusal)) {
        fetches_confirm_presumed(&self->fetches);
        keep_group(self);
        folding_note_group(&self->folds, self->last_seen,
                           trip->group.keys.length + trip->group.records.length);
        return;
    }
    proposals_unpack_group(&self->proposals);
    if (pq.getisnull(trip->refusal, 0, 0))
        self->contended_until_ns = monotonic_ns() + CONTENDED_MS * NS_PER_MS;
    else
        fetches_correct_presumed(&self->fetches, trip->refusal, &self->proposals);
}

static void take_group(site_store *self, const PGresult *log, int row, bool is_news) {
    byte_span keys = array_elements(result_bytes(log, row, LOG_KEYS));
    byte_span values = array_elements(result_bytes(log, row, LOG_RECORDS));
    byte_span existed = result_bytes(log, row, LOG_EXISTED), stored_key, key, value;
    self->last_seen = result_number(log, row, LOG_GROUP_NUMBER);
    folding_note_group(&self->folds, self->last_seen, keys.length + values.length);
    file_slot slot;
    for (size_t at = 0;
         at < existed.length && array_take(&keys, &stored_key) && array_take(&values, &value);
         at++) {
        if (!split_key(stored_key, &slot, &key))
            continue;
        cached *record = cache_get(&self->cache, slot, key);
        cache_set(&self->cache, record, value.data ? &value : NULL);
        record->logged_in = self->last_seen;
        if (is_news)
            proposals_disturb(&self->proposals, record);
        if (is_news && !value.data == !!existed.data[at])
            self->proposals.counted(self, record, value.data);
    }
}

static void start_afresh(site_store *self, uint64_t folded) {
    outdate_everything(self);
    fetches_clear(&self->fetches);
    cache_forget(&self->cache);
    folding_note_folded(&self->folds, UINT64_MAX);
    self->last_seen = folded;
}

static void take_log_and_reads(site_store *self) {
    const PGresult *log = self->trip.log;
    uint64_t folded = result_number(log, 0, LOG_FOLDED);
    bool continues = result_is_true(log, 0, LOG_CONTINUES);
    if (!continues)
        start_afresh(self, folded);
    uint64_t before = self->last_seen;
    for (int row = 0; row < pq.ntuples(log); row++)
        if (!pq.getisnull(log, row, LOG_KEYS))
            take_group(self, log, row, continues);
    if (continues && self->last_seen != before)
        self->contended_until_ns = monotonic_ns() + CONTENDED_MS * NS_PER_MS;
    proposals_drop_losers(&self->proposals);
    cache_trim(&self->cache, self->cache_limit_bytes);
    if (continues)
        fetches_receive(&self->fetches, &self->trip);
    self->cache.folded = folded;
    folding_note_folded(&self->folds, folded);
}

static void take_turn(site_store *self) {
    const exchange *trip = &self->trip;
    self->has_turn =
        trip->takes_turn ? result_is_true(trip->turn, 0, 0) : self->has_turn && !trip->ends_turn;
    uint64_t now_ns = monotonic_ns();
    if (trip->takes_turn)
        self->turn_taken_ns = now_ns;
    if (self->has_turn || !self->proposals.first || (trip->commits && !pq.ntuples(trip->refusal)))
        self->turn_wanted_ns = 0;
    else if (!self->turn_wanted_ns)
        self->turn_wanted_ns = now_ns;
    else if (now_ns - self->turn_wanted_ns > TURN_PATIENCE_MS * NS_PER_MS)
        go_away(self, "another monitor's commit does not end");
}

void finish_exchange(site_store *self) {
    exchange *trip = &self->trip;
    if (trip->found_other_site) {
        self->common.failed = true;
        self->common.why = trip->why;
    } else if (!trip->succeeded) {
        go_away(self, trip->why.text);
    } else {
        if (trip->joins)
            come_back(self);
        if (trip->commits)
            take_commit(self);
        take_log_and_reads(self);
        take_turn(self);
    }
    exchange_clear(trip);
    note_durable(self);
}
