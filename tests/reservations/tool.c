// The commands of tp360-res against a real service.
#include "emu360/base/paths.h"
#include "tests/reservations/desk.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#define AA_1 "AA 1 2013-01-15 JFK LAX"
#define AA_2 "AA 2 2013-01-15 JFK LAX"
#define OTHER_FLIGHT "0AA2Y15JANJFKLAXNN1§-LEE/KIM" DETAILS "§E"
#define PARTY "0AA1Y15JANJFKLAXNN2§-2RIVERA/ANA/LUIS" DETAILS

static const char schedule[] = HEADER "2012-12-31,AA,1,JFK,LAX,09:00,12:25,10\n"
                                      "2013-01-15,AA,1,JFK,LAX,09:00,12:25,10\n"
                                      "2013-01-15,AA,1,JFK,LAX,09:00,12:25,10\n"
                                      "2013-01-15,AA,2,JFK,LAX,10:00,13:25,\n";

Test(tool, import_reports_and_is_safe_to_repeat) {
    desk *agent = desk_open("2013-01-01", NULL);
    assert_contains(import_text(agent, schedule, "--dry-run").out, "Would import 2 flights");
    process_result bad = import_text(agent, HEADER "2013-01-15,AA,3,JFK,LAX,9:00,,5\nx\n", NULL);
    cr_assert_eq(bad.status, 1);
    assert_contains(bad.err, "schedule.csv:3: ");
    assert_contains(import_text(agent, HEADER "2012-01-15,AA,3,JFK,LAX,9:00,,5\n", NULL).err,
                    "--today 2012-01-15");
    cr_assert_str_eq(send_text(agent, "FLIGHTS", "").data, "");
    declined(agent, "*ABCDEF", "NO BOOKING");

    cr_assert_str_eq(
        import_text(agent, schedule, "--default-seats=30").out,
        "Imported 2 flights, 2013-01-15 to 2013-01-15: 2 new, 0 changed, 0 unchanged.\n"
        "Left out: 1 before the business date, 2013-01-01.\n"
        "Left out: 1 that repeat another line.\n"
        "Default: 30 seats for 1 with no seat count.\n");
    locator trip = book(agent, PARTY "§E");
    assert_contains(import_text(agent, schedule, NULL).out, "0 new, 0 changed, 2 unchanged");
    cr_assert_eq(seats_left(agent, AA_1), 8);
    cr_assert_eq(seats_left(agent, AA_2), 30);

    assert_contains(import_text(agent, HEADER "2013-01-15,AA,1,JFK,LAX,9:30,13:00,20", NULL).out,
                    "1 changed");
    cr_assert_eq(seats_left(agent, AA_1), 18);
    while (send_text(agent, "CATCHUP", "").return_code) {
    }
    assert_contains(accepted(agent, trip.text), "TK2  930A  100P");
    assert_contains(import_text(agent, HEADER "2013-01-15,AA,1,JFK,LAX,9:30,13:00,1", NULL).err,
                    AA_1 " has sold more than its new seats");
    cr_assert_eq(seats_left(agent, AA_1), 0);
    cr_assert_eq(import_text(agent, HEADER "2013-01-15,AA,1,JFK,LAX,9:30,13:00,2", NULL).status, 0);
    desk_close(agent);
}

Test(tool, import_completes_a_part_and_flights_lists_it_all) {
    enum {
        COUNT = 4500
    };
    buffer text = {0};
    buffer_printf(&text, HEADER);
    desk *agent = NULL;
    for (int number = 1; number <= COUNT; number++) {
        buffer_printf(&text, "2013-01-15,AA,%d,JFK,LAX,9:00,,5\n", number);
        if (number == 2000) // As an import leaves it that is stopped after its first batch.
            agent = desk_open("2013-01-01", buffer_text(&text));
    }
    assert_contains(import_text(agent, buffer_text(&text), NULL).out,
                    "2500 new, 0 changed, 2000 unchanged");
    buffer_free(&text);
    char line[48] = "";
    int count = 0;
    for (const char *page; *(page = send_text(agent, "FLIGHTS", line).data);) {
        while (*page) {
            size_t length = snprintf(line, sizeof line, "AA %d 2013-01-15 JFK LAX 5", ++count);
            cr_assert_eq(strncmp(page, line, length), 0);
            page += length + (page[length] == '\n');
        }
    }
    cr_assert_eq(count, COUNT);
    desk_close(agent);
}

