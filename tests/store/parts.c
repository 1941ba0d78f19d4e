// An index whose keys end in a counter, which the store cuts into parts and merges again.
#include "emu360/base/memory.h"
#include "emu360/base/paths.h"
#include "monitor/store/backup.h"
#include "monitor/store/check.h"
#include "monitor/store/master.h"
#include "tests/store/files.h"
#include "tests/store/fixture.h"
#include "tests/store/simulated_disk.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <xxhash.h>

enum {
    INDEX,
    LEDGER, // Has the number of the latest commit.

    ADDED_EACH = 24,
    ALTERED_EACH = 4,
    COMMIT_LIMIT = 400,
    NUMBER_LIMIT = ADDED_EACH * (COMMIT_LIMIT + 1),
    KEY_BYTES = 6,
    VALUE_LIMIT_BYTES = 5000,
    GENERATION_BYTES = 48000,
};

// A record's value is derived from the commit that last wrote it. Stamp 0 is no record.
typedef struct {
    uint32_t commits;
    uint32_t stamps[NUMBER_LIMIT];
} index_model;

static uint32_t in_key_order[NUMBER_LIMIT];

static byte_span key_for(uint32_t number, uint8_t bytes[KEY_BYTES]) {
    store_be16(bytes, (uint16_t)(number * 2654435761U >> 21));
    store_be32(bytes + 2, number);
    return (byte_span){bytes, KEY_BYTES};
}

static byte_span value_for(uint32_t stamp, uint32_t number, uint8_t bytes[VALUE_LIMIT_BYTES]) {
    size_t length = (stamp + number) % 997 ? (stamp + number) % 90 : VALUE_LIMIT_BYTES;
    return (byte_span){memset(bytes, (int)(stamp % 256), length), length};
}

static int by_key(const void *left, const void *right) {
    uint8_t first[KEY_BYTES], second[KEY_BYTES];
    return key_compare(key_for(*(const uint32_t *)left, first),
                       key_for(*(const uint32_t *)right, second));
}

static void sort_numbers(void) {
    for (uint32_t number = 0; number < NUMBER_LIMIT; number++)
        in_key_order[number] = number;
    qsort(in_key_order, NUMBER_LIMIT, sizeof *in_key_order, by_key);
}

TestSuite(parts, .init = sort_numbers);

// Each commit is always the same, so the model can be brought to any of them. `subject` may be
// NULL.
static void commit_next(index_model *self, store *subject) {
    static uint8_t values[ADDED_EACH + ALTERED_EACH][VALUE_LIMIT_BYTES];
    uint8_t keys[ADDED_EACH + ALTERED_EACH][KEY_BYTES], count[4];
    store_change changes[ADDED_EACH + ALTERED_EACH + 1];
    uint32_t stamp = ++self->commits, first = stamp * ADDED_EACH;
    random_stream random = {stamp};
    for (uint32_t at = 0; at < ADDED_EACH + ALTERED_EACH; at++) {
        uint32_t number = at < ADDED_EACH ? first + at : random_below(&random, first);
        bool deletes = at >= ADDED_EACH && at % 2;
        self->stamps[number] = deletes ? 0 : stamp;
        changes[at] = (store_change){INDEX, deletes, key_for(number, keys[at]),
                                     value_for(stamp, number, values[at])};
    }
    store_be32(count, stamp);
    changes[COUNT_OF(changes) - 1] = (store_change){LEDGER, false, text_span("count"), {count, 4}};
    if (subject)
        store_commit(subject, changes, COUNT_OF(changes));
}

static bool is_record(const index_model *self, uint32_t number, store_record found) {
    uint8_t key[KEY_BYTES], value[VALUE_LIMIT_BYTES];
    return key_equal(found.key, key_for(number, key)) &&
           key_equal(found.value, value_for(self->stamps[number], number, value));
}

static void expect_get(const index_model *self, store *subject, uint32_t number) {
    uint8_t key[KEY_BYTES];
    store_record found = {.key = key_for(number, key)};
    store_result result = store_get(subject, INDEX, found.key, &found.value);
    if (self->stamps[number] ? result != STORE_FOUND || !is_record(self, number, found)
                             : result != STORE_NOT_FOUND)
        cr_assert_fail("record %u is wrong after commit %u", number, self->commits);
}

