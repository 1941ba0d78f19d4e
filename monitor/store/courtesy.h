// Long background work offers its core to other threads every few dozen microseconds. Otherwise a
// thread that has replies to send may wait for a whole time slice, while every terminal waits for
// it. A low priority does not prevent that, and SCHED_IDLE could starve the work for good.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    COURTESY_ITEMS = 64, // Between readings of the clock.
    COURTESY_GAP_US = 40,
    COURTESY_TIMES_OWN = 4, // The most time that it gives away, so that it cannot starve.
};

typedef struct {
    bool is_suspended;
    size_t items;
    uint64_t next_ns;
} courtesy; // A zeroed struct is ready for use.

// When to make the next offer, after one that was made at `offered_ns` and came back at `now_ns`.
uint64_t courtesy_next_ns(uint64_t offered_ns, uint64_t now_ns);
void courtesy_offer(courtesy *self);

// An item is about a cache miss of work. `self` may be NULL.
static inline void courtesy_count(courtesy *self, size_t items) {
    if (self && (self->items += items) >= COURTESY_ITEMS)
        courtesy_offer(self);
}
