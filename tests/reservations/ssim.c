// Reading SSIM, and the real schedules.
#include "apps/reservations/tool/schedule.h"
#include "tests/reservations/desk.h"

#include <unistd.h>

#define LOCAL "2LXX          01JAN1331DEC1301JAN13\n"
#define UTC "2UXX          01JAN1331DEC1301JAN13\n"
#define TRAILER "5 XX\n"

// Columns 1 to 75 of a leg, and the fields that come later.
typedef struct {
    const char *start, *classes, *cabins, *variations;
} leg;

static const char *write_ssim(const char *carrier, const leg *legs, size_t count) {
    buffer text = {0};
    buffer_printf(&text, "1AIRLINE STANDARD SCHEDULE DATA SET\n%0200d\n%s", 0, carrier);
    for (const leg *each = legs; each < legs + count; each++)
        buffer_printf(&text, "%-75s%-97s%-20s%-2s000004\n4 XX segment data\n", each->start,
                      each->classes, each->cabins, each->variations);
    buffer_printf(&text, TRAILER);
    const char *path = scratch_file("in.ssim", buffer_text(&text));
    buffer_free(&text);
    return path;
}

#define SSIM(carrier, ...)                                                                         \
    write_ssim(carrier, (const leg[]){__VA_ARGS__}, COUNT_OF(((const leg[]){__VA_ARGS__})))

static void describe_rows(FILE *out, const schedule *plan, const scheduled_flight *flight) {
    if (flight->kind == FLIGHT_THROUGH)
        fprintf(out, " %d legs", flight->row_count);
    for (size_t at = 0; flight->kind == FLIGHT_LEG && at < flight->row_count; at++) {
        const uint8_t *row = schedule_rows(plan, flight) + at * ROW_BYTES;
        fprintf(out, row[0] == row[4] ? " %c%u" : "%c", latin1_from_ebcdic[row[0]],
                load_be24(row + 1));
    }
}

// The flights and what was left out; or else the complaints and the failure.
static const char *flights_of(const char *path) {
    static char text[4096];
    FILE *out = fmemopen(text, sizeof text, "w");
    schedule_source source = {.path = path, .complaints = out};
    schedule plan = {0};
    failure why;
    bool is_read = schedule_read(&plan, &source, &why);
    for (const scheduled_flight *flight = plan.flights;
         is_read && flight < plan.flights + plan.count; flight++) {
        fprintf(out, "%s %d %d", describe_flight(flight->key).text, flight->departs,
                flight->arrives);
        describe_rows(out, &plan, flight);
        fputc('\n', out);
    }
    fputs(is_read ? buffer_text(&plan.omissions) : why.text, out);
    fclose(out);
    schedule_clear(&plan);
    return text;
}

static void assert_flights(const char *path, const char *expected) {
    cr_assert_str_eq(flights_of(path), expected, "%s", flights_of(path));
}

Test(ssim, periods_weekdays_frequency_and_cabins) {
    assert_flights(SSIM(LOCAL,
                        {"3 XX    10101J15JAN1322JAN13 2    7 JFK09000910-0500  LAX12151225-0800",
                         "FAJCYBM", "F8J14W0Y316VV364", ""},
                        {"3 XX    10101J15JAN1315JAN13 2      JFK09000910-0500  LAX12151225-0800",
                         "FAJCYBM", "F8J14W0Y316VV364", ""},
                        {"3 XX    20101G01FEB1320FEB13    5  2JFK23002300-0500  LHR11001100+0000",
                         "C010Y100", "", ""},
                        {"3 XX    30101J01MAR1301MAR13    5   AKL00300030+1300  RAR05200520-1000",
                         "", "", "0A"},
                        {"3 XX    40101F01MAR1303MAR131234567 JFK09000900-0500  LAX12001200-0800",
                         "", "", ""}),
                   "XX 1 2013-01-15 JFK LAX 540 745 F8A J14C Y316BM\n"
                   "XX 1 2013-01-20 JFK LAX 540 745 F8A J14C Y316BM\n"
                   "XX 1 2013-01-22 JFK LAX 540 745 F8A J14C Y316BM\n"
                   "XX 2 2013-02-01 JFK LHR 1380 2100 C10 Y100\n"
                   "XX 2 2013-02-15 JFK LHR 1380 2100 C10 Y100\n"
                   "XX 3 2013-03-01 AKL RAR 30 -1120\n"
                   "Left out: 3 for cargo or mail.\n");
}

