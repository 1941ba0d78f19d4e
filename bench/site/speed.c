// The contenders take turns. A monitor leaves work behind in the database, so each run lasts until
// monitors and server are at rest again, and the time and CPU of that are counted.
#include "bench/site/speed.h"

#include "bench/bookings/contender.h"
#include "bench/bookings/usage.h"
#include "bench/support/report.h"
#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "loadgen/mixes.h"
#include "tests/support/postgresql.h"
#include "tests/support/service.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    SOCKETS = 8,
    TERMINALS = 512,
    MONITORS = 2,
    MOST_PEER_CONNECTIONS = 128,
    RUN_S = 3,
    LONG_RUN_S = 7, // Many times what a monitor may leave unfolded.
    ROUNDS = 3,
    TARGET_TIMES = 3,
    REST_STEP_MS = 200,
    REST_LIMIT_S = 60,
};

// Less than two clock ticks in a step.
#define REST_CPU_S 0.015

typedef enum {
    FIGURE_RATE,
    FIGURE_RATE_TO_REST,
    FIGURE_P50,
    FIGURE_P99,
    FIGURE_LESSER_SHARE,
    FIGURE_MONITOR_CPU,
    FIGURE_SERVER_CPU,
    FIGURE_FOLD_CPU,
    FIGURE_CLIENT_CPU,
    FIGURE_WAL,
    FIGURE_COUNT,
    FIRST_COST = FIGURE_MONITOR_CPU,
} figure;

typedef enum {
    PEER,
    ONE_MONITOR,
    TWO_MONITORS,
    ENTRANT_COUNT
} entrant;

static const char *const entrant_names[] = {"PL/pgSQL", "One monitor", "Two monitors"};

typedef struct {
    schedule flights;
    contender peer, monitors[MONITORS];
    size_t monitor_count; // Running.
    char url[128];
    driver_result result;
    double time_scale;
} bench;

typedef struct {
    double monitors_s, server_s, folding_s, client_s, wal_bytes;
    double commits[MONITORS];
} readings;

// The peer's set-up shuts out the superuser, so this asks as the monitors' role.
static char *ask(const bench *self, const char *statement) {
    char *psql = postgresql_program("psql");
    process_result result = process_run(ARGUMENTS(psql, "-XAtc", statement, self->url), NULL);
    report_require(result.status == 0, "%s: %s", statement, result.err);
    free(psql);
    return result.out;
}

// A monitor would leave the last of its log for a second, which would pass for rest.
static void fold_remainder(const bench *self) {
    ask(self, "SELECT tp360.fold(true)");
}

static double folding_cpu_s(const bench *self) {
    char *ids = ask(self, "SELECT pid FROM pg_stat_activity WHERE application_name = 'tp360 fold'");
    double sum_s = 0;
    for (long id; (id = strtol(ids, &ids, 10));)
        sum_s += usage_cpu_s((pid_t)id);
    return sum_s;
}

static double monitors_cpu_s(const bench *self) {
    double sum_s = 0;
    for (size_t at = 0; at < self->monitor_count; at++)
        sum_s += usage_cpu_s(self->monitors[at].server.id);
    return sum_s;
}

static readings take_readings(const bench *self) {
    readings now = {.client_s = (double)clock_read_ns(CLOCK_PROCESS_CPUTIME_ID) / (double)NS_PER_S};
    now.wal_bytes = strtod(ask(self, "SELECT pg_current_wal_lsn() - '0/0'"), NULL);
    now.folding_s = folding_cpu_s(self);
    now.monitors_s = monitors_cpu_s(self);
    now.server_s = usage_cpu_s(self->peer.server.id);
    for (size_t at = 0; at < self->monitor_count; at++)
        now.commits[at] = contender_statistic(&self->monitors[at], "committed ");
    return now;
}

