#include "tests/support/service.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <unistd.h>

static const char tp360[] = PROGRAM("tp360");

Test(starter, the_tutorial_does_what_it_says) {
    process_result result =
        process_run(ARGUMENTS((SOURCE_ROOT "/tests/packaging/tutorial.sh"), tp360,
                              (SOURCE_ROOT "/docs/tutorial.md"), scratch_path("")),
                    NULL);
    cr_assert_eq(result.status, 0, "%s%s", result.out, result.err);
    cr_assert_str_eq(result.out, "checked\nchecked\nchecked\nchecked\nchecked\nchecked\n");
}

Test(starter, new_overwrites_nothing) {
    scratch_file("full/notes.txt", "mine");
    process_result result = process_run(ARGUMENTS(tp360, "new", scratch_path("full")), NULL);
    cr_assert(result.status == 1 && strstr(result.err, "not empty"), "%s", result.err);
    cr_assert_neq(access(scratch_path("full/manifest.ini"), F_OK), 0);
    cr_assert_eq(process_run(ARGUMENTS(tp360, "new", scratch_path("full/notes.txt")), NULL).status,
                 1);
    cr_assert_eq(process_run(ARGUMENTS(tp360, "new"), NULL).status, 2);
    scratch_file("clone/.git/HEAD", "");
    cr_assert_eq(process_run(ARGUMENTS(tp360, "new", scratch_path("clone")), NULL).status, 0);
}

Test(starter, the_stockroom_declines_what_it_cannot_do) {
    static const struct {
        const char *message;
        int status;
        const char *reply;
    } steps[] = {
        {"nut", 0, " 0 on hand"},
        {"nut -1", 8, "not that many"},
        {" nut  +999999999 ", 0, " 999999999 on"},
        {"nut +1", 8, "no room"},
        {"nut -4294967297", 8, "no room"},
        {"", 8, "Send a name"},
        {"thirteenchars", 8, "Send a name"},
        {"nut 5", 8, "Send a name"},
        {"nut -", 8, "Send a name"},
        {"nut -1x", 8, "Send a name"},
        {"nut -1 x", 8, "Send a name"},
        {"NUT -999999999", 0, " 0 on hand"},
    };
    const char *folder = scratch_path("a new/place");
    cr_assert_eq(process_run(ARGUMENTS(tp360, "new", folder), NULL).status, 0);
    service shop = service_start(ARGUMENTS("--data", scratch_path("data"), "--app", folder));
    for (size_t at = 0; at < COUNT_OF(steps); at++) {
        process_result result = process_run(
            ARGUMENTS(tp360, "send", "--connect", shop.endpoint, "STOCK", steps[at].message), NULL);
        cr_assert(result.status == steps[at].status && strstr(result.out, steps[at].reply),
                  "%s: %s%s", steps[at].message, result.out, result.err);
    }
    cr_assert_eq(process_finish(&shop.server, SIGTERM).status, 0);
}
