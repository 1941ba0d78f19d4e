// Lone commits, which the kernel writes without the journal thread.
#include "tests/store/fixture.h"

#include "monitor/store/embedded.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>
#include <stdio.h>

// Commits one record at a time, and returns with the last of them in the lane.
static int commit_until_express(store *subject, int number) {
    const express_lane *lane = &((embedded *)subject)->express;
    for (int limit = number + 1000; number < limit; number++) {
        char key[16];
        snprintf(key, sizeof key, "%d", number);
        put_text(subject, 0, key, key);
        store_flush(subject);
        if (lane->busy)
            return number + 1;
        settle(subject);
        if (lane->is_unusable) {
            close_store(subject);
            cr_skip_test("this file system or kernel has no direct AIO");
        }
    }
    cr_assert_fail("no commit took the lane");
    return 0;
}

Test(express, its_commits_are_recovered_even_if_the_close_finds_one_under_way) {
    store *subject = open_store(scratch_path("data"), 300000);
    int count = 0;
    while (count < 300) {
        settle(subject);
        count = commit_until_express(subject, count);
    }
    close_store(subject);
    subject = open_store(scratch_path("data"), 300000);
    for (char key[16]; count--;) {
        snprintf(key, sizeof key, "%d", count);
        cr_assert(holds_text(subject, 0, key, key), "record %s", key);
    }
    close_store(subject);
}

Test(express, its_last_group_is_sealed_in_a_lull) {
    store *subject = open_store(scratch_path("data"), 0);
    const embedded *inside = (embedded *)subject;
    commit_until_express(subject, 0);
    uint64_t sealed_bytes = inside->generation_bytes + DISK_BLOCK_BYTES;
    while (inside->generation_bytes < sealed_bytes)
        await_event(subject);
    cr_assert_eq(store_durable(subject), store_committed(subject));
    close_store(subject);
}

Test(express, a_write_that_fails_is_not_durable_and_stops_the_store) {
    store *subject = open_store(scratch_path("data"), 0);
    embedded *inside = (embedded *)subject;
    commit_until_express(subject, 0);
    inside->express.length++; // So that it seems to have been cut short.
    store_position before = store_durable(subject);
    for (int count = 0; settle(subject), !store_failure(subject); inside->express.length++) {
        // The kernel declined that one, and the journal thread wrote it.
        cr_assert_lt(count++, 1000);
        commit_until_express(subject, 0);
        before = store_durable(subject);
    }
    cr_assert_not_null(strstr(store_failure(subject), "cannot write"));
    cr_assert_eq(store_durable(subject), before);
    cr_assert(!store_close(subject, NULL));
}