Test(ssim, a_through_flight_is_the_same_however_its_dates_are_given) {
    static const char expected[] = "XX 7 2013-01-15 JFK ORD 1260 1380 Y9\n"
                                   "XX 7 2013-01-15 JFK SFO 1260 1620 2 legs\n"
                                   "XX 7 2013-01-16 ORD SFO 30 180 Y9\n";
    const leg first = {"3 XX    70101J15JAN1315JAN13 2      JFK21002100-0500  ORD23002300-0600", "",
                       "Y9", ""};
    const char *own_date = "3 XX    70102J16JAN1316JAN13  3     ORD00300030-0600  SFO03000300-0800",
               *first_date =
                   "3 XX    70102J15JAN1315JAN13 2      ORD00300030-0600  SFO03000300-0800";
    assert_flights(SSIM(LOCAL, first, {own_date, "", "Y9", "11"}), expected);
    assert_flights(SSIM(LOCAL, {own_date, "", "Y9", ""}, first), expected);
    assert_flights(SSIM(LOCAL, first, {first_date, "", "Y9", "11"}), expected);
    assert_flights(SSIM(LOCAL, first, {first_date, "", "Y9", ""}), expected);
    assert_flights(SSIM(UTC,
                        {"3 XX    70101J16JAN1316JAN13  3     JFK02000200-0500  ORD05000500-0600",
                         "", "Y9", "00"},
                        {"3 XX    70102J16JAN1316JAN13  3     ORD06300630-0600  SFO11001100-0800",
                         "", "Y9", "00"}),
                   expected);
}

Test(ssim, needs_no_line_ends_and_takes_a_title) {
    static const char *const records[] = {
        "1AIRLINE STANDARD SCHEDULE DATA SET \xC9T\xC9", "2LXX          01JAN1315JAN13",
        "3 xx    10101J15jan1300XXX00 2      jfk09000900-0500  LAX12252400-0800", "5 XX"};
    static const char *const forms[] = {"%-200s", "%s\r\n\r\n", "%-204s\n"};
    for (size_t form = 0; form < COUNT_OF(forms); form++) {
        buffer text = {0};
        buffer_printf(&text, "%s", form ? "Winter schedule\n" : "");
        for (size_t at = 0; at < COUNT_OF(records); at++)
            buffer_printf(&text, forms[form], records[at]);
        assert_flights(scratch_file("in.ssim", buffer_text(&text)),
                       "XX 1 2013-01-15 JFK LAX 540 1440\n");
        buffer_free(&text);
    }
}

Test(ssim, each_bad_record_is_named_once) {
    const char *said = flights_of(SSIM(
        LOCAL,
        {"3 XX    10101J15JAN1314JAN13 2      JFK09000900-0500  LAX12251225-0800", "", "", ""},
        {"3 XX    20101J15JAN1315JAN13 8      JFK09000900-0500  LAX12251225-0800", "", "", ""},
        {"3 XX    30101J15JAN1315JAN13 2      JFK09600900-0500  LAX12251225-0800", "", "", ""},
        {"3 XX    40101J15JAN1315JAN13 2      JFK09000900 0500  LAX12251225-0800", "", "", ""},
        {"3 XX    50101J15JAN1315JAN13 2      JFK09000900-0500  LAX12251225-0800", "", "Y1Y2", ""},
        {"3 XX    60101J15JAN1315JAN13 2      JFK09000900-0500  LAX12251225-0800", "", "", "0A"},
        {"3 XX    70101J15JAN1331JAN13 2      JFK09000900-0500  LAX12251225-0800", "", "", ""},
        {"3 XX    70201J15JAN1331JAN13 2      JFK09300930-0500  LAX12251225-0800", "", "", ""},
        {"9", "", "", ""}));
    static const char *const complaints[] = {":4: the period",
                                             ":6: the list of weekdays",
                                             ":8: the departure time '0960'",
                                             ":10: the UTC offset",
                                             ":12: the cabin layout",
                                             ":14: it lands before",
                                             ":18: XX 7 2013-01-15 JFK LAX is on line 16",
                                             ":20: it does not start",
                                             "8 bad lines"};
    for (size_t at = 0; at < COUNT_OF(complaints); at++)
        assert_contains(said, complaints[at]);
}

