// Connections, through flights, cabins, seats, waitlists, queues, history, holds and schedule
// changes, as agents meet them. Each check has a day of its own in a shared service.
#include "tests/reservations/batch.h"

#include <stdio.h>

#define ONE "§-LEE/KIM" DETAILS
#define TWO "§-2LEE/KIM/MIN" DETAILS

static void add(desk *agent, int number, int day, const char *airports, int departs, int arrives,
                const char *cabins) {
    cr_assert_eq(send_flight(agent, (flight_plan){number, day, airports, departs, arrives, cabins,
                                                  0, false}),
                 ADDED);
}

static void assert_shows(desk *agent, locator trip, const char *part) {
    assert_contains(accepted(agent, trip.text), part);
}

static void cancel(desk *agent, locator trip) {
    accepted(agent, trip.text);
    book(agent, "XI§6P§E");
}

static void check_connections(desk *agent) {
    add(agent, 1, 2, "JFKLAX", 2300, 2600, "20");
    add(agent, 2, 2, "JFKORD", 900, 1100, "20");
    add(agent, 3, 2, "ORDLAX", 1144, 1400, "20"); // Too soon for AA 2.
    add(agent, 4, 2, "ORDLAX", 1300, 1500, "YM20");
    add(agent, 5, 2, "ORDLAX", 1145, 1345, "2");
    add(agent, 6, 2, "JFKDEN", 2100, 2300, "20");
    add(agent, 7, 3, "DENLAX", 700, 800, "20");
    add(agent, 8, 2, "JFKDEN", 2000, 2259, "20"); // Too early for AA 7.
    add(agent, 9, 2, "JFKORD", 800, -1, "20");
    cr_assert_str_eq(accepted(agent, "12JANJFKLAX"),
                     "02JAN WED JFK-LAX\n"
                     " 1 AA    1 Y9 B9 M9 Q8 JFKLAX 1100P  200A+1\n"
                     " 2 AA    2 Y9 B9 M9 Q8 JFKORD  900A 1100A CONNECTS\n"
                     " 3 AA    5 Y2 B2 M2 Q1 ORDLAX 1145A  145P\n"
                     " 4 AA    6 Y9 B9 M9 Q8 JFKDEN  900P 1100P CONNECTS\n"
                     " 5 AA    7 Y9 B9 M9 Q8 DENLAX  700A  800A 03JAN");
    declined(agent, "03Y2*", "NOT ENOUGH SEATS");
    cr_assert_eq(seats_left(agent, "AA 2 2013-01-02 JFK ORD"), 20);
    cr_assert_str_eq(accepted(agent, "02Y2*§02M4*"), " 1 AA    2 Y 02JAN JFKORD SS2  900A 1100A\n"
                                                     " 2 AA    5 Y 02JAN ORDLAX SS2 1145A  145P\n"
                                                     " 3 AA    6 M 02JAN JFKDEN SS2  900P 1100P\n"
                                                     " 4 AA    7 M 03JAN DENLAX SS2  700A  800A");
    assert_contains(accepted(agent, "12JANJFKLAX"), "CONNECTS\n 3 AA    4 Y9 M8");
    cr_assert_null(strstr(accepted(agent, "12JANJFKLAX-Q"), "JFKORD"));
    cr_assert_null(strstr(accepted(agent, "12JANJFKLAX10A"), "JFKORD"));
    book(agent, TWO "§E");

    for (int number = 11; number <= 16; number++)
        add(agent, number, 2, "JFKLAX", 600, -700, "20");
    const char *page = accepted(agent, "12JANJFKLAX");
    assert_contains(page, " 600A 1220P-1\n");
    assert_contains(page, "\n 9 AA    4 Y9 M8 ORDLAX  100P  300P\nMORE: 1*");
    assert_contains(accepted(agent, "1*§01Y10*LL"), " 2 AA    7 Y 03JAN DENLAX LL1");
    accepted(agent, "I");
}