// From a place in key order, with some gets between the steps. `snapshot` may be NULL.
static void expect_browse(const index_model *self, store *subject, store_snapshot *snapshot,
                          size_t first, size_t count) {
    uint8_t bytes[KEY_BYTES];
    byte_span key = first ? key_for(in_key_order[first], bytes) : (byte_span){0};
    bool inclusive = true;
    for (size_t at = first; count--; at++, inclusive = false) {
        store_record found;
        store_result result = snapshot
                                  ? store_snapshot_seek(snapshot, INDEX, key, inclusive, &found)
                                  : store_seek(subject, INDEX, key, inclusive, &found);
        while (at < NUMBER_LIMIT && !self->stamps[in_key_order[at]])
            at++;
        if (at == NUMBER_LIMIT ? result != STORE_NOT_FOUND
                               : result != STORE_FOUND || !is_record(self, in_key_order[at], found))
            cr_assert_fail("a browse is wrong at %zu, after commit %u", at, self->commits);
        if (at == NUMBER_LIMIT)
            return;
        key = key_for(in_key_order[at], bytes);
        if (!snapshot && at % 7 == 0)
            expect_get(self, subject, (uint32_t)(at * 31 % NUMBER_LIMIT));
    }
}

static void expect_all(const index_model *self, store *subject) {
    expect_browse(self, subject, NULL, 0, SIZE_MAX);
    for (uint32_t number = 0; number < (self->commits + 1) * ADDED_EACH; number++)
        expect_get(self, subject, number);
}

static void probe(const index_model *self, store *subject, random_stream *random) {
    expect_browse(self, subject, NULL, random_below(random, NUMBER_LIMIT), 12);
    expect_get(self, subject, random_below(random, (self->commits + 1) * ADDED_EACH));
}

static layout stored_layout(const char *folder, file_slot slot) {
    failure why;
    master *source = master_open(host_disk(), folder, DISK_READ, &why);
    cr_assert_not_null(source, "%s", why.text);
    MDB_txn *transaction;
    layout_set layouts;
    cr_assert_eq(mdb_txn_begin(source->environment, NULL, MDB_RDONLY, &transaction), 0);
    cr_assert_eq(master_get_layouts(source, transaction, &layouts), 0);
    mdb_txn_abort(transaction);
    master_close(source);
    return *layout_of(&layouts, slot);
}

static uint64_t checked_count(const char *folder) {
    store_report *report = allocate(sizeof *report);
    failure why;
    cr_assert(store_check(folder, report, &why), "%s", why.text);
    cr_assert(report->pages_sound, "%s", report->pages_why.text);
    cr_assert(report->files[INDEX].sound, "%s", report->files[INDEX].why.text);
    uint64_t count = report->files[INDEX].record_count;
    free(report);
    return count;
}

static uint64_t record_count(const index_model *self) {
    uint64_t count = 0;
    for (size_t number = 0; number < NUMBER_LIMIT; number++)
        count += self->stamps[number] != 0;
    return count;
}

// One generation, on a store that is closed before and after it.
static layout add_generation(index_model *model, const char *folder) {
    store *subject = open_store(folder, 12 * DISK_BLOCK_BYTES);
    for (int count = 0; count < 4; count++)
        commit_next(model, subject);
    force_checkpoint(subject);
    close_store(subject);
    return stored_layout(folder, INDEX);
}

Test(parts, stay_few_and_hold_every_record_while_they_merge) {
    static index_model model;
    const char *folder = scratch_path("data"), *copy = scratch_path("copy");
    size_t most_parts = 0, merges_under_way = 0, merges = 0;
    for (size_t before = 1; model.commits < 120;) {
        layout shape = add_generation(&model, folder);
        most_parts = shape.part_count > most_parts ? shape.part_count : most_parts;
        merges += shape.part_count < before;
        before = shape.part_count;
        cr_assert_eq(checked_count(folder), record_count(&model));
        if (!shape.moved_count || merges_under_way++)
            continue;
        failure why;
        cr_assert(store_backup(folder, copy, &(uint64_t){0}, &why), "%s", why.text);
        store *restored = open_store(copy, 0);
        expect_all(&model, restored);
        close_store(restored);
    }
    cr_assert(merges >= 3 && merges_under_way >= 3 && most_parts <= 12,
              "%zu merges, %zu under way, %zu parts", merges, merges_under_way, most_parts);
    cr_assert_eq(stored_layout(folder, LEDGER).part_count, 1);
    store *subject = open_store(folder, 0);
    expect_all(&model, subject);
    close_store(subject);
}

