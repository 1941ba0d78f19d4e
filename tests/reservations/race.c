// Many terminals at once, and the real schedules.
#include "apps/reservations/tool/calendar.h"
#include "apps/reservations/tool/rush.h"
#include "emu360/base/ebcdic.h"
#include "tests/reservations/desk.h"

#include <unistd.h>

static scheduled_flight aa_1(void) {
    scheduled_flight flight = {0};
    int day;
    cr_assert(day_from_date(2013, 1, 15, &day));
    store_be16(flight.key + FLIGHT_DATE, day);
    ebcdic_pad(flight.key + FLIGHT_ORIGIN, 10, "JFKLAXAA");
    store_be16(flight.key + FLIGHT_NUMBER, 1);
    return flight;
}

static void race_for_aa_1(desk *agent) {
    scheduled_flight flight = aa_1();
    rush_result result;
    failure why;
    cr_assert(
        rush_run(&(rush){"racer", 400, &flight, 1, 400, 0, false}, &agent->line, &result, &why),
        "%s", why.text);
    cr_assert_eq(result.booked, 255);
    cr_assert_eq(result.sold_out, 145);
    cr_assert_eq(audited(agent, "seats sold"), 255);
}

Test(race, on_the_real_january) {
    if (access(SHARED_DATA "nyc-2013-01.csv", R_OK) != 0)
        cr_skip_test("the real schedule is not here");
    desk *agent = desk_open("2013-01-01", NULL);
    process_result result =
        run_tool(agent, ARGUMENTS("import", SHARED_DATA "nyc-2013-01.csv"), NULL);
    assert_contains(result.out, "Imported 26398 flights");
    assert_contains(result.out, "for 4210 with no seat count");
    race_for_aa_1(agent);
    desk_close(agent);
}

Test(race, the_real_year_is_read_whole) {
    if (access(SHARED_DATA "nyc-2013.csv.gz", R_OK) != 0)
        cr_skip_test("the real schedule is not here");
    schedule year = {0};
    schedule_source source = {.path = SHARED_DATA "nyc-2013.csv.gz", .complaints = stderr};
    failure why;
    cr_assert(schedule_read(&year, &source, &why), "%s", why.text);
    cr_assert_eq(year.count, 327346);
    schedule_clear(&year);
}

static void audit_while_agents_sell(desk *agent) {
    long booked = audited(agent, "bookings");
    import_text(agent, HEADER "2013-01-15,AA,1,JFK,LAX,09:00,12:25,5000000\n", NULL);
    process audit = process_start(
        ARGUMENTS((PROGRAM("tp360-res")), "audit", "--connect", agent->running.endpoint), NULL);
    scheduled_flight flight = aa_1();
    for (int round = 0; round < 1000 && !*process_output(&audit); round++) {
        char name[16];
        snprintf(name, sizeof name, "%d-", round);
        rush_result result;
        failure why;
        cr_assert(rush_run(&(rush){name, 16, &flight, 1, 200, 60000, false}, &agent->line, &result,
                           &why));
        booked += (long)result.booked;
    }
    process_result end = process_finish(&audit, 0);
    cr_assert_eq(end.status, 0, "%s%s", end.out, end.err);
    cr_assert_eq(audited(agent, "bookings"), booked);
}

Test(race, four_hundred_terminals_get_exactly_the_seats) {
    desk *agent = desk_open("2013-01-01", HEADER "2013-01-15,AA,1,JFK,LAX,09:00,12:25,255\n");
    race_for_aa_1(agent);
    audit_while_agents_sell(agent);
    desk_close(agent);
}
