#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "loadgen/mixes.h"
#include "loadgen/summary.h"
#include "loadgen/sweep.h"
#include "monitor/client/endpoints.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    EXIT_USAGE = 2,
    DEFAULT_CONNECTIONS = 8,
    DEFAULT_TERMINALS = 512,
    DEFAULT_SECONDS = 10,
    DEFAULT_WAIT_S = 10,
    SECONDS_LIMIT = 7 * 86400,
    WAIT_LIMIT_S = 86400,
    RATE_LIMIT_PER_S = 100000000,
};

static const char usage[] =
    "Usage: tp360-loadgen [OPTION...]\n"
    "Puts a reservation service under load, and reports its rate and latency.\n"
    "The bookings are real: they stay in the service's files.\n\n"
    "  --connect ENDPOINT  The service (default " TP360_DEFAULT_ENDPOINT ").\n"
    "                      Several monitors of a site: repeat it, or use commas\n"
    "  --key FILE          The client's key file (default $TP360_KEY)\n"
    "  --connections N     Sockets (default 8)\n"
    "  --terminals M       Terminals in all, each with one request at a time (default 512)\n"
    "  --seconds S         How long to run (default 10)\n"
    "  --rate R            Open loop: R requests a second, timed from when each was due.\n"
    "                      Without it, each terminal sends as soon as it has its reply\n"
    "  --sweep             Latency at ten rates, S seconds each, up to R or else the peak\n"
    "  --chart FILE        With --sweep: also draw the curve, as SVG\n"
    "  --mix book|agent    One whole booking in each message (default), or conversations\n"
    "  --flights N         Use only N flights, spread over the schedule\n"
    "  --seed N            Draw the same flights and names as another run\n"
    "  --wait SECONDS      Give up after this long with no reply (default 10)\n"
    "  --json              Print the results as JSON\n"
    "  --quiet             Show no progress\n\n"
    "Exits with 1 if the service is absent or stops answering, or if a request ends in error.\n";

typedef struct {
    connect_options connect;
    const char *mix, *chart_path;
    uint64_t connections, terminals, rate_per_s, flight_limit, seed, wait_s;
    double seconds;
    bool wants_json, wants_sweep, is_quiet;
} settings;

// A signal handler can reach nothing else.
static volatile sig_atomic_t stop_requested;

static void request_stop(int signal_number) {
    stop_requested = signal_number;
}

static bool take_number(const char *name, uint64_t least, uint64_t most, uint64_t *value,
                        failure *why) {
    return parse_unsigned(optarg, least, most, value) ||
           fail(why, "--%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'", name,
                least, most, optarg);
}

static bool take_seconds(settings *self, failure *why) {
    char *end;
    self->seconds = strtod(optarg, &end);
    return (!*end && self->seconds > 0 && self->seconds <= SECONDS_LIMIT) ||
           fail(why, "--seconds takes a number above 0 and up to %d, not '%s'", SECONDS_LIMIT,
                optarg);
}

static bool take_option(settings *self, int option, failure *why) {
    switch (option) {
    case 'c':
        connect_options_add(&self->connect, optarg);
        return true;
    case 'k':
        return setenv("TP360_KEY", optarg, 1) == 0;
    case 'n':
        return take_number("connections", 1, CONNECTION_LIMIT, &self->connections, why);
    case 't':
        return take_number("terminals", 1, TERMINAL_LIMIT, &self->terminals, why);
    case 's':
        return take_seconds(self, why);
    case 'r':
        return take_number("rate", 1, RATE_LIMIT_PER_S, &self->rate_per_s, why);
    case 'f':
        return take_number("flights", 1, UINT32_MAX, &self->flight_limit, why);
    case 'S':
        return take_number("seed", 0, UINT64_MAX, &self->seed, why);
    case 'w':
        return take_number("wait", 1, WAIT_LIMIT_S, &self->wait_s, why);
    case 'm':
        self->mix = optarg;
        return strcmp(optarg, "book") == 0 || strcmp(optarg, "agent") == 0 ||
               fail(why, "--mix is book or agent, not '%s'", optarg);
    case 'W':
        return self->wants_sweep = true;
    case 'C':
        self->chart_path = optarg;
        return true;
    case 'j':
        return self->wants_json = true;
    case 'q':
        return self->is_quiet = true;
    default:
        return fail(why, "'tp360-loadgen --help' lists the options");
    }
}

