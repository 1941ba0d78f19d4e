// The order of keys. LMDB is given it in place of its own, so the two must never differ.
#include "emu360/base/random.h"
#include "monitor/store/order.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum {
    LONGEST_KEY_BYTES = 26,
    KEY_COUNT = 5000,
};

static int plain_order(byte_span left, byte_span right) {
    size_t shared = left.length < right.length ? left.length : right.length;
    int order = memcmp(left.data, right.data, shared);
    return order ? (order > 0) - (order < 0)
                 : (left.length > right.length) - (left.length < right.length);
}

// Mostly zeros, so that keys share long beginnings. It ends where its memory does, for ASan.
static entry *random_entry(random_stream *random) {
    uint16_t length = (uint16_t)(1 + random_below(random, LONGEST_KEY_BYTES));
    size_t size = offsetof(entry, key) + length;
    entry *made = allocate(size < sizeof(entry) ? sizeof(entry) : size);
    made->key_length = length;
    for (size_t at = 0; at < length; at++)
        made->key[at] = random_below(random, 5) ? 0 : random_below(random, 2) ? 0x80 : 1;
    return made;
}

Test(key_order, is_that_of_the_bytes_and_then_of_the_lengths) {
    random_stream random = {1};
    for (int round = 0; round < 20 * KEY_COUNT; round++) {
        entry *left = random_entry(&random), *right = random_entry(&random);
        int order = key_compare(entry_key(left), entry_key(right));
        if (order != plain_order(entry_key(left), entry_key(right)))
            cr_assert_fail("round %d gave %d", round, order);
        free(left);
        free(right);
    }
}

Test(key_order, a_sort_keeps_every_key_and_puts_them_in_order) {
    random_stream random = {2};
    order distinct = {0};
    static sort_item items[2 * KEY_COUNT];
    for (size_t count = 0; count < KEY_COUNT;) {
        entry *made = random_entry(&random);
        const entry *next = order_at(&distinct, order_seek(&distinct, entry_key(made), true));
        if (next && plain_order(entry_key(next), entry_key(made)) == 0) {
            free(made);
            continue;
        }
        order_insert(&distinct, made);
        items[count++].target = made;
    }
    order_clear(&distinct);
    sort_items(items, items + KEY_COUNT, KEY_COUNT, &(courtesy){0});
    for (size_t at = 1; at < KEY_COUNT; at++)
        cr_assert_eq(plain_order(entry_key(items[at - 1].target), entry_key(items[at].target)), -1);
    for (size_t at = 0; at < KEY_COUNT; at++)
        free((void *)items[at].target);
}
