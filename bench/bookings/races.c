// The parts in which the contenders take turns. Each round starts with another of them, and only
// one works at a time.
#include "bench/bookings/contest.h"
#include "bench/bookings/usage.h"
#include "emu360/base/clock.h"
#include "loadgen/sweep.h"

#include <fcntl.h>
#include <math.h>
#include <unistd.h>

enum {
    ECHO_LIMIT_S = 2, // It has no state, so a longer run shows nothing more.
    SYNCS = 1000,
    SYNC_BYTES = 256, // About one booking in the journal.
    IDLE_S = 2,
};

typedef struct {
    samples figures[CONTENDER_LIMIT][FIGURE_COUNT];
} standings;

typedef struct {
    const char *title;
    shape shape;
    double peer_seconds; // If not 0, it replaces the shape's for the peers.
    bool is_hot, has_echo;
} race;

void contest_run(contest *self, contender *who, workload *load, shape wanted, samples *figures) {
    wanted.seconds *= self->time_scale;
    double server_s = -usage_cpu_s(who->server.id);
    uint64_t client_ns = clock_read_ns(CLOCK_PROCESS_CPUTIME_ID);
    contender_drive(who, load, wanted, &self->result);
    client_ns = clock_read_ns(CLOCK_PROCESS_CPUTIME_ID) - client_ns;
    contender_settle(who);
    server_s += usage_cpu_s(who->server.id);
    uint64_t committed = driver_committed(&self->result);
    report_require(committed, "%s committed nothing", who->name);
    sweep_point point = sweep_point_of(&self->result, wanted.rate_per_s);
    samples_add(&figures[FIGURE_RATE], driver_per_s(&self->result, committed));
    samples_add(&figures[FIGURE_P50], point.p50_us);
    samples_add(&figures[FIGURE_P99], point.p99_us);
    samples_add(&figures[FIGURE_P999], point.p999_us);
    samples_add(&figures[FIGURE_SERVER_CPU], 1e6 * server_s / (double)committed);
    samples_add(&figures[FIGURE_CLIENT_CPU], (double)client_ns / 1000 / (double)committed);
}

static void run_round(contest *self, const race *rules, int round, standings *table) {
    for (size_t turn = 0; turn < self->count; turn++) {
        size_t at = (turn + (size_t)round) % self->count;
        contender *who = &self->contenders[at];
        shape wanted = rules->shape;
        if (at == ECHO)
            wanted.seconds = fmin(wanted.seconds, ECHO_LIMIT_S);
        if (who->peer && rules->peer_seconds > 0)
            wanted.seconds = rules->peer_seconds;
        if (at != ECHO || rules->has_echo)
            contest_run(self, who, rules->is_hot ? who->hot : who->year, wanted,
                        table->figures[at]);
    }
}

static void print_standings(const contest *self, const standings *table) {
    report_table("System|" FIGURE_HEADINGS);
    for (size_t at = 0; at < self->count; at++)
        if (table->figures[at][FIGURE_RATE].count)
            report_row(self->contenders[at].name, table->figures[at], FIGURE_COUNT);
}

static standings run_race(contest *self, const race *rules) {
    standings table = {0};
    report_title(rules->title);
    for (int round = 0; round < self->rounds; round++)
        run_round(self, rules, round, &table);
    print_standings(self, &table);
    return table;
}

static double median(const standings *table, size_t who, figure which) {
    return samples_median(&table->figures[who][which]);
}

// Ours over the best of the peers': the highest rate, or the least of anything else.
static double against_peers(const contest *self, const standings *table, figure which) {
    double best = NAN;
    for (size_t at = FIRST_PEER; at < self->count; at++)
        best = (which == FIGURE_RATE ? fmax : fmin)(best, median(table, at, which));
    return median(table, OURS, which) / best;
}

static void report_rate_targets(const contest *self, const standings *table, double peer_times,
                                double echo_percent) {
    if (self->count > FIRST_PEER)
        report_at_least("Against the best peer", against_peers(self, table, FIGURE_RATE), "times",
                        peer_times);
    report_at_least("Against the echo",
                    100 * median(table, OURS, FIGURE_RATE) / median(table, ECHO, FIGURE_RATE), "%",
                    echo_percent);
}

static void draw(const contest *self, const standings *table, figure which, const char *name,
                 const char *title) {
    report_bar bars[CONTENDER_LIMIT];
    size_t count = 0;
    for (size_t at = 0; at < self->count; at++)
        if (table->figures[at][which].count)
            bars[count++] = (report_bar){self->contenders[at].name, at, table->figures[at][which]};
    report_bars(name, title, bars, count);
}

void measure_peak(contest *self) {
    standings table = run_race(self, &(race){"Durable bookings: 8 sockets, 512 terminals",
                                             {SOCKETS, TERMINALS, LONG_RUN_S, 0},
                                             .peer_seconds = 6,
                                             .has_echo = true});
    for (size_t at = 0; at < self->count; at++)
        self->peak_per_s[at] = median(&table, at, FIGURE_RATE);
    report_rate_targets(self, &table, 2, 45);
    draw(self, &table, FIGURE_RATE, "peak", "Durable bookings a second, 512 terminals");
}