static void check_through_flights(desk *agent) {
    add(agent, 1, 5, "BOSORDDENSFO", 800, 1500, NULL);
    declined(agent, "0AA1Y5JANBOSSFONN1", "NO SUCH CLASS");
    add(agent, 1, 5, "BOSORD", 800, 1000, "J2YQ8");
    add(agent, 1, 5, "ORDDEN", 1100, 1200, "J2YQ5");
    add(agent, 1, 5, "DENSFO", 1300, 1500, "YQ12");
    assert_contains(accepted(agent, "15JANBOSSFO"),
                    " 1 AA    1 J0 Y5 Q2 BOSSFO  800A  300P 2 STOPS");
    locator local = book(agent, "0AA1Y5JANORDDENNN2§4G1/2AB" TWO "§E");
    declined(agent, "0AA1Y5JANBOSSFONN4", "NOT ENOUGH SEATS");
    declined(agent, "0AA1Y5JANBOSSFONN2§4G1/2A", "THAT SEAT IS TAKEN");
    declined(agent, "0AA1Y5JANBOSSFONN2§4G1/2F", "NO SUCH SEAT");
    locator through = book(agent, "0AA1Y5JANBOSSFONN2§4G1/2C" TWO "§E");
    declined(agent, "0AA1Y5JANDENSFONN1§4G1/2C", "THAT SEAT IS TAKEN");
    cr_assert_eq(seats_left(agent, "AA 1 2013-01-05 BOS ORD"), 6);
    cr_assert_eq(seats_left(agent, "AA 1 2013-01-05 DEN SFO"), 10);
    locator waiting = book(agent, "0AA1Y5JANBOSSFOLL2" TWO "§E");
    assert_shows(agent, waiting, "HL2");
    cancel(agent, local);
    assert_shows(agent, waiting, "KL2");

    flight_plan shorter = {1, 5, "BOSSFO", 800, 1200, "9", 0, false};
    cr_assert_eq(send_flight(agent, shorter), REROUTED);
    catch_up(agent);
    assert_shows(agent, through, "UN2  800A  300P\nPHONE");
    cr_assert_eq(seats_left(agent, "AA 1 2013-01-05 ORD DEN"), 5);
    cr_assert_eq(send_flight(agent, shorter), CHANGED);
    assert_contains(accepted(agent, "0AA1Y5JANBOSSFONN2§4G2/1A"), "300P\n 2 AA");
    assert_contains(accepted(agent, "X1§6P§ER§I"), "HK2  800A 1200P\n   SEATS 1A");
}

static void check_cabins(desk *agent) {
    flight_plan flight = {1, 7, "JFKLAX", 900, 1200, "JC4YMQ10", 25, false};
    send_flight(agent, flight);
    assert_contains(accepted(agent, "17JANJFKLAX"), "J5 C2 Y9 M9 Q5");
    accepted(agent, "0AA1C7JANJFKLAXNN2§0AA1Y7JANJFKLAXNN11");
    assert_contains(accepted(agent, "17JANJFKLAX"), "J3 C0 Y1 M1 Q1");
    assert_contains(accepted(agent, "4G2*"), "\n  2 ... ...\n  3 ... .\n. FREE");
    cr_assert_eq(send_flight(agent, flight), UNCHANGED);
    flight.cabins = "J4YMQ10";
    cr_assert_eq(send_flight(agent, flight), CABINS_KEPT);
    flight = (flight_plan){1, 7, "JFKLAX", 900, 1200, "F1JDC9WY8", 0, false};
    cr_assert_eq(send_flight(agent, flight), OVERFULL);
    assert_contains(accepted(agent, "17JANJFKLAX"), "F1 J7 D5 C2 W0 Y0");
    assert_contains(accepted(agent, "I§17JANJFKLAX"), "F1 J9 D7 C4 W8 Y4");
    add(agent, 2, 7, "JFKLAX", 900, 1200, "5000");
    assert_contains(accepted(agent, "0AA2Y7JANJFKLAXNN1§4G1/99K§4G1*§I"), " 99 ... .... ..*\n.");
}