Test(parts, a_snapshot_outlasts_the_parts_that_it_began_with) {
    static index_model model, earlier;
    const char *folder = scratch_path("data");
    while (!add_generation(&model, folder).moved_count)
        cr_assert_lt(model.commits, 100);
    earlier = model;
    store *subject = open_store(folder, GENERATION_BYTES);
    store_snapshot *snapshot = store_snapshot_new(subject);
    while (!store_snapshot_ready(snapshot))
        await_event(subject);
    random_stream random = {1};
    while (model.commits < earlier.commits + 100) {
        commit_next(&model, subject);
        await_room(subject);
        probe(&model, subject, &random);
    }
    force_checkpoint(subject);
    expect_browse(&earlier, subject, snapshot, 0, SIZE_MAX);
    expect_all(&model, subject);
    close_store(subject);
}

Test(parts, the_record_at_a_merges_frontier_has_moved) {
    static index_model model;
    const char *folder = scratch_path("data");
    layout shape;
    while (!(shape = add_generation(&model, folder)).moved_count)
        cr_assert_lt(model.commits, 100);
    byte_span frontier = saved_key_span(&shape.frontier);
    store *subject = open_store(folder, 0);
    store_commit(subject, &(store_change){.file = INDEX, .deleted = true, .key = frontier}, 1);
    model.stamps[key_tail(frontier)] = 0;
    force_checkpoint(subject);
    expect_all(&model, subject);
    close_store(subject);
}

Test(parts, keys_in_order_or_without_a_counter_stay_in_one_tree) {
    const char *folder = scratch_path("data");
    store *subject = open_store(folder, GENERATION_BYTES);
    random_stream random = {1};
    for (uint32_t number = 1; number <= 3000; number++) {
        uint8_t serial[4], drawn[8];
        store_be32(serial, number);
        store_be64(drawn, random_next(&random));
        store_commit(subject,
                     (store_change[]){{0, false, {serial, 4}, {0}}, {1, false, {drawn, 8}, {0}}},
                     2);
        if (number % 500 == 0)
            force_checkpoint(subject);
    }
    close_store(subject);
    cr_assert_eq(stored_layout(folder, 0).part_count + stored_layout(folder, 1).part_count, 2);
}

static void recover_model(index_model *model, store *subject, uint32_t durable) {
    byte_span count;
    uint32_t kept = store_get(subject, LEDGER, text_span("count"), &count) == STORE_FOUND
                        ? load_be32(count.data)
                        : 0;
    cr_assert(kept >= durable && kept <= model->commits);
    *model = (index_model){0};
    while (model->commits < kept)
        commit_next(model, NULL);
    expect_all(model, subject);
}

// Returns the last commit that was reported durable.
static uint32_t work_until_a_fault(index_model *model, store *subject, random_stream *random) {
    uint32_t first = model->commits;
    while (model->commits < COMMIT_LIMIT && !store_failure(subject)) {
        if (store_has_room(subject) && random_below(random, 3) == 0) {
            commit_next(model, subject);
            probe(model, subject, random);
        }
        if (random_below(random, 8) == 0)
            store_flush(subject);
        store_poll(subject);
    }
    return first + (uint32_t)store_durable(subject);
}

