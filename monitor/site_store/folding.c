#include "monitor/site_store/folding.h"

#include "emu360/base/clock.h"
#include "emu360/base/memory.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    // A larger fold writes a hot key, and a page, fewer times.
    FOLD_BYTES = 2 << 20,
    FOLD_AFTER_MS = 1000,
    UNFOLDED_LIMIT_BYTES = 16 << 20,
    GROUP_OVERHEAD_BYTES = 256,
    PAUSE_IF_TAKEN_MS = 20,
    PAUSE_AFTER_FAILURE_MS = 200,
};

static void fold(void *context) {
    static const statement call = {"fold", "SELECT tp360.fold(false)"};
    fold_driver *self = context;
    session *server = &self->server;
    PGresult *result = server->connection || session_open(server, "tp360 fold")
                           ? session_ask(server, &call, NULL, 0)
                           : NULL;
    if ((!result || !result_is_true(result, 0, 0)) && !atomic_load(&server->cancelled))
        usleep((result ? PAUSE_IF_TAKEN_MS : PAUSE_AFTER_FAILURE_MS) * 1000);
    pq.clear(result);
}

bool folding_open(fold_driver *self, const char *url, doorbell *bell, failure *why) {
    self->server.url = url;
    self->thread =
        (worker){.name = "fold", .job = fold, .context = self, .bell = bell, .device = host_disk()};
    return worker_open(&self->thread, why);
}

void folding_cancel(fold_driver *self) {
    atomic_store(&self->server.cancelled, true);
}

void folding_close(fold_driver *self) {
    folding_cancel(self);
    if (self->thread.busy)
        worker_wait(&self->thread);
    worker_close(&self->thread);
    session_close(&self->server);
    free(self->groups);
}

void folding_note_group(fold_driver *self, uint64_t number, size_t bytes) {
    self->groups = grow_array(self->groups, &self->group_capacity, self->group_count + 1,
                              sizeof *self->groups);
    bytes += GROUP_OVERHEAD_BYTES;
    self->groups[self->group_count++] = (unfolded_group){number, monotonic_ns(), bytes};
    self->bytes += bytes;
}

void folding_note_folded(fold_driver *self, uint64_t folded) {
    size_t done = 0;
    for (; done < self->group_count && self->groups[done].number <= folded; done++)
        self->bytes -= self->groups[done].bytes;
    self->group_count -= done;
    if (done)
        memmove(self->groups, self->groups + done, self->group_count * sizeof *self->groups);
}

bool folding_has_room(const fold_driver *self) {
    return self->bytes < UNFOLDED_LIMIT_BYTES;
}

static bool is_due(const fold_driver *self) {
    return self->bytes >= FOLD_BYTES ||
           (self->group_count &&
            monotonic_ns() - self->groups->seen_ns >= FOLD_AFTER_MS * NS_PER_MS);
}

void folding_poll(fold_driver *self) {
    if (worker_collect(&self->thread)) {
        self->awaits_news = true;
        self->is_failing = self->server.failed && !atomic_load(&self->server.cancelled);
        if (self->is_failing)
            failure_set(&self->why, "cannot fold the database's log: %s", self->server.why.text);
    }
    if (self->thread.busy || self->awaits_news || !is_due(self))
        return;
    // After a cancel the connection, even if it looks well, may lead to the old primary.
    if (atomic_exchange(&self->server.cancelled, false))
        session_close(&self->server);
    worker_start(&self->thread, 0);
}
