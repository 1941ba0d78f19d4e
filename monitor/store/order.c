#include "monitor/store/order.h"

#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    DIGIT_BYTES = 8,
    FEW_ITEMS = 40,
    PREFETCH_ITEMS = 16,
    STREAMED_ITEMS = 4096, // In a pass of the sort, between offers of the core.
    BROWSE_PREFETCH_ITEMS = 8,
    LEAF_ITEMS = 128,
};

static void insertion_sort(sort_item *items, size_t count) {
    for (size_t at = 1; at < count; at++) {
        sort_item moving = items[at];
        size_t to = at;
        for (; to > 0 && items[to - 1].digit > moving.digit; to--)
            items[to] = items[to - 1];
        items[to] = moving;
    }
}

// One pass of a radix sort, by the byte of the digit at `shift`.
static void distribute(const sort_item *from, sort_item *to, size_t count, unsigned shift,
                       courtesy *manners) {
    size_t starts[256 + 1] = {0};
    for (size_t at = 0; at < count; at++) {
        starts[(from[at].digit >> shift & 0xFF) + 1]++;
        if (at % STREAMED_ITEMS == 0)
            courtesy_count(manners, COURTESY_ITEMS);
    }
    for (size_t byte = 1; byte < 256; byte++)
        starts[byte] += starts[byte - 1];
    for (size_t at = 0; at < count; at++) {
        to[starts[from[at].digit >> shift & 0xFF]++] = from[at];
        if (at % STREAMED_ITEMS == 0)
            courtesy_count(manners, COURTESY_ITEMS);
    }
}

// A stable sort by digit, with one pass for each byte in which the digits differ.
static void radix_sort(sort_item *items, sort_item *spare, size_t count, uint64_t differing,
                       courtesy *manners) {
    sort_item *from = items, *to = spare;
    for (unsigned shift = 0; shift < 64; shift += 8) {
        if (!(differing >> shift & 0xFF))
            continue;
        distribute(from, to, count, shift, manners);
        sort_item *emptied = from;
        from = to;
        to = emptied;
    }
    if (from != items)
        memcpy(items, from, count * sizeof *items);
}

// Asks for the keys of the next few items that tie with a neighbour. Returns how far it has looked.
static size_t prefetch_ties(const sort_item *items, size_t at, size_t count, size_t depth) {
    const entry *tied[PREFETCH_ITEMS + 1];
    size_t found = 0;
    for (bool follows_tie = false; at < count && found < PREFETCH_ITEMS; at++) {
        bool ties = at + 1 < count && items[at].digit == items[at + 1].digit;
        tied[found] = items[at].target;
        found += ties || follows_tie;
        follows_tie = ties;
    }
    while (found)
        prefetch_line(tied[--found]->key + depth);
    return at;
}

// Sorts items whose keys, padded with zeros, agree up to `depth`. Each sort is stable, so keys
// that arrived in order are found in order and cost no pass.
static void sort_from(sort_item *items, sort_item *spare, size_t count, size_t depth,
                      courtesy *manners) {
    uint64_t differing = 0;
    bool in_order = true;
    for (size_t at = 0; at < count; at++) {
        if (at + PREFETCH_ITEMS < count)
            __builtin_prefetch(items[at + PREFETCH_ITEMS].target->key + depth);
        byte_span key = entry_key(items[at].target);
        items[at].digit = depth < STORE_KEY_LIMIT_BYTES ? key_digit(key, depth) : key.length;
        differing |= items[at].digit ^ items[0].digit;
        in_order &= at == 0 || items[at - 1].digit <= items[at].digit;
        courtesy_count(manners, 1);
    }
    if (!in_order && count <= FEW_ITEMS)
        insertion_sort(items, count);
    else if (!in_order)
        radix_sort(items, spare, count, differing, manners);
    if (depth >= STORE_KEY_LIMIT_BYTES)
        return;
    for (size_t start = 0, end = 1, fetched = 0; start < count; start = end++) {
        while (end < count && items[end].digit == items[start].digit)
            end++;
        if (end - start == 1)
            continue;
        if (fetched < end)
            fetched = prefetch_ties(items, start, count, depth + DIGIT_BYTES);
        sort_from(items + start, spare, end - start, depth + DIGIT_BYTES, manners);
    }
}

void sort_items(sort_item *items, sort_item *spare, size_t count, courtesy *manners) {
    sort_from(items, spare, count, 0, manners);
}

typedef struct order_leaf {
    sort_item last; // A copy, so that choosing a leaf touches no other.
    size_t count;   // Never 0.
    sort_item *items;
} order_leaf;

typedef struct {
    byte_span key;
    uint64_t digit;
    bool inclusive;
} sought_key;

