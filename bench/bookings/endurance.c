// tp360 under more load than it can serve, and under load for a long time.
#include "bench/bookings/contest.h"
#include "bench/bookings/usage.h"
#include "emu360/base/clock.h"
#include "emu360/base/paths.h"
#include "loadgen/entries.h"

#include <pthread.h>
#include <stdatomic.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    OVERLOAD_FACTOR = 5,
    OPERATOR_PAUSE_MS = 100,
    OPERATOR_PATIENCE_MS = 10000,
    SOAK_MINUTES = 10,
    SOAK_PER_S = 20000,
};

// Messages that cost the service far more than they cost the sender. Plain bookings do not: on a
// small machine no generator can put five times their peak on the wire.
typedef struct {
    workload methods;
    random_stream random;
    const flight_list *flights;
    int searches; // In each message.
} search_mix;

static size_t next_searches(workload *methods, uint32_t terminal, char *text) {
    (void)terminal;
    search_mix *self = (search_mix *)methods;
    char *end = text;
    for (int count = 0; count < self->searches; count++) {
        uint32_t drawn = random_below(&self->random, (uint32_t)self->flights->count);
        end =
            stpcpy(stpcpy(end, count ? "\\1" : "1"), self->flights->flights[drawn].date_and_cities);
    }
    return (size_t)(end - text);
}

static outcome judge_searches(workload *methods, uint32_t terminal, const tp360_reply *reply) {
    (void)methods, (void)terminal;
    return judge_entry(reply);
}

// Gives console commands, on a connection of its own, until it is stopped.
typedef struct {
    const char *endpoint;
    atomic_bool stop;
    uint64_t longest_wait_ns;
} operator_at_work;

static void *operate(void *context) {
    operator_at_work *self = context;
    tp360_client *client = tp360_client_new(self->endpoint);
    for (; !self->stop; usleep(OPERATOR_PAUSE_MS * 1000)) {
        tp360_request command = {.code = "$CONSOLE", .data = "D A", .length = strlen("D A")};
        tp360_reply reply;
        uint64_t start_ns = monotonic_ns();
        report_require(tp360_call(client, &command, &reply, OPERATOR_PATIENCE_MS) &&
                           reply.status == TP360_DONE,
                       "the console did not answer");
        uint64_t wait_ns = monotonic_ns() - start_ns;
        if (wait_ns > self->longest_wait_ns)
            self->longest_wait_ns = wait_ns;
    }
    tp360_client_destroy(client);
    return NULL;
}

// Returns the console's longest wait meanwhile.
static uint64_t flood(contest *self, workload *load, shape wanted) {
    contender *ours = &self->contenders[OURS];
    operator_at_work console = {.endpoint = ours->endpoint};
    pthread_t thread;
    report_require(pthread_create(&thread, NULL, operate, &console) == 0, "cannot start a thread");
    load->gives_up_on_busy = true;
    contender_drive(ours, load, wanted, &self->result);
    load->gives_up_on_busy = false;
    console.stop = true;
    pthread_join(thread, NULL);
    return console.longest_wait_ns;
}

static double median_ms(const histogram *times) {
    return (double)histogram_percentile_ns(times, 0.5) / 1e6;
}

static void overload_with(contest *self, const char *name, workload *load) {
    enum {
        PEAK,
        SENT,
        USEFUL,
        BUSY,
        MEDIAN_MS,
        BUSY_MS,
        CONSOLE_MS,
        HEAP,
        COLUMNS
    };
    contender *ours = &self->contenders[OURS];
    const driver_result *result = &self->result;
    samples row[COLUMNS] = {0};
    for (int round = 0; round < self->rounds; round++) {
        shape wanted = {SOCKETS, TERMINALS, 4 * self->time_scale, 0};
        contender_drive(ours, load, wanted, &self->result);
        double peak_per_s = driver_per_s(result, driver_committed(result));
        contender_settle(ours);
        wanted = (shape){SOCKETS, TERMINAL_LIMIT, wanted.seconds,
                         (uint64_t)(OVERLOAD_FACTOR * peak_per_s)};
        samples_add(&row[CONSOLE_MS], (double)flood(self, load, wanted) / 1e6);
        samples_add(&row[PEAK], peak_per_s);
        samples_add(&row[SENT], driver_per_s(result, driver_committed(result) + result->busy));
        samples_add(&row[USEFUL], driver_per_s(result, driver_committed(result)));
        samples_add(&row[BUSY], driver_per_s(result, result->busy));
        samples_add(&row[MEDIAN_MS], median_ms(&result->latency));
        samples_add(&row[BUSY_MS], median_ms(&result->busy_latency));
        samples_add(&row[HEAP], usage_heap_mib(ours->server.id));
        contender_settle(ours);
    }
    report_table("Messages|Peak a second|Sent|Done|BUSY|p50, ms|BUSY p50, ms|"
                 "Console at worst, ms|Heap after, MiB");
    report_row(name, row, COLUMNS);
    report_at_least("Useful throughput against peak",
                    100 * samples_median(&row[USEFUL]) / samples_median(&row[PEAK]), "%", 80);
}

void measure_overload(contest *self) {
    search_mix searches = {
        .methods = {.code = "RES", .next = next_searches, .judge = judge_searches},
        .random = {1},
        .flights = &self->flights.year,
        .searches = 16};
    report_title("Five times the peak load, from 100,000 terminals");
    overload_with(self, "Sixteen searches each", &searches.methods);
    searches.searches = 2;
    overload_with(self, "Two searches each", &searches.methods);
    overload_with(self, "Bookings", self->contenders[OURS].year);
}

static double file_mib(const char *name) {
    struct stat status;
    report_require(stat(scratch_path(name), &status) == 0, "%s is missing", name);
    return (double)status.st_size / (1 << 20);
}

void measure_soak(contest *self) {
    contender who = contender_start_tp360(&self->flights, "soak");
    double heaps_mib[SOAK_MINUTES], journal_mib = 0;
    report_title("A soak at 20,000 bookings a second, then kill -9");
    for (int minute = 0; minute < SOAK_MINUTES; minute++) {
        contender_drive(&who, who.year,
                        (shape){SOCKETS, TERMINALS, 60 * self->time_scale, SOAK_PER_S},
                        &self->result);
        heaps_mib[minute] = usage_heap_mib(who.server.id);
        journal_mib = file_mib("soak/journal-0") + file_mib("soak/journal-1");
        report_note("Minute %d: %.1f million bookings, heap %.0f MiB, journal %.0f MiB.",
                    minute + 1, (double)who.booked / 1e6, heaps_mib[minute], journal_mib);
    }
    report_at_most("Heap, last minute against the fifth",
                   heaps_mib[SOAK_MINUTES - 1] / heaps_mib[4], "times", 1.05);
    report_at_most("Journal", journal_mib, "MiB", 400);
    uint64_t crash_ns = monotonic_ns();
    contender_crash_and_restart(&who, "soak");
    report_at_most("From kill -9 to ready", (double)(monotonic_ns() - crash_ns) / 1e9, "s", 2);
    contender_audit(&who);
    report_figure("Found by the audit, as confirmed", (double)who.booked, "bookings");
    contender_stop(&who);
    remove_folder(scratch_path("soak"));
}
