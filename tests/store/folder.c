// The data folder: its lock, modes and catalog of files, and the bounds on its journal.
#include "tests/store/files.h"
#include "tests/store/fixture.h"
#include "tests/store/simulated_disk.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>
#include <poll.h>
#include <sys/stat.h>

Test(folder, admits_one_store_at_a_time) {
    store *subject = open_store(scratch_path("data"), 0);
    expect_refusal("in use by another tp360");
    process_result check = run_check();
    cr_assert(check.status == 1 && strstr(check.err, "in use"), "%s", check.err);
    close_store(subject);
    close_store(open_store(scratch_path("data"), 0));
}

Test(folder, is_for_its_owner_alone) {
    static const char *const names[] = {"a/b", "a/b/journal-0", "a/b/journal-1", "a/b/master.mdb",
                                        "a/b/master.mdb-lock"};
    umask(0);
    close_store(open_store(scratch_path("a/b/"), 0));
    for (size_t at = 0; at < COUNT_OF(names); at++) {
        struct stat status;
        cr_assert_eq(stat(scratch_path(names[at]), &status), 0);
        cr_assert_eq(status.st_mode & (S_IRWXG | S_IRWXO), 0, "%s", names[at]);
    }
}

Test(folder, must_be_a_folder) {
    scratch_file("data", "text");
    expect_refusal("Not a directory");
}

Test(folder, has_a_bounded_journal) {
    enum {
        CHECKPOINT_BYTES = 128 << 10
    };
    store *subject = open_store(scratch_path("data"), CHECKPOINT_BYTES);
    cr_assert(model_exercise(&(model){0}, subject, &(random_stream){2}, 3000));
    close_store(subject);
    cr_assert(size_of("data/journal-0") + size_of("data/journal-1") <= 4 * CHECKPOINT_BYTES);
}

static bool never(disk *device) {
    (void)device;
    return false;
}

Test(folder, has_no_room_while_the_disk_is_stuck) {
    simulated_disk device;
    simulated_disk_init(&device, 1);
    bool (*working)(disk *) = device.methods.job_due;
    device.methods.job_due = never;
    store_options options = test_options(scratch_path("data"), 10000);
    failure why;
    store *subject = store_open_on(&device.methods, &options, &why);
    while (store_has_room(subject) && store_committed(subject) < 2000) {
        put_text(subject, 0, "key", "a value");
        store_flush(subject);
        store_poll(subject);
    }
    cr_assert(!store_has_room(subject) && store_durable(subject) == 0);
    device.methods.job_due = working;
    await_room(subject);
    cr_assert(store_has_room(subject));
    close_store(subject);
    simulated_disk_free(&device);
}

Test(folder, falls_silent_when_idle) {
    store *subject = open_store(scratch_path("data"), 0);
    put_text(subject, 0, "key", "value");
    settle(subject);
    struct pollfd event = {.fd = store_event_descriptor(subject), .events = POLLIN};
    size_t wakings = 0;
    for (; wakings < 100 && poll(&event, 1, 450) == 1; wakings++)
        store_poll(subject);
    cr_assert(wakings <= 3, "%zu", wakings); // A late ring, the lull, and the end of its seal.
    close_store(subject);
}
