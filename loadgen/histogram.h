// Latencies in buckets that are within 1% of each value. A zeroed struct is empty.
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    HISTOGRAM_PRECISION_BITS = 7,
    HISTOGRAM_BUCKETS = (64 - HISTOGRAM_PRECISION_BITS + 1) << HISTOGRAM_PRECISION_BITS,
};

typedef struct {
    uint64_t count, max_ns;
    double sum_ns;
    uint64_t buckets[HISTOGRAM_BUCKETS];
} histogram;

void histogram_add(histogram *self, uint64_t value_ns, uint64_t times);

// The least value that this share of the samples, from 0 to 1, does not exceed; rounded up to the
// top of its bucket. 0 if there are none.
uint64_t histogram_percentile_ns(const histogram *self, double share);

// How many samples are in buckets below that of the value.
uint64_t histogram_count_below(const histogram *self, uint64_t value_ns);
