#include "monitor/cli/commands.h"
#include "monitor/config/settings.h"
#include "monitor/net/service.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>

static const char usage[] =
    "Usage: tp360 serve --data DIR --app NAME_OR_DIR [OPTION...]\n"
    "       tp360 serve --config FILE [OPTION...]\n"
    "Runs the service until SIGTERM or SIGINT. It prints a line with 'ready' once it listens.\n"
    "Defaults are in parentheses.\n\n"
    "  --config FILE             Lines of 'option = value'; the command line wins over them\n";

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

static void prepare_process(void) {
    umask(S_IRWXG | S_IRWXO);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);  // So that a file-size limit is an error that the store reports.
    struct rlimit descriptors; // Each connection takes one.
    if (getrlimit(RLIMIT_NOFILE, &descriptors) == 0) {
        descriptors.rlim_cur = descriptors.rlim_max;
        setrlimit(RLIMIT_NOFILE, &descriptors);
    }
}

static void announce_ready(const service *self, const application *app) {
    const char *endpoint = entrances_endpoint(service_entrances(self));
    const char *url = entrances_url(service_entrances(self));
    printf("tp360 " TP360_VERSION ": %s is ready on %s%s%s\n", app->name, endpoint,
           url ? " and " : "", url ? url : "");
    fflush(stdout);
    sd_notifyf(0, "READY=1\nSTATUS=Listening on %s", endpoint);
}

static void announce_stopping(void) {
    sd_notify(0, "STOPPING=1\nSTATUS=Finishing the work under way");
}

static bool serve(const service_options *options, failure *why) {
    prepare_process();
    service *self = service_new(options, why);
    if (!self)
        return false;
    running_service = self;
    handle_stop_signals(stop_on_signal);
    announce_ready(self, options->app);
    bool served = service_run(self, why);
    handle_stop_signals(SIG_IGN);
    failure later;
    return service_destroy(self, served ? why : &later) && served;
}

static int load_and_serve(serve_settings *settings) {
    buffer diagnostics = {0};
    application *app = application_load(settings->application_name, &diagnostics);
    fputs(buffer_text(&diagnostics), stderr);
    buffer_free(&diagnostics);
    if (!app)
        return EXIT_FAILURE;
    settings->service.app = app;
    settings->service.stopping = announce_stopping;
    failure why;
    bool served = serve(&settings->service, &why);
    if (!served)
        fprintf(stderr, "tp360 serve: %s\n", why.text);
    application_destroy(app);
    return served ? EXIT_SUCCESS : EXIT_FAILURE;
}

int command_serve(int argc, char **argv) {
    serve_settings settings;
    failure why;
    int status = EXIT_SUCCESS;
    if (!settings_read(&settings, argc, argv, &why)) {
        fprintf(stderr, "tp360 serve: %s\n", why.text);
        status = EXIT_USAGE;
    } else if (settings.help) {
        fputs(usage, stdout);
        settings_describe(stdout);
    } else {
        status = load_and_serve(&settings);
    }
    settings_free(&settings);
    return status;
}
