// Durable bookings through the real service and application, beside Redis, Tarantool, PostgreSQL
// and a bare ZeroMQ echo. One driver paces and times them all. docs/performance.md has the method.
#include "bench/bookings/contest.h"
#include "bench/bookings/echo.h"
#include "emu360/base/memory.h"

#include <linux/magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/vfs.h>

typedef enum {
    ALWAYS,
    NOT_IN_TUNING,
    ONLY_BY_NAME
} occasion;

static const struct {
    const char *name;
    void (*measure)(contest *self);
    occasion runs;
} parts[] = {
    {"peak", measure_peak, ALWAYS},
    {"sockets", measure_sockets, ALWAYS},
    {"one", measure_one_terminal, ALWAYS},
    {"open", measure_open_loop, NOT_IN_TUNING},
    {"curve", measure_curve, NOT_IN_TUNING},
    {"hot", measure_hot_flights, NOT_IN_TUNING},
    {"threads", measure_threads, ALWAYS},
    {"stages", measure_stages, NOT_IN_TUNING},
    {"growth", measure_growth, NOT_IN_TUNING},
    {"agents", measure_agents, NOT_IN_TUNING},
    {"idle", measure_idle, NOT_IN_TUNING},
    {"overload", measure_overload, ONLY_BY_NAME},
    {"soak", measure_soak, ONLY_BY_NAME},
};

typedef struct {
    bool is_ours_only, has_names;
    bool is_named[COUNT_OF(parts)];
} choices;

static int usage(FILE *out, int status) {
    fputs("Usage: bookings [--ours] [PART...]\n"
          "  --ours  Leave out the peers. With no PART, a half-minute run for tuning\n"
          "Parts (peak always runs, as the others are set by it):",
          out);
    for (size_t at = 0; at < COUNT_OF(parts); at++)
        fprintf(out, " %s", parts[at].name);
    fputc('\n', out);
    return status;
}

static bool choose(choices *self, const char *word) {
    if (strcmp(word, "--ours") == 0)
        return self->is_ours_only = true;
    for (size_t at = 0; at < COUNT_OF(parts); at++)
        if (strcmp(word, parts[at].name) == 0)
            return self->has_names = self->is_named[at] = true;
    return false;
}

static bool is_chosen(const choices *self, size_t part) {
    if (self->has_names)
        return part == 0 || self->is_named[part];
    return parts[part].runs <= (self->is_ours_only ? ALWAYS : NOT_IN_TUNING);
}

static void find_best_connections(contest *self, contender *who) {
    double best_per_s = 0;
    uint32_t best = 0;
    for (uint32_t count = SOCKETS; count <= 128; count *= 2) {
        samples figures[FIGURE_COUNT] = {0};
        contest_run(self, who, who->year, (shape){count, TERMINALS, 1, 0}, figures);
        if (samples_median(&figures[FIGURE_RATE]) > best_per_s) {
            best_per_s = samples_median(&figures[FIGURE_RATE]);
            best = count;
        }
    }
    who->best_connections = best;
    report_note("%s's 512 terminals share %u connections, the best of 8 to 128.", who->name, best);
}

static void start_contenders(contest *self, bool wants_peers) {
    static const peer *const peers[] = {&redis_peer, &tarantool_peer, &postgresql_peer};
    self->contenders[self->count++] = contender_start_tp360(&self->flights, "tp360");
    self->contenders[self->count++] = contender_start_echo(&self->flights);
    for (size_t at = 0; wants_peers && at < COUNT_OF(peers); at++)
        self->contenders[self->count++] = contender_start_peer(&self->flights, peers[at]);
    for (size_t at = 0; at < self->count; at++) {
        contender *who = &self->contenders[at];
        samples warm_up[FIGURE_COUNT] = {0};
        if (at != ECHO)
            contender_check_rules(who, &self->flights);
        contest_run(self, who, who->year, (shape){SOCKETS, TERMINALS, 1, 0}, warm_up);
        if (who->peer && who->peer->needs_many_connections)
            find_best_connections(self, who);
    }
}

static void audit_and_stop(contest *self) {
    report_title("Audits: the files agree with each other and with the replies");
    for (size_t at = 0; at < self->count; at++) {
        contender *who = &self->contenders[at];
        if (at != ECHO) {
            contender_audit(who);
            report_figure(who->name, (double)who->booked, "bookings");
        }
        contender_stop(who);
    }
}

int main(int argc, char **argv) {
    if (argc == 2 && strcmp(argv[1], "--echo") == 0)
        return echo_serve();
    choices chosen = {0};
    for (int at = 1; at < argc; at++)
        if (!choose(&chosen, argv[at]))
            return strcmp(argv[at], "--help") == 0 ? usage(stdout, 0) : usage(stderr, 2);
    unsetenv("TP360_KEY"); // The service has no keys.
    struct statfs disk;
    report_require(statfs(scratch_path(""), &disk) == 0 && disk.f_type != TMPFS_MAGIC,
                   "%s is in memory, where a sync costs nothing; set TMPDIR to a folder on a disk",
                   scratch_path(""));
    bool is_tuning = chosen.is_ours_only && !chosen.has_names;
    contest *self = allocate(sizeof *self);
    self->flights = schedule_make();
    self->rounds = report_is_quick() ? 1 : is_tuning ? 2 : 3;
    self->time_scale = report_is_quick() ? 0.3 : is_tuning ? 0.5 : 1;
    report_title("Bookings");
    report_note("%zu flights. Rounds: %d. A cell is the median, with the least and the most.",
                self->flights.year.count, self->rounds);
    start_contenders(self, !chosen.is_ours_only);
    for (size_t at = 0; at < COUNT_OF(parts); at++)
        if (is_chosen(&chosen, at))
            parts[at].measure(self);
    audit_and_stop(self);
    schedule_free(&self->flights);
    free(self);
    return 0;
}
