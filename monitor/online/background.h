// How much of the dispatcher's spare time batch tasks get. They run in slices of some tens of
// microseconds, so that a request or a finished sync is noticed that soon. As the on-line load
// rises the dispatcher sleeps between slices, since the network's and the store's threads need the
// host's CPUs then, and the host would put a thread that never sleeps behind them.
#pragma once

#include "monitor/supervisor/supervisor.h"

// A zeroed struct has seen no load.
typedef struct {
    uint64_t window_start_ns, busy_ns;
    uint64_t load_percent; // Of the dispatcher's time, lately.
    uint64_t earned_at_ns; // When the slices so far are paid for.
    bool resting;
} background_pace;

// After a turn that ran transactions while a batch task was ready.
void background_note_load(background_pace *self, uint64_t busy_ns);
// Runs a slice, or else returns false: rest until background_next_deadline_ns.
bool background_run(background_pace *self, supervisor *system, time_source *time);
uint64_t background_next_deadline_ns(const background_pace *self);
