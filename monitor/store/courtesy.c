#include "monitor/store/courtesy.h"

#include "emu360/base/clock.h"

#include <sched.h>

uint64_t courtesy_next_ns(uint64_t offered_ns, uint64_t now_ns) {
    uint64_t own_ns = (now_ns - offered_ns) / COURTESY_TIMES_OWN;
    return now_ns + (own_ns > COURTESY_GAP_US * NS_PER_US ? own_ns : COURTESY_GAP_US * NS_PER_US);
}

void courtesy_offer(courtesy *self) {
    uint64_t now_ns = monotonic_ns();
    self->items = 0;
    if (self->is_suspended || now_ns < self->next_ns)
        return;
    sched_yield();
    self->next_ns = courtesy_next_ns(now_ns, monotonic_ns());
}
