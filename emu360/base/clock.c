#include "emu360/base/clock.h"

static uint64_t host_monotonic_ns(time_source *self) {
    (void)self;
    return monotonic_ns();
}

static uint64_t host_unix_ns(time_source *self) {
    (void)self;
    return clock_read_ns(CLOCK_REALTIME);
}

time_source *host_time(void) {
    static time_source host = {host_monotonic_ns, host_unix_ns};
    return &host;
}
