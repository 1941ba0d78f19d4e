// Durable bookings through the real service and application, beside a bare ZeroMQ echo. One driver
// sends the same messages to both, in alternating rounds.
#include "bench/bookings/echo.h"
#include "bench/support/report.h"
#include "emu360/base/clock.h"
#include "emu360/base/random.h"
#include "loadgen/mixes.h"
#include "tests/support/service.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    ROUNDS = 3,
    ECHO_S = 3,
    BOOKING_S = 8,
    LATENCY_S = 3,
    WAIT_MS = 30000
};
enum {
    DAYS = 365,
    FLIGHTS_EACH_DAY = 900,
    FIRST_DAY_UNIX_S = 1893456000
}; // 1 January 2030.

typedef struct {
    uint32_t connections, terminals, seconds;
    uint64_t rate_per_s;
} shape;

static void require(bool condition, const char *cause) {
    if (!condition) {
        fprintf(stderr, "The benchmark failed: %s\n", cause);
        exit(1);
    }
}

// A year of a large hub's flights.
static const char *write_schedule(void) {
    static const char *const carriers[] = {"KA", "KB", "KC", "KD", "KE", "KF"};
    buffer text = {0};
    buffer_printf(&text, "date,carrier,flight,origin,destination,departs,arrives,seats\n");
    for (int day = 0; day < DAYS; day++) {
        char date[16];
        time_t midnight = FIRST_DAY_UNIX_S + (time_t)day * 86400;
        strftime(date, sizeof date, "%Y-%m-%d", gmtime(&midnight));
        random_stream random = {1};
        for (unsigned number = 1; number <= FLIGHTS_EACH_DAY; number++) {
            uint32_t city = random_below(&random, 100), hour = 5 + random_below(&random, 15);
            uint32_t minute = 5 * random_below(&random, 12),
                     seats = 50 + random_below(&random, 200);
            buffer_printf(&text, "%s,%s,%u,HU%c,X%c%c,%02u:%02u,%02u:%02u,%u\n", date,
                          carriers[number % COUNT_OF(carriers)], number, 'A' + number / 7 % 3,
                          'A' + city / 10, 'A' + city % 10, hour, minute, hour + 3, minute, seats);
        }
    }
    const char *path = scratch_file("schedule.csv", buffer_text(&text));
    buffer_free(&text);
    return path;
}

static void run_tool(const service *airline, const char *command, const char *operand) {
    process_result result = process_run(
        ARGUMENTS((PROGRAM("tp360-res")), command, "--connect", airline->endpoint, operand), NULL);
    if (result.status)
        fputs(result.out, stderr);
    require(result.status == 0, result.err);
}

static double statistic(const service *airline, const char *name) {
    tp360_client *client = tp360_client_new(airline->endpoint);
    tp360_reply reply;
    require(tp360_call(client, &(tp360_request){.code = "$STATS"}, &reply, WAIT_MS), "no $STATS");
    const char *line = strstr(reply.data, name);
    require(line, name);
    double value = strtod(line + strlen(name), NULL);
    tp360_client_destroy(client);
    return value;
}

// The result is valid until the next call.
static const driver_result *drive(const char *endpoint, workload *load, shape wanted) {
    static driver_result result;
    failure why;
    driver_options options = {.endpoint = endpoint,
                              .connections = wanted.connections,
                              .terminals = wanted.terminals,
                              .duration_ns = wanted.seconds * NS_PER_S,
                              .rate_per_s = wanted.rate_per_s};
    require(driver_run(&options, load, &result, &why), why.text);
    require(!result.outcomes[OUTCOME_ERROR], result.error_samples[0].text);
    return &result;
}

static outcome judge_echo(workload *self, uint32_t terminal, const tp360_reply *reply) {
    (void)self, (void)terminal;
    return reply->length ? OUTCOME_ACCEPTED : OUTCOME_ERROR;
}

static const char *await_endpoint(const process *echo) {
    for (int tries = 0; tries < WAIT_MS / 10; tries++, usleep(10000)) {
        char *line = process_output(echo);
        if (strchr(line, '\n'))
            return strtok(line, "\n");
    }
    require(false, "the echo did not start");
    return NULL;
}

