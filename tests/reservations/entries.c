// Every entry of transaction RES, and every refusal. Checks share a service where they can, since
// each start assembles the application.
#include "tests/reservations/desk.h"

#include <signal.h>
#include <stdio.h>

#define SELL "0AA1Y15JANJFKLAXNN"
#define AA_1 "AA 1 2013-01-15 JFK LAX"
#define AA_2 "AA 2 2013-01-20 LAX JFK"

static const char schedule[] = HEADER "2013-01-15,AA,1,JFK,LAX,09:00,12:25,10\n"
                                      "2013-01-15,AA,1,LGA,LAX,15:00,18:00,7\n"
                                      "2013-01-15,9E,3538,JFK,LAX,00:05,,100\n"
                                      "2013-01-15,UAL,99,JFK,LAX,22:30,01:45,100\n"
                                      "2013-01-20,AA,2,LAX,JFK,12:00,20:30,200\n";

static void check_selling(desk *agent) {
    cr_assert_str_eq(accepted(agent, "115janjfklax"),
                     "15JAN TUE JFK-LAX\n"
                     " 1 9E 3538 Y9 B9 M9 Q9 JFKLAX 1205A\n"
                     " 2 AA    1 Y9 B8 M6 Q4 JFKLAX  900A 1225P\n"
                     " 3 UAL  99 Y9 B9 M9 Q9 JFKLAX 1030P  145A+1");
    cr_assert_str_eq(accepted(agent, "02Y2"), " 1 AA    1 Y 15JAN JFKLAX SS2  900A 1225P");
    cr_assert_eq(seats_left(agent, AA_1), 8);
    assert_contains(accepted(agent, " 0aa2b20janlaxjfknn2 "),
                    " 2 AA    2 B 20JAN LAXJFK SS2 1200P");
    cr_assert_eq(audited(agent, "seats held"), 4);
    declined(agent, "E", "NEED A NAME");
    cr_assert_str_eq(accepted(agent, "-Rivera / Ana Ms"), "*");
    declined(agent, "E", "NEED A PHONE");
    accepted(agent, "9212-555-0100");
    declined(agent, "E", "NEED TICKETING");
    accepted(agent, "7TAW/\\7TAW5JAN/");
    declined(agent, "E", "NEED RECEIVED FROM");
    accepted(agent, "6SOMEONE§6P§5Aisle, please§");
    declined(agent, "E", "AS MANY NAMES AS SEATS");
    accepted(agent, "-O'Neil-Pérez/José Mr");
    cr_assert_str_eq(accepted(agent, "*N"), " 1.RIVERA/ANA MS\n 2.O'NEIL-PÉREZ/JOSÉ MR");
    locator trip = book(agent, "E");
    declined(agent, "*A", "NO BOOKING IS IN HAND");
    char whole[400];
    snprintf(whole, sizeof whole,
             "LOCATOR %s\n 1.RIVERA/ANA MS\n 2.O'NEIL-PÉREZ/JOSÉ MR\n"
             " 1 AA    1 Y 15JAN JFKLAX HK2  900A 1225P\n"
             " 2 AA    2 B 20JAN LAXJFK HK2 1200P  830P\n"
             "PHONE 212-555-0100\nTICKETING TAW05JAN/\nREMARK AISLE, PLEASE\nRECEIVED FROM P",
             trip.text + 1);
    agent->terminal = "second";
    cr_assert_str_eq(accepted(agent, trip.text), whole);
    cr_assert_str_eq(accepted(agent, "*A"), whole);
    cr_assert_str_eq(accepted(agent, "*-oneil perez"), whole);
    cr_assert_str_eq(book(agent, "E").text, trip.text);
    cr_assert_eq(audited(agent, "seats sold"), 4);
    cr_assert_eq(audited(agent, "holds"), 0);
}