// Returns how many crashes met a merge under way.
static size_t crash_repeatedly(const char *folder, uint64_t seed) {
    static index_model model;
    model = (index_model){0};
    simulated_disk device;
    simulated_disk_init(&device, ~seed);
    random_stream random = {seed};
    store_options options = test_options(folder, GENERATION_BYTES);
    size_t in_merges = 0;
    for (uint32_t durable = 0, lives = 0; model.commits < COMMIT_LIMIT; lives++) {
        cr_assert_lt(lives, COMMIT_LIMIT);
        failure why;
        store *subject = store_open_on(&device.methods, &options, &why);
        cr_assert_not_null(subject, "seed %llu: %s", (unsigned long long)seed, why.text);
        recover_model(&model, subject, durable);
        device.fault_countdown = 1 + random_below(&random, 300);
        device.fault_is_final = random_below(&random, 2);
        durable = work_until_a_fault(&model, subject, &random);
        cr_assert(!store_failure(subject) || device.faulted, "%s", store_failure(subject));
        simulated_disk_halt(&device);
        store_close(subject, &why);
        simulated_disk_restart(&device, random_below(&random, 2));
        in_merges += stored_layout(folder, INDEX).moved_count > 0;
    }
    simulated_disk_free(&device);
    remove_folder(folder);
    return in_merges;
}

Test(parts, survive_a_crash_at_any_step) {
    size_t in_merges = 0;
    for (uint64_t seed = 1; seed <= seed_count(3); seed++)
        in_merges += crash_repeatedly(scratch_path("data"), seed);
    cr_assert_gt(in_merges, 3);
}

static void flip_every_copy(const char *name, const void *bytes, size_t length, size_t offset) {
    buffer contents = read_whole(name);
    size_t count = 0;
    for (size_t at = 0; at + length <= contents.length; at++)
        if (memcmp(contents.data + at, bytes, length) == 0) {
            contents.data[at + offset] ^= 1;
            count++;
        }
    cr_assert_gt(count, 0);
    write_whole(name, buffer_span(&contents));
    buffer_free(&contents);
}

Test(parts, damage_to_the_layouts_hides_no_records) {
    static index_model model;
    while (add_generation(&model, scratch_path("data")).part_count < 3)
        cr_assert_lt(model.commits, 100);
    buffer sound = read_whole("data/master.mdb");
    // The record's key, and the count of parts after it.
    for (size_t offset = 6; offset <= 8; offset += 2) {
        flip_every_copy("data/master.mdb", "layouts", 7, offset);
        expect_refusal("is damaged");
        write_whole("data/master.mdb", buffer_span(&sound));
    }
    buffer_free(&sound);
}

Test(parts, a_merge_stops_at_a_damaged_record) {
    static index_model model;
    const char *folder = scratch_path("data");
    while (!add_generation(&model, folder).merging_count)
        cr_assert_lt(model.commits, 100);
    size_t at = NUMBER_LIMIT - 1;
    while (in_key_order[at] >= 4 * ADDED_EACH || !model.stamps[in_key_order[at]])
        at--;
    uint8_t key[KEY_BYTES];
    flip_every_copy("data/master.mdb", key_for(in_key_order[at], key).data, KEY_BYTES, KEY_BYTES);
    store *subject = open_store(folder, GENERATION_BYTES);
    while (!store_failure(subject)) {
        cr_assert_lt(model.commits, 200);
        commit_next(&model, subject);
        force_checkpoint(subject);
    }
    cr_assert_not_null(strstr(store_failure(subject), "fails its checksum"));
    store_close(subject, &(failure){0});
}

// Format 1 is format 2 without the layouts and the spare trees.
static int write_format_1(void *context, MDB_txn *transaction) {
    const master *target = context;
    for (size_t tree = 0; tree < SPARE_TREES; tree++)
        cr_assert_eq(mdb_drop(transaction, target->spare_trees[tree], 1), 0);
    MDB_val layouts = as_value(text_span("layouts")), key = as_value(text_span("catalog")), value;
    cr_assert_eq(mdb_del(transaction, target->catalog, &layouts, NULL), 0);
    cr_assert_eq(mdb_get(transaction, target->catalog, &key, &value), 0);
    uint8_t record[1024];
    memcpy(record, value.mv_data, value.mv_size);
    store_be32(record, 1);
    store_be64(record + value.mv_size - 8, XXH3_64bits(record, value.mv_size - 8));
    return mdb_put(transaction, target->catalog, &key, &(MDB_val){value.mv_size, record}, 0);
}