static void check_seats(desk *agent) {
    add(agent, 1, 9, "JFKLAX", 900, 1200, "J6Y14");
    assert_contains(accepted(agent, "0AA1Y9JANJFKLAXNN2§4g1/3a, 4F" TWO), "\n   SEATS 3A 4F");
    agent->terminal = "second";
    declined(agent, "0AA1Y9JANJFKLAXNN1§4G1/3A", "THAT SEAT IS TAKEN");
    declined(agent, "0AA1Y9JANJFKLAXNN1§4G1/1A", "NO SUCH SEAT");
    accepted(agent, "0AA1Y9JANJFKLAXNN1§4G1/3B");
    cr_assert_str_eq(accepted(agent, "4G1*"), "SEAT MAP AA    1 Y 09JAN JFKLAX\n"
                                              "    ABC DEF\n"
                                              "  3 X*. ...\n"
                                              "  4 ... ..X\n"
                                              "  5 ..\n"
                                              ". FREE  X TAKEN  * THIS BOOKING");
    assert_contains(accepted(agent, "I§0AA1J9JANJFKLAXNN1§4G1*§I"), "AC DF\n  1 .. ..\n  2 ..\n");
    agent->terminal = "first";
    locator trip = book(agent, "ER");
    assert_contains(accepted(agent, "4G1/4F3B§4G1*"), "  3 X*. ...\n  4 ... ..*");
    assert_contains(accepted(agent, "IR§4G1*"), "  3 *.. ...\n  4 ... ..*");
    assert_contains(accepted(agent, "4G1/4F5B§6P§ER§4G1*"), "  3 ... ...\n  4 ... ..*\n  5 .*");

    send_flight(agent, (flight_plan){1, 9, "JFKLAX", 900, 1200, "J6Y12", 0, false});
    catch_up(agent);
    assert_shows(agent, trip, "HK2  900A 1200P\n   SEATS 4F\n");
    assert_contains(accepted(agent, "4GX1§6P§ER§4G1*"), "  4 ... ...\n. FREE");
}

// Airports with no flights at all, and with none to the destination, lie among those that connect.
static void check_dead_ends(desk *agent) {
    static const char *const vias[] = {"ABE", "BOS", "CLE", "DEN", "EUG",
                                       "FAT", "MIA", "SFO", "TPA"};
    for (int at = 0; at < (int)COUNT_OF(vias); at++) {
        char airports[8];
        snprintf(airports, sizeof airports, "JFK%s", vias[at]);
        add(agent, 100 + at, 20, airports, 1800 + at, 2000, "20");
    }
    add(agent, 200, 20, "BOSATL", 2100, 2300, "20");
    add(agent, 201, 20, "BOSSEA", 2100, 2300, "20");
    add(agent, 202, 21, "DENLAX", 100, 300, "20");
    add(agent, 203, 20, "ELPLAX", 2100, 2300, "20");
    add(agent, 204, 20, "FATLAX", 2100, 2300, "20");
    add(agent, 205, 20, "SFOLAX", 2100, 2300, "20");
    add(agent, 206, 22, "TPALAX", 100, 300, "20");
    const char *shown = accepted(agent, "120JANJFKLAX");
    static const char *const legs[] = {"JFKDEN", "DENLAX", "JFKFAT", "FATLAX", "JFKSFO", "SFOLAX"};
    for (size_t at = 0; at < COUNT_OF(legs); at++) {
        shown = strchr(shown, '\n');
        cr_assert_not_null(shown++);
        cr_assert_not_null(memmem(shown, strcspn(shown, "\n"), legs[at], 6), "%s", shown);
    }
    cr_assert_null(strchr(shown, '\n'));
}

Test(journeys, connections_cabins_and_seats) {
    desk *agent = desk_open("2013-01-01", NULL);
    check_connections(agent);
    check_dead_ends(agent);
    check_through_flights(agent);
    check_cabins(agent);
    check_seats(agent);
    desk_close(agent);
}

static void check_queues(desk *agent, locator first, locator second) {
    cr_assert_str_eq(accepted(agent, "QC"), " 5 SCHEDULE CHANGE      0\n"
                                            " 9 TICKETING            0\n"
                                            "17 WAITLIST CLEARED     2");
    assert_contains(accepted(agent, "Q/17"), first.text + 1);
    agent->terminal = "second";
    assert_contains(accepted(agent, "Q/17"), second.text + 1);
    assert_contains(accepted(agent, "QXI"), "IGNORED");
    agent->terminal = "first";
    assert_contains(accepted(agent, ".1HK"), "HK2");
    declined(agent, "QR", "END (E) OR IGNORE");
    assert_contains(accepted(agent, "6P§E§QR"), second.text + 1);
    cr_assert_str_eq(accepted(agent, "QN"), "QUEUE 17 HAS NOTHING MORE");
    assert_contains(accepted(agent, "Q/17"), second.text + 1);
    assert_contains(accepted(agent, "QR§QC"), "CLEARED     0");
}