static void check_nested_classes(desk *agent) {
    declined(agent, "0AA1Q15JANJFKLAXNN5", "NOT ENOUGH SEATS");
    accepted(agent, "0AA1Q15JANJFKLAXNN4");
    declined(agent, "0AA1Q15JANJFKLAXNN1", "SOLD OUT");
    assert_contains(accepted(agent, "115JANJFKLAX"), "AA    1 Y4 B4 M2 Q0");
    cr_assert_str_eq(accepted(agent, "115JANJFKLAX1A-Q"),
                     "15JAN TUE JFK-LAX\n 1 UAL  99 Q9 JFKLAX 1030P  145A+1");
    accepted(agent, SELL "4");
    declined(agent, "0AA1M15JANJFKLAXNN1", "SOLD OUT");
    accepted(agent, "0AA1Y15JANLGALAXNN7");
    accepted(agent, "09E3538Y15JANJFKLAXNN12§0UAL99Y15JANJFKLAXNN1");
    cr_assert_str_eq(accepted(agent, "IR"), "IGNORED");
    cr_assert_eq(seats_left(agent, AA_1), 8);
    cr_assert_eq(audited(agent, "holds"), 0);
}

static void check_cancelling(desk *agent) {
    accepted(agent, SELL "1§" SELL "2§" SELL "3§0AA2Y20JANLAXJFKNN1");
    declined(agent, "X4-5", "NO SUCH SEGMENT");
    cr_assert_str_eq(accepted(agent, "X2-3"), " 1 AA    1 Y 15JAN JFKLAX SS1  900A 1225P\n"
                                              " 2 AA    2 Y 20JAN LAXJFK SS1 1200P  830P");
    cr_assert_eq(seats_left(agent, AA_1), 9);
    locator trip = book(agent, "-LEE/KIM" DETAILS "§ER");
    cr_assert_str_eq(accepted(agent, "X1"), " 1 AA    2 Y 20JAN LAXJFK HK1 1200P  830P");
    cr_assert_eq(seats_left(agent, AA_1), 9, "a confirmed seat goes back only at the end");
    declined(agent, trip.text, "END (E) OR IGNORE (I)");
    declined(agent, "*-NOBODY", "END (E) OR IGNORE (I)");
    declined(agent, "E", "NEED RECEIVED FROM");
    assert_contains(accepted(agent, "IR"), " 2 AA    2 Y 20JAN LAXJFK HK1");

    agent->terminal = "second";
    accepted(agent, trip.text);
    cr_assert_str_eq(book(agent, "X1§6MOTHER§E").text, trip.text);
    cr_assert_eq(seats_left(agent, AA_1), 10);
    agent->terminal = "first";
    declined(agent, "X1§6P§E", "SIMULTANEOUS CHANGES");
    assert_contains(accepted(agent, "IR"), "TAW/\nRECEIVED FROM MOTHER");
    cr_assert_str_eq(accepted(agent, "XI"), "NO ITINERARY");
    declined(agent, "XI", "NO ITINERARY TO CANCEL");
    book(agent, "6P§E");
    cr_assert_eq(seats_left(agent, AA_2), 200);
    assert_contains(accepted(agent, trip.text), "NO ITINERARY");
    book(agent, "0AA2Y20JANLAXJFKNN2§-PARK/MIN§6P§E");
    assert_contains(accepted(agent, "*-PARK§I"), trip.text + 1);
}

static void book_name(desk *agent, const char *name) {
    char message[200];
    snprintf(message, sizeof message, "0AA2Y20JANLAXJFKNN1§-%s" DETAILS "§E", name);
    book(agent, message);
}