// Returns when the rest began.
static uint64_t await_rest(const bench *self) {
    uint64_t deadline_ns = monotonic_ns() + REST_LIMIT_S * NS_PER_S;
    for (;;) {
        uint64_t start_ns = monotonic_ns();
        double used_s = -monitors_cpu_s(self) - usage_cpu_s(self->peer.server.id);
        usleep(REST_STEP_MS * 1000);
        used_s += monitors_cpu_s(self) + usage_cpu_s(self->peer.server.id);
        if (used_s < REST_CPU_S)
            return start_ns;
        report_require(start_ns < deadline_ns, "the servers do not come to rest");
    }
}

static void start_monitor(bench *self) {
    contender *added = &self->monitors[self->monitor_count++];
    service started = service_start(
        ARGUMENTS("--data", scratch_path(added == self->monitors ? "first" : "second"), "--app",
                  "reservations", "--today", SCHEDULE_FIRST_DAY, "--store", self->url));
    added->name = "tp360";
    added->server = started.server;
    memcpy(added->endpoint, started.endpoint, sizeof started.endpoint);
}

// The first monitor's contender keeps the count of bookings for both.
static void drive(bench *self, entrant who, bool is_hot, double seconds) {
    contender *driven = who == PEER ? &self->peer : &self->monitors[0];
    size_t length = strlen(driven->endpoint);
    if (who == TWO_MONITORS)
        stpcpy(stpcpy(driven->endpoint + length, ","), self->monitors[1].endpoint);
    contender_drive(driven, is_hot ? driven->hot : driven->year,
                    (shape){SOCKETS, TERMINALS, seconds, 0}, &self->result);
    driven->endpoint[length] = 0;
}

static void run(bench *self, entrant who, bool is_hot, double seconds, samples *figures) {
    fold_remainder(self);
    await_rest(self);
    readings before = take_readings(self);
    drive(self, who, is_hot, seconds * self->time_scale);
    uint64_t end_ns = monotonic_ns();
    double client_s =
        (double)clock_read_ns(CLOCK_PROCESS_CPUTIME_ID) / (double)NS_PER_S - before.client_s;
    if (who != PEER)
        fold_remainder(self);
    uint64_t tail_ns = await_rest(self) - end_ns;
    readings after = take_readings(self);
    const driver_result *result = &self->result;
    double booked = (double)result->outcomes[OUTCOME_BOOKED];
    report_require(booked > 0, "%s booked nothing", entrant_names[who]);
    samples_add(&figures[FIGURE_RATE], driver_per_s(result, result->outcomes[OUTCOME_BOOKED]));
    samples_add(&figures[FIGURE_RATE_TO_REST],
                booked * 1e9 / (double)(result->elapsed_ns + tail_ns));
    samples_add(&figures[FIGURE_P50], (double)histogram_percentile_ns(&result->latency, 0.5) / 1e6);
    samples_add(&figures[FIGURE_P99],
                (double)histogram_percentile_ns(&result->latency, 0.99) / 1e6);
    if (who != PEER) {
        samples_add(&figures[FIGURE_MONITOR_CPU],
                    1e6 * (after.monitors_s - before.monitors_s) / booked);
        samples_add(&figures[FIGURE_FOLD_CPU], 1e6 * (after.folding_s - before.folding_s) / booked);
    }
    samples_add(&figures[FIGURE_WAL], (after.wal_bytes - before.wal_bytes) / booked);
    samples_add(&figures[FIGURE_SERVER_CPU], 1e6 * (after.server_s - before.server_s) / booked);
    samples_add(&figures[FIGURE_CLIENT_CPU], 1e6 * client_s / booked);
    double first = after.commits[0] - before.commits[0],
           second = after.commits[1] - before.commits[1];
    if (who == TWO_MONITORS)
        samples_add(&figures[FIGURE_LESSER_SHARE],
                    100 * (first < second ? first : second) / (first + second));
}

static void find_best_connections(bench *self, bool is_hot) {
    double best_per_s = 0;
    uint32_t best = 0;
    for (uint32_t count = 2; count <= MOST_PEER_CONNECTIONS; count *= 2) {
        self->peer.best_connections = count;
        drive(self, PEER, is_hot, self->time_scale);
        double rate_per_s = driver_per_s(&self->result, driver_committed(&self->result));
        if (rate_per_s > best_per_s) {
            best_per_s = rate_per_s;
            best = count;
        }
    }
    self->peer.best_connections = best;
    report_note("The peer's terminals share %u connections, the best of 2 to %d.", best,
                MOST_PEER_CONNECTIONS);
}

