#include "tests/support/process.h"

#include <criterion/criterion.h>

Test(installed, works_under_a_prefix_that_has_moved) {
#ifdef __SANITIZE_ADDRESS__
    cr_skip_test("a sanitized library does not load into an ordinary program");
#endif
    process_result result = process_run(
        ARGUMENTS((SOURCE_ROOT "/tests/packaging/installed.sh"), BUILD_ROOT, scratch_path("")),
        NULL);
    cr_assert_eq(result.status, 0, "%s%s", result.out, result.err);
}