Test(ssim, cabins_overbooking_and_cancellations_reach_the_service) {
    const leg first = {"3 XX    70101J15JAN1315JAN13 2      JFK09000900-0500  ORD11001100-0600",
                       "JYB", "J2Y4", ""},
              second = {"3 XX    70102J15JAN1315JAN13 2      ORD12001200-0600  SFO14301430-0800",
                        "JYB", "J2Y4", ""},
              rerouted[] = {
                  {"3 XX    70101J15JAN1315JAN13 2      JFK09000900-0500  DEN11001100-0700", "JYB",
                   "J2Y4", ""},
                  {"3 XX    70102J15JAN1315JAN13 2      DEN12001200-0700  SFO14301430-0800", "JYB",
                   "J2Y4", ""}};
    desk *agent = desk_open("2013-01-01", HEADER
                            "2013-01-15,AA,1,JFK,LAX,9:00,,5\n2013-01-16,XX,8,JFK,LAX,9:00,,5");
    assert_contains(
        run_tool(agent, ARGUMENTS("import", "--overbook=50", SSIM(LOCAL, first, second)), NULL).out,
        "2 new, 0 changed, 0 unchanged.\nThrough flights over several of them: 1.");
    assert_contains(accepted(agent, "115JANJFKSFO"), "J3 Y6 B");
    locator trip = book(agent, "0XX7Y15JANJFKSFONN1§4G1/2A§-LEE/KIM" DETAILS "§E");
    assert_contains(run_tool(agent, ARGUMENTS("import", SSIM(LOCAL, first, second)), NULL).out,
                    "2 unchanged");
    cr_assert_eq(seats_left(agent, "XX 7 2013-01-15 ORD SFO"), 5);

    const char *path = write_ssim(LOCAL, rerouted, COUNT_OF(rerouted));
    assert_contains(
        run_tool(agent, ARGUMENTS("import", "--cancel-missing", "--dry-run", path), NULL).out,
        "Would cancel 2 ");
    assert_contains(run_tool(agent, ARGUMENTS("import", "--cancel-missing", path), NULL).out,
                    "Cancelled 2 ");
    assert_contains(accepted(agent, trip.text), "JFKSFO UN1");
    declined(agent, "I§0XX7Y15JANJFKORDNN1", "CANCELLED");
    accepted(agent, "I§0XX7Y15JANJFKSFONN1§0AA1Y15JANJFKLAXNN1§0XX8Y16JANJFKLAXNN1");

    cr_assert_eq(truncate(path, 650), 0);
    assert_contains(run_tool(agent, ARGUMENTS("import", "--cancel-missing", path), NULL).err,
                    "may be cut short");
    desk_close(agent);
}

static process_result import_real(const desk *agent, const char *path) {
    return run_tool(agent, ARGUMENTS("import", path), NULL);
}

Test(real_schedules, ssim) {
    if (access(SHARED_DATA "sample.ssim", R_OK) != 0)
        cr_skip_test("The real schedules are absent.");
    desk *agent = desk_open("2005-05-22", NULL);
    process_result result = import_real(agent, SHARED_DATA "sample.ssim");
    assert_contains(result.err, "514 leg records make 3070 dated legs");
    // 2,740 of service type J, and 323 extra flights.
    assert_contains(result.out, "Imported 3063 flights, 2005-05-22 to 2005-10-30: 3063 new");
    assert_contains(accepted(agent, "123MAYRUNHAH"), "XX  201 W9 Y9 RUNHAH 1010A 1250P 1 STOP");
    assert_contains(import_real(agent, SHARED_DATA "sample_with_duplicates.ssim").out,
                    "0 new, 0 changed, 2 unchanged.\nLeft out: 4 for cargo");
    desk_close(agent);
}

Test(real_schedules, csv) {
    if (access(SHARED_DATA "nyc-2013.csv.gz", R_OK) != 0)
        cr_skip_test("The real schedules are absent.");
    desk *agent = desk_open("2013-01-01", NULL);
    const char *month = import_real(agent, SHARED_DATA "nyc-2013-01.csv").out;
    assert_contains(month, "Imported 26398 flights, 2013-01-01 to 2013-01-31");
    assert_contains(month, "150 seats for 4210 with no seat count");
#ifndef __SANITIZE_ADDRESS__ // There the year is slow, and runs no code that the month does not.
    assert_contains(import_real(agent, SHARED_DATA "nyc-2013.csv.gz").out,
                    "Imported 327346 flights, 2013-01-01 to 2013-12-31: 300948 new, 0 changed");
    cr_assert_eq(audited(agent, "flights"), 327346);
#endif
    desk_close_unaudited(agent);
}
