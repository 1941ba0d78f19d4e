// tp360-loadgen against the real service and reservation system.
#include "emu360/base/clock.h"
#include "monitor/client/tp360.h"
#include "tests/support/service.h"

#include <cJSON.h>
#include <criterion/criterion.h>
#include <signal.h>

#define LOADGEN(running, ...)                                                                      \
    ARGUMENTS((PROGRAM("tp360-loadgen")), "--connect", (running).endpoint, __VA_ARGS__)

static service start_service(void) {
    return service_start(ARGUMENTS("--data", scratch_path("data"), "--app", "reservations",
                                   "--today", "2013-01-01"));
}

// Each day has two flights in one market.
static void import_days(const service *running, int days, int seats) {
    buffer schedule = {0};
    buffer_printf(&schedule, "date,carrier,flight,origin,destination,departure,arrival,seats\n");
    for (int day = 0; day < days; day++)
        for (int number = 1; number <= 2; number++)
            buffer_printf(&schedule, "2013-%02d-%02d,%s,%d,JFK,LAX,%d:00,%d:30,%d\n", 1 + day / 28,
                          1 + day % 28, number == 1 ? "AA" : "9E", number * 1001, 8 + number,
                          12 + number, seats);
    process_result result =
        process_run(ARGUMENTS((PROGRAM("tp360-res")), "import", "--connect", running->endpoint,
                              scratch_file("schedule.csv", buffer_text(&schedule))),
                    NULL);
    cr_assert_eq(result.status, 0, "%s", result.err);
    buffer_free(&schedule);
}

static void audit_and_stop(service *running) {
    process_result audit = process_run(
        ARGUMENTS((PROGRAM("tp360-res")), "audit", "--connect", running->endpoint), NULL);
    cr_assert_eq(audit.status, 0, "%s%s", audit.out, audit.err);
    process_finish(&running->server, SIGTERM);
}

// The whole text must be JSON.
static double field(const char *json, const char *name) {
    cJSON *root = cJSON_ParseWithOpts(json, NULL, true);
    const cJSON *item = cJSON_GetObjectItem(root, name);
    item = item ? item : cJSON_GetObjectItem(cJSON_GetObjectItem(root, "latency_us"), name);
    cr_assert(cJSON_IsNumber(item), "no %s in %s", name, json);
    double value = item->valuedouble;
    cJSON_Delete(root);
    return value;
}

Test(program, booking_fills_every_flight_and_then_counts_sold_out) {
    service running = start_service();
    process_result result = process_run(LOADGEN(running, "--seconds", "1"), NULL);
    cr_assert(result.status == 1 && strstr(result.err, "no flights"), "%s", result.err);
    import_days(&running, 60, 2);
    result = process_run(LOADGEN(running, "--seconds", "0.1", "--rate", "3000", "--json"), NULL);
    cr_assert_eq(result.status, 0, "%s", result.err);
    cr_assert(field(result.out, "flights") == 120 && field(result.out, "bookings") == 240 &&
                  field(result.out, "sold_out") == 60,
              "%s", result.out);
    cr_assert(field(result.out, "errors") == 0 && field(result.out, "busy") == 0);
    cr_assert_float_eq(field(result.out, "committed_per_s") * field(result.out, "seconds"), 240, 1);
    cr_assert(0 < field(result.out, "p50") &&
              field(result.out, "p50") <= field(result.out, "p99") &&
              field(result.out, "p999") <= field(result.out, "max"));
    result = process_run(LOADGEN(running, "--seconds", "0.05", "--terminals", "3"), NULL);
    cr_assert(strstr(result.out, "3 terminals on 3 connections") &&
                  strstr(result.out, "Bookings             0") && strstr(result.out, "% #"),
              "%s", result.out);
    audit_and_stop(&running);
}

Test(program, agents_look_more_than_they_book_and_make_no_mistakes) {
    service running = start_service();
    import_days(&running, 10, 200);
    double bookings = 0, committed = 0;
    while (committed < 2000) {
        process_result result = process_run(
            LOADGEN(running, "--mix", "agent", "--seconds", "0.3", "--terminals", "8", "--json"),
            NULL);
        cr_assert_eq(result.status, 0, "%s", result.err);
        bookings += field(result.out, "bookings");
        committed += field(result.out, "committed");
    }
    cr_assert(bookings > 0 && bookings * 10 < committed, "%g of %g", bookings, committed);
    audit_and_stop(&running);
}

