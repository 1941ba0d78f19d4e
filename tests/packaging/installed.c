#include "tests/support/process.h"

#include <criterion/criterion.h>

// A sanitized library loads only into a sanitized program.
#ifdef __SANITIZE_ADDRESS__
#define COMPILER_OPTION "-fsanitize=address,undefined"
#else
#define COMPILER_OPTION "-O0"
#endif

Test(installed, works_under_a_prefix_that_has_moved) {
    process_result result = process_run(ARGUMENTS((SOURCE_ROOT "/tests/packaging/installed.sh"),
                                                  BUILD_ROOT, scratch_path(""), COMPILER_OPTION),
                                        NULL);
    cr_assert_eq(result.status, 0, "%s%s", result.out, result.err);
}
