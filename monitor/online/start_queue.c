#include "monitor/online/start_queue.h"

enum {
    RUNNING_LIMIT_BYTES = 4 << 20, // Of messages and work areas in main storage.
    RUN_STARTS = 64,
    RUN_US = 250,
    TELLING_STARTS = 32,
    OVERLOAD_S = 5,
    OVERLOAD_WAIT_DIVISOR = 16,
};

peer_load *peer_for(online *self, uint64_t peer_number) {
    return &self->peers[peer_number * 0x9E3779B97F4A7C15U >> (64 - PEER_SLOT_BITS)];
}

static bool peer_has_used_its_share(const online *self, const peer_load *peer) {
    const online_limits *limits = &self->options.limits;
    return peer->admitted_count + self->admitted_count >= limits->queued_requests ||
           peer->admitted_bytes + self->admitted_bytes >= (size_t)limits->queued_kb * 1024;
}

// The oldest request has taken `waited_ns` to pass those that were ahead of it, which gives the
// pace. A short wait behind a few says too little: it may be one slow holder or one slow sync.
bool peer_queue_is_slow(const online *self, const peer_load *peer) {
    const transaction *oldest = peer->startable.first;
    if (!oldest)
        return false;
    uint64_t waited_ns = self->now_ns - oldest->startable_ns;
    uint64_t limit_ns = self->options.limits.queue_wait_ms * NS_PER_MS;
    if (self->now_ns < peer->overloaded_until_ns)
        limit_ns /= OVERLOAD_WAIT_DIVISOR;
    uint64_t telling_ns = oldest->place_in_queue < TELLING_STARTS ? limit_ns / 2 : limit_ns / 8;
    return waited_ns > limit_ns ||
           (waited_ns > telling_ns &&
            waited_ns * peer->startable_count > limit_ns * oldest->place_in_queue);
}

// A long queue absorbs a burst, but under a lasting overload it only makes every request wait. So
// one that has overflowed is kept short for a while.
bool peer_may_queue(const online *self, peer_load *peer) {
    bool overflows = peer_has_used_its_share(self, peer) || peer_queue_is_slow(self, peer);
    if (overflows && self->now_ns >= peer->overloaded_until_ns)
        peer->overloaded_until_ns = self->now_ns + OVERLOAD_S * NS_PER_S;
    return !overflows;
}

static void await_turn(online *self, peer_load *peer) {
    if (peer->awaits_turn || !peer->startable.first)
        return;
    peer->awaits_turn = true;
    peer->next = NULL;
    *(self->first_peer ? &self->last_peer->next : &self->first_peer) = peer;
    self->last_peer = peer;
}

void make_startable(transaction *self) {
    self->startable_ns = self->region->now_ns;
    self->place_in_queue = ++self->peer->startable_count;
    queue_append(&self->peer->startable, self);
    await_turn(self->region, self->peer);
}

bool any_is_startable(const online *self) {
    return self->first_peer && self->running_count < self->options.limits.running_transactions &&
           self->running_bytes < RUNNING_LIMIT_BYTES;
}

// A peer's turn is a run of starts, so that a group's replies go to few connections: a write to a
// connection costs as much as several transactions. The clock is read as the run doubles.
static bool run_is_over(online *self) {
    uint32_t starts = ++self->run.starts;
    if (starts & (starts - 1))
        return false;
    uint64_t now_ns = self->options.time->monotonic_ns(self->options.time);
    if (starts == 1)
        self->run.began_ns = now_ns;
    return starts == RUN_STARTS || now_ns - self->run.began_ns > RUN_US * NS_PER_US;
}

static void end_turn(online *self) {
    peer_load *peer = self->first_peer;
    self->first_peer = peer->next;
    peer->awaits_turn = false;
    self->run.starts = 0;
}

// With many terminals, their records are seldom in the cache.
static void prefetch_terminals(online *self, const transaction *next) {
    store *master = self->options.master;
    store_file file = catalog_terminal_file(self->options.app);
    store_hint hints[LOOK_AHEAD_TASKS];
    size_t count = 0;
    for (; next && count < LOOK_AHEAD_TASKS; next = next->next, count++)
        if (!store_hint_at(master, file, next->terminal.key, &hints[count]))
            return;
    store_prefetch(master, hints, count);
}

transaction *take_startable(online *self) {
    while (any_is_startable(self)) {
        peer_load *peer = self->first_peer;
        // One that is passed over has tasks, and gets its turn back when one of them ends.
        if (peer->running_count + self->running_count >=
                self->options.limits.running_transactions ||
            peer->running_bytes + self->running_bytes >= RUNNING_LIMIT_BYTES) {
            end_turn(self);
            continue;
        }
        if (self->run.starts % LOOK_AHEAD_TASKS == 0)
            prefetch_terminals(self, peer->startable.first);
        transaction *taken = queue_take(&peer->startable);
        peer->startable_count--;
        transaction_prefetch(taken, peer->startable.first);
        if (!peer->startable.first || run_is_over(self)) {
            end_turn(self);
            await_turn(self, peer);
        }
        return taken;
    }
    return NULL;
}

void count_as_running(transaction *self) {
    self->region->running_count++;
    self->region->running_bytes += self->block_bytes;
    self->peer->running_count++;
    self->peer->running_bytes += self->block_bytes;
}

void count_as_stopped(transaction *self) {
    look_ahead_forget(&self->region->aside, self->unit.top);
    self->region->running_count--;
    self->region->running_bytes -= self->block_bytes;
    self->peer->running_count--;
    self->peer->running_bytes -= self->block_bytes;
    await_turn(self->region, self->peer);
}
