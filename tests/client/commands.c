// The commands, given a dead and a frozen monitor before one that serves.
#include "tests/support/port.h"
#include "tests/support/service.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdio.h>

static const char tp360[] = PROGRAM("tp360"), tool[] = PROGRAM("tp360-res");

static const char *output_of(const char *const arguments[], const char *input) {
    process_result result = process_run(arguments, input);
    cr_assert_eq(result.status, 0, "%s: %s%s", arguments[1], result.out, result.err);
    return result.out;
}

static service start(const char *folder) {
    return service_start(ARGUMENTS("--data", scratch_path(folder), "--app", "reservations",
                                   "--today", "2030-01-01"));
}

Test(commands, find_the_monitor_that_serves) {
    service live = start("live"), frozen = start("frozen");
    kill(frozen.server.id, SIGSTOP);
    char dead[32], list[256];
    snprintf(dead, sizeof dead, "tcp://127.0.0.1:%u", reserve_port());
    snprintf(list, sizeof list, "%s,%s", dead, live.endpoint);
    output_of(ARGUMENTS(tool, "--connect", dead, "--connect", live.endpoint, "import", "-"),
              "date,flight,origin,destination,departs,seats\n2030-01-15,AA1,JFK,LAX,09:00,9000\n");
    output_of(ARGUMENTS(tool, "agent", "--connect", list, "--terminal", "DESK"),
              "0AA1Y15JANJFKLAXNN1\n");
    cr_assert(strstr(
        output_of(ARGUMENTS(tp360, "send", "--connect", frozen.endpoint, "--connect", list,
                            "--terminal", "DESK", "RES", "-RIVERA/ANA MS§9212-555-0100§7TAW/§6P§E"),
                  NULL),
        "OK "));
    cr_assert(strstr(output_of(ARGUMENTS(tool, "audit", "--connect", list), NULL), "bookings 1"));
    cr_assert(strstr(output_of(ARGUMENTS((PROGRAM("tp360-loadgen")), "--connect", list, "--rate",
                                         "100", "--seconds", "0.1", "--terminals", "16", "--json"),
                               NULL),
                     "\"bookings\":10,"));
    process_finish(&frozen.server, SIGKILL);
    cr_assert_eq(process_finish(&live.server, SIGTERM).status, 0);
}

Test(commands, what_is_local_to_a_monitor_takes_one_endpoint) {
    char dead[32];
    snprintf(dead, sizeof dead, "tcp://127.0.0.1:%u", reserve_port());
    static const char *const commands[][2] = {{"console", "help"}, {"submit", "--list"}};
    for (size_t at = 0; at < COUNT_OF(commands); at++) {
        process_result result = process_run(ARGUMENTS(tp360, commands[at][0], "--connect", dead,
                                                      "--connect", dead, commands[at][1]),
                                            NULL);
        cr_assert(result.status == 2 && strstr(result.err, "one endpoint"), "%s", result.err);
    }
}
