// The number and lifetime of terminals. A sweep goes through their file in key order, a few at a
// time, and removes the idle ones. The first sweep, at the start, also counts them; until it ends
// the count covers the keys that it has passed.
#include "monitor/online/region.h"

#include "monitor/online/terminal_record.h"

enum {
    TERMINALS_PER_STEP = 128,
    STEP_PAUSE_US = 500,
    SWEEPS_PER_LIFETIME = 8,
    // Time that the service was down counts as idle, so clients get this long to resend first.
    GRACE_AFTER_START_S = 600,
};

void terminals_begin(online *self) {
    uint32_t idle_s = self->options.limits.terminal_idle_s;
    self->terminals = (terminal_sweep){
        .due_ns = self->now_ns,
        .removes_from_ns = self->now_ns + earlier(idle_s, GRACE_AFTER_START_S) * NS_PER_S,
        .oldest_use_s = self->unix_time_s};
}

bool terminals_are_full(const online *self) {
    return self->counts.terminals + self->terminals.being_added >= self->options.limits.terminals;
}

void terminals_count_again(online *self) {
    terminal_sweep *sweep = &self->terminals;
    self->counts.terminals = sweep->last_key_bytes = 0;
    sweep->has_counted = false;
    sweep->due_ns = self->now_ns;
}

void terminals_count_change(online *self, byte_span key, bool added) {
    const terminal_sweep *sweep = &self->terminals;
    int order = memcmp(key.data, sweep->last_key, earlier(key.length, sweep->last_key_bytes));
    bool is_counted =
        sweep->has_counted || order < 0 || (order == 0 && key.length <= sweep->last_key_bytes);
    self->counts.terminals_removed += !added;
    if (is_counted && added)
        self->counts.terminals++;
    else if (is_counted && self->counts.terminals)
        self->counts.terminals--;
}

static bool is_busy(const online *self, byte_span key) {
    return latest_of_terminal(self, key, key_table_hash(&self->busy_terminals, key));
}

static void sweep_one(online *self, store_record stored) {
    terminal_sweep *sweep = &self->terminals;
    terminal_record record;
    sweep->last_key_bytes = stored.key.length;
    memcpy(sweep->last_key, stored.key.data, stored.key.length);
    self->counts.terminals += !sweep->has_counted;
    if (!terminal_record_decode(stored.value, &record))
        return;
    byte_span key = {sweep->last_key, sweep->last_key_bytes};
    if ((uint64_t)record.last_used_s + self->options.limits.terminal_idle_s >= self->unix_time_s ||
        self->now_ns < sweep->removes_from_ns || is_busy(self, key)) {
        sweep->oldest_use_s = (uint32_t)earlier(sweep->oldest_use_s, record.last_used_s);
        return;
    }
    store_change removal = {catalog_terminal_file(self->options.app), true, key, {0}};
    if (self->is_shared) { // Another monitor may be using it. The store will report the outcome.
        store_range seen = {removal.file, key, key};
        store_propose(self->options.master, &(store_proposal){&removal, 1, &seen, 1, NULL, NULL});
        return;
    }
    store_commit(self->options.master, &removal, 1);
    terminals_count_change(self, key, false);
}

// The next sweep comes when the oldest terminal is due, but not too soon after this one.
static void end_sweep(online *self) {
    terminal_sweep *sweep = &self->terminals;
    uint64_t idle_s = self->options.limits.terminal_idle_s;
    uint64_t due_s = sweep->oldest_use_s + idle_s + 1;
    uint64_t pause_ns = due_s > self->unix_time_s ? (due_s - self->unix_time_s) * NS_PER_S : 0;
    uint64_t least_ns = idle_s * NS_PER_S / SWEEPS_PER_LIFETIME;
    if (self->now_ns < sweep->removes_from_ns)
        least_ns = sweep->removes_from_ns - self->now_ns;
    sweep->due_ns = self->now_ns + (pause_ns > least_ns ? pause_ns : least_ns);
    sweep->oldest_use_s = self->unix_time_s;
    sweep->last_key_bytes = 0;
    sweep->has_counted = true;
}

void terminals_sweep_step(online *self) {
    terminal_sweep *sweep = &self->terminals;
    store *master = self->options.master;
    if (!store_has_room(master)) {
        sweep->due_ns = self->now_ns + NS_PER_S;
        return;
    }
    sweep->due_ns = self->now_ns + STEP_PAUSE_US * NS_PER_US;
    for (unsigned count = 0; count < TERMINALS_PER_STEP; count++) {
        store_record stored;
        store_result result =
            store_seek(master, catalog_terminal_file(self->options.app),
                       (byte_span){sweep->last_key, sweep->last_key_bytes}, false, &stored);
        if (result == STORE_PENDING)
            return;
        if (result != STORE_FOUND) {
            end_sweep(self);
            return;
        }
        sweep_one(self, stored);
    }
}
