// The library, the examples and the keys against the real service.
#include "tests/support/service.h"
#include "monitor/client/tp360.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum {
    PATIENCE_MS = 60000
};

static const char tp360[] = PROGRAM("tp360");
static const tp360_request ping = {.code = "$PING"};

static void expect_output(const char *const arguments[], const char *text) {
    process_result result = process_run(arguments, NULL);
    cr_assert(result.status == 0 && strstr(result.out, text), "%s%s", result.out, result.err);
}

static void expect_from_python(const char *endpoint, const char *text) {
    expect_output(ARGUMENTS("protoc", ("-I" SOURCE_ROOT "/monitor/protocol"), "--python_out",
                            scratch_path(""), "tp360.proto"),
                  "");
    setenv("PYTHONPATH", scratch_path(""), 1);
    expect_output(ARGUMENTS("/usr/bin/python3", (SOURCE_ROOT "/examples/clients/send.py"), endpoint,
                            "STOCK", "BOLT +1"),
                  text);
}

static const char *add_key(const char *folder, const char *name) {
    const char *file = scratch_path(name);
    expect_output(ARGUMENTS(tp360, "keys", "add", "--keys", scratch_path(folder), name, "--send",
                            "*", "--out", file),
                  "");
    return file;
}

static void expect_rejection(const char *endpoint, const char *key_file, const char *words) {
    tp360_client *client = tp360_client_new_with_key(endpoint, key_file);
    cr_assert_not_null(client, "%s", tp360_problem(NULL));
    for (int round = 0; round < 2; round++) {
        tp360_result result;
        cr_assert_eq(tp360_transact(client, &ping, &result, PATIENCE_MS), TP360_OUTCOME_NOT_DONE);
        cr_assert_not_null(strstr(result.why, words), "%s", result.why);
    }
    tp360_client_destroy(client);
}

Test(service, the_examples_work) {
    service shop = service_start(
        ARGUMENTS("--data", scratch_path("data"), "--app", "stockroom", "--http", "127.0.0.1:0"));
    expect_output(
        ARGUMENTS((BUILD_ROOT "/examples/pipeline"), shop.endpoint, "STOCK", "BOLT +1", "100"),
        "100 done, 0 not done, 0 unknown");
    expect_output(ARGUMENTS((BUILD_ROOT "/examples/send"), shop.endpoint, "STOCK", "BOLT +1"),
                  " 101 on hand");
    expect_from_python(shop.endpoint, " 102 on hand");
    expect_output(
        ARGUMENTS("sh", (SOURCE_ROOT "/examples/clients/send.sh"), shop.url, "STOCK", "BOLT +1"),
        " 103 on hand");
    expect_rejection(shop.endpoint, add_key("keys", "ana"), "runs without keys");
    cr_assert_eq(process_finish(&shop.server, SIGTERM).status, 0);
}

Test(service, a_key_is_used_and_each_rejection_is_named) {
    const char *good = add_key("keys", "ana"), *revoked = add_key("keys", "ben");
    expect_output(ARGUMENTS(tp360, "keys", "revoke", "--keys", scratch_path("keys"), "ben"), "");
    service shop = service_start(ARGUMENTS("--data", scratch_path("data"), "--app", "stockroom",
                                           "--keys", scratch_path("keys")));
    expect_rejection(shop.endpoint, "", "wants a key");
    expect_rejection(shop.endpoint, revoked, "revoked");
    expect_rejection(shop.endpoint, add_key("other", "cy"), "another service");
    expect_output(
        ARGUMENTS(tp360, "send", "--connect", shop.endpoint, "--key", good, "STOCK", "BOLT +1"),
        " 1 on hand");
    setenv(TP360_KEY_VARIABLE, good, 1);
    expect_from_python(shop.endpoint, " 2 on hand");
    expect_output(ARGUMENTS(tp360, "send", "--connect", shop.endpoint, "STOCK", "BOLT"),
                  " 2 on hand");
    cr_assert_eq(process_finish(&shop.server, SIGTERM).status, 0);
}

Test(service, calls_in_flight_at_a_crash_are_done_once) {
    enum {
        TERMINAL_COUNT = 32,
        CALL_COUNT = 600,
        CALLS_PER_CRASH = 250
    };
    char endpoint[200], terminals[TERMINAL_COUNT][16];
    snprintf(endpoint, sizeof endpoint, "ipc://%s", scratch_path("socket"));
    const char *const *options =
        ARGUMENTS("--data", scratch_path("data"), "--app", "stockroom", "--listen", endpoint);
    service shop = service_start(options);
    tp360_client *client = tp360_client_new(endpoint);
    tp360_request request = {.code = "STOCK", .data = "NUT +1", .length = 6};
    for (int at = 0; at < TERMINAL_COUNT; at++) {
        snprintf(terminals[at], sizeof terminals[at], "T%d", at);
        request.terminal = terminals[at];
        request.sequence++;
        cr_assert(tp360_start(client, &request, PATIENCE_MS, terminals[at]));
    }
    tp360_result result;
    for (int done = 1; tp360_finish(client, &result, PATIENCE_MS); done++) {
        cr_assert_eq(result.outcome, TP360_OUTCOME_DONE, "%s", result.why);
        request.terminal = result.context;
        if (request.sequence++ < CALL_COUNT)
            cr_assert(tp360_start(client, &request, PATIENCE_MS, result.context));
        if (done % CALLS_PER_CRASH == 0) {
            process_finish(&shop.server, SIGKILL);
            shop = service_start(options);
        }
    }
    tp360_client_destroy(client);
    expect_output(ARGUMENTS(tp360, "send", "--connect", endpoint, "STOCK", "NUT"), " 600 on hand");
    cr_assert_eq(process_finish(&shop.server, SIGTERM).status, 0);
}

#define KEY "0123456789012345678901234567890123456789"
#define KEYS "server_key " KEY "\r\npublic_key " KEY "\r\n  Secret_Key\t" KEY " \r\n"

Test(service, a_key_file_is_read_as_saved_or_refused_with_the_cause) {
    static const struct {
        const char *text;
        mode_t mode;
        const char *cause;
    } files[] = {
        {"\xEF\xBB\xBF"
         "format 1\r\n\r\n# mine\r\nlater on\r\n" KEYS,
         0600, NULL},
        {"format 1\n" KEYS, 0640, "chmod 600"},
        {"format 2\n" KEYS, 0600, "format is not 1"},
        {"", 0600, "no format line"},
        {"format 1\nserver_key short\n", 0600, "40 characters"},
    };
    char endpoint[200];
    snprintf(endpoint, sizeof endpoint, "ipc://%s", scratch_path("socket"));
    for (size_t at = 0; at < COUNT_OF(files); at++) {
        const char *path = scratch_file("key", files[at].text);
        chmod(path, files[at].mode);
        tp360_client *client = tp360_client_new_with_key(endpoint, path);
        cr_assert(files[at].cause ? !client && strstr(tp360_problem(NULL), files[at].cause)
                                  : client != NULL,
                  "%zu: %s", at, tp360_problem(NULL));
        tp360_client_destroy(client);
    }
    cr_assert_null(tp360_client_new("localhost:3600"));
    cr_assert_not_null(strstr(tp360_problem(NULL), "not an endpoint"));
}
