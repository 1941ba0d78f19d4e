// The gateway's routes, over real connections.
#include "tests/gateway/support.h"

#include <cJSON.h>
#include <poll.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *transact(const service *site, const char *json) {
    http_answer answer = http_post(site, JSON_TYPE, json);
    cr_assert_eq(answer.status, 200, "%s: %s", json, answer.body);
    return answer.body;
}

Test(http, a_resend_runs_nothing_over_either_protocol_and_after_a_crash) {
    // Adding the record again would give another return code. No double holds the sequence.
    static const char add[] = "{\"terminal\":\"T\",\"sequence\":\"18446744073709551613\","
                              "\"code\":\"DO\",\"data\":\"AkeyONE.\"}";
    service site = site_start(ARGUMENTS(NULL));
    const char *first = transact(&site, add);
    assert_has(first, "\"sequence\":\"18446744073709551613\",\"status\":\"DONE\"");
    process_finish(&site.server, SIGKILL);
    site = site_start(ARGUMENTS(NULL));
    cr_assert_str_eq(transact(&site, add), first);
    dealer peer = dealer_new();
    dealer_connect(&peer, &site, NULL);
    cr_assert_eq(dealer_call(&peer, "T", UINT64_MAX - 2, "DO", "AkeyONE.")->status, STATUS(DONE));
    assert_has((char *)dealer_call(&peer, "", 0, "$STATS", "")->data.data, "replayed 2\n");
    dealer_close(&peer);
    assert_has(transact(&site, "{\"terminal\":\"T\",\"sequence\":7,\"code\":\"DO\"}"), "STALE");
    site_stop(&site);
}

Test(http, data_passes_unchanged_and_bad_bodies_are_explained) {
    static const char *const faults[][2] = {
        {"", "not one JSON object"},
        {"[]", "not one JSON object"},
        {"{\"code\":\"ECHO\"} {}", "not one JSON object"},
        {"{}", "'code' is missing"},
        {"{\"code\":1}", "code must be a string"},
        {"{\"code\":\"ECHO\",\"code\":\"DO\"}", "given twice"},
        {"{\"code\":\"ECHO\",\"Terminal\":\"T\"}", "no field 'Terminal'"},
        {"{\"code\":\"ECHO\",\"sequence\":9007199254740992}", "below 2^53"},
        {"{\"code\":\"ECHO\",\"sequence\":1.5}", "whole number"},
        {"{\"code\":\"ECHO\",\"sequence\":-1}", "whole number"},
        {"{\"code\":\"ECHO\",\"sequence\":\"18446744073709551616\"}", "below 2^64"},
        {"{\"code\":\"ECHO\",\"timeout_ms\":1e999}", "below 2^32"},
        {"{\"code\":\"ECHO\",\"terminal\":\"a\\u0000b\"}", "NUL"},
        {"{\"code\":\"ECHO\",\"terminal\":\"a\\uZZZZb\"}", "four hexadecimal"},
        {"{\"code\":\"ECHO\",\"data\":\"\xFF\"}", "UTF-8"},
        {"{\"code\":\"ECHO\",\"binary\":true,\"data\":\"?\"}", "base64"},
    };
    service site = site_start(ARGUMENTS(NULL));
    for (size_t at = 0; at < COUNT_OF(faults); at++) {
        http_answer answer = http_post(&site, JSON_TYPE, faults[at][0]);
        cr_assert_eq(answer.status, 400, "%s", faults[at][0]);
        assert_has(answer.body, faults[at][1]);
    }
    cr_assert_eq(http_post(&site, JSON_TYPE, text("%600000s", "{}")).status, 413);
    assert_has(transact(&site, text("{\"code\":\"ECHO\",\"data\":\"%65537s\"}", "")), "too large");
    assert_has(transact(&site, "{\"code\":\"ECHO\",\"terminal\":null,"
                               "\"data\":\"a\\u00f1o \\\"\\\\u0000\\n\\u001b\"}"),
               "\"data\":\"año \\\"\\\\u0000\\n\\u001b\",\"return_code\":13");
    assert_has(transact(&site, "{\"code\":\"ECHO\",\"binary\":true,\"data\":\"AP+A/g==\"}"),
               "\"data\":\"AP+A/g==\",\"binary\":true,\"return_code\":4");
    assert_has(transact(&site, "{\"code\":\"DO\",\"data\":\"X-------\"}"),
               "\"abend_code\":\"U0042\"");
    site_stop(&site);
}

