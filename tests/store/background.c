// The pace of the checkpoint, and the tables' memory.
#include "tests/store/fixture.h"

#include "emu360/base/clock.h"
#include "monitor/store/step_pace.h"
#include "monitor/store/table.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>
#include <poll.h>

enum {
    GENERATION_BYTES = 192 << 20
};

static step_plan plan(double written, double filled, bool has_commits, uint64_t last_step_ms) {
    return step_plan_for(&(checkpoint_standing){GENERATION_BYTES, written, filled, has_commits,
                                                false, last_step_ms * NS_PER_MS});
}

Test(background, a_checkpoint_lingers_only_while_it_is_ahead_of_the_commits) {
    step_plan ahead = plan(0.5, 0.1, true, 2), behind = plan(0.5, 0.5, true, 2);
    cr_assert_eq(ahead.pause_ns, 16 * NS_PER_MS);
    cr_assert_eq(behind.pause_ns, 0);
    cr_assert_lt(behind.bytes, plan(0.5, 0.5, false, 2).bytes);
    cr_assert_eq(plan(0.5, 0.1, false, 2).pause_ns, 0);
    cr_assert_eq(plan(0.99, 0.95, true, 2).pause_ns, 0);
    cr_assert_eq(plan(0.5, 0.1, true, 5000).pause_ns, 50 * NS_PER_MS);
}

Test(background, a_checkpoint_that_is_far_behind_keeps_its_core) {
    cr_assert(!plan(0.5, 0.5, true, 2).is_urgent);
    cr_assert(plan(0.5, 0.6, true, 2).is_urgent);
    cr_assert(plan(0.99, 0.95, true, 2).is_urgent);
}

Test(background, courtesy_leaves_the_work_a_share_of_a_busy_core) {
    uint64_t slice_ns = 4 * NS_PER_MS;
    cr_assert_eq(courtesy_next_ns(0, 1000), 1000 + COURTESY_GAP_US * NS_PER_US);
    cr_assert_eq(courtesy_next_ns(0, slice_ns), slice_ns + NS_PER_MS);
}

Test(background, the_end_of_a_sync_shows_until_it_is_taken_in) {
    store *subject = open_store(scratch_path("data"), 0);
    put_text(subject, 0, "key", "value");
    cr_assert(!store_sync_has_ended(subject));
    store_flush(subject);
    for (int waited_ms = 0; !store_sync_has_ended(subject); waited_ms++) {
        cr_assert_lt(waited_ms, 20000);
        poll(NULL, 0, 1);
    }
    cr_assert_lt(store_durable(subject), store_committed(subject));
    store_poll(subject);
    cr_assert_eq(store_durable(subject), store_committed(subject));
    cr_assert(!store_sync_has_ended(subject));
    close_store(subject);
}

static void grow_to(chunk_pool *pool, doorbell *bell, size_t bytes) {
    for (chunk_pool_grow(pool, bytes); pool->preparer.busy; chunk_pool_grow(pool, bytes)) {
        poll(&(struct pollfd){bell->descriptor, POLLIN, 0}, 1, -1);
        doorbell_answer(bell);
    }
}

static void fill(table *subject, size_t bytes) {
    static const uint8_t value[1000];
    uint8_t key[4];
    for (uint32_t number = 0; table_bytes(subject) < bytes; number++) {
        store_be32(key, number);
        table_apply(subject, 0, &(store_change){.key = {key, 4}, .value = {value, sizeof value}});
    }
}

Test(background, tables_of_any_size_within_the_pool_take_no_more_memory) {
    doorbell bell = {0};
    chunk_pool pool = {0};
    failure why;
    cr_assert(doorbell_open(&bell, &why));
    cr_assert(chunk_pool_open(&pool, (worker){.bell = &bell, .device = host_disk()}, &why));
    grow_to(&pool, &bell, 4 * CHUNK_BYTES + 1);
    cr_assert_eq(pool.spare_count, 4);
    table *tables[] = {table_new(1, &pool), table_new(1, &pool)};
    for (size_t round = 0; round < 4; round++) {
        fill(tables[round % 2], 5 * CHUNK_BYTES / 2);
        fill(tables[1 - round % 2], CHUNK_BYTES / 2);
        cr_assert(pool.owned_bytes == 4 * CHUNK_BYTES && pool.spare_count == 0);
        table_clear(tables[0]);
        table_clear(tables[1]);
    }
    fill(tables[0], 9 * CHUNK_BYTES / 2);
    cr_assert_eq(pool.owned_bytes, 5 * CHUNK_BYTES);
    chunk_pool_grow(&pool, 6 * CHUNK_BYTES); // Closing waits for this one.
    table_destroy(tables[0]);
    table_destroy(tables[1]);
    chunk_pool_close(&pool);
    doorbell_close(&bell);
}
