// A trial is a closed loop of bookings on both monitors, with a failure and its repair in the
// midst. The load runs on a thread of its own, and ends only when every request has its answer.
#include "bench/site/trials.h"

#include "bench/site/interruption.h"
#include "bench/site/ledger.h"
#include "bench/support/report.h"
#include "emu360/base/clock.h"
#include "emu360/base/memory.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SOCKETS = 8,
    TERMINALS = 256,
    LEAD_MS = 1500,   // Of load before the failure, and after the repair.
    OUTAGE_MS = 4000, // Of a monitor.
    ALONE_MS = 3000,  // Of a new primary with no standby.
    POLL_MS = 100,
    RECOVERY_LIMIT_S = 120,
    RUN_LIMIT_S = 600,
    REPLY_WAIT_MS = 10000,
};

typedef enum {
    FIGURE_PROMOTION,
    FIGURE_PAUSE,
    FIGURE_WAIT,
    FIGURE_BOOKINGS,
    FIGURE_RESENT,
    FIGURE_COUNT
} figure;

typedef struct {
    cluster *site;
    ledger *books;
    driver_options options;
    driver_result result;
    volatile sig_atomic_t stop;
    bool is_complete;
    failure why;
    samples *figures;
} trial;

static void *drive(void *context) {
    trial *self = context;
    self->is_complete =
        driver_run(&self->options, ledger_workload(self->books), &self->result, &self->why);
    return NULL;
}

static double seconds(uint64_t duration_ns) {
    return (double)duration_ns / (double)NS_PER_S;
}

// Replies that were already on their way do not count.
static void await_bookings(const trial *self) {
    uint64_t wanted = ledger_acknowledged(self->books) + TERMINALS + 1;
    uint64_t deadline_ns = monotonic_ns() + RECOVERY_LIMIT_S * NS_PER_S;
    while (ledger_acknowledged(self->books) < wanted) {
        report_require(monotonic_ns() < deadline_ns, "the site takes no bookings");
        pause_ms(POLL_MS);
    }
}

static uint64_t commits_of(const site_monitor *which) {
    tp360_client *client = tp360_client_new(which->endpoint);
    tp360_reply reply;
    report_require(tp360_call(client, &(tp360_request){.code = "$STATS"}, &reply, REPLY_WAIT_MS) &&
                       strstr(reply.data, "committed "),
                   "the monitor at %s does not answer:\n%s", which->endpoint,
                   process_run(ARGUMENTS("tail", which->running.server.err_path), NULL).out);
    uint64_t count = strtoull(strstr(reply.data, "committed ") + strlen("committed "), NULL, 10);
    tp360_client_destroy(client);
    return count;
}

static void await_every_monitor(const trial *self) {
    uint64_t deadline_ns = monotonic_ns() + RECOVERY_LIMIT_S * NS_PER_S;
    for (size_t at = 0; at < MONITOR_COUNT; at++) {
        const site_monitor *each = &self->site->monitors[at];
        for (uint64_t wanted = commits_of(each) + TERMINALS; commits_of(each) < wanted;
             pause_ms(POLL_MS))
            report_require(monotonic_ns() < deadline_ns, "%s takes no bookings", each->endpoint);
    }
}

static void kill_monitor(trial *self) {
    site_monitor *victim = &self->site->monitors[0];
    process_finish(&victim->running.server, SIGKILL);
    victim->running.server.id = 0;
    await_bookings(self);
    pause_ms(LEAD_MS);
    cluster_start_monitor(self->site, victim);
}

// Each in turn, so that one is likely to be caught holding the site's lock.
static void freeze_monitors(trial *self) {
    for (size_t at = 0; at < MONITOR_COUNT; at++) {
        pid_t victim = self->site->monitors[at].running.server.id;
        kill(victim, SIGSTOP);
        pause_ms(OUTAGE_MS);
        await_bookings(self);
        kill(victim, SIGCONT);
        await_every_monitor(self);
    }
}

static void await_promotion(trial *self, const database_node *old) {
    uint64_t start_ns = monotonic_ns();
    for (const database_node *now; !(now = patroni_primary(&self->site->database)) || now == old;
         pause_ms(POLL_MS))
        report_require(monotonic_ns() - start_ns < RECOVERY_LIMIT_S * NS_PER_S,
                       "no standby was promoted");
    samples_add(&self->figures[FIGURE_PROMOTION], seconds(monotonic_ns() - start_ns));
}

static database_node *primary_of(const trial *self) {
    database_node *primary = patroni_primary(&self->site->database);
    report_require(primary, "there is no primary");
    return primary;
}

static void kill_postgresql(trial *self) {
    const database_node *victim = primary_of(self);
    node_kill_postgresql(victim);
    await_promotion(self, victim);
}

