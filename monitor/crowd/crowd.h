// Under a crowd of requests a program's main thread and ZeroMQ's thread wake each other for every
// few messages, and each wake-up takes the core from a thread that was about to finish. So while
// the rate is high both run as SCHED_BATCH, whose wake-ups wait for that. At lower rates they do
// not: beside other busy programs, a lone request would wait milliseconds for a core.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    CROWD_WINDOW_MS = 50,
    CROWD_PER_S = 15000, // It ends at half of this.
};

// A zeroed struct is ready for use.
typedef struct {
    uint64_t window_start_ns, requests;
    bool is_present;
    bool has_changed_policy; // One that the operator has chosen is left alone.
} crowd_watch;

// For the thread that uses the sockets, in each turn.
void crowd_watch_count(crowd_watch *self, size_t requests, uint64_t now_ns);
// Puts the policy back.
void crowd_watch_end(crowd_watch *self);
