// The nightly jobs, submitted to the service as the operator would.
#include "tests/reservations/batch.h"

#include <stdio.h>

#define ONE "§-LEE/KIM" DETAILS
#define JOB(name) SOURCE_ROOT "/apps/reservations/jcl/" name ".jcl"

static const flight_plan flights[] = {{1, 2, "JFKORD", 900, 1100, "J2YQ6", 40, false},
                                      {1, 2, "ORDLAX", 1200, 1400, "8", 0, false},
                                      {1, 2, "JFKORDLAX", 900, 1400, NULL, 0, false},
                                      {2, 20, "LAXJFK", 900, 1700, "Y2", 0, false},
                                      {3, 20, "LAXJFK", 1000, 1800, "100000", 0, false}};

static const char *submit(const desk *agent, const char *path, int status) {
    process_result result = process_run(ARGUMENTS((PROGRAM("tp360")), "submit", "--wait",
                                                  "--connect", agent->running.endpoint, path),
                                        NULL);
    cr_assert_eq(result.status, status, "%d: %s%s", result.status, result.out, result.err);
    return result.out;
}

static const char *submit_text(const desk *agent, const char *text, int status) {
    return submit(agent, scratch_file("test.jcl", text), status);
}

typedef struct {
    locator through, local, waiting, round_trip, overdue, due, hopeful;
} bookings;

static bookings sell_all(desk *agent) {
    for (size_t at = 0; at < COUNT_OF(flights); at++)
        send_flight(agent, flights[at]);
    bookings made = {0};
    made.through = book(agent, "0AA1Y2JANJFKLAXNN2§4G1/2BA§-2ZIM/AL/BO" DETAILS "§E");
    made.local = book(agent, "0AA1J2JANJFKORDNN2§-2ABE/CY/DI" DETAILS "§ER§5NOTE§6P§E");
    made.waiting = book(agent, "0AA1J2JANJFKORDLL1" ONE "§E");
    made.round_trip = book(agent, "0AA1Q2JANORDLAXNN1§0AA3Y20JANLAXJFKNN1§-MAY/EVE" DETAILS "§E");
    book(agent, "0AA1Y2JANJFKORDNN1" ONE "§ER§XI§6P§E");
    made.overdue = book(agent, "0AA2Y20JANLAXJFKNN1§4G1/1A" ONE "§7TAW4JAN/§E");
    made.due = book(agent, "0AA2Y20JANLAXJFKNN1" ONE "§7TAW6JAN/§E");
    book(agent, "0AA3Y20JANLAXJFKNN1" ONE "§7TAW7JAN/§E");
    made.hopeful = book(agent, "0AA2Y20JANLAXJFKLL1" ONE "§E");
    return made;
}

static void check_reports(desk *agent, const bookings *made) {
    char expected[600];
    const char *local = made->local.text + 1, *through = made->through.text + 1;
    snprintf(expected, sizeof expected,
             "MANIFEST AA    1 2013-01-02 JFKORD\n"
             "  %s J HK     JFKORD ABE/CY\n  %s J HK     JFKORD ABE/DI\n"
             "  %s Y HK 2B  JFKLAX ZIM/AL\n  %s Y HK 2A  JFKLAX ZIM/BO\n"
             "  PASSENGERS 4\nMANIFEST AA    1 2013-01-02 ORDLAX\n"
             "  %s Q HK     ORDLAX MAY/EVE\n  %s Y HK 2B  JFKLAX ZIM/AL\n",
             local, local, through, through, made->round_trip.text + 1, through);
    assert_contains(submit(agent, JOB("manifest"), 0), expected);
    assert_contains(submit(agent, JOB("loads"), 0),
                    "ALL LEGS                         0        0\n");
    assert_contains(
        submit_text(agent, "//TODAY JOB\n//S EXEC PGM=RESLOADS,PARM=0\n//SYSPRINT DD SYSOUT=*\n",
                    0),
        "AA    1 2013-01-02 JFKORD        8        4   50.0%\n"
        "AA    1 2013-01-02 ORDLAX        8        3   37.5%\n"
        "ALL LEGS                        16        7   43.8%\n");
    assert_contains(
        submit_text(agent, "//SOON JOB\n//S EXEC PGM=RESARCH,PARM=0\n//SYSPRINT DD SYSOUT=*\n", 16),
        "ONLY DAYS BEFORE");
    agent->terminal = "slow";
    accepted(agent, "0AA1Y2JANORDLAXNN1§4G1/1A");
    assert_contains(submit(agent, JOB("recon"), 0), "LEG BY LEG 12\nDISCREPANCIES 0\n");
}