static bool comes_before(sort_item item, const sought_key *sought) {
    if (item.digit != sought->digit)
        return item.digit < sought->digit;
    return key_compare(entry_key(item.target), sought->key) < (sought->inclusive ? 0 : 1);
}

order_place order_seek(const order *self, byte_span key, bool inclusive) {
    sought_key sought = {key, key_digit(key, 0), inclusive};
    order_place place = {0, 0};
    for (size_t end = self->leaf_count; place.leaf < end;) {
        size_t middle = (place.leaf + end) / 2;
        if (comes_before(self->leaves[middle].last, &sought))
            place.leaf = middle + 1;
        else
            end = middle;
    }
    if (place.leaf == self->leaf_count)
        return place;
    const order_leaf *leaf = &self->leaves[place.leaf];
    for (size_t end = leaf->count - 1; place.item < end;) {
        size_t middle = (place.item + end) / 2;
        if (comes_before(leaf->items[middle], &sought))
            place.item = middle + 1;
        else
            end = middle;
    }
    return place;
}

const entry *order_at(const order *self, order_place place) {
    return place.leaf < self->leaf_count ? self->leaves[place.leaf].items[place.item].target : NULL;
}

order_place order_next(const order *self, order_place place) {
    if (place.item + 1 < self->leaves[place.leaf].count)
        return (order_place){place.leaf, place.item + 1};
    return (order_place){place.leaf + 1, 0};
}

void order_prefetch(const order *self, order_place place) {
    for (size_t count = 0; count < BROWSE_PREFETCH_ITEMS && order_at(self, place); count++) {
        __builtin_prefetch(order_at(self, place)->key);
        __builtin_prefetch(order_at(self, place)->key + CACHE_LINE_BYTES / 4);
        place = order_next(self, place);
    }
}

static order_leaf *add_leaf(order *self, size_t at) {
    self->leaves =
        grow_array(self->leaves, &self->leaf_capacity, self->leaf_count + 1, sizeof *self->leaves);
    order_leaf *leaf = &self->leaves[at];
    memmove(leaf + 1, leaf, (self->leaf_count++ - at) * sizeof *leaf);
    *leaf = (order_leaf){.items = reallocate(NULL, LEAF_ITEMS * sizeof *leaf->items)};
    return leaf;
}

static void split_leaf(order *self, size_t at) {
    order_leaf *upper = add_leaf(self, at + 1), *lower = upper - 1;
    upper->count = lower->count = LEAF_ITEMS / 2;
    memcpy(upper->items, lower->items + lower->count, upper->count * sizeof *upper->items);
    upper->last = lower->last;
    lower->last = lower->items[lower->count - 1];
}

void order_insert_at(order *self, order_place place, const entry *added) {
    if (!self->leaf_count)
        add_leaf(self, 0);
    else if (place.leaf == self->leaf_count)
        place = (order_place){place.leaf - 1, self->leaves[place.leaf - 1].count};
    order_leaf *leaf = &self->leaves[place.leaf];
    memmove(&leaf->items[place.item + 1], &leaf->items[place.item],
            (leaf->count++ - place.item) * sizeof *leaf->items);
    leaf->items[place.item] = (sort_item){key_digit(entry_key(added), 0), added};
    leaf->last = leaf->items[leaf->count - 1];
    if (leaf->count == LEAF_ITEMS)
        split_leaf(self, place.leaf);
}

void order_insert(order *self, const entry *added) {
    sought_key sought = {entry_key(added), key_digit(entry_key(added), 0), true};
    bool is_last =
        !self->leaf_count || comes_before(self->leaves[self->leaf_count - 1].last, &sought);
    order_insert_at(
        self, is_last ? (order_place){self->leaf_count, 0} : order_seek(self, sought.key, true),
        added);
}

order_place order_remove(order *self, order_place place) {
    order_leaf *leaf = &self->leaves[place.leaf];
    memmove(&leaf->items[place.item], &leaf->items[place.item + 1],
            (--leaf->count - place.item) * sizeof *leaf->items);
    if (!leaf->count) {
        free(leaf->items);
        memmove(leaf, leaf + 1, (--self->leaf_count - place.leaf) * sizeof *leaf);
        return place;
    }
    leaf->last = leaf->items[leaf->count - 1];
    return place.item < leaf->count ? place : (order_place){place.leaf + 1, 0};
}

size_t order_bytes(const order *self) {
    return self->leaf_count * (sizeof(order_leaf) + LEAF_ITEMS * sizeof(sort_item));
}

void order_clear(order *self) {
    for (size_t at = 0; at < self->leaf_count; at++)
        free(self->leaves[at].items);
    free(self->leaves);
    *self = (order){0};
}
