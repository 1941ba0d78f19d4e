#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "monitor/cli/commands.h"
#include "monitor/client/tp360.h"
#include "monitor/net/router.h"
#include "monitor/net/service.h"
#include "monitor/online/online.h"

#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

static const char usage[] =
    "Usage: tp360 serve --data DIR --app NAME_OR_DIR [OPTION...]\n"
    "Runs the service until SIGTERM or SIGINT. It prints a line with 'ready' once it listens.\n\n"
    "  --data DIR           The master file's folder; made if absent\n"
    "  --app NAME_OR_DIR    A folder with a manifest.ini, or a supplied application's name\n"
    "  --listen ENDPOINT    Default " TP360_DEFAULT_ENDPOINT "; port * picks a free one\n"
    "  --insecure           Allow an endpoint that other machines can reach. Anyone who\n"
    "                       reaches it can run every transaction and read every record\n"
    "  --today YYYY-MM-DD   Fix the business date; otherwise it is the local date\n"
    "  --engine jit|interp  How S/360 code runs (default jit)\n"
    "  --http off           No HTTP listener, which is all that this version offers\n";

typedef struct {
    service_options service;
    const char *application_name;
    bool insecure, help;
} serve_arguments;

// A signal handler has no other way to reach it.
static service *volatile running_service;

static void stop_on_signal(int number) {
    (void)number;
    service_stop(running_service);
}

static void handle_stop_signals(void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
}

static bool parse_date(const char *text, int32_t *days) {
    struct tm given = {0};
    const char *end = strptime(text, "%Y-%m-%d", &given);
    int day = given.tm_mday;
    time_t midnight = timegm(&given);
    *days = (int32_t)(midnight / SECONDS_PER_DAY);
    return end && !*end && given.tm_mday == day && midnight >= 0 && given.tm_year < 200;
}

static bool take_option(int option, serve_arguments *arguments, failure *why) {
    service_options *options = &arguments->service;
    switch (option) {
    case 'd':
        options->data_folder = optarg;
        return true;
    case 'a':
        arguments->application_name = optarg;
        return true;
    case 'l':
        options->endpoint = optarg;
        return true;
    case 'i':
        return arguments->insecure = true;
    case 'h':
        return arguments->help = true;
    case 't':
        options->fixed_date = true;
        return parse_date(optarg, &options->business_date) ||
               fail(why, "--today takes a date from 1970 to 2099 such as 2013-01-31, not '%s'",
                    optarg);
    case 'e':
        options->interpret = strcmp(optarg, "interp") == 0;
        return options->interpret || strcmp(optarg, "jit") == 0 ||
               fail(why, "--engine is jit or interp, not '%s'", optarg);
    case 'H':
        return strcmp(optarg, "off") == 0 ||
               fail(why, "this version has no HTTP gateway; --http takes only 'off'");
    default:
        return fail(why, "see 'tp360 serve --help'");
    }
}

static bool parse_arguments(int argc, char **argv, serve_arguments *arguments, failure *why) {
    static const struct option options[] = {
        {"data", required_argument, NULL, 'd'},
        {"app", required_argument, NULL, 'a'},
        {"listen", required_argument, NULL, 'l'},
        {"insecure", no_argument, NULL, 'i'},
        {"today", required_argument, NULL, 't'},
        {"engine", required_argument, NULL, 'e'},
        {"http", required_argument, NULL, 'H'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;)
        if (!take_option(option, arguments, why))
            return false;
    if (arguments->help)
        return true;
    if (optind < argc)
        return fail(why, "'%s' is not an option; see 'tp360 serve --help'", argv[optind]);
    if (!arguments->service.data_folder || !arguments->application_name)
        return fail(why, "--data DIR and --app NAME_OR_DIR are both needed");
    return true;
}

// ZeroMQ binds addresses and interfaces, not host names.
static char *spell_out_localhost(const char *endpoint) {
    static const char prefix[] = "tcp://localhost:";
    if (strncmp(endpoint, prefix, sizeof prefix - 1) == 0)
        return format_text("tcp://127.0.0.1:%s", endpoint + sizeof prefix - 1);
    return copy_text(endpoint);
}

// Each connection takes a descriptor.
static void raise_descriptor_limit(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static bool serve(const service_options *options, failure *why) {
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); // So that a file-size limit is an error that the store reports.
    raise_descriptor_limit();
    service *self = service_new(options, why);
    if (!self)
        return false;
    running_service = self;
    handle_stop_signals(stop_on_signal);
    printf("tp360 " TP360_VERSION ": %s is ready on %s\n", options->app->name,
           service_endpoint(self));
    fflush(stdout);
    bool served = service_run(self, why);
    handle_stop_signals(SIG_IGN);
    failure later;
    return service_destroy(self, served ? why : &later) && served;
}

static int load_and_serve(serve_arguments *arguments) {
    if (!arguments->insecure && !endpoint_is_local(arguments->service.endpoint)) {
        fprintf(stderr,
                "tp360 serve: %s is not a loopback endpoint such as " TP360_DEFAULT_ENDPOINT
                ". Clients are not authenticated; add --insecure to listen there anyway\n",
                arguments->service.endpoint);
        return EXIT_USAGE;
    }
    buffer diagnostics = {0};
    application *app = application_load(arguments->application_name, &diagnostics);
    fputs(buffer_text(&diagnostics), stderr);
    buffer_free(&diagnostics);
    if (!app)
        return EXIT_FAILURE;
    arguments->service.app = app;
    failure why;
    bool served = serve(&arguments->service, &why);
    if (!served)
        fprintf(stderr, "tp360 serve: %s\n", why.text);
    application_destroy(app);
    return served ? EXIT_SUCCESS : EXIT_FAILURE;
}

int command_serve(int argc, char **argv) {
    serve_arguments arguments = {.service = {.endpoint = TP360_DEFAULT_ENDPOINT}};
    failure why;
    if (!parse_arguments(argc, argv, &arguments, &why)) {
        fprintf(stderr, "tp360 serve: %s\n", why.text);
        return EXIT_USAGE;
    }
    if (arguments.help) {
        fputs(usage, stdout);
        return EXIT_SUCCESS;
    }
    char *endpoint = spell_out_localhost(arguments.service.endpoint);
    arguments.service.endpoint = endpoint;
    int status = load_and_serve(&arguments);
    free(endpoint);
    return status;
}