static void check_names(desk *agent) {
    locator party = book(agent, "0AA2Y20JANLAXJFKNN2§-2RIVERA/ANA MS/LUIS MR" DETAILS "§E");
    book_name(agent, "Rivéra/Eva");
    book_name(agent, "RIVERAS/ANA");
    book_name(agent, "VAN DER WESTHUIZEN/PIET");
    book_name(agent, "VAN DER WESTHUYSEN/JAN");
    book_name(agent, "àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿß/A");
    book_name(agent, "ðñòóôõöøùúûü/A");
    book_name(agent, "ìíîïýþÿß/A");
    const char *list = accepted(agent, "*-RIVERA");
    assert_contains(list, " AA    2 Y 20JAN LAXJFK RIVERA/ANA MS\n 2 ");
    assert_contains(list, "RIVÉRA/EVA\nCHOOSE");
    declined(agent, "*3", "NO SUCH LINE");
    assert_contains(accepted(agent, "*1"), party.text + 1);
    assert_contains(accepted(agent, "*-RIVERA/LU"), " 2.RIVERA/LUIS MR");
    assert_contains(accepted(agent, "*-VANDERWESTHUYSEN"), " 1.VAN DER WESTHUYSEN/JAN");
    assert_contains(accepted(agent, "*-AAAAAAACEEEEIIIIDNOOOOOOUUUUYTYS"),
                    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖØÙÚÛÜÝÞÿß/A");
    declined(agent, "*-RIVER", "NO BOOKING HAS THAT NAME");
    accepted(agent, "I");
    for (int count = 0; count < 20; count++)
        book_name(agent, "SMITH/AL");
    locator last = book(agent, "0AA2Y20JANLAXJFKNN1§-SMITH/AL" DETAILS "§E");
    assert_contains(accepted(agent, "*-SMITH"),
                    "SMITH/AL\nCHOOSE ONE BY ITS LINE, LIKE *1\nMORE: *0");
    assert_contains(accepted(agent, "*20"), "SMITH/AL");
    cr_assert_null(strstr(accepted(agent, "*0"), "\n 2 "));
    declined(agent, "*0", "NO MORE BOOKINGS");
    assert_contains(accepted(agent, "*1"), last.text + 1);
    declined(agent, "*-SMITH§*-SMITH§*-SMITH§*-SMITH§*-SMITH", "TOO MANY SEARCHES");
}

Test(entries, cancel_change_and_find_by_name) {
    desk *agent = desk_open("2013-01-01", schedule);
    check_cancelling(agent);
    check_names(agent);
    desk_close(agent);
}

static const char *const refusals[][2] = {
    {"", "EMPTY"},
    {" § \\", "EMPTY"},
    {"ZZZ", "UNKNOWN ENTRY"},
    {"HELLO", "UNKNOWN ENTRY"},
    {"1", "FORM: 115JANJFKLAX"},
    {"132JANJFKLAX", "THE DATE"},
    {"131APRJFKLAX", "THE DATE"},
    {"115JNAJFKLAX", "THE DATE"},
    {"115JANJFK", "TWO AIRPORTS"},
    {"115JANJFKLAX13P", "THE TIME"},
    {"115JANJFKLAX960A", "THE TIME"},
    {"115JANJFKLAX2400", "THE TIME"},
    {"115JANJFKLAX-", "THE CLASS"},
    {"115JANJFKLAXY", "NOT UNDERSTOOD"},
    {"116JANJFKLAX", "NO FLIGHTS"},
    {"115JANJFKLAX-F", "NO FLIGHTS"},
    {"1*", "SHOW AVAILABILITY FIRST"},
    {"115JANJFKLAX§1*", "NO MORE FLIGHTS"},
    {"0", "FORM: 0AA1Y15JANJFKLAXNN2"},
    {"01Y1", "SHOW AVAILABILITY FIRST"},
    {"01Y", "A LINE NUMBER"},
    {"115JANJFKLAX§01Y4", "NO SUCH LINE"},
    {"115JANJFKLAX§00Y1", "1 TO 99"},
    {"115JANJFKLAX§01Y1L", "FORM: 02Y1LL"},
    {"0AA1F15JANJFKLAXLL1", "NO SUCH CLASS"},
    {"0AA/", "A FLIGHT NUMBER"},
    {"0AA1Y15JANJFKLAX", "NN AND THE NUMBER"},
    {SELL, "1 TO 99"},
    {SELL "100", "1 TO 99"},
    {SELL "11", "NOT ENOUGH SEATS"},
    {"0AA1F15JANJFKLAXNN1", "NO SUCH CLASS"},
    {"0AA3Y15JANJFKLAXNN1", "NO SUCH FLIGHT"},
    {"-RIVERA", "FORM: -RIVERA/ANA MS"},
    {"-/ANA", "IS MISSING"},
    {"-RIVERA/ - ", "IS MISSING"},
    {"-RIVERA/A<B", "A NAME HAS"},
    {"-RIVERA/ANA/LUIS", "COUNTS THE GIVEN NAMES"},
    {"-3RIVERA/ANA/LUIS", "COUNTS THE GIVEN NAMES"},
    {"9", "THE TEXT IS MISSING"},
    {"9NONE", "3 DIGITS"},
    {"7", "FORM: 7TAW/"},
    {"7TAW40JAN/", "THE DATE"},
    {"6 ", "THE TEXT IS MISSING"},
    {"E", "NEED AN ITINERARY"},
    {"END", "FORM: E  ER"},
    {"IX", "FORM: I  IR"},
    {"X", "FORM: X2"},
    {"X2-1", "FORM: X2"},
    {"X1", "NO SUCH SEGMENT"},
    {"*", "SIX LETTERS"},
    {"*ABC12F", "SIX LETTERS"},
    {"*ABCDEF", "NO BOOKING HAS THAT LOCATOR"},
    {"*-", "A SURNAME"},
    {"*1", "LIST NAMES FIRST"},
    {"*Z", "NO SUCH DISPLAY"},
    {"*0", "LIST NAMES FIRST"},
    {"*H", "RETRIEVE A BOOKING FIRST"},
    {"-1@", "NONE WITH THAT NUMBER"},
    {"5A§50@", "NONE WITH THAT NUMBER"},
    {"4", "FORM: 4G1*"},
    {"4G*", "THE NUMBER OF A SEGMENT"},
    {"4G1*", "NO SUCH SEGMENT"},
    {SELL "1§4G1", "A STAR OR A SLASH"},
    {SELL "1§4G1/A", "A ROW AND A LETTER"},
    {SELL "1§4G1/1", "A ROW AND A LETTER"},
    {SELL "1§4G1/1I", "NO SUCH SEAT"},
    {SELL "1§4G1/2E", "NO SUCH SEAT"},
    {SELL "1§4G1/100A", "NO SUCH SEAT"},
    {SELL "1§4G1/1AB", "MORE SEATS THAN"},
    {SELL "2§4G1/1AA", "THAT SEAT IS TAKEN"},
    {"0AA1Y15JANJFKLAXLL1§4G1/1A", "NOT CONFIRMED"},
    {"Q", "FORM: QC"},
    {"Q/4", "5, 9 AND 17"},
    {"QR", "WORK A QUEUE FIRST"},
    {"QXI", "WORK A QUEUE FIRST"},
    {".1HK", "NO SUCH SEGMENT"},
    {SELL "1§.1KL", "FORM: .1HK"},
    {SELL "1§.1HK", "ONLY KL OR TK"},
    {SELL "1§-RIVERA/ANA§9X§7TAW/§6P§E", "NOTHING WAS DONE, BECAUSE OF: 9X"},
    {SELL "1§-RIVERA/ANA" DETAILS "§E§ZZZ", "NOTHING WAS DONE, BECAUSE OF: ZZZ"},
};

static void declined_when_repeated(desk *agent, const char *start, const char *piece, int count,
                                   const char *reason) {
    buffer message = {0};
    buffer_printf(&message, "%s", start);
    while (count--)
        buffer_printf(&message, "%s", piece);
    declined(agent, buffer_text(&message), reason);
    buffer_free(&message);
}

static void check_limits(desk *agent) {
    declined_when_repeated(agent, "5", "X", 121, "AT MOST 120");
    declined_when_repeated(agent, "-A/", "B", 79, "AT MOST 80");
    declined_when_repeated(agent, "", "5X§", 438, "THE BOOKING IS FULL");
    declined_when_repeated(agent, "", "0AA2Y20JANLAXJFKNN1§", 17, "AT MOST 16 SEGMENTS");
    declined_when_repeated(agent, "", "I§", 41, "TOO MANY ENTRIES");
    declined_when_repeated(agent, "", "HELP§", 39, "TOO MANY ENTRIES");
    declined_when_repeated(agent, "", "5", 4001, "OVER 4000");
}

static void check_refusals(desk *agent) {
    for (size_t at = 0; at < COUNT_OF(refusals); at++)
        declined(agent, refusals[at][0], refusals[at][1]);
    check_limits(agent);
    declined(agent, "*A", "NO BOOKING IS IN HAND");
    assert_contains(accepted(agent, "help"), "X2  X1-3  XI");

    agent->terminal = NULL;
    declined(agent, SELL "1", "WITHOUT A TERMINAL");
    cr_assert_eq(seats_left(agent, AA_1), 10);
    cr_assert_eq(audited(agent, "bookings"), 0);
    agent->terminal = "first";
}

Test(entries, refuse_sell_end_and_retrieve) {
    desk *agent = desk_open("2013-01-01", schedule);
    check_refusals(agent);
    check_selling(agent);
    check_nested_classes(agent);
    agent->terminal = NULL;
    cr_assert_eq(strlen(accepted(agent, SELL "1§-RIVERA/ANA MS" DETAILS "§E")),
                 strlen("OK ABCDEF"));
    for (int count = 0; count < 200; count++)
        declined(agent, "*ABCDEF", "NO BOOKING");
    connection_close(&agent->line);
    assert_contains(process_finish(&agent->running.server, SIGTERM).err, "100 UNKNOWN LOCATORS");
    free(agent);
}

static void check_pages(desk *agent) {
    buffer text = {0};
    buffer_printf(&text, HEADER);
    for (int number = 1; number <= 44; number++)
        buffer_printf(&text, "2016-01-15,ZZ,%d,JFK,LAX,%d:00,,5\n", number, (44 - number) / 2);
    cr_assert_eq(import_text(agent, buffer_text(&text), NULL).status, 0);
    buffer_free(&text);
    const char *page = accepted(agent, "115JANJFKLAX");
    assert_contains(page, "\n 1 ZZ   43 Y5 B4 M3 Q2 JFKLAX 1200A\n 2 ZZ   44");
    assert_contains(page, "\n 8 ZZ   38 Y5 B4 M3 Q2 JFKLAX  300A\nMORE: 1*");
    assert_contains(accepted(agent, "1*"), "LAX\n 9 ZZ   35");
    assert_contains(accepted(agent, "01Y1§01Y16"), "ZZ   43 Y 15JAN JFKLAX SS1 1200A\n 2 ZZ   30");
    assert_contains(accepted(agent, "1*§1*§1*"), "\n40 ZZ    6");
    cr_assert_null(strstr(accepted(agent, "1*"), "MORE"));
    assert_contains(accepted(agent, "01Y4"), " 3 ZZ    2");
    assert_contains(accepted(agent, "115JANJFKLAX2P"), "\n 1 ZZ   15");
    assert_contains(accepted(agent, "115JANJFKLAX1401"), "\n 1 ZZ   13");
    assert_contains(accepted(agent, "115JANJFKLAX1130A"), "\n 1 ZZ   19");
}

Test(entries, dates_and_pages_of_availability) {
    desk *agent = desk_open("2015-03-10", HEADER "2015-03-10,ZZ,1,JFK,LAX,9:00,,5\n"
                                                 "2015-12-31,ZZ,2,JFK,LAX,9:00,,5\n"
                                                 "2016-02-29,ZZ,3,JFK,LAX,9:00,,5\n"
                                                 "2016-03-09,ZZZ,4,JFK,LAX,9:00,,5\n"
                                                 "2016-03-10,ZZ,5,JFK,LAX,9:00,,5\n");
    assert_contains(accepted(agent, "110MARJFKLAX"), "10MAR TUE JFK-LAX\n 1 ZZ    1");
    assert_contains(accepted(agent, "131DECJFKLAX"), "31DEC THU JFK-LAX\n 1 ZZ    2");
    assert_contains(accepted(agent, "129FEBJFKLAX"), "29FEB MON JFK-LAX\n 1 ZZ    3");
    assert_contains(accepted(agent, "19MARJFKLAX"), "09MAR WED JFK-LAX\n 1 ZZZ   4");
    cr_assert_str_eq(send_text(agent, "FLIGHTS", "").data,
                     "ZZ 1 2015-03-10 JFK LAX 5\nZZ 2 2015-12-31 JFK LAX 5\n"
                     "ZZ 3 2016-02-29 JFK LAX 5\nZZZ 4 2016-03-09 JFK LAX 5");
    cr_assert_str_eq(send_text(agent, "FLIGHTS", "ZZ 3 2016-02-29 JFK LAX 5").data,
                     "ZZZ 4 2016-03-09 JFK LAX 5");
    cr_assert_str_eq(send_text(agent, "FLIGHTS", "ZZZ 4 2016-03-09 JFK LAX 5").data, "");
    cr_assert_eq(send_text(agent, "FLIGHTS", "ZZ 4").return_code, 8);
    accepted(agent, "110MARJFKLAX");
    desk_close(agent);

    agent = desk_open("2015-03-11", NULL);
    declined(agent, "01Y1", "HAS LEFT");
    assert_contains(accepted(agent, "0ZZ5Y10MARJFKLAXNN1"), "ZZ    5 Y 10MAR");
    cr_assert_null(strstr(send_text(agent, "FLIGHTS", "").data, "ZZ 1 "));
    accepted(agent, "I");
    check_pages(agent);
    desk_close(agent);
}
