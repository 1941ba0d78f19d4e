#include "monitor/online/background.h"

enum {
    WINDOW_MS = 20,
    // Each percent of on-line load takes several from batch, because of the other threads' work.
    LOAD_WEIGHT = 6,
    LEAST_SHARE_PERCENT = 4,
    // The clock is read after each piece of a slice.
    BUSY_SLICE_US = 15,
    BUSY_PIECE_INSTRUCTIONS = 4000,
    QUIET_SLICE_US = 60,
    QUIET_PIECE_INSTRUCTIONS = 25000,
    PIECE_LIMIT = 32,
    // Time that was not used is kept this long, so a rest need not end on the dot.
    SAVED_US = 2000,
    LONGEST_PAYMENT_MS = 20,
};

void background_note_load(background_pace *self, uint64_t busy_ns) {
    self->busy_ns += busy_ns;
}

static void measure_load(background_pace *self, uint64_t now_ns) {
    uint64_t elapsed_ns = now_ns - self->window_start_ns;
    if (elapsed_ns < WINDOW_MS * NS_PER_MS)
        return;
    // It rises at once, and falls by halves.
    uint64_t latest = 100 * self->busy_ns / elapsed_ns;
    self->load_percent = latest > self->load_percent / 2 ? latest : self->load_percent / 2;
    self->window_start_ns = now_ns;
    self->busy_ns = 0;
}

static uint64_t share_percent(const background_pace *self) {
    uint64_t taken = self->load_percent * LOAD_WEIGHT;
    return taken < 100 - LEAST_SHARE_PERCENT ? 100 - taken : LEAST_SHARE_PERCENT;
}

// Returns the time at its end.
static uint64_t run_slice(supervisor *system, time_source *time, uint64_t start_ns, bool quiet) {
    uint64_t now_ns, end_ns = start_ns + (quiet ? QUIET_SLICE_US : BUSY_SLICE_US) * NS_PER_US;
    bool ready;
    unsigned pieces = 0;
    do {
        ready =
            supervisor_dispatch(system, quiet ? QUIET_PIECE_INSTRUCTIONS : BUSY_PIECE_INSTRUCTIONS);
        now_ns = time->monotonic_ns(time);
    } while (ready && now_ns < end_ns && ++pieces < PIECE_LIMIT);
    return now_ns;
}

bool background_run(background_pace *self, supervisor *system, time_source *time) {
    uint64_t start_ns = time->monotonic_ns(time);
    measure_load(self, start_ns);
    self->resting = start_ns < self->earned_at_ns;
    if (self->resting)
        return false;
    bool quiet = !self->load_percent && !self->busy_ns;
    uint64_t used_ns = run_slice(system, time, start_ns, quiet) - start_ns;
    if (self->earned_at_ns + SAVED_US * NS_PER_US < start_ns)
        self->earned_at_ns = start_ns - SAVED_US * NS_PER_US;
    uint64_t price_ns = used_ns * 100 / share_percent(self);
    self->earned_at_ns +=
        price_ns < LONGEST_PAYMENT_MS * NS_PER_MS ? price_ns : LONGEST_PAYMENT_MS * NS_PER_MS;
    return true;
}

uint64_t background_next_deadline_ns(const background_pace *self) {
    return self->resting ? self->earned_at_ns + SAVED_US * NS_PER_US / 2 : UINT64_MAX;
}
