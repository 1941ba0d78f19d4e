#include "loadgen/histogram.h"

enum {
    STEPS = 1 << HISTOGRAM_PRECISION_BITS // In each power of two.
};

static size_t bucket_of(uint64_t value) {
    int shift = 63 - __builtin_clzll(value | STEPS) - HISTOGRAM_PRECISION_BITS;
    return (size_t)shift * STEPS + (value >> shift);
}

static uint64_t top_of(size_t bucket) {
    size_t shift = bucket < STEPS ? 0 : bucket / STEPS - 1;
    return ((uint64_t)(bucket - shift * STEPS + 1) << shift) - 1;
}

void histogram_add(histogram *self, uint64_t value_ns, uint64_t times) {
    self->buckets[bucket_of(value_ns)] += times;
    self->count += times;
    self->sum_ns += (double)value_ns * (double)times;
    if (value_ns > self->max_ns)
        self->max_ns = value_ns;
}

uint64_t histogram_percentile_ns(const histogram *self, double share) {
    uint64_t seen = 0;
    for (size_t bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
        seen += self->buckets[bucket];
        if (seen && (double)seen / (double)self->count >= share)
            return top_of(bucket) < self->max_ns ? top_of(bucket) : self->max_ns;
    }
    return 0;
}

uint64_t histogram_count_below(const histogram *self, uint64_t value_ns) {
    uint64_t count = 0;
    for (size_t bucket = bucket_of(value_ns); bucket-- > 0;)
        count += self->buckets[bucket];
    return count;
}