Test(parts, a_master_file_of_format_1_is_read_and_then_gets_them) {
    static index_model model;
    const char *folder = scratch_path("data");
    cr_assert_eq(add_generation(&model, folder).part_count, 1);
    failure why;
    master *target = master_open(host_disk(), folder, DISK_UPDATE, &why);
    cr_assert(target && master_update(target, write_format_1, target, &why), "%s", why.text);
    master_close(target);
    cr_assert_eq(checked_count(folder), record_count(&model));
    cr_assert_eq(add_generation(&model, folder).part_count, 2);
    cr_assert_eq(add_generation(&model, folder).part_count, 3);
    store *subject = open_store(folder, 0);
    expect_all(&model, subject);
    close_store(subject);
}

Test(layouts, cutting_stops_at_the_limits_and_leaves_trees_for_merging) {
    static layout_set layouts, decoded;
    for (unsigned slot = 0; slot <= PARTED_FILE_LIMIT; slot++)
        layout_add_part(&layouts, slot, 1);
    cr_assert_null(layout_find(&layouts, PARTED_FILE_LIMIT));
    for (unsigned slot = 0; slot < PARTED_FILE_LIMIT; slot++)
        for (uint32_t floor = 2; floor < 2 * PART_LIMIT; floor++)
            layout_add_part(&layouts, slot, floor);
    cr_assert_eq(layout_of(&layouts, 0)->part_count, PART_LIMIT);
    cr_assert_eq(layout_of(&layouts, PARTED_FILE_LIMIT - 1)->part_count, 2);
    bool is_used[SPARE_TREES + 1] = {0};
    for (layout *file = layouts.files; file < layouts.files + layouts.count; file++) {
        layout_begin_merge(&layouts, file, (uint64_t[PART_LIMIT]){0});
        cr_assert_eq(file->merging_count, file->part_count > 4 ? file->part_count - 1 : 0);
        for (size_t place = 1; place < layout_place_count(file); place++) {
            cr_assert_not(is_used[file->trees[place]]);
            is_used[file->trees[place]] = true;
        }
    }
    buffer record = {0};
    layouts_encode(&layouts, &record);
    cr_assert(layouts_decode(&decoded, buffer_span(&record)));
    cr_assert_eq(decoded.count, PARTED_FILE_LIMIT);
    cr_assert_arr_eq(decoded.files[0].trees, layouts.files[0].trees, PLACE_LIMIT);
    buffer_free(&record);
}

// A thousand generations of like size, in arithmetic only.
Test(layouts, parts_and_moves_grow_as_the_logarithm) {
    enum {
        GENERATIONS = 1000,
        RECORDS = 100
    };
    static layout_set layouts;
    uint64_t sizes[PART_LIMIT] = {0}, moved = 0;
    for (uint32_t generation = 1; generation <= GENERATIONS; generation++) {
        layout *file = layout_find(&layouts, 0);
        sizes[layout_of(&layouts, 0)->part_count - 1] += RECORDS;
        if (file && file->merging_count) {
            uint64_t total = 0, *run = sizes + file->first_merging;
            for (size_t at = 0; at < file->merging_count; at++)
                total += run[at];
            file->moved_count += layout_merge_quota(file, RECORDS);
            if (file->moved_count >= total) {
                moved += *run = total;
                size_t rest = file->part_count - file->first_merging - file->merging_count;
                memmove(run + 1, run + file->merging_count, rest * sizeof *run);
                layout_end_merge(file);
            }
        }
        size_t before = layout_of(&layouts, 0)->part_count;
        layout_add_part(&layouts, 0, generation);
        file = layout_find(&layouts, 0);
        if (file->part_count > before)
            sizes[before] = 0;
        layout_begin_merge(&layouts, file, sizes);
    }
    cr_assert_lt(layout_of(&layouts, 0)->part_count, PART_LIMIT);
    cr_assert(moved > (uint64_t)GENERATIONS * RECORDS &&
                  moved < (uint64_t)5 * GENERATIONS * RECORDS,
              "%llu", (unsigned long long)moved);
}
