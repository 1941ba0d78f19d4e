// The results of a run, for people and as JSON.
#pragma once

#include "loadgen/driver.h"

#include <stdio.h>

typedef struct {
    const char *mix;
    size_t flight_count;
    const driver_options *options;
    const driver_result *result;
    const char *failure; // Why the run broke off, or NULL.
} run_summary;

void summary_print_text(const run_summary *run, FILE *out);
void summary_print_json(const run_summary *run, FILE *out);
