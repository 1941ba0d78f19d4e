// The web page, in headless Chromium against a real service. steps.py holds the steps.
#include "tests/support/service.h"

#include <criterion/criterion.h>
#include <signal.h>

Test(page, works_in_a_browser) {
    service running =
        service_start(ARGUMENTS("--data", scratch_path("data"), "--app", "reservations", "--today",
                                "2013-01-15", "--http", "127.0.0.1:0"));
    process_result result = process_run(
        ARGUMENTS("/usr/bin/python3", "-B", (SOURCE_ROOT "/tests/web/steps.py"), running.url,
                  running.endpoint, (BUILD_ROOT "/bin"), scratch_path("browser")),
        NULL);
    cr_assert_eq(result.status, 0, "%s%s", result.out, result.err);
    cr_assert_eq(process_finish(&running.server, SIGTERM).status, 0);
}
