#include "tests/end_to_end/airline.h"

#include <criterion/criterion.h>

service airline_start(void) {
    return service_start(ARGUMENTS("--data", scratch_path("data"), "--app", "reservations",
                                   "--today", "2013-01-01", "--http", "off"));
}

const char *airline_tool(const service *self, const char *command, const char *operand) {
    process_result result = process_run(
        ARGUMENTS((PROGRAM("tp360-res")), command, "--connect", self->endpoint, operand), NULL);
    cr_assert_eq(result.status, 0, "%s%s", result.out, result.err);
    return result.out;
}