static void check_scripts(desk *agent) {
    process_result script =
        run_tool(agent, ARGUMENTS("agent"),
                 "# A booking\r\n115JANJFKLAX\r\n\r\n01Y1\r\n-O\u2019NEIL/PAT" DETAILS
                 "\nE\n01Y1§I\nquit\nZZZ");
    cr_assert_eq(script.status, 1, "the availability went with the end");
    assert_contains(script.out, "\n*\nOK ");
    cr_assert_null(strstr(script.out, "UNKNOWN"));
    assert_contains(accepted(agent, "*-ONEIL"), "O'NEIL/PAT");

    cr_assert_eq(run_tool(agent, ARGUMENTS("agent"), PARTY).status, 0);
    cr_assert_eq(seats_left(agent, AA_1), 9, "what was not ended is ignored");
    cr_assert_eq(run_tool(agent, ARGUMENTS("agent", "--terminal", "T1"), PARTY).status, 0);
    cr_assert_eq(seats_left(agent, AA_1), 7);
    assert_contains(run_tool(agent, ARGUMENTS("agent", "--terminal", "T1"), "E\n").out, "OK ");
}

Test(tool, agent_runs_scripts_and_a_new_master_file_has_other_locators) {
    desk *agent = desk_open("2013-01-01", schedule);
    locator first = book(agent, OTHER_FLIGHT);
    desk_close_unaudited(agent);
    remove_folder(scratch_path("data"));
    agent = desk_open("2013-01-01", schedule);
    cr_assert_str_neq(book(agent, OTHER_FLIGHT).text, first.text);
    check_scripts(agent);
    desk_close(agent);
}

// An application on the same files, whose one transaction does damage.
static const char *write_vandal(void) {
    scratch_file("vandal/vandal.asm", "VANDAL   CSECT\n"
                                      "         USING VANDAL,12\n"
                                      "         LR    12,15\n"
                                      "         LR    11,14\n"
                                      "         MFBROWSE FLIGHTS,AREA=FLIGHT,LENGTH=60\n"
                                      "         MVI   FLIGHT+31,1   One seat in Y\n"
                                      "         MVI   FLIGHT+43,5   Five sold in B\n"
                                      "         MFUPDATE FLIGHTS,AREA=FLIGHT,LENGTH=60\n"
                                      "         MFBROWSE NAMES,AREA=NAME,LENGTH=16\n"
                                      "         MFDELETE NAMES,AREA=NAME\n"
                                      "         MVI   NAME,C'D'\n"
                                      "         MFADD NAMES,AREA=NAME,LENGTH=16\n"
                                      "         MFBROWSE HOLDS,AREA=HOLD,LENGTH=8\n"
                                      "         MFDELETE HOLDS,AREA=HOLD\n"
                                      "         MFBROWSE SEATS,AREA=MAP,LENGTH=214\n"
                                      "         MVI   MAP+16,X'40'  1B in place of 1A\n"
                                      "         MFUPDATE SEATS,AREA=MAP,LENGTH=214\n"
                                      "         MFBROWSE WAITLIST,AREA=WAITING,LENGTH=28\n"
                                      "         MFDELETE WAITLIST,AREA=WAITING\n"
                                      "         BR    11\n"
                                      "MAP      DC    XL214'00'\n"
                                      "WAITING  DC    XL28'00'\n"
                                      "FLIGHT   DC    XL60'00'\n"
                                      "NAME     DC    XL16'00'\n"
                                      "HOLD     DC    XL8'00'\n"
                                      "         END\n");
    scratch_file("vandal/manifest.ini", "[transaction DAMAGE]\nmodule = VANDAL\n"
                                        "[module VANDAL]\nsource = vandal.asm\n"
                                        "[file FLIGHTS]\nkey = 14\nrecord = 232\n"
                                        "[file BOOKINGS]\nkey = 4\nrecord = 1760\n"
                                        "[file SEATS]\nkey = 14\nrecord = 214\n"
                                        "[file WAITLIST]\nkey = 18\nrecord = 28\n"
                                        "[file NAMES]\nkey = 16\nrecord = 16\n"
                                        "[file HOLDS]\nkey = 8\nrecord = 394\n");
    return scratch_path("vandal");
}

