// Random control blocks and addresses give abends of one task, and harm nothing else.
#include "tests/run/support.h"

Test(scramble, harms_neither_the_host_nor_protected_storage) {
    const char *main = SOURCE_ROOT "/tests/run/scramble.asm";
    scratch_file("a", "ONE\nTWO\nA LINE THAT IS TOO LONG\nFOUR\n");
    scratch_file("b.bin", "0123456789ABCDEF0123456789ABCDEF0123");
    process_result result = RUN(NULL, main, "--rent=SCRAMBLE", "--parm=1500", "--time=60",
                                dd("A", "a"), dd("B", "b.bin"), "--dd=C=-", "--dd=D=DUMMY");
    size_t length = strlen(result.err);
    // A subtask may lose its last record, and that makes the status 255.
    cr_assert(strstr(result.out, "UNHARMED\n") && (result.status == 0 || result.status == 255),
              "%s", result.err + (length > 4000 ? length - 4000 : 0));
    static const char *const codes[] = {"with S001", "with S002", "with S0C4"};
    for (size_t at = 0; at < COUNT_OF(codes); at++)
        cr_expect_not_null(strstr(result.err, codes[at]), "%s", codes[at]);
}
