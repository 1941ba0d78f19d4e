#include "tests/end_to_end/airline.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <unistd.h>

static void book_from_python(const char *schedule) {
    const char *generated = scratch_path("");
    process_result result = process_run(ARGUMENTS("protoc", ("-I" SOURCE_ROOT "/monitor/protocol"),
                                                  "--python_out", generated, "tp360.proto"),
                                        NULL);
    cr_assert_eq(result.status, 0, "%s", result.err);
    service airline = airline_start();
    airline_tool(&airline, "import", schedule);
    result = process_run(ARGUMENTS("/usr/bin/python3", (SOURCE_ROOT "/tests/end_to_end/client.py"),
                                   generated, airline.endpoint,
                                   "0AA1Y15JANJFKLAXNN1§-RIVERA/ANA MS§9212-555-0100§7TAW/§6P§E",
                                   "*-RIVERA", "ZZZ"),
                         NULL);
    cr_assert_eq(result.status, 0, "%s", result.err);
    const char *locator = strstr(result.out, "OK ");
    cr_assert(locator && strcspn(locator + 3, "\n") == 6, "%s", result.out);
    cr_assert_not_null(strstr(locator, "RIVERA/ANA MS"), "%s", result.out);
    cr_assert_not_null(strstr(locator, "\n8 "), "%s", result.out);
    airline_tool(&airline, "audit", NULL);
    cr_assert_eq(process_finish(&airline.server, SIGTERM).status, 0);
}

Test(foreign_client, books_on_a_small_schedule) {
    book_from_python(scratch_file("schedule.csv",
                                  "date,carrier,flight,origin,destination,departs,arrives,seats\n"
                                  "2013-01-15,AA,1,JFK,LAX,08:30,11:45,100\n"));
}

Test(foreign_client, books_on_the_real_schedule) {
    const char *schedule = SOURCE_ROOT "/../shared/data/nyc-2013-01.csv";
    if (access(schedule, R_OK) != 0)
        cr_skip_test("%s is absent", schedule);
    book_from_python(schedule);
}