Test(tool, audit_names_each_discrepancy) {
    desk *agent = desk_open("2013-01-01", schedule);
    book(agent, PARTY "§4G1/1A§E");
    book(agent, "0AA1Y15JANJFKLAXLL9§-9SMITH/A/B/C/D/E/F/G/H/I" DETAILS "§E");
    accepted(agent, "0AA2Y15JANJFKLAXNN3");
    desk_close(agent);
    agent = desk_open_application(write_vandal(), "2013-01-01");
    cr_assert_eq(send_text(agent, "DAMAGE", "").return_code, 0);
    process_result audit = run_tool(agent, ARGUMENTS("audit"), NULL);
    cr_assert_eq(audit.status, 1);
    assert_contains(audit.out,
                    AA_1 " counts 5 sold in class B and below, but bookings and holds have 0");
    assert_contains(audit.out, AA_1 " is oversold: 2 seats of 1");
    assert_contains(audit.out, AA_2 " counts 3 sold in class Y");
    assert_contains(audit.out, "lacks RIVERA");
    assert_contains(audit.out, "has a stray DIVERA");
    assert_contains(audit.out, "seat 1A of " AA_1 " is given, but free on the map");
    assert_contains(audit.out, "seat 1B of " AA_1 " is taken on the map");
    assert_contains(audit.out, "the waitlist of " AA_1 " lacks booking");
    assert_contains(audit.out, "discrepancies 8\n");
    desk_close_unaudited(agent);
}

// Makes the folder in which the demo will put its own.
static void confine_demo(void) {
    scratch_file("demo/marker", "");
    setenv("TMPDIR", scratch_path("demo"), 1);
}

static void assert_demo_left_nothing(void) {
    cr_assert_eq(unlink(scratch_path("demo/marker")), 0);
    cr_assert_eq(rmdir(scratch_path("demo")), 0);
}

Test(tool, demo_plays_to_the_end) {
    confine_demo();
    process_result demo = process_run(ARGUMENTS((PROGRAM("tp360-res")), "demo"), NULL);
    cr_assert_eq(demo.status, 0, "%s%s", demo.out, demo.err);
    assert_contains(demo.out, "> ER\nOK ");
    assert_contains(demo.out, "40 booked, 360 told SOLD OUT\nRate: ");
    assert_contains(demo.out, "http://127.0.0.1:");
    assert_contains(demo.out, "SEATS 2A 2C");
    assert_contains(demo.out, "JFKLAX KL1");
    assert_contains(demo.out, "DISCREPANCIES 0");
    assert_contains(demo.out, "nothing is oversold");
    assert_demo_left_nothing();
}

Test(tool, demo_cleans_up_when_interrupted) {
    confine_demo();
    process demo = process_start(ARGUMENTS((PROGRAM("tp360-res")), "demo"), NULL);
    for (int tries = 0; tries < 6000 && !*process_output(&demo); tries++)
        usleep(10000);
    cr_assert_eq(process_finish(&demo, SIGINT).status, 128 + SIGINT);
    assert_demo_left_nothing();
}

Test(tool, command_lines) {
    const char *tool = PROGRAM("tp360-res");
    assert_contains(process_run(ARGUMENTS(tool, "--version"), NULL).out, "tp360-res ");
    assert_contains(process_run(ARGUMENTS(tool, "import", "--help"), NULL).out, "--dry-run");
    cr_assert_eq(process_run(ARGUMENTS(tool, "import", "--dates", "x", "f"), NULL).status, 2);
    cr_assert_eq(process_run(ARGUMENTS(tool, "sell"), NULL).status, 2);
    assert_contains(process_run(ARGUMENTS(tool, "--connect", "nowhere", "audit"), NULL).err,
                    "'nowhere' is not an endpoint");
}
