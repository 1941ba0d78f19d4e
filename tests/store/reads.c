// Gets, seeks and snapshots against a model, across checkpoints, evictions and restarts.
#include "tests/store/either.h"

TEST_EITHER(reads_agree_with_a_model_across_checkpoints_and_restarts) {
    random_stream random = {1};
    model expected = {0}, found;
    for (size_t run = 0; run < seed_count(4); run++) {
        store *subject = open_home(place, run == 2 ? 0 : 150000);
        cr_assert(model_read(&found, subject, NULL) && model_equal(&found, &expected));
        cr_assert(model_exercise(&expected, subject, &random, 1500), "run %zu", run);
        close_store(subject);
    }
}

enum {
    MANY = 20000,
    NUMBERED_KEY_BYTES = 14,
};

// Keys rise with their numbers, and share prefixes, as the entries of an index do.
static byte_span numbered_key(uint32_t number, uint8_t key[NUMBERED_KEY_BYTES]) {
    memset(key, 'K', NUMBERED_KEY_BYTES);
    store_be16(key + 3, (uint16_t)(number / 300));
    store_be32(key + 10, number);
    return (byte_span){key, NUMBERED_KEY_BYTES};
}

static void change_number(store *subject, uint32_t number, bool deleted) {
    uint8_t bytes[NUMBERED_KEY_BYTES];
    byte_span key = numbered_key(number, bytes);
    store_commit(subject, &(store_change){0, deleted, key, key}, 1);
}

// The number of the first record from this one on, or MANY.
static uint32_t first_from(store *subject, uint32_t number) {
    uint8_t key[NUMBERED_KEY_BYTES];
    store_record found;
    if (store_seek_now(subject, 0, numbered_key(number, key), true, &found) != STORE_FOUND)
        return MANY;
    return load_be32(found.value.data + 10);
}

static bool holds_all_numbers(store *subject) {
    uint8_t key[NUMBERED_KEY_BYTES];
    byte_span value;
    for (uint32_t number = 0; number < MANY; number++)
        if (first_from(subject, number) != number ||
            store_get_now(subject, 0, numbered_key(number, key), &value) != STORE_FOUND)
            return false;
    return true;
}

TEST_EITHER(reads_order_many_keys_that_arrive_shuffled) {
    store *subject = open_home(place, 0);
    for (uint32_t count = 0; count < MANY; count++) {
        uint32_t number = count * 7919 % MANY;
        change_number(subject, number, false);
        if (count > MANY / 2 && first_from(subject, number) != number)
            cr_assert_fail("%u is out of place", number);
    }
    cr_assert(holds_all_numbers(subject));
    force_checkpoint(subject);
    close_store(subject);
    subject = open_home(place, 0);
    cr_assert(holds_all_numbers(subject));
    close_store(subject);
}

TEST_EITHER(reads_follow_a_queue_that_is_emptied_from_the_front) {
    store *subject = open_home(place, 0);
    for (uint32_t number = 0; number < MANY; number++) {
        change_number(subject, number, false);
        if (number == MANY / 2)
            force_checkpoint(subject);
    }
    for (uint32_t number = 0; number < MANY; number++) {
        if (first_from(subject, 0) != number)
            cr_assert_fail("%u is not at the front", number);
        change_number(subject, number, true);
    }
    cr_assert_eq(first_from(subject, 0), MANY);
    change_number(subject, 77, false);
    cr_assert_eq(first_from(subject, 0), 77);
    cr_assert_eq(first_from(subject, 78), MANY);
    close_store(subject);
}

TEST_EITHER(reads_return_the_largest_records_of_the_largest_commit) {
    enum {
        COUNT = STORE_COMMIT_LIMIT_BYTES /
                (STORE_VALUE_LIMIT_BYTES + STORE_KEY_LIMIT_BYTES + STORE_CHANGE_OVERHEAD_BYTES)
    };
    static uint8_t noise[STORE_VALUE_LIMIT_BYTES + COUNT];
    random_stream random = {3};
    for (size_t at = 0; at < sizeof noise; at++)
        noise[at] = (uint8_t)random_next(&random);
    store_change changes[COUNT];
    for (size_t at = 0; at < COUNT; at++)
        changes[at] = (store_change){
            1, false, {noise + at, STORE_KEY_LIMIT_BYTES}, {noise + at, STORE_VALUE_LIMIT_BYTES}};
    for (size_t run = 0; run < 3; run++) { // From memory, the journal and the master file.
        store *subject = open_home(place, 0);
        if (run == 0)
            store_commit(subject, changes, COUNT);
        for (size_t at = 0; at < COUNT; at++) {
            byte_span value;
            cr_assert_eq(store_get_now(subject, 1, changes[at].key, &value), STORE_FOUND);
            cr_assert_eq(value.length, STORE_VALUE_LIMIT_BYTES);
            cr_assert_eq(memcmp(value.data, noise + at, value.length), 0);
        }
        if (run == 1)
            force_checkpoint(subject);
        close_store(subject);
    }
}

TEST_EITHER(reads_give_an_empty_value_an_address) {
    store *subject = open_home(place, 0);
    byte_span key = {(const uint8_t *)"K", 1}, value;
    store_commit(subject, &(store_change){.key = key}, 1);
    for (int settled = 0; settled < 2; settled++) {
        failure why;
        cr_assert_eq(store_get_now(subject, 0, key, &value), STORE_FOUND);
        cr_assert(value.data && !value.length);
        cr_assert(store_settle(subject, &why), "%s", why.text);
    }
    close_store(subject);
}

TEST_EITHER(reads_have_a_limited_number_of_snapshots) {
    store *subject = open_home(place, 0);
    store_snapshot *first = store_snapshot_new(subject);
    size_t count = 1;
    while (count < 1000 && store_snapshot_new(subject))
        count++;
    cr_assert_eq(count, store_is_shared(subject) ? 16 : 64);
    while (!store_snapshot_ready(first))
        await_event(subject);
    cr_assert_null(store_failure(subject));
    store_snapshot_destroy(first);
    cr_assert_not_null(store_snapshot_new(subject));
    close_store(subject);
}
