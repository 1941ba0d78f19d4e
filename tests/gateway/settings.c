// Flags, the configuration file, and the rule for addresses, which is tested without binding any.
#include "tests/gateway/support.h"

#include "monitor/config/table.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define SAMPLE SOURCE_ROOT "/packaging/tp360.conf"
#define FLAGS(...) ARGUMENTS("serve", __VA_ARGS__)
#define WITH(...) FLAGS("--data", "d", "--app", "a", __VA_ARGS__)

// Returns why they were refused; empty if they were not.
static const char *read_settings(serve_settings *into, const char *const arguments[]) {
    int count = 0;
    while (arguments[count])
        count++;
    failure why;
    return settings_read(into, count, (char **)arguments, &why) ? "" : text("%s", why.text);
}

static const char *fault_in(const char *const arguments[]) {
    serve_settings settings;
    const char *fault = read_settings(&settings, arguments);
    settings_free(&settings);
    return fault;
}

Test(settings, flags_win_over_the_file_and_paths_start_at_its_folder) {
    const char *path = scratch_file("etc/a.conf", "\xEF\xBB\xBF# Comment\r\n"
                                                  "data = \"my data\"\r\n"
                                                  "  App: reservations ; remark\r\n\r\n"
                                                  "keys = /keys\r\n"
                                                  "slow-ms = 7\r\nQUEUE_WAIT_MS = 8\r\n"
                                                  "engine = INTERP\r\ninsecure = yes\r\n");
    serve_settings read;
    cr_assert_str_empty(
        read_settings(&read, FLAGS("--slow-ms=9", "--config", path, "--insecure=no")));
    cr_assert_str_eq(read.service.data_folder, scratch_path("etc/my data"));
    cr_assert_str_eq(read.application_name, "reservations");
    cr_assert_str_eq(read.service.network.keys_folder, "/keys");
    cr_assert(read.service.limits.slow_ms == 9 && read.service.limits.queue_wait_ms == 8);
    cr_assert(read.service.interpret && !read.service.network.insecure);
    cr_assert_eq(read.service.network.http, HTTP_IF_FREE);
    settings_free(&read);
    cr_assert_str_empty(read_settings(&read, WITH("--http", text("127.0.0.1:%d", 3601))));
    cr_assert_eq(read.service.network.http, HTTP_REQUIRED);
    settings_free(&read);
}

Test(settings, a_mistake_is_named_with_its_line) {
    static const char *const faults[][2] = {
        {"lisen = x", "a.conf:3: there is no key 'lisen'"},
        {"slow-ms = soon", "a.conf:3: slow-ms is a number from 1 to"},
        {"engine = fast", "a.conf:3: engine is one of jit|interp"},
        {"http = example.com:80", "a.conf:3: http takes off, or"},
        {"http = 127.0.0.1:65536", "a.conf:3: http takes"},
        {"listen = 3600", "a.conf:3: listen is an endpoint"},
        {"today = 2013-02-30", "a.conf:3: today takes a date"},
        {"insecure = maybe", "a.conf:3: insecure is yes or no"},
        {"keys =", "a.conf:3: keys needs a value"},
        {"data = again", "a.conf:3: data is set already, on line 1"},
        {"[http]", "a.conf:3: a configuration file has no sections"},
        {"insecure", "a.conf:3: expected 'key = value'"},
    };
    for (size_t at = 0; at < COUNT_OF(faults); at++) {
        const char *path = scratch_file("a.conf", text("data = d\n\n%s\n", faults[at][0]));
        assert_has(fault_in(FLAGS("--config", path, "--slow-ms", "5")), faults[at][1]);
    }
    assert_has(fault_in(FLAGS("--config", scratch_path("absent"))), "absent");
    assert_has(fault_in(WITH("--slow-ms")), "--slow-ms needs a value");
    assert_has(fault_in(WITH("--slow")), "'--slow' is not an option");
    assert_has(fault_in(WITH("--slow-ms", "0")), "--slow-ms is a number");
}