static void check_waitlists(desk *agent) {
    add(agent, 1, 2, "JFKLAX", 900, 1200, "Y3");
    locator one = book(agent, "0AA1Y2JANJFKLAXNN1" ONE "§E");
    locator two = book(agent, "0AA1Y2JANJFKLAXNN2" TWO "§E");
    locator gone = book(agent, "12JANJFKLAX§01Y1LL" ONE "§E");
    locator party = book(agent, "0AA1Y2JANJFKLAXLL2" TWO "§E");
    locator single = book(agent, "0AA1Y2JANJFKLAXLL1" ONE "§E");
    locator last = book(agent, "0AA1Y2JANJFKLAXLL1" ONE "§E");
    cancel(agent, gone);
    accepted(agent, one.text);
    declined(agent, "XI§6P§E§0AA1Y2JANJFKLAXNN1", "SOLD OUT");
    cancel(agent, one);
    assert_shows(agent, party, "HL2");
    assert_shows(agent, single, "KL1");
    cancel(agent, two);
    assert_shows(agent, party, "KL2");
    assert_shows(agent, last, "HL1");
    check_queues(agent, party, single);

    send_flight(agent, (flight_plan){1, 2, "JFKLAX", 900, 1200, "Y5", 0, false});
    catch_up(agent);
    assert_shows(agent, last, "KL1");
    assert_contains(accepted(agent, "I§0AA1Y2JANJFKLAXLL1" ONE "§ER"), "KL1");
    for (int count = 0; count < 20; count++)
        accepted(agent, "I§0AA1Y2JANJFKLAXLL1§0AA1Y2JANJFKLAXLL1§0AA1Y2JANJFKLAXLL1§"
                        "0AA1Y2JANJFKLAXLL1§0AA1Y2JANJFKLAXLL1§0AA1Y2JANJFKLAXLL1§"
                        "0AA1Y2JANJFKLAXLL1§0AA1Y2JANJFKLAXLL1§0AA1Y2JANJFKLAXLL1§"
                        "0AA1Y2JANJFKLAXLL1" ONE "§E");
    declined(agent, "0AA1Y2JANJFKLAXLL1" ONE "§E", "THE WAITLIST IS FULL");
}

static void check_changes(desk *agent) {
    add(agent, 1, 4, "JFKLAX", 900, 1200, "9");
    locator trip = book(agent, "0AA1Y4JANJFKLAXNN2§-ITO/AKI§-ITOH/YUI§5A§5B" DETAILS "§ER");
    declined(agent, "91@§6P§E", "NEED A PHONE");
    declined(agent, "-2@§6P§E", "AS MANY NAMES");
    assert_contains(accepted(agent, "-2¤SATO/YUI§91@555-0101§51@ §4G1/1A§6AUNT§ER"),
                    " 2.SATO/YUI\n 1 AA    1 Y 04JAN JFKLAX HK2  900A 1200P\n   SEATS 1A\n"
                    "PHONE 555-0101\nTICKETING TAW/\nREMARK B\n");
    declined(agent, "*-ITOH", "NO BOOKING HAS THAT NAME");
    assert_contains(accepted(agent, "*-SATO"), trip.text + 1);
    const char *history = accepted(agent, "XI§6P§ER§*H");
    assert_contains(history, "Z CHANGED, RECEIVED FROM P\n"
                             "  WAS AA    1 Y 04JAN JFKLAX HK2  900A 1200P\n"
                             "  WAS SEAT 1A ON AA    1 Y 04JAN JFKLAX\n");
    assert_contains(history, "Z CHANGED, RECEIVED FROM AUNT\n"
                             "  WAS NAME ITOH/YUI\n  WAS REMARK A\n  WAS PHONE 212-555-0100\n"
                             "  NOW NAME SATO/YUI\n  NOW PHONE 555-0101\n  NOW SEAT 1A ON");
    assert_contains(history, "Z CREATED, RECEIVED FROM P");
    for (int count = 0; count < 100; count++)
        book(agent, "0AA1Y4JANJFKLAXNN2§6P§ER§XI§6P§ER");
    assert_contains(accepted(agent, "*H"), "EARLIER CHANGES ARE NOT SHOWN");
}

