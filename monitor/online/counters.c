#include "monitor/online/counters.h"

uint64_t latency_bucket_limit_us(size_t bucket) {
    size_t shift = bucket < LATENCY_STEPS ? 0 : bucket / LATENCY_STEPS - 1;
    return (uint64_t)(bucket - shift * LATENCY_STEPS + 1) << shift;
}

uint64_t latency_percentile_us(const latency_histogram *self, double share) {
    uint64_t seen = 0;
    for (size_t bucket = 0; bucket < LATENCY_BUCKETS; bucket++) {
        seen += self->buckets[bucket];
        if (seen && (double)seen >= share * (double)self->count)
            return latency_bucket_limit_us(bucket);
    }
    return 0;
}

void code_counts_add(code_counts *sum, const code_counts *more) {
    sum->committed += more->committed;
    sum->abended += more->abended;
    sum->restarts += more->restarts;
    sum->replayed += more->replayed;
    sum->busy += more->busy;
    sum->expired += more->expired;
    sum->denied += more->denied;
    sum->latency.count += more->latency.count;
    sum->latency.sum_ns += more->latency.sum_ns;
    for (size_t bucket = 0; bucket < LATENCY_BUCKETS; bucket++)
        sum->latency.buckets[bucket] += more->latency.buckets[bucket];
}