Test(settings, the_sample_and_the_manual_give_every_setting_with_its_default) {
    cr_assert_str_empty(fault_in(FLAGS("--config", (SAMPLE))));
    const char *sample = file_text(SAMPLE),
               *manual = file_text(SOURCE_ROOT "/docs/configuration.md");
    setting_table table;
    setting_table_fill(&table);
    for (const setting *row = table.rows; row < table.rows + table.count; row++) {
        char *name = (char *)text("%s", row->name);
        for (char *at = name; (at = strchr(at, '_'));)
            *at = '-';
        assert_has(sample,
                   row->usual ? text("\n#%s = %s\n", name, row->usual) : text("%s = ", name));
        assert_has(manual, text("| `%s` | %s", name, row->usual ? row->usual : ""));
    }
}

Test(settings, other_addresses_than_loopback_need_keys_and_tls) {
    static const char *const local[][2] = {
        {"--listen", "tcp://127.9.9.9:1"}, {"--listen", "tcp://localhost:1"},
        {"--listen", "tcp://[::1]:1"},     {"--listen", "ipc://socket"},
        {"--http", "localhost:1"},         {"--http", "[::1]:1"},
    };
    static const char *const open[][2] = {
        {"--listen", "tcp://*:1"},
        {"--listen", "tcp://0.0.0.0:1"},
        {"--listen", "tcp://eth0:1"},
        {"--listen", "tcp://[::]:1"},
        {"--listen", "tcp://192.0.2.1:1"},
        {"--listen", "tcp://127.0.0.1.example:1"},
        {"--listen", "tcp://[::1]:1::1"},
        {"--http", "*:1"},
        {"--http", "[::]:1"},
        {"--http", "192.0.2.1:1"},
    };
    for (size_t at = 0; at < COUNT_OF(local); at++)
        cr_assert_str_empty(fault_in(WITH(local[at][0], local[at][1])));
    for (size_t at = 0; at < COUNT_OF(open); at++) {
        const char *flag = open[at][0], *address = open[at][1];
        assert_has(fault_in(WITH(flag, address)), "not a loopback");
        assert_has(fault_in(WITH(flag, address, "--tls-certificate=c", "--tls-key=k")), "--keys");
        cr_assert_eq(!*fault_in(WITH(flag, address, "--keys=k")), strcmp(flag, "--listen") == 0);
        cr_assert_str_empty(fault_in(WITH(flag, address, "--insecure")));
        cr_assert_str_empty(
            fault_in(WITH(flag, address, "--keys=k", "--tls-certificate=c", "--tls-key=k")));
    }
    assert_has(fault_in(WITH("--tls-key=k")), "go together");
}

Test(settings, a_taken_port_stops_only_a_service_that_asked_for_it) {
    serve_settings read;
    cr_assert_str_empty(
        read_settings(&read, WITH("--listen", "tcp://127.0.0.1:*", "--http", "127.0.0.1:0")));
    entrance_options *options = &read.service.network;
    int holder = http_address_listen(&options->gateway.address);
    FILE *file = fopen(scratch_path("log"), "w");
    event_log *log = event_log_new(&(event_log_options){.descriptor = fileno(file)});
    failure why;
    cr_assert_null(entrances_new(options, &(application){0}, log, -1, &why));
    assert_has(why.text, "Address already in use");
    options->http = HTTP_IF_FREE;
    entrances *network = entrances_new(options, &(application){0}, log, -1, &why);
    cr_assert(network && !entrances_url(network));
    entrances_destroy(network);
    event_log_destroy(log);
    assert_has(file_text(scratch_path("log")), "Going on without HTTP");
    fclose(file);
    close(holder);
    settings_free(&read);
}

Test(settings, a_configured_service_tells_systemd_when_it_is_ready_and_stopping) {
    struct sockaddr_un address = {AF_UNIX, ""};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", scratch_path("notify"));
    int manager = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    cr_assert_eq(bind(manager, (struct sockaddr *)&address, sizeof address), 0);
    setenv("NOTIFY_SOCKET", address.sun_path, 1);
    site_application();
    service site =
        service_start(ARGUMENTS("--config", scratch_file("a.conf", "data = data\napp = ./site\n")));
    cr_assert_str_empty(site.url);
    site_stop(&site);
    char first[128] = "", second[128] = "";
    recv(manager, first, sizeof first - 1, MSG_DONTWAIT);
    recv(manager, second, sizeof second - 1, MSG_DONTWAIT);
    assert_has(first, "READY=1\n");
    assert_has(second, "STOPPING=1\n");
    close(manager);
}