Test(http, other_origins_and_hosts_cannot_send) {
    static const struct {
        const char *headers;
        int status;
    } cases[] = {
        {JSON_TYPE "Origin: http://other.example\r\n", 403},
        {JSON_TYPE "Origin: null\r\n", 403},
        {JSON_TYPE "Host: localhost:1\r\nOrigin: http://localhost:2\r\n", 403},
        {JSON_TYPE "Host: other.example:1\r\nOrigin: http://other.example:1\r\n", 403},
        {JSON_TYPE "Host: 127.0.0.1.other.example\r\n", 403},
        {JSON_TYPE "Host: desk\r\n", 403},
        {"Content-Type: text/plain\r\n", 415},
        {"Content-Type: text/plain; application/json\r\n", 415},
        {"Content-Type: application/x-www-form-urlencoded\r\n", 415},
        {"", 415},
        {JSON_TYPE "Host: localhost:1\r\nOrigin: http://localhost:1\r\n", 200},
        {JSON_TYPE "Host: Desk.example\r\nOrigin: https://desk.example\r\n", 200},
        {"Content-Type: Application/JSON; charset=utf-8\r\nHost: [::1]:1\r\n", 200},
    };
    service site = site_start(ARGUMENTS("--http-hosts", "proxy, desk.example"));
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        http_answer answer = http_post(&site, cases[at].headers, "{\"code\":\"ECHO\"}");
        cr_assert_eq(answer.status, cases[at].status, "%s", cases[at].headers);
        cr_assert_null(strcasestr(answer.head, "Access-Control"));
    }
    cr_assert_eq(http_get(&site, "/api/status", "Host: other.example\r\n").status, 403);
    http_answer wrong = http_get(&site, "/api/transactions", "");
    cr_assert_eq(wrong.status, 405);
    assert_has(wrong.head, "Allow: POST");
    assert_has(http_get(&site, "/api/status", "").body, "\"committed\":3,");
    site_stop(&site);
}

Test(http, static_files_stay_inside_their_folder) {
    static const char *const hidden[] = {
        "/../manifest.ini",
        "/%2e%2e/manifest.ini",
        "/parts/..%2f..%2fmanifest.ini",
        "/.secret",
        "/link.txt",
        "/up/manifest.ini",
        "/parts",
        "/parts/",
        "/pipe",
        "/index.html/",
        "/..\\manifest.ini",
        "index.html",
    };
    service site = site_start(ARGUMENTS(NULL));
    scratch_file("site/web/.secret", "hidden");
    cr_assert(symlink("../manifest.ini", scratch_path("site/web/link.txt")) == 0 &&
              symlink("..", scratch_path("site/web/up")) == 0 &&
              mkfifo(scratch_path("site/web/pipe"), 0600) == 0);
    for (size_t at = 0; at < COUNT_OF(hidden); at++)
        cr_assert_eq(http_get(&site, hidden[at], "").status, 404, "%s", hidden[at]);
    cr_assert_eq(http_get(&site, text("/%s", scratch_path("site/manifest.ini")), "").status, 404);
    http_answer page = http_get(&site, "/?a=b", "");
    cr_assert_str_eq(page.body, "<h1>Home</h1>");
    assert_has(page.head, "Content-Type: text/html; charset=utf-8");
    assert_has(page.head, "Content-Security-Policy: default-src 'none'; script-src 'self';");
    http_answer script = http_finish(http_begin(&site, "HEAD /parts/app.js", "", ""));
    assert_has(script.head, "text/javascript");
    assert_has(script.head, "Content-Length: 8");
    cr_assert_str_empty(script.body);
    site_stop(&site);
}

static void await_waiting_task(const service *site) {
    unsigned waits = 0;
    while (!strstr(http_get(site, "/api/status", "").body, "\"state\":\"waiting\""))
        wait_a_little(&waits);
}

static const cJSON *at_path(const cJSON *item, const char *const path[]) {
    for (; *path; path++)
        item = cJSON_IsArray(item) ? cJSON_GetArrayItem(item, **path - '0')
                                   : cJSON_GetObjectItem(item, *path);
    cr_assert_not_null(item);
    return item;
}