// A default gives way to the count that was given.
static bool settle_counts(settings *self, failure *why) {
    if (!self->terminals)
        self->terminals =
            self->connections > DEFAULT_TERMINALS ? self->connections : DEFAULT_TERMINALS;
    if (!self->connections)
        self->connections =
            self->terminals < DEFAULT_CONNECTIONS ? self->terminals : DEFAULT_CONNECTIONS;
    return self->terminals >= self->connections ||
           fail(why, "--terminals counts all terminals, so it cannot be below --connections");
}

// Returns the exit status, or -1 to go on.
static int parse_options(settings *self, int argc, char **argv) {
    static const struct option options[] = {
        {"connect", required_argument, NULL, 'c'},
        {"connections", required_argument, NULL, 'n'},
        {"terminals", required_argument, NULL, 't'},
        {"seconds", required_argument, NULL, 's'},
        {"rate", required_argument, NULL, 'r'},
        {"mix", required_argument, NULL, 'm'},
        {"flights", required_argument, NULL, 'f'},
        {"seed", required_argument, NULL, 'S'},
        {"wait", required_argument, NULL, 'w'},
        {"json", no_argument, NULL, 'j'},
        {"quiet", no_argument, NULL, 'q'},
        {"help", no_argument, NULL, 'h'},
        {"key", required_argument, NULL, 'k'},
        {"sweep", no_argument, NULL, 'W'},
        {"chart", required_argument, NULL, 'C'},
        {"version", no_argument, NULL, 'v'},
        {0},
    };
    failure why;
    bool is_sound = true;
    for (int option; is_sound && (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        if (option == 'h' || option == 'v') {
            fputs(option == 'h' ? usage : "tp360-loadgen " TP360_VERSION "\n", stdout);
            return 0;
        }
        is_sound = take_option(self, option, &why);
    }
    if (is_sound && optind < argc)
        is_sound = fail(&why, "'%s' is not an option; --help lists them", argv[optind]);
    if (is_sound && self->chart_path && !self->wants_sweep)
        is_sound = fail(&why, "--chart draws a sweep; add --sweep");
    if (is_sound && settle_counts(self, &why))
        return -1;
    fprintf(stderr, "tp360-loadgen: %s\n", why.text);
    return EXIT_USAGE;
}

typedef struct {
    uint64_t elapsed_ns, committed; // At the last showing.
    bool is_terminal;
} progress_meter;

static void show_progress(void *context, const driver_result *so_far) {
    progress_meter *meter = context;
    uint64_t committed = driver_committed(so_far);
    double interval_s = (double)(so_far->elapsed_ns - meter->elapsed_ns) / (double)NS_PER_S;
    fprintf(stderr,
            "%s%4" PRIu64 " s %7.0f/s  bookings %" PRIu64 "  sold out %" PRIu64 "  busy %" PRIu64
            "  errors %" PRIu64 "  p99 %.2f ms%s",
            meter->is_terminal ? "\r" : "", so_far->elapsed_ns / NS_PER_S,
            (double)(committed - meter->committed) / interval_s, so_far->outcomes[OUTCOME_BOOKED],
            so_far->outcomes[OUTCOME_SOLD_OUT], so_far->busy, so_far->outcomes[OUTCOME_ERROR],
            (double)histogram_percentile_ns(&so_far->latency, 0.99) / (double)NS_PER_MS,
            meter->is_terminal ? "\033[K" : "\n");
    meter->elapsed_ns = so_far->elapsed_ns;
    meter->committed = committed;
}

// Returns how many there were.
static uint64_t show_errors(const driver_result *result) {
    uint64_t errors = result->outcomes[OUTCOME_ERROR];
    for (uint64_t at = 0; at < errors && at < ERROR_SAMPLE_LIMIT; at++)
        fprintf(stderr, "tp360-loadgen: error: %s\n", result->error_samples[at].text);
    return errors;
}

static int report(const run_summary *run, bool wants_json) {
    const driver_result *result = run->result;
    if (result->elapsed_ns)
        (wants_json ? summary_print_json : summary_print_text)(run, stdout);
    fflush(stdout);
    uint64_t errors = show_errors(result);
    if (result->unsent && !run->failure)
        fprintf(stderr,
                "tp360-loadgen: %" PRIu64 " requests found no free terminal in time; the rate is "
                "beyond the service, or needs more --terminals\n",
                result->unsent);
    if (run->failure)
        fprintf(stderr, "tp360-loadgen: %s\n", run->failure);
    return run->failure || errors ? EXIT_FAILURE : 0;
}

static driver_options options_for(const settings *self) {
    return (driver_options){
        .endpoint = connect_options_text(&self->connect),
        .connections = (uint32_t)self->connections,
        .terminals = (uint32_t)self->terminals,
        .duration_ns = (uint64_t)(self->seconds * (double)NS_PER_S + 0.5),
        .rate_per_s = self->rate_per_s,
        .patience_ns = self->wait_s * NS_PER_S,
        .stop = &stop_requested,
    };
}

static bool play_mix(const settings *self, const flight_list *flights, driver_options options,
                     driver_result *result, failure *why) {
    progress_meter meter = {.is_terminal = isatty(STDERR_FILENO)};
    options.progress = self->is_quiet ? NULL : show_progress;
    options.context = &meter;
    // Each run of a sweep has its own rate, and so its own draws.
    uint64_t seed = self->seed + (self->wants_sweep ? options.rate_per_s : 0);
    workload *mix = strcmp(self->mix, "agent") == 0
                        ? agent_mix_new(flights, options.terminals, seed)
                        : book_mix_new(flights, seed);
    bool is_complete = driver_run(&options, mix, result, why);
    if (meter.is_terminal && meter.elapsed_ns)
        fputs("\r\033[K", stderr);
    mix->destroy(mix);
    return is_complete;
}

static int run_once(const settings *self, const flight_list *flights, driver_result *result) {
    driver_options options = options_for(self);
    failure why;
    bool is_complete = play_mix(self, flights, options, result, &why);
    run_summary run = {self->mix, flights->count, &options, result, is_complete ? NULL : why.text};
    return report(&run, self->wants_json);
}

// With no --rate, a closed loop first finds the top of the curve.
static int run_sweep(const settings *self, const flight_list *flights, driver_result *result) {
    driver_options options = options_for(self);
    sweep_curve curve = {0};
    failure why;
    uint64_t top_per_s = self->rate_per_s, errors = 0;
    while (curve.count < SWEEP_STEPS && !curve.failure && !stop_requested) {
        options.rate_per_s = top_per_s ? sweep_next_rate(&curve, top_per_s) : 0;
        if (!self->is_quiet && top_per_s)
            fprintf(stderr, "Offering %" PRIu64 " requests a second\n", options.rate_per_s);
        if (!play_mix(self, flights, options, result, &why))
            curve.failure = why.text;
        errors += show_errors(result);
        sweep_point point = sweep_point_of(result, options.rate_per_s);
        if (!top_per_s)
            top_per_s = (uint64_t)point.answered_per_s + 1;
        else if (result->latency.count)
            curve.points[curve.count++] = point;
    }
    (self->wants_json ? sweep_print_json : sweep_print_text)(&curve, stdout);
    fflush(stdout);
    if (curve.failure)
        fprintf(stderr, "tp360-loadgen: %s\n", curve.failure);
    if (self->chart_path && !sweep_write_chart(&curve, self->chart_path, &why)) {
        fprintf(stderr, "tp360-loadgen: %s\n", why.text);
        return EXIT_FAILURE;
    }
    return curve.failure || errors ? EXIT_FAILURE : 0;
}

static int run_mix(const settings *self, const flight_list *flights) {
    // The first signal ends the run with its results; a second one ends the program.
    struct sigaction action = {.sa_handler = request_stop, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    driver_result *result = allocate(sizeof *result);
    int status = (self->wants_sweep ? run_sweep : run_once)(self, flights, result);
    free(result);
    return status;
}

// A connection takes four descriptors. ZeroMQ would wait in silence for the last.
static bool allow_descriptors(uint64_t connections, failure *why) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
        return true;
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
    return limit.rlim_max >= 4 * connections + 32 ||
           fail(why, "%" PRIu64 " connections need more open files; raise 'ulimit -n'",
                connections);
}

int main(int argc, char **argv) {
    settings self = {.mix = "book",
                     .flight_limit = UINT32_MAX,
                     .seed = clock_read_ns(CLOCK_REALTIME),
                     .wait_s = DEFAULT_WAIT_S,
                     .seconds = DEFAULT_SECONDS};
    int status = parse_options(&self, argc, argv);
    if (status >= 0)
        return status;
    flight_list flights = {0};
    failure why;
    if (allow_descriptors(self.connections, &why) &&
        flights_fetch(&flights, connect_options_text(&self.connect), (int)self.wait_s * 1000,
                      &why)) {
        flights_thin(&flights, self.flight_limit);
        status = run_mix(&self, &flights);
    } else {
        fprintf(stderr, "tp360-loadgen: %s\n", why.text);
        status = EXIT_FAILURE;
    }
    flights_free(&flights);
    return status;
}
