// The modules are S/360 code: they assemble without a remark under --strict-360.
#include "tests/reservations/desk.h"

#include <glob.h>

#define APPLICATION SOURCE_ROOT "/apps/reservations"

Test(sources, use_only_the_360_instruction_set) {
    glob_t found;
    cr_assert_eq(glob(APPLICATION "/*/*.asm", 0, NULL, &found), 0);
    for (size_t at = 0; at < found.gl_pathc; at++) {
        process_result result = process_run(ARGUMENTS((PROGRAM("tp360")), "asm", "--strict-360",
                                                      "--maclib", (APPLICATION "/macros"), "-o",
                                                      scratch_path("deck.obj"), found.gl_pathv[at]),
                                            NULL);
        cr_assert(result.status == 0 && !*result.err, "%s", result.err);
    }
    globfree(&found);
}