static void check_tickets(desk *agent, const bookings *made) {
    assert_contains(submit(agent, JOB("tickets"), 0), "BOOKINGS DUE 1\nBOOKINGS CANCELLED 1\n");
    assert_contains(accepted(agent, "Q/9"), made->overdue.text + 1);
    assert_contains(accepted(agent, "*H"),
                    "TICKETING TIME LIMIT\n  WAS AA    2 Y 20JAN LAXJFK HK1");
    assert_contains(accepted(agent, "QR"), made->due.text + 1);
    assert_contains(accepted(agent, "7TAW/§6P§E§QR"), "NOTHING MORE");
    assert_contains(accepted(agent, made->hopeful.text), "KL1");
    accepted(agent, "4G1/1A§I");
    assert_contains(submit(agent, JOB("tickets"), 0), "BOOKINGS DUE 0\nBOOKINGS CANCELLED 0\n");
}

static void check_purge(desk *agent, const bookings *made) {
    assert_contains(submit(agent, JOB("purge"), 0),
                    "FLIGHTS PURGED 2\nFLIGHTS STILL IN USE 1\nBOOKINGS PURGED 4\n");
    declined(agent, made->through.text, "NO BOOKING");
    declined(agent, "*-ABE", "NO BOOKING");
    assert_contains(accepted(agent, "QC"), "CLEARED     1");
    const char *rest = accepted(agent, made->round_trip.text);
    assert_contains(rest, " 1 AA    3 Y 20JAN LAXJFK HK1");
    assert_contains(rest, "\nPAST AA    1 Q 02JAN ORDLAX HK1");
    expire_holds(agent);
    assert_contains(submit(agent, JOB("purge"), 0), "FLIGHTS PURGED 1\nFLIGHTS STILL IN USE 0\n");
    const char *archive =
        submit_text(agent,
                    "//LIST JOB\n//S EXEC PGM=IEBGENER\n//SYSPRINT DD DUMMY\n//SYSIN DD DUMMY\n"
                    "//SYSUT1 DD DSN=RES.ARCHIVE,DISP=SHR\n//SYSUT2 DD SYSOUT=*\n",
                    0);
    assert_contains(archive, "FLIGHT AA    1 2013-01-02 JFKLAX  900A  200P\nLOCATOR");
    assert_contains(archive, made->waiting.text + 1);
    assert_contains(archive, "SEATS 2B 2A");
    assert_contains(archive, "NOW REMARK NOTE");
    cr_assert_eq(audited(agent, "flights"), 2);
    accepted(agent, "I");
}

// The job cancels bookings on the very flight that the agent keeps selling.
static void check_while_selling(desk *agent) {
    process job = process_start(ARGUMENTS((PROGRAM("tp360")), "submit", "--wait", "--connect",
                                          agent->running.endpoint, (JOB("tickets"))),
                                NULL);
    long sold = 0;
    for (; !strstr(process_output(&job), "BOOKINGS CANCELLED") && sold < 20000; sold += 20)
        for (int count = 0; count < 20; count++)
            accepted(agent, "0AA3Y20JANLAXJFKNN1" ONE "§E");
    assert_contains(process_finish(&job, 0).out, "BOOKINGS CANCELLED 501\n");
    cr_assert_eq(seats_left(agent, "AA 3 2013-01-20 LAX JFK"), 100000 - 1 - sold);
    assert_contains(submit(agent, JOB("recon"), 0), "DISCREPANCIES 0\n");
}

// A job of the operator's own changes a flight's sales behind the application's back.
static void check_damage_is_found(desk *agent) {
    submit_text(agent,
                "//DAMAGE JOB\n//S EXEC ASMFCLG\n//ASM.SYSIN DD *\n"
                "DAMAGE   CSECT\n"
                "         USING DAMAGE,12\n"
                "         LR    12,15\n"
                "         LR    11,14\n"
                "         MFBROWSE FLIGHTS,AREA=FLIGHT,LENGTH=36\n"
                "         MVI   FLIGHT+35,7\n"
                "         XC    FLIGHT+24(4),FLIGHT+24\n"
                "         MFUPDATE FLIGHTS,AREA=FLIGHT,LENGTH=36\n"
                "         BR    11\n"
                "FLIGHT   DC    XL36'00'\n"
                "         END\n/*\n",
                0);
    const char *report = submit(agent, JOB("recon"), 8);
    assert_contains(report, "AA    2 2013-01-20 LAXJFK CLASS Y: INVENTORY 7, BOOKINGS AND HOLDS 2");
    assert_contains(report, "DISCREPANCIES 4\n");
}

Test(nightly, jobs_report_enforce_purge_and_reconcile) {
    desk *agent = desk_open("2013-01-02", NULL);
    bookings made = sell_all(agent);
    check_reports(agent, &made);
    desk_close(agent);

    agent = desk_open("2013-01-05", NULL);
    check_tickets(agent, &made);
    check_purge(agent, &made);
    for (int count = 0; count < 500; count++)
        accepted(agent, "0AA3Y20JANLAXJFKNN1" ONE "§7TAW9JAN/§E");
    desk_close(agent);

    agent = desk_open("2013-01-10", NULL);
    check_while_selling(agent);
    check_damage_is_found(agent);
    desk_close_unaudited(agent);
}
