// What batch jobs cost on-line work, and what the service costs a job. Rounds with and without jobs
// take turns on one service, with a year of flights.
#include "bench/support/report.h"
#include "bench/support/schedule.h"
#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "loadgen/mixes.h"
#include "tests/support/service.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    CONNECTIONS = 8,
    TERMINALS = 512,
    PEAK_MS = 2500, // A generation of the journal, so that each round has its share of checkpoint.
    HALF_LOAD_MS = 2500,
    TIMED_MILLIONS = 250,
    TIMED_ROUNDS = 3,
    ENDLESS_MILLIONS = 999999999,
    WAIT_MS = 30000,
    RETRY_MS = 10,
};

static const char *const background_names[] = {"COMPUTE1", "COMPUTE2", "SCAN"};

typedef struct {
    service airline;
    tp360_client *client;
    workload *bookings;
    const char *background_cards;
    int rounds;
} trial;

static void append_job(buffer *deck, const char *name, const char *source, unsigned millions) {
    char *path = format_text(SOURCE_ROOT "/bench/batch/%s", source);
    failure why;
    buffer_printf(deck, "//%s JOB\n//S EXEC ASMFCLG,PARM.GO=%09u\n//ASM.SYSIN DD *\n", name,
                  millions);
    report_require(file_read(path, 1 << 20, deck, &why), "%s", why.text);
    buffer_printf(deck, "/*\n");
    free(path);
}

// The text lasts until the next call.
static const char *ask(const trial *self, const char *code, const char *data) {
    tp360_result result;
    tp360_request request = {.code = code, .data = data, .length = strlen(data)};
    report_require(tp360_transact(self->client, &request, &result, WAIT_MS) == TP360_OUTCOME_DONE,
                   "%s: %s", code, result.why);
    report_require(!result.reply.return_code, "%s: %s", data, result.reply.data);
    return result.reply.data;
}

static void await_job(const trial *self, const char *name, const char *state) {
    char *command = format_text("display job %s", name);
    for (int waited_ms = 0; !strstr(ask(self, "$CONSOLE", command), state); waited_ms += RETRY_MS) {
        report_require(waited_ms < WAIT_MS, "%s", ask(self, "$CONSOLE", command));
        usleep(RETRY_MS * 1000);
    }
    free(command);
}

static void start_background(const trial *self) {
    ask(self, "$SUBMIT", self->background_cards);
    for (size_t at = 0; at < COUNT_OF(background_names); at++)
        await_job(self, background_names[at], "running S GO");
}

// Each must have run until now. Returns their CPU time in all.
static double stop_background_ms(const trial *self) {
    double total_ms = 0;
    for (size_t at = 0; at < COUNT_OF(background_names); at++) {
        char command[32];
        snprintf(command, sizeof command, "cancel %s", background_names[at]);
        ask(self, "$CONSOLE", command);
    }
    for (size_t at = 0; at < COUNT_OF(background_names); at++) {
        char command[32];
        await_job(self, background_names[at], "ended ABEND S222");
        snprintf(command, sizeof command, "display job %s", background_names[at]);
        total_ms += strtod(strstr(ask(self, "$CONSOLE", command), "CPU time") + 8, NULL);
    }
    return total_ms;
}

// The result is valid until the next call.
static const driver_result *drive(const trial *self, uint64_t duration_ms, double rate_per_s) {
    static driver_result result;
    failure why;
    driver_options options = {.endpoint = self->airline.endpoint,
                              .connections = CONNECTIONS,
                              .terminals = TERMINALS,
                              .duration_ns = duration_ms * NS_PER_MS,
                              .rate_per_s = (uint64_t)rate_per_s};
    report_require(driver_run(&options, self->bookings, &result, &why), "%s", why.text);
    report_require(!result.outcomes[OUTCOME_ERROR], "%s", result.error_samples[0].text);
    return &result;
}

static double peak_per_s(const trial *self) {
    const driver_result *result = drive(self, PEAK_MS, 0);
    return driver_per_s(result, result->outcomes[OUTCOME_BOOKED]);
}

enum {
    PEAK,
    MEDIAN,
    P99,
    FIGURES
};