static void check_holds(desk *agent) {
    add(agent, 1, 6, "JFKLAX", 900, 1200, "Y1");
    accepted(agent, "0AA1Y6JANJFKLAXNN1§4G1/1A" ONE);
    agent->terminal = "second";
    locator waiting = book(agent, "0AA1Y6JANJFKLAXLL1" ONE "§E");
    cr_assert_str_eq(send_text(agent, "SETTINGS", "").data, "HOLD 900");
    cr_assert_eq(send_text(agent, "SETTINGS", "HOLD 10000").return_code, 8);
    catch_up(agent);
    assert_shows(agent, waiting, "HL1");
    expire_holds(agent);
    assert_shows(agent, waiting, "KL1");
    accepted(agent, "4G1/1A§6P§E");
    agent->terminal = "first";
    declined(agent, "E", "THE HOLD TIMED OUT");
    assert_contains(accepted(agent, "*I"), "BACK ON SALE\n 1 AA    1 Y 06JAN JFKLAX NO1  900A "
                                           "1200P\n   SEATS 1A/NO");
    cr_assert_str_eq(accepted(agent, "X1"), "NO ITINERARY");
    accepted(agent, "I");
    cr_assert_eq(seats_left(agent, "AA 1 2013-01-06 JFK LAX"), 0);
}

// More bookings than one CATCHUP deals with, and than one search by name looks through.
static void check_schedule_changes(desk *agent) {
    flight_plan flight = {1, 8, "JFKLAX", 900, 1200, "3000", 0, false};
    send_flight(agent, flight);
    buffer many = {0};
    for (int count = 0; count < 10; count++)
        buffer_printf(&many, "0AA1Y8JANJFKLAXNN1§-KIM/AL" DETAILS "§E§");
    locator oldest = book(agent, buffer_text(&many));
    for (int count = 1; count < 201; count++)
        accepted(agent, buffer_text(&many));
    buffer_free(&many);
    locator newest = book(agent, "0AA1Y8JANJFKLAXNN1§-KIM/ZOE" DETAILS "§E");
    assert_contains(accepted(agent, "*-KIM/Z"), "MORE: *0");
    assert_contains(accepted(agent, "*0"), newest.text + 1);

    accepted(agent, "0AA1Y8JANJFKLAXNN1" ONE);
    flight.departs = 930;
    cr_assert_eq(send_flight(agent, flight), CHANGED);
    catch_up(agent);
    assert_contains(accepted(agent, "ER"), "TK1  930A");
    assert_contains(accepted(agent, "QC"), "SCHEDULE CHANGE   2012");
    assert_contains(accepted(agent, "Q/5"), oldest.text + 1);
    assert_contains(accepted(agent, ".1HK§6P§ER§*H"),
                    "SCHEDULE CHANGE\n"
                    "  WAS AA    1 Y 08JAN JFKLAX HK1  900A 1200P\n"
                    "  NOW AA    1 Y 08JAN JFKLAX TK1  930A 1200P");
    accepted(agent, "I§0AA1Y8JANJFKLAXNN1" ONE);
    flight.is_cancelled = true;
    cr_assert_eq(send_flight(agent, flight), CANCELLED);
    catch_up(agent);
    declined(agent, "E", "CANCELLED AFTER THE SELL");
    declined(agent, "I§0AA1Y8JANJFKLAXNN1", "HAS BEEN CANCELLED");
    assert_contains(accepted(agent, "I§QR§QC"), "CHANGE   2012"); // It has had more news.
    assert_shows(agent, oldest, "UN1");
    flight.is_cancelled = false;
    send_flight(agent, flight);
    cr_assert_eq(seats_left(agent, "AA 1 2013-01-08 JFK LAX"), 3000);
    flight = (flight_plan){.number = 2, .day = 8, .airports = "JFKLAX", .is_cancelled = true};
    cr_assert_eq(send_flight(agent, flight), NOT_ON_FILE);
}

Test(journeys, waitlists_history_holds_and_schedule_changes) {
    desk *agent = desk_open("2013-01-01", NULL);
    check_waitlists(agent);
    check_changes(agent);
    check_holds(agent);
    check_schedule_changes(agent);
    desk_close(agent);
}