// With only two nodes, commits wait until the lost one is back as a standby.
static void kill_node(trial *self) {
    database_node *victim = primary_of(self);
    node_kill(victim);
    await_promotion(self, victim);
    if (self->site->database.count > 2) {
        await_bookings(self);
    } else {
        uint64_t acknowledged = ledger_acknowledged(self->books);
        pause_ms(ALONE_MS);
        report_require(ledger_acknowledged(self->books) == acknowledged,
                       "bookings were acknowledged with no standby");
    }
    node_start(victim);
}

static const struct {
    const char *name, *title;
    void (*cause_and_repair)(trial *self);
} kinds[] = {
    {"kill", "A monitor killed", kill_monitor},
    {"freeze", "Each monitor frozen for 4 s", freeze_monitors},
    {"primary", "The primary's PostgreSQL killed", kill_postgresql},
    {"node", "The primary killed with its Patroni", kill_node},
};

bool is_trial_name(const char *name) {
    for (size_t at = 0; at < COUNT_OF(kinds); at++)
        if (strcmp(kinds[at].name, name) == 0)
            return true;
    return false;
}

static void run_under_load(trial *self, void (*cause_and_repair)(trial *self)) {
    pthread_t thread;
    self->stop = 0;
    report_require(pthread_create(&thread, NULL, drive, self) == 0, "cannot start a thread");
    await_every_monitor(self);
    pause_ms(LEAD_MS);
    cause_and_repair(self);
    await_every_monitor(self);
    pause_ms(LEAD_MS);
    self->stop = 1;
    pthread_join(thread, NULL);
    const driver_result *result = &self->result;
    report_require(self->is_complete, "%s", self->why.text);
    report_require(!result->outcomes[OUTCOME_ERROR], "%s", result->error_samples[0].text);
    samples_add(&self->figures[FIGURE_PAUSE], seconds(result->longest_pause_ns));
    samples_add(&self->figures[FIGURE_WAIT], seconds(result->latency.max_ns));
    samples_add(&self->figures[FIGURE_BOOKINGS], (double)result->outcomes[OUTCOME_BOOKED]);
    samples_add(&self->figures[FIGURE_RESENT], (double)result->resent);
}

static ledger_findings check(const trial *self, size_t monitor, const char *title) {
    ledger_findings found = ledger_check(self->books, self->site->monitors[monitor].endpoint);
    pause_ms(0);
    report_note("%s: %" PRIu64 " acknowledged so far, %" PRIu64 " sold out on %" PRIu64
                " full flights, %" PRIu64 " unknown. Lost %" PRIu64 ", doubled %" PRIu64
                ", stray %" PRIu64 ", oversold %" PRIu64 ". The audit %s.",
                title, found.acknowledged, found.sold_out, found.full_flights, found.unknown,
                found.lost, found.doubled, found.stray, found.oversold,
                found.passes_audit ? "passes" : "FAILS");
    return found;
}

void run_trials(cluster *site, const char *only) {
    trial *self = allocate(sizeof *self);
    *self = (trial){.site = site, .books = ledger_new(TERMINALS)};
    self->options = (driver_options){.endpoint = site->endpoints,
                                     .connections = SOCKETS,
                                     .terminals = TERMINALS,
                                     .duration_ns = RUN_LIMIT_S * NS_PER_S,
                                     .patience_ns = RECOVERY_LIMIT_S * NS_PER_S,
                                     .stop = &self->stop};
    samples figures[COUNT_OF(kinds)][FIGURE_COUNT] = {0};
    report_title("Failures under load");
    report_note("%zu Patroni nodes, %d monitors, %d terminals in a closed loop.",
                site->database.count, MONITOR_COUNT, TERMINALS);
    for (size_t at = 0; at < COUNT_OF(kinds); at++) {
        if (only && strcmp(only, kinds[at].name) != 0)
            continue;
        self->figures = figures[at];
        run_under_load(self, kinds[at].cause_and_repair);
        patroni_await_health(&site->database);
        ledger_findings found = check(self, at % MONITOR_COUNT, kinds[at].title);
        report_require(!(found.lost + found.doubled + found.stray + found.oversold) &&
                           found.passes_audit,
                       "the trial failed");
        report_require(found.sold_out && found.full_flights, "no flight was sold out");
    }
    ledger_spoil(self->books, site->monitors[0].endpoint);
    ledger_findings found = check(self, 1, "As a control, with one fault of each kind put in");
    report_require(found.lost == 1 && found.doubled == 1 && found.stray == 1 && found.oversold == 1,
                   "the check does not find what it should");
    report_title("Time to recover");
    report_table("Failure|New primary, s|No replies, s|Longest wait, s|Bookings|Resent");
    for (size_t at = 0; at < COUNT_OF(kinds); at++)
        if (figures[at][FIGURE_WAIT].count)
            report_row(kinds[at].title, figures[at], FIGURE_COUNT);
    ledger_destroy(self->books);
    free(self);
}