static void measure_round(const trial *self, double half_per_s, samples figures[FIGURES]) {
    const histogram *latency = &drive(self, HALF_LOAD_MS, half_per_s)->latency;
    samples_add(&figures[MEDIAN], (double)histogram_percentile_ns(latency, 0.5) / 1000);
    samples_add(&figures[P99], (double)histogram_percentile_ns(latency, 0.99) / 1000);
    samples_add(&figures[PEAK], peak_per_s(self));
}

static void measure_on_line(const trial *self) {
    samples alone[FIGURES] = {0}, beside[FIGURES] = {0}, job_share = {0};
    peak_per_s(self); // To warm up.
    double half_per_s = peak_per_s(self) / 2;
    for (int round = 0; round < self->rounds; round++) {
        measure_round(self, half_per_s, alone);
        uint64_t start_ns = monotonic_ns();
        start_background(self);
        measure_round(self, half_per_s, beside);
        double jobs_ms = stop_background_ms(self);
        samples_add(&job_share, 100 * jobs_ms * NS_PER_MS / (double)(monotonic_ns() - start_ns));
    }
    report_table("Bookings|Peak, a second|Half of peak: median, us|Half of peak: p99, us");
    report_row("Alone", alone, FIGURES);
    report_row("Beside two CPU-bound jobs and a scan", beside, FIGURES);
    report_at_most("p99 beside the jobs",
                   samples_median(&beside[P99]) / samples_median(&alone[P99]), "times", 1.25);
    report_at_least("Peak beside the jobs",
                    100 * samples_median(&beside[PEAK]) / samples_median(&alone[PEAK]), "%", 90);
    report_figure("The jobs' share of that time", samples_median(&job_share), "%");
}

static double elapsed_ms(const char *const arguments[]) {
    uint64_t start_ns = monotonic_ns();
    process_result result = process_run(arguments, NULL);
    report_require(result.status == 0, "%s%s", result.out, result.err);
    return (double)(monotonic_ns() - start_ns) / NS_PER_MS;
}

static void measure_job(const trial *self) {
    buffer deck = {0};
    append_job(&deck, "TIMED", "compute.asm", TIMED_MILLIONS);
    const char *path = scratch_file("timed.jcl", buffer_text(&deck));
    buffer_free(&deck);
    samples run = {0}, submitted = {0};
    for (int round = 0; round < self->rounds && round < TIMED_ROUNDS; round++) {
        samples_add(&run, elapsed_ms(ARGUMENTS((PROGRAM("tp360")), "run", path)));
        samples_add(&submitted, elapsed_ms(ARGUMENTS((PROGRAM("tp360")), "submit", "--wait", path,
                                                     "--connect", self->airline.endpoint)));
    }
    report_table("Assemble, link and compute|From command to output, ms");
    report_row("tp360 run", &run, 1);
    report_row("tp360 submit --wait, on an idle service", &submitted, 1);
    report_at_least("Speed in the service", 100 * samples_median(&run) / samples_median(&submitted),
                    "%", 90);
}

static void run_tool(const trial *self, const char *command, const char *operand) {
    elapsed_ms(
        ARGUMENTS((PROGRAM("tp360-res")), command, "--connect", self->airline.endpoint, operand));
}

int main(void) {
    report_title("Batch jobs beside on-line work");
    schedule flights = schedule_make();
    buffer background = {0};
    append_job(&background, background_names[0], "compute.asm", ENDLESS_MILLIONS);
    append_job(&background, background_names[1], "compute.asm", ENDLESS_MILLIONS);
    append_job(&background, background_names[2], "scan.asm", 0);
    trial self = {.airline =
                      service_start(ARGUMENTS("--data", scratch_path("data"), "--app",
                                              "reservations", "--today", SCHEDULE_FIRST_DAY)),
                  .bookings = book_mix_new(&flights.year, 1),
                  .background_cards = buffer_text(&background),
                  .rounds = report_is_quick() ? 1 : 5};
    self.client = tp360_client_new(self.airline.endpoint);
    measure_job(&self);
    run_tool(&self, "import", flights.csv_path);
    measure_on_line(&self);

    tp360_client_destroy(self.client);
    self.bookings->destroy(self.bookings);
    buffer_free(&background);
    schedule_free(&flights);
    return process_finish(&self.airline.server, SIGTERM).status;
}
