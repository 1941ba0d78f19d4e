#pragma once

#include <stdint.h>
#include <time.h>

#define NS_PER_US UINT64_C(1000)
#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_S UINT64_C(1000000000)

static inline uint64_t clock_read_ns(clockid_t which) {
    struct timespec now;
    clock_gettime(which, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

static inline uint64_t monotonic_ns(void) {
    return clock_read_ns(CLOCK_MONOTONIC);
}

// The monitor reads time through this table, so that a test can supply its own.
typedef struct time_source {
    uint64_t (*monotonic_ns)(struct time_source *self);
    uint64_t (*unix_ns)(struct time_source *self);
} time_source;

time_source *host_time(void);