static double percentile_us(const driver_result *result, double share) {
    return (double)histogram_percentile_ns(&result->latency, share) / 1000;
}

typedef struct {
    service airline;
    const char *echo_endpoint;
    workload *bookings, *echoes;
} contest;

// Returns bookings a second.
static double measure_throughput(const contest *self) {
    double echoes[ROUNDS], bookings[ROUNDS], shares[ROUNDS], booked = 0;
    double translated = -statistic(&self->airline, "translated_instructions");
    double interpreted = -statistic(&self->airline, "interpreted_instructions");
    for (int round = 0; round < ROUNDS; round++) {
        const driver_result *result =
            drive(self->echo_endpoint, self->echoes, (shape){8, 512, ECHO_S, 0});
        echoes[round] = driver_per_s(result, result->outcomes[OUTCOME_ACCEPTED]);
        result = drive(self->airline.endpoint, self->bookings, (shape){8, 512, BOOKING_S, 0});
        bookings[round] = driver_per_s(result, result->outcomes[OUTCOME_BOOKED]);
        booked += (double)result->outcomes[OUTCOME_BOOKED];
        shares[round] = 100 * bookings[round] / echoes[round];
    }
    translated += statistic(&self->airline, "translated_instructions");
    interpreted += statistic(&self->airline, "interpreted_instructions");
    double bookings_per_s = median_of(bookings, ROUNDS);
    report_figure("Bare echo, 8 sockets, 512 terminals", median_of(echoes, ROUNDS), "a second");
    report_figure("Durable bookings, the same shape", bookings_per_s, "a second");
    report_at_least("Bookings against the echo", median_of(shares, ROUNDS), "%", 20);
    report_figure("  in the worst round", shares[0], "%");
    report_figure("Instructions in a booking", (translated + interpreted) / booked, "");
    report_at_least("Executed as translated code", 100 * translated / (translated + interpreted),
                    "%", 99);
    return bookings_per_s;
}

static void measure_latency(const contest *self, double peak_per_s) {
    const shape alone = {1, 1, LATENCY_S, 0};
    report_figure("One terminal: median echo",
                  percentile_us(drive(self->echo_endpoint, self->echoes, alone), 0.5), "us");
    report_figure("One terminal: median booking",
                  percentile_us(drive(self->airline.endpoint, self->bookings, alone), 0.5), "us");
    const driver_result *result = drive(self->airline.endpoint, self->bookings,
                                        (shape){8, 512, LATENCY_S, (uint64_t)(peak_per_s / 2)});
    report_figure("Open loop at half of peak: median", percentile_us(result, 0.5), "us");
    report_figure("Open loop at half of peak: p99", percentile_us(result, 0.99), "us");
}

int main(int argc, char **argv) {
    if (argc == 2 && strcmp(argv[1], "--echo") == 0)
        return echo_serve();
    report_title("Durable bookings on a year of flights");
    process echo = process_start(ARGUMENTS("/proc/self/exe", "--echo"), NULL);
    contest self = {.airline = service_start(ARGUMENTS("--data", scratch_path("data"), "--app",
                                                       "reservations", "--today", "2030-01-01")),
                    .echo_endpoint = await_endpoint(&echo)};
    run_tool(&self.airline, "import", write_schedule());
    flight_list flights = {0};
    failure why;
    require(flights_fetch(&flights, self.airline.endpoint, WAIT_MS, &why), why.text);
    report_figure("Flights", (double)flights.count, "");
    self.bookings = book_mix_new(&flights, 1);
    self.echoes = book_mix_new(&flights, 1);
    self.echoes->code = "";
    self.echoes->judge = judge_echo;

    measure_latency(&self, measure_throughput(&self));
    run_tool(&self.airline, "audit", NULL);
    report_figure("Transactions committed, with a clean audit after",
                  statistic(&self.airline, "committed"), "");

    self.bookings->destroy(self.bookings);
    self.echoes->destroy(self.echoes);
    flights_free(&flights);
    process_finish(&echo, SIGTERM);
    return process_finish(&self.airline.server, SIGTERM).status;
}