// The second monitor runs only for its own turns, after a short warm-up, as it would follow the
// first one's commits even when idle.
static void take_turn(bench *self, entrant who, bool is_hot, samples *figures) {
    if (who == TWO_MONITORS) {
        start_monitor(self);
        drive(self, who, is_hot, self->time_scale);
    }
    run(self, who, is_hot, who == ONE_MONITOR && !is_hot ? LONG_RUN_S : RUN_S, figures);
    if (who == TWO_MONITORS)
        process_finish(&self->monitors[--self->monitor_count].server, SIGTERM);
}

static void race(bench *self, const char *title, bool is_hot) {
    samples figures[ENTRANT_COUNT][FIGURE_COUNT] = {0};
    report_title(title);
    find_best_connections(self, is_hot);
    for (int round = 0; round < (report_is_quick() ? 1 : ROUNDS); round++)
        for (int turn = 0; turn < ENTRANT_COUNT; turn++) {
            entrant who = (entrant)((turn + round) % ENTRANT_COUNT);
            take_turn(self, who, is_hot, figures[who]);
        }
    report_table("System|A second|Until at rest|p50, ms|p99, ms|Lesser share, %");
    for (int who = 0; who < ENTRANT_COUNT; who++)
        report_row(entrant_names[who], figures[who], FIRST_COST);
    report_table("For each booking|Monitor CPU, µs|PostgreSQL CPU, µs|Of that folding, µs|Client "
                 "CPU, µs|WAL, bytes");
    for (int who = 0; who < ENTRANT_COUNT; who++)
        report_row(entrant_names[who], figures[who] + FIRST_COST, FIGURE_COUNT - FIRST_COST);
    double peer_per_s = samples_median(&figures[PEER][FIGURE_RATE]);
    if (!is_hot)
        report_at_least("One monitor, until at rest, against the peer",
                        samples_median(&figures[ONE_MONITOR][FIGURE_RATE_TO_REST]) / peer_per_s,
                        "times", TARGET_TIMES);
}

static void start(bench *self) {
    self->flights = schedule_make();
    self->peer = contender_start_peer(&self->flights, &postgresql_peer);
    snprintf(self->url, sizeof self->url, "postgresql://tp360@127.0.0.1:%s/postgres",
             self->peer.endpoint);
    start_monitor(self);
    contender *ours = &self->monitors[0];
    process_result loaded = process_run(ARGUMENTS((PROGRAM("tp360-res")), "import", "--connect",
                                                  ours->endpoint, self->flights.csv_path),
                                        NULL);
    report_require(loaded.status == 0, "tp360-res import: %s", loaded.err);
    ours->year = book_mix_new(&self->flights.year, 1);
    ours->hot = book_mix_new(&self->flights.hot, 1);
    contender_check_rules(&self->peer, &self->flights);
    contender_check_rules(ours, &self->flights);
    drive(self, PEER, false, 1);
    drive(self, ONE_MONITOR, false, 1);
    await_rest(self);
}

void measure_speed(bool on_year, bool on_hot_flights) {
    bench *self = allocate(sizeof *self);
    self->time_scale = report_is_quick() ? 0.3 : 1;
    start(self);
    if (on_year)
        race(self, "Bookings on one PostgreSQL server, 512 terminals", false);
    if (on_hot_flights)
        race(self, "Bookings on four hot flights", true);
    report_title("Audits: the files agree with each other and with the replies");
    contender *const audited[] = {&self->monitors[0], &self->peer};
    for (size_t at = 0; at < COUNT_OF(audited); at++) {
        contender_audit(audited[at]);
        report_figure(audited[at]->name, (double)audited[at]->booked, "bookings");
        contender_stop(audited[at]);
    }
    schedule_free(&self->flights);
    free(self);
}