void measure_hot_flights(contest *self) {
    standings table = run_race(self, &(race){"The same, all on four flights",
                                             {SOCKETS, TERMINALS, LONG_RUN_S, 0},
                                             .peer_seconds = 2,
                                             .is_hot = true});
    report_at_least("Against the year's flights",
                    100 * median(&table, OURS, FIGURE_RATE) / self->peak_per_s[OURS], "%", 80);
}

void measure_sockets(contest *self) {
    standings table =
        run_race(self, &(race){"64 sockets, one terminal each", {64, 64, 2, 0}, .has_echo = true});
    report_rate_targets(self, &table, 1, 85);
    draw(self, &table, FIGURE_RATE, "sockets", "Durable bookings a second, 64 sockets");
}

// The median of small writes, each with its fdatasync, to a file that is already written.
static double sync_us(void) {
    static const char zeros[SYNCS * SYNC_BYTES];
    int file = open(scratch_path("sync"), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    bool is_sound = write(file, zeros, sizeof zeros) == sizeof zeros && fsync(file) == 0;
    double times_us[SYNCS];
    for (int at = 0; at < SYNCS; at++) {
        uint64_t start_ns = monotonic_ns();
        is_sound &= pwrite(file, zeros, SYNC_BYTES, (off_t)at * SYNC_BYTES) == SYNC_BYTES &&
                    fdatasync(file) == 0;
        times_us[at] = (double)(monotonic_ns() - start_ns) / 1000;
    }
    report_require(is_sound, "cannot write and sync a scratch file");
    close(file);
    return median_of(times_us, SYNCS);
}

// A disk's latency can double within seconds, so the rounds are many and short.
void measure_one_terminal(contest *self) {
    const race rules = {"One terminal", {1, 1, 0.25, 0}, .has_echo = true};
    standings table = {0};
    samples sync[FIGURE_COUNT] = {0};
    report_title(rules.title);
    for (int round = 0; round < 5 * self->rounds; round++) {
        run_round(self, &rules, round, &table);
        samples_add(&sync[FIGURE_P50], sync_us());
    }
    print_standings(self, &table);
    report_row("One fdatasync", sync, FIGURE_COUNT);
    double limit_us = median(&table, ECHO, FIGURE_P50) + samples_median(&sync[FIGURE_P50]);
    report_at_most("Median against the echo's plus one sync",
                   median(&table, OURS, FIGURE_P50) / limit_us, "times", 1.15);
}

void measure_open_loop(contest *self) {
    double best_per_s = self->count > FIRST_PEER ? 0 : self->peak_per_s[OURS];
    for (size_t at = FIRST_PEER; at < self->count; at++)
        best_per_s = fmax(best_per_s, self->peak_per_s[at]);
    standings table = run_race(
        self, &(race){self->count > FIRST_PEER ? "Open loop at half of the best peer's peak"
                                               : "Open loop at half of the peak",
                      .shape = {SOCKETS, TERMINALS, 3, (uint64_t)(best_per_s / 2) + 1}});
    report_figure("Offered", best_per_s / 2, "a second");
    if (self->count == FIRST_PEER)
        return;
    report_at_most("p99 against the best peer's", against_peers(self, &table, FIGURE_P99), "times",
                   1);
    report_at_most("p99.9 against the best peer's", against_peers(self, &table, FIGURE_P999),
                   "times", 1);
}

void measure_curve(contest *self) {
    static const double shares[] = {0.1, 0.3, 0.5, 0.7, 0.9}; // Of each contender's own peak.
    chart_line lines[CONTENDER_LIMIT] = {0};
    report_title("Latency against offered load");
    report_table("System|Offered|" FIGURE_HEADINGS);
    for (size_t at = 0; at < self->count; at++) {
        contender *who = &self->contenders[at];
        chart_line *line = &lines[at];
        line->name = who->name;
        for (; line->count < COUNT_OF(shares); line->count++) {
            double rate_per_s = ceil(shares[line->count] * self->peak_per_s[at]);
            samples row[1 + FIGURE_COUNT] = {{{rate_per_s}, 1}};
            contest_run(self, who, who->year, (shape){SOCKETS, TERMINALS, 1, (uint64_t)rate_per_s},
                        row + 1);
            report_row(who->name, row, COUNT_OF(row));
            line->x[line->count] = rate_per_s;
            line->y[line->count] = samples_median(&row[1 + FIGURE_P99]);
        }
    }
    report_lines("curve", &(line_chart){"p99 latency against offered load", "Requests a second",
                                        "Microseconds", lines, self->count});
}

void measure_idle(contest *self) {
    double before_s[CONTENDER_LIMIT] = {0};
    report_title("Idle");
    for (size_t at = 0; at < self->count; at++)
        before_s[at] = usage_cpu_s(self->contenders[at].server.id);
    sleep(IDLE_S);
    for (size_t at = 0; at < self->count; at++) {
        const contender *who = &self->contenders[at];
        double percent = 100 * (usage_cpu_s(who->server.id) - before_s[at]) / IDLE_S;
        if (at == OURS)
            report_at_most(who->name, percent, "% of a core", 1);
        else if (who->peer)
            report_figure(who->name, percent, "% of a core");
    }
}