// Of a schedule of 200 seats on each flight.
static void wait_for_a_booking(const service *running) {
    tp360_client *client = tp360_client_new(running->endpoint);
    uint64_t deadline_ns = monotonic_ns() + 60 * NS_PER_S;
    tp360_reply reply;
    do {
        nanosleep(&(struct timespec){.tv_nsec = 50 * NS_PER_MS}, NULL);
        cr_assert(monotonic_ns() < deadline_ns &&
                  tp360_call(client, &(tp360_request){.code = "FLIGHTS"}, &reply, 60000));
    } while (!strstr(reply.data, "LAX 1"));
    tp360_client_destroy(client);
}

Test(program, it_ends_by_itself_if_the_service_dies_or_is_absent) {
    service running = start_service();
    import_days(&running, 1, 200);
    process generator = process_start(
        LOADGEN(running, "--seconds", "100", "--rate", "50", "--wait", "2", "--json"), NULL);
    wait_for_a_booking(&running);
    process_finish(&running.server, SIGKILL);
    process absent = process_start(LOADGEN(running, "--wait", "1", "--json"), NULL);
    process_result result = process_finish(&generator, 0);
    cr_assert(result.status == 1 && strstr(result.err, "has not answered"), "%s", result.err);
    cr_assert(strstr(result.err, "/s  bookings ") && field(result.out, "unanswered") > 0);
    result = process_finish(&absent, 0);
    cr_assert(result.status == 1 && !*result.out && strstr(result.err, "no reply from"));
}

Test(program, bad_options_are_explained) {
    static const char *const cases[][3] = {
        {"--rate", "0", "--rate takes"},
        {"--seconds", "nan", "--seconds takes"},
        {"--mix", "shop", "book or agent"},
        {"--connections=9", "--terminals=8", "cannot be below"},
    };
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        process_result result = process_run(
            LOADGEN((service){.endpoint = "inproc://none"}, cases[at][0], cases[at][1]), NULL);
        cr_assert(result.status == 2 && strstr(result.err, cases[at][2]), "%s", result.err);
    }
}

Test(program, a_sweep_offers_ten_even_rates_and_draws_them) {
    service running = start_service();
    import_days(&running, 30, 500);
    const char *chart = scratch_path("curve.svg");
    process_result result = process_run(LOADGEN(running, "--sweep", "--rate", "2000", "--seconds",
                                                "0.05", "--json", "--chart", chart),
                                        NULL);
    cr_assert_eq(result.status, 0, "%s", result.err);
    cJSON *root = cJSON_Parse(result.out);
    const cJSON *point;
    int count = 0;
    cJSON_ArrayForEach(point, cJSON_GetObjectItem(root, "sweep")) {
        char *text = cJSON_Print(point);
        cr_assert(field(text, "rate") == 200 * ++count && field(text, "answered_per_s") > 0 &&
                      field(text, "p50") > 0 && field(text, "p50") <= field(text, "p999"),
                  "%s", text);
        cJSON_free(text);
    }
    cJSON_Delete(root);
    cr_assert_eq(count, 10);
    const char *svg = process_run(ARGUMENTS("cat", chart), NULL).out;
    int dots = 0;
    for (const char *at = svg; (at = strstr(at, "<circle")); at++)
        dots++;
    cr_assert(dots == 30 && strstr(svg, "</svg>") && !strstr(svg, "nan"), "%s", svg);

    result = process_run(LOADGEN(running, "--sweep", "--seconds", "0.01", "--terminals", "2",
                                 "--chart", scratch_path("absent/curve.svg")),
                         NULL);
    cr_assert(result.status == 1 && strstr(result.out, "Offered") &&
                  strstr(result.err, "cannot write"),
              "%s", result.err);
    cr_assert_eq(process_run(LOADGEN(running, "--chart", chart), NULL).status, 2);
    audit_and_stop(&running);
}