Test(http, status_and_metrics_show_the_work_and_a_stop_cuts_off_what_outlasts_it) {
    service site = site_start(ARGUMENTS("--today", "2013-01-31", "--drain-s", "1"));
    for (int count = 0; count < 3; count++)
        transact(&site, "{\"code\":\"ECHO\"}");
    transact(&site, "{\"code\":\"DO\",\"data\":\"W---0020X-------\"}");
    int endless = http_begin(&site, "POST /api/transactions", JSON_TYPE,
                             "{\"code\":\"DO\",\"data\":\"W---9999W---9999W---9999W---9999\"}");
    await_waiting_task(&site);

    cJSON *status = cJSON_Parse(http_get(&site, "/api/status", "").body);
    cr_assert_str_eq(at_path(status, ARGUMENTS("today"))->valuestring, "2013-01-31");
    cr_assert_eq(at_path(status, ARGUMENTS("counters", "committed"))->valueint, 3);
    cr_assert_eq(at_path(status, ARGUMENTS("latency", "count"))->valueint, 4);
    cr_assert_geq(at_path(status, ARGUMENTS("transactions", "0", "p50_us"))->valueint, 20000);
    cr_assert_str_eq(at_path(status, ARGUMENTS("tasks", "0", "module"))->valuestring, "SCRIPT");
    cr_assert_eq(at_path(status, ARGUMENTS("modules", "0", "users"))->valueint, 1);
    cr_assert_eq(at_path(status, ARGUMENTS("modules", "1", "uses"))->valueint, 3);
    cJSON_Delete(status);

    const char *metrics = http_get(&site, "/metrics", "").body;
    assert_has(metrics, "\ntp360_transactions_total{code=\"ECHO\",outcome=\"committed\"} 3\n");
    assert_has(metrics, "\ntp360_transactions_total{code=\"DO\",outcome=\"abended\"} 1\n");
    assert_has(metrics, "_seconds_bucket{code=\"DO\",le=\"0.016384\"} 0\n");
    assert_has(metrics, "_seconds_bucket{code=\"DO\",le=\"33.554432\"} 1\n");
    assert_has(metrics, "_seconds_bucket{code=\"ECHO\",le=\"+Inf\"} 3\n");
    assert_has(metrics, "\ntp360_running_transactions 1\n");
    site_stop(&site);
    cr_assert_eq(http_finish(endless).status, 503);
}

Test(http, a_stop_finishes_what_has_begun_and_fails_the_health_check) {
    service site = site_start(ARGUMENTS(NULL));
    cr_assert_str_eq(http_get(&site, "/health", "").body, "{\"status\":\"ready\"}\n");
    int begun = http_begin(&site, "POST /api/transactions", JSON_TYPE,
                           "{\"code\":\"DO\",\"data\":\"AkeyONE.W---2000\"}");
    await_waiting_task(&site);
    kill(site.server.id, SIGTERM);
    http_answer health;
    for (unsigned waits = 0; (health = http_get(&site, "/health", "")).status == 200;)
        wait_a_little(&waits);
    cr_assert_eq(health.status, 503);
    assert_has(health.body, "stopping");
    assert_has(http_finish(begun).body, "\"status\":\"DONE\"");
    cr_assert_eq(process_finish(&site.server, 0).status, 0);
}

Test(http, a_slow_sender_is_cut_off_and_its_place_goes_to_the_next) {
    service site = site_start(ARGUMENTS("--http-connections", "1", "--http-timeout-s", "2"));
    int slow = tcp_connect(site.url);
    cr_assert(tcp_send(slow, "GET /", 5));
    int next = http_begin(&site, "GET /health", "", "");
    cr_assert_eq(poll(&(struct pollfd){next, POLLIN, 0}, 1, 100), 0, "it did not wait its turn");
    for (unsigned waits = 0; tcp_send(slow, "a", 1);)
        wait_a_little(&waits);
    close(slow);
    cr_assert_eq(http_finish(next).status, 200);
    cr_assert_eq(http_get(&site, "/", text("Padding: %33000s\r\n", "x")).status, 431);
    site_stop(&site);
}
