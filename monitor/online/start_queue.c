#include "monitor/online/start_queue.h"

enum {
    RUNNING_LIMIT_BYTES = 4 << 20, // Of messages and work areas in main storage.
    RUN_STARTS = 64,
    RUN_US = 250,
};

peer_load *peer_for(online *self, uint64_t peer_number) {
    return &self->peers[peer_number * 0x9E3779B97F4A7C15U >> (64 - PEER_SLOT_BITS)];
}

bool peer_has_used_its_share(const online *self, const peer_load *peer) {
    const online_limits *limits = &self->options.limits;
    return peer->admitted_count + self->admitted_count >= limits->queued_requests ||
           peer->admitted_bytes + self->admitted_bytes >= (size_t)limits->queued_kb * 1024;
}

// The oldest request has taken `waited_ns` to pass those that were ahead of it, which gives the
// pace. A short wait says too little about that: it may be one slow holder or one slow sync.
bool peer_queue_is_slow(const online *self, const peer_load *peer) {
    const transaction *oldest = peer->startable.first;
    if (!oldest)
        return false;
    uint64_t waited_ns = self->now_ns - oldest->startable_ns;
    uint64_t limit_ns = self->options.limits.queue_wait_ms * NS_PER_MS;
    return waited_ns > limit_ns ||
           (waited_ns > limit_ns / 2 &&
            waited_ns * peer->startable_count > limit_ns * oldest->place_in_queue);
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
        transaction *taken = queue_take(&peer->startable);
        peer->startable_count--;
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
