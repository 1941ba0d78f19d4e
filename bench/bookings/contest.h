// The contenders, and the parts of the benchmark. Each part measures and reports.
#pragma once

#include "bench/bookings/contender.h"
#include "bench/support/report.h"

enum {
    OURS,
    ECHO,
    FIRST_PEER,
    CONTENDER_LIMIT = FIRST_PEER + 3,
    SOCKETS = 8,
    TERMINALS = 512,
    LONG_RUN_S = 8, // Several of tp360's checkpoints.
};

typedef struct {
    schedule flights;
    contender contenders[CONTENDER_LIMIT];
    size_t count; // FIRST_PEER if the peers are left out.
    int rounds;
    double time_scale;                  // Multiplies the length of every run.
    double peak_per_s[CONTENDER_LIMIT]; // Set by measure_peak, which comes first.
    driver_result result;               // Of the last run.
} contest;

typedef enum {
    FIGURE_RATE,
    FIGURE_P50,
    FIGURE_P99,
    FIGURE_P999,
    FIGURE_SERVER_CPU,
    FIGURE_CLIENT_CPU,
    FIGURE_COUNT,
} figure;

#define FIGURE_HEADINGS "A second|p50, µs|p99, µs|p99.9, µs|Server CPU, µs each|Client CPU, µs each"

// Makes one run, lets the server come to rest, and adds a sample to each of the figures.
void contest_run(contest *self, contender *who, workload *load, shape wanted, samples *figures);

// races.c: everyone in turn.
void measure_peak(contest *self);
void measure_hot_flights(contest *self);
void measure_sockets(contest *self);
void measure_one_terminal(contest *self);
void measure_open_loop(contest *self);
void measure_curve(contest *self);
void measure_idle(contest *self);

// alone.c and stages.c: tp360 only.
void measure_growth(contest *self);
void measure_agents(contest *self);
void measure_threads(contest *self);
void measure_stages(contest *self);

// endurance.c: tp360 only.
void measure_overload(contest *self);
void measure_soak(contest *self);
