#include "monitor/store/checkpoint.h"

#include "tests/store/fixture.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>

enum {
    RECORDS = 300,
    STEP_BYTES = 32 << 10,
    STEP_LIMIT = 100,
};

// The progress that the checkpoint reports after half of its steps.
static double progress_half_way(checkpoint *writer, master *target, const table *changes) {
    double progress[STEP_LIMIT] = {0};
    size_t steps = 0;
    failure why;
    bool lacked_space;
    for (checkpoint_begin(writer, target, changes); !checkpoint_is_complete(writer); steps++) {
        cr_assert_lt(steps, STEP_LIMIT);
        progress[steps] = checkpoint_progress(writer);
        cr_assert(checkpoint_step(writer, &(step_plan){.bytes = STEP_BYTES}, &lacked_space, &why));
    }
    cr_assert_eq(checkpoint_progress(writer), 1);
    checkpoint_adopt(writer, target);
    return progress[steps / 2];
}

Test(checkpoint, progress_learns_what_each_files_records_cost) {
    static const uint8_t value[900];
    const char *folder = scratch_path("data");
    failure why;
    close_store(open_store(folder, 0));
    master *target = master_open(host_disk(), folder, DISK_UPDATE, &why);
    cr_assert_not_null(target, "%s", why.text);
    chunk_pool memory = {0};
    table *changes = table_new(0, &memory);
    for (uint32_t number = 0; number < RECORDS; number++) {
        uint8_t key[4];
        store_be32(key, number);
        table_apply(changes, 0, &(store_change){.key = {key, 4}, .value = {value, sizeof value}});
        table_apply(changes, 1, &(store_change){.key = {key, 4}, .value = {value, 1}});
    }
    checkpoint *writer = checkpoint_new(SIZE_MAX);
    double first = progress_half_way(writer, target, changes);
    double second = progress_half_way(writer, target, changes);
    cr_assert_float_eq(first, 0.25, 0.1);
    cr_assert_float_eq(second, 0.5, 0.1);
    checkpoint_destroy(writer);
    table_destroy(changes);
    chunk_pool_close(&memory);
    master_close(target);
}
