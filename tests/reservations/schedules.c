// Reading schedules as people save them.
#include "apps/reservations/tool/calendar.h"
#include "apps/reservations/tool/schedule.h"
#include "tests/reservations/desk.h"

#include <unistd.h>
#include <zlib.h>

#define CLEAN "AA 1 2013-01-15 JFK LAX 540 745 255\n"

// The flights, one a line; or else the complaints and the failure. The text lasts until next time.
static const char *read_file(const char *path, int order) {
    static char text[2048];
    FILE *out = fmemopen(text, sizeof text, "w");
    schedule_source source = {path, order >= 0, order >= 0 ? order : 0, out};
    schedule plan = {0};
    failure why;
    bool is_read = schedule_read(&plan, &source, &why);
    for (size_t at = 0; is_read && at < plan.count; at++)
        fprintf(out, "%s %d %d %d\n", describe_flight(plan.flights[at].key).text,
                plan.flights[at].departs, plan.flights[at].arrives, plan.flights[at].seats);
    if (!is_read)
        fputs(why.text, out);
    fclose(out);
    schedule_clear(&plan);
    return text;
}

static const char *read_text(const char *text) {
    return read_file(scratch_file("in.csv", text), -1);
}

Test(schedules, every_way_of_saving_gives_the_same_flight) {
    static const char *const files[] = {
        HEADER "2013-01-15,AA,1,JFK,LAX,09:00,12:25,255",
        HEADER "2013/1/15,AA,1E+00,JFK,LAX,09.00,12:25,2.55e+02",
        "\xEF\xBB\xBF" HEADER
        "\r\n,,,,,,,\r\n 2013-01-15 ,aa,\"0001\",jfk,lax\u00A0,900,1225.0,255.0\r\n",
        "sep=;\nVols d'\xE9t\xE9, 2013\n\nSeats;To;From;Flight No.;Date;Dep. Time;Arr. Time "
        "(local)\n"
        "255,00;LAX;JFK;AA 1;15.01.2013;9h00;12:25:00\n",
        "Year\tMonth\tDayofMonth\tDepTime\tCRSDepTime\tCRSArrTime\tUniqueCarrier\tFlightNum\tOrigin"
        "\tDest\tSeats\r2013\t1\t15\t917\t900\t1225\tAA\t1\tJFK\tLAX\t255\r",
        "FL_DATE,UNIQUE_CARRIER,FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,CAPACITY,\n"
        "1/15/2013 12:00:00 AM,AA,1,JFK,LAX,=\"0900\",'1225,255,\n",
        "FlightDate|Reporting_Airline|Flight_Number_Reporting_Airline|Origin|Dest|CRSDepTime|"
        "CRSArrTime|Seats|Note\n15-Jan-13|AA|1|JFK|LAX|9:00 AM|12:25 p.m.|255|\"two\nlines\"\n",
        HEADER "41289,AA,1,JFK,LAX,0.375,0.517361111,255\n# joined\n" HEADER
               "\"Tuesday, January 15th, 2013\",AA,1,JFK,LAX,9am,2013-01-15T12:25,255\n",
    };
    for (size_t at = 0; at < COUNT_OF(files); at++)
        cr_assert_str_eq(read_text(files[at]), CLEAN, "%s", read_text(files[at]));
}

Test(schedules, gzip_and_utf16) {
    const char *path = scratch_path("in.csv.gz");
    gzFile file = gzopen(path, "wb");
    gzputs(file, "\xFF\xFE");
    for (const char *text = HEADER "20130115,AA,1,JFK,LAX,09:00,12:25,255\n"; *text; text++) {
        gzputc(file, *text);
        gzputc(file, 0);
    }
    gzclose(file);
    cr_assert_str_eq(read_file(path, -1), CLEAN);
    cr_assert_eq(truncate(path, 90), 0);
    assert_contains(read_file(path, -1), "cut short");
}

Test(schedules, day_and_month_are_never_guessed) {
    const char *path = scratch_file("in.csv", HEADER "1/1/2013,AA,1,JFK,LAX,9:00,,5\n"
                                                     "01/02/2013,AA,1,JFK,LAX,9:00,,5\n");
    assert_contains(read_file(path, -1), "in.csv:3: the date '01/02/2013' is ambiguous");
    assert_contains(read_file(path, DAY_FIRST), "2013-02-01");
    assert_contains(read_file(path, MONTH_FIRST), "2013-01-02");
    assert_contains(
        read_text(HEADER "01/02/13,AA,1,JFK,LAX,9:00,,5\n13/02/13,AA,1,JFK,LAX,9:00,,5"),
        "2013-02-01");
    assert_contains(read_text(HEADER "13-01-15,AA,1,JFK,LAX,9:00,,5"), "ambiguous");
}

