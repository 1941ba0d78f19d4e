// What `tp360 serve --store` checks and says when it starts.
#include "emu360/base/memory.h"
#include "monitor/site_store/site_store.h"
#include "tests/site/pair.h"
#include "tests/support/port.h"
#include "tests/support/service.h"

#include <signal.h>
#include <stdlib.h>

TestSuite(start_up, .timeout = 60);

#define SERVE_LEDGER "--data", scratch_path("data"), "--app", (LEDGER_FOLDER)

static const char *refusal(const char *url) {
    process_result result =
        process_run(ARGUMENTS((PROGRAM("tp360")), "serve", SERVE_LEDGER, "--listen",
                              "tcp://127.0.0.1:*", "--http", "off", url ? "--store" : NULL, url),
                    NULL);
    cr_assert_neq(result.status, 0);
    return result.err;
}

Test(start_up, a_url_is_described_without_its_password) {
    static const char *const urls[][2] = {
        {"postgresql://ann:secret@one:5433,two/sales?sslmode=require",
         "postgresql://ann@one:5433,two/sales"},
        {"postgres://one/sales?password=secret&user=ann", "postgresql://ann@one/sales"},
        {"postgresql://ann:se%40cret@one/sales", "postgresql://ann@one/sales"},
        {"postgresql://ann:se@secret@one/sales", NULL},
        {"postgresql://ann:12/secret@one/sales", NULL},
        {"postgresql://ann:se?secret@one/sales", NULL},
        {"postgresql://ann:secret%zz@one/sales", NULL},
        {"postgresql://ann:secret/sales", NULL},
        {"postgresql://one/sales?secret", NULL},
        {"host=one password=secret", NULL},
    };
    for (size_t at = 0; at < COUNT_OF(urls); at++) {
        failure why = {""};
        char *place = site_store_describe(urls[at][0], &why);
        cr_assert_str_eq(place ? place : "none", urls[at][1] ? urls[at][1] : "none");
        cr_assert_null(strstr(why.text, "secret"));
        free(place);
    }
}

Test(start_up, a_database_that_cannot_be_reached_is_named_but_not_its_password) {
    char *url = format_text("postgresql://ann:secret@127.0.0.1:%u/sales", reserve_port());
    const char *message = refusal(url);
    assert_contains(message, "postgresql://ann@127.0.0.1:");
    assert_contains(message, "refused");
    cr_assert_null(strstr(message, "secret"));
    message = refusal("postgresql://ann:secret%zz@127.0.0.1/sales");
    assert_contains(message, "--store cannot be used");
    cr_assert_null(strstr(message, "secret"));
    free(url);
}

Test(start_up, a_configuration_file_takes_a_long_url) {
    static const int lengths[] = {3900, 4000};
    for (size_t at = 0; at < COUNT_OF(lengths); at++) {
        char *line = format_text("store = postgresql://127.0.0.1:%u/sales?application_name=%0*d\n",
                                 reserve_port(), lengths[at], 0);
        process_result result = process_run(ARGUMENTS((PROGRAM("tp360")), "serve", SERVE_LEDGER,
                                                      "--config", scratch_file("a.conf", line)),
                                            NULL);
        assert_contains(result.err,
                        at ? "a.conf:1: the line is longer than 4000 bytes" : "refused");
        free(line);
    }
}

Test(start_up, unsafe_settings_and_a_newer_schema_are_named) {
    postgresql *server = postgresql_new(ARGUMENTS("fsync=off"));
    const char *url = postgresql_url(server);
    service running = service_start(ARGUMENTS(SERVE_LEDGER, "--store", url));
    assert_contains(refusal(url), "in use by another tp360");
    process_result ended = process_finish(&running.server, SIGTERM);
    cr_assert_eq(ended.status, 0, "%s", ended.err);
    assert_contains(ended.err, "fsync is off");
    assert_contains(ended.err, "synchronous_standby_names is empty");
    cr_assert_null(strstr(ended.err, "full_page_writes"));
    assert_contains(refusal(NULL), "master file is in PostgreSQL; give --store");

    running = service_start(ARGUMENTS(SERVE_LEDGER, "--store", url));
    postgresql_run(url, "UPDATE tp360.site SET schema_version = 2;"
                        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
                        " WHERE application_name LIKE 'tp360 monitor%'");
    ended = process_finish(&running.server, 0);
    cr_assert_eq(ended.status, 1, "%s", ended.err);
    assert_contains(ended.err, "version 2, from a newer tp360");
    assert_contains(refusal(url), "version 2, from a newer tp360");
    postgresql_destroy(server);
}
