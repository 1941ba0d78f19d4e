// A curve of latency against offered load: one open-loop run for each point.
#pragma once

#include "loadgen/driver.h"

#include <stdio.h>

enum {
    SWEEP_STEPS = 10
};

typedef struct {
    uint64_t offered_per_s;
    double answered_per_s, p50_us, p99_us, p999_us;
    uint64_t sold_out, errors, unsent;
} sweep_point;

typedef struct {
    sweep_point points[SWEEP_STEPS];
    size_t count;
    const char *failure; // Why it broke off, or NULL.
} sweep_curve;

// The rate of the next point, in even steps up to `top_per_s`.
uint64_t sweep_next_rate(const sweep_curve *self, uint64_t top_per_s);
sweep_point sweep_point_of(const driver_result *result, uint64_t offered_per_s);

void sweep_print_text(const sweep_curve *self, FILE *out);
void sweep_print_json(const sweep_curve *self, FILE *out);
bool sweep_write_chart(const sweep_curve *self, const char *path, failure *why);