Test(schedules, overnight_and_missing_values) {
    cr_assert_str_eq(read_text(HEADER "2013-01-15,AA,1,JFK,LAX,23:00,2:00,NA\n"
                                      "2013-01-15,AA,2,JFK,LAX,10:00,9:50,\"1,200\"\n"
                                      "2013-01-15,AA,3,JFK,LAX,2400\n"),
                     "AA 1 2013-01-15 JFK LAX 1380 1560 -1\nAA 2 2013-01-15 JFK LAX 600 590 1200\n"
                     "AA 3 2013-01-15 JFK LAX 1439 -1 -1\n");
}

Test(schedules, each_bad_line_is_named) {
    const char *said = read_text(HEADER "2013-02-30,AA,1,JFK,LAX,9:00,,5\n\n"
                                        "2013-01-15,American,1,JFK,LAX,9:00,,5\n"
                                        "2013-01-15,AA,10000,JFK,LAX,9:00,,5\n"
                                        "2013-01-15,AA,UA1,JFK,LAX,9:00,,5\n"
                                        "2013-01-15,AA,1,KJFK,LAX,9:00,,5\n"
                                        "2013-01-15,AA,1,JFK,JFK,9:00,,5\n"
                                        "2013-01-15,AA,1,JFK,LAX,9:60,,5\n"
                                        "2013-01-15,AA,1,JFK,LAX,,,5\n"
                                        "2013-01-15,AA,1,JFK,LAX,9:00,0.25,5\n"
                                        "2013-01-15,AA,1,JFK,LAX,9:00,,-5\n"
                                        "2013-01-15,AA,1,JFK,LAX,9:00,,1,200\n"
                                        "2013-01-15,AA,1,JFK,LAX,9:00,,5\n"
                                        "2013-01-15,AA,1,JFK,LAX,9:30,,5\n"
                                        "2013-01-15,AA,2,JFK,LAX,9:00,,\"5\n");
    static const char *const complaints[] = {":2: the date '2013-02-30'",
                                             ":4: the carrier",
                                             ":5: the flight",
                                             ":6: the flight 'UA1'",
                                             ":7: the origin",
                                             ":8: the origin and",
                                             ":9: the departure time",
                                             ":10: the departure time is missing",
                                             ":11: the arrival time",
                                             ":12: the seat count",
                                             ":13: it has 9 cells",
                                             ":15: AA 1 2013-01-15 JFK LAX is on line 14",
                                             ":16: a quotation mark",
                                             "13 bad lines"};
    for (size_t at = 0; at < COUNT_OF(complaints); at++)
        assert_contains(said, complaints[at]);
}

Test(schedules, cabins_must_agree_with_seats) {
    const char *said = read_text("date,flight,from,to,departs,seats,cabins,classes\n"
                                 "2013-01-15,AA1,JFK,LAX,9:00,14,J2 Y12,JYB\n"
                                 "2013-01-15,AA2,JFK,LAX,9:00,15,J2Y12,\n"
                                 "2013-01-15,AA3,JFK,LAX,9:00,15,,YB\n"
                                 "2013-01-15,AA4,JFK,LAX,9:00,,12J,\n");
    assert_contains(said, ":3: the cabins have 14 seats");
    assert_contains(said, ":4: booking classes need cabins");
    assert_contains(said, ":5: the cabin layout '12J'");
    assert_contains(said, "3 bad lines");
}

Test(schedules, what_is_not_a_schedule_says_so) {
    assert_contains(read_text(""), "no header row");
    assert_contains(read_text(HEADER), "no flights");
    assert_contains(read_text("date,flight,origin,departs\n"), "no column 'destination'");
    assert_contains(read_text("date,flight,from,to,departs (UTC)\n"), "no column 'departs'");
    assert_contains(read_text("Date," HEADER), "two columns are named 'date'");
    assert_contains(read_text("PK\3\4"), "zip archive");
    assert_contains(read_text("1AIRLINE STANDARD SCHEDULE DATA SET"), "no flights");
    assert_contains(read_file(scratch_path("absent.csv"), -1), "cannot read");
}

Test(schedules, the_calendar_agrees_with_the_c_library) {
    for (int day = 0; day <= LAST_DAY; day += 5) {
        int parsed = -1;
        if (!parse_date(iso_date(day).text, DAY_FIRST, &parsed) || parsed != day)
            cr_assert_fail("%s", iso_date(day).text);
    }
}
