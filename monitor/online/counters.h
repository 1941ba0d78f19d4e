// What the on-line region counts, from its start.
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    LATENCY_STEP_BITS = 2,
    LATENCY_STEPS = 1 << LATENCY_STEP_BITS, // Buckets for each doubling.
    LATENCY_BUCKETS = 25 * LATENCY_STEPS,
};

// From a request's arrival to the release of its reply, for those that ran. Not cumulative.
typedef struct {
    uint64_t buckets[LATENCY_BUCKETS];
    uint64_t count, sum_ns;
} latency_histogram;

// All in the bucket took less than this. It is a power of two for every LATENCY_STEPS-th bucket,
// starting with number LATENCY_STEPS - 1. The last bucket also takes whatever is longer.
uint64_t latency_bucket_limit_us(size_t bucket);
// The limit of the bucket that holds this share of the samples, from 0 to 1; 0 without samples.
uint64_t latency_percentile_us(const latency_histogram *self, double share);

static inline void latency_add(latency_histogram *self, uint64_t latency_ns) {
    uint64_t latency_us = latency_ns / 1000;
    int shift = 63 - __builtin_clzll(latency_us | LATENCY_STEPS) - LATENCY_STEP_BITS;
    size_t bucket = (size_t)shift * LATENCY_STEPS + (latency_us >> shift);
    self->buckets[bucket < LATENCY_BUCKETS ? bucket : LATENCY_BUCKETS - 1]++;
    self->count++;
    self->sum_ns += latency_ns;
}

// Of one transaction code, or of all.
typedef struct {
    uint64_t committed, abended, restarts, replayed, busy, expired, denied;
    latency_histogram latency;
} code_counts;

typedef struct {
    code_counts transactions; // The sums over all codes.
    uint64_t requests;        // Every frame, with the monitor's own codes and the refused.
    uint64_t refused, slow, dumps, terminals_removed, batch_commits, batch_conflicts;
    uint64_t site_losses; // The restarts that another monitor or the database caused.
    // These are the present numbers.
    uint64_t queued, running, terminals;
} online_counts;

void code_counts_add(code_counts *sum, const code_counts *more);
