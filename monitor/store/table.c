// Entries are cut from large chunks and listed, for each file, in order of arrival. The hash index
// and the key order each cover a prefix of that list and catch up only when asked a question. So
// a file that is only added to pays for neither, and one that is never browsed is never sorted.
#include "monitor/store/table.h"

#include <assert.h>
#include <stdalign.h>
#include <stdlib.h>

#define XXH_INLINE_ALL // For short keys the call costs as much as the hash.
#include <xxhash.h>

enum {
    UNIT_BYTES = alignof(entry),
    CHUNK_UNITS = CHUNK_BYTES / UNIT_BYTES,
    REGION_UNITS = (64 << 10) / UNIT_BYTES,
    WRITE_AHEAD_UNITS = 768 / UNIT_BYTES,
    FIRST_BUCKETS = 64,
    HASH_BATCH = 32,
    CACHED_ENTRIES = 8192, // So many stay in the processor's cache.
};

typedef uint32_t reference; // Units from the start of the first chunk. 0 is none.

typedef struct {
    uint32_t hash;
    reference target;
} bucket;

typedef struct {
    // Each file fills regions of its own, so that hot records lie together, apart from cold ones.
    size_t next_unit, region_end;
    reference *arrivals;
    size_t count, capacity;
    bool shuffled;   // Not all have arrived in key order.
    bucket *buckets; // Open addressing; at most half full.
    size_t bucket_count, hashed_count;
    order sorted;
    size_t sorted_count;
    key_bounds bounds;
} table_file;

struct table {
    uint64_t hash_seed;
    chunk_pool *memory;
    uint8_t **chunks;
    size_t chunk_count, chunk_capacity;
    size_t next_unit, used_bytes;
    table_file files[SLOT_LIMIT];
};

table *table_new(uint64_t hash_seed, chunk_pool *memory) {
    table *self = allocate(sizeof *self);
    self->hash_seed = hash_seed;
    self->memory = memory;
    self->next_unit = 1;
    return self;
}

static void free_file(table_file *file) {
    free(file->arrivals);
    free(file->buckets);
    order_clear(&file->sorted);
    *file = (table_file){0};
}

static void give_back_chunks(table *self) {
    while (self->chunk_count)
        chunk_give(self->memory, self->chunks[--self->chunk_count]);
}

void table_destroy(table *self) {
    if (!self)
        return;
    for (size_t slot = 0; slot < SLOT_LIMIT; slot++)
        free_file(&self->files[slot]);
    give_back_chunks(self);
    free(self->chunks);
    free(self);
}

void table_clear(table *self) {
    give_back_chunks(self);
    self->next_unit = 1;
    self->used_bytes = 0;
    for (table_file *file = self->files; file < self->files + SLOT_LIMIT; file++) {
        // A file that has gone quiet gives back its arrays, or each would keep its largest ever.
        if (file->count * 4 < file->capacity)
            free_file(file);
        if (file->hashed_count)
            memset(file->buckets, 0, file->bucket_count * sizeof *file->buckets);
        order_clear(&file->sorted);
        file->count = file->hashed_count = file->sorted_count = 0;
        file->next_unit = file->region_end = 0;
        file->shuffled = false;
        file->bounds.highest_tail = 0;
        file->bounds.highest.length = 0;
    }
}

static void *address_of(const table *self, reference unit) {
    return self->chunks[unit / CHUNK_UNITS] + (size_t)(unit % CHUNK_UNITS) * UNIT_BYTES;
}

static reference take_units(table *self, size_t units) {
    size_t left = CHUNK_UNITS - self->next_unit % CHUNK_UNITS;
    size_t first = self->next_unit + (units > left ? left : 0);
    self->next_unit = first + units;
    assert(self->next_unit <= UINT32_MAX);
    if (first / CHUNK_UNITS == self->chunk_count) {
        self->chunks = grow_array(self->chunks, &self->chunk_capacity, self->chunk_count + 1,
                                  sizeof *self->chunks);
        self->chunks[self->chunk_count++] = chunk_take(self->memory);
    }
    return (reference)first;
}

static reference take_memory(table *self, table_file *file, size_t bytes) {
    size_t units = (bytes + UNIT_BYTES - 1) / UNIT_BYTES;
    self->used_bytes += units * UNIT_BYTES;
    if (units > REGION_UNITS / 8)
        return take_units(self, units);
    if (units > file->region_end - file->next_unit) {
        file->next_unit = take_units(self, REGION_UNITS);
        file->region_end = file->next_unit + REGION_UNITS;
    }
    file->next_unit += units;
    if (file->next_unit + WRITE_AHEAD_UNITS < file->region_end)
        entry_prefetch(address_of(self, (reference)(file->next_unit + WRITE_AHEAD_UNITS)));
    return (reference)(file->next_unit - units);
}

static uint32_t hash_of(const table *self, byte_span key) {
    return (uint32_t)XXH3_64bits_withSeed(key.data, key.length, self->hash_seed);
}

static void place_bucket(table_file *file, bucket placed) {
    size_t mask = file->bucket_count - 1, at = placed.hash & mask;
    while (file->buckets[at].target)
        at = (at + 1) & mask;
    file->buckets[at] = placed;
}

static void grow_buckets(table_file *file) {
    bucket *old = file->buckets;
    size_t old_count = file->bucket_count;
    file->bucket_count = old_count ? old_count : FIRST_BUCKETS;
    while (file->bucket_count < 2 * file->count)
        file->bucket_count *= 2;
    file->buckets = pages_allocate(file->bucket_count * sizeof *old);
    memset(file->buckets, 0, file->bucket_count * sizeof *old);
    for (size_t at = 0; at < old_count; at++)
        if (old[at].target)
            place_bucket(file, old[at]);
    free(old);
}

static void hash_arrivals(const table *self, table_file *file) {
    if (file->bucket_count < 2 * file->count)
        grow_buckets(file);
    while (file->hashed_count < file->count) {
        // In batches, so that the cache misses overlap.
        bucket batch[HASH_BATCH];
        size_t count = 0;
        for (; count < HASH_BATCH && file->hashed_count < file->count; count++) {
            reference target = file->arrivals[file->hashed_count++];
            batch[count] = (bucket){hash_of(self, entry_key(address_of(self, target))), target};
            __builtin_prefetch(&file->buckets[batch[count].hash & (file->bucket_count - 1)]);
        }
        for (size_t at = 0; at < count; at++)
            place_bucket(file, batch[at]);
    }
}

// The file is not empty.
static entry *look_up(const table *self, table_file *file, byte_span key, uint32_t hash) {
    if (file->hashed_count < file->count)
        hash_arrivals(self, file);
    size_t mask = file->bucket_count - 1;
    for (size_t at = hash & mask; file->buckets[at].target; at = (at + 1) & mask) {
        if (file->buckets[at].hash != hash)
            continue;
        entry *candidate = address_of(self, file->buckets[at].target);
        entry_prefetch(candidate);
        if (key_equal(entry_key(candidate), key))
            return candidate;
    }
    return NULL;
}

// Once a file has an index, asking that is as quick as comparing with the highest key.
static bool may_hold(const table_file *file, byte_span key) {
    return file->hashed_count ? key_tail(key) <= file->bounds.highest_tail
                              : !bounds_exclude(&file->bounds, key);
}

const entry *table_find(table *newer, table *older, file_slot slot, byte_span key) {
    table_file *first = &newer->files[slot], *second = &older->files[slot];
    bool in_first = may_hold(first, key);
    bool in_second = may_hold(second, key);
    if (!in_first && !in_second)
        return NULL;
    uint32_t hash = hash_of(newer, key);
    if (second->hashed_count)
        __builtin_prefetch(&second->buckets[hash & (second->bucket_count - 1)]);
    const entry *found = in_first ? look_up(newer, first, key, hash) : NULL;
    return found || !in_second ? found : look_up(older, second, key, hash);
}

bool table_hint_at(const table *newer, const table *older, file_slot slot, byte_span key,
                   store_hint *hint) {
    if (newer->files[slot].hashed_count + older->files[slot].hashed_count <= CACHED_ENTRIES)
        return false;
    hint->file = slot;
    hint->hash = hash_of(newer, key);
    return true;
}

static void prefetch_bucket(const table *self, store_hint hint) {
    const table_file *file = &self->files[hint.file];
    if (file->hashed_count)
        prefetch_line(&file->buckets[hint.hash & (file->bucket_count - 1)]);
}

// The first entry with the hash, or NULL. The entry itself is not touched.
static const entry *likely_entry(const table *self, store_hint hint) {
    const table_file *file = &self->files[hint.file];
    size_t mask = file->bucket_count - 1;
    for (size_t at = hint.hash & mask; file->hashed_count && file->buckets[at].target;
         at = (at + 1) & mask)
        if (file->buckets[at].hash == hint.hash)
            return address_of(self, file->buckets[at].target);
    return NULL;
}

// A prefetch that misses the TLB holds up what follows, so each kind has a tight loop of its own.
void table_prefetch(const table *newer, const table *older, const store_hint *hints, size_t count) {
    const entry *likely[HASH_BATCH];
    size_t found = 0;
    for (size_t at = 0; at < count; at++) {
        prefetch_bucket(newer, hints[at]);
        prefetch_bucket(older, hints[at]);
    }
    for (size_t at = 0; at < count && found < HASH_BATCH; at++)
        if ((likely[found] = likely_entry(newer, hints[at])) ||
            (likely[found] = likely_entry(older, hints[at])))
            found++;
    for (size_t at = 0; at < found; at++)
        prefetch_line(likely[at]);
    for (size_t at = 0; at < found; at++)
        entry_prefetch(likely[at]);
}

static entry *add_entry(table *self, table_file *file, byte_span key, size_t value_bytes) {
    reference target = take_memory(self, file, offsetof(entry, key) + key.length + value_bytes);
    if (file->count == file->capacity)
        file->arrivals =
            grow_array(file->arrivals, &file->capacity, file->count + 1, sizeof *file->arrivals);
    file->arrivals[file->count++] = target;
    entry *added = address_of(self, target);
    added->key_length = (uint16_t)key.length;
    memcpy(added->key, key.data, key.length);
    added->value = added->key + key.length;
    added->value_capacity = (uint32_t)value_bytes;
    return added;
}

void table_apply(table *self, file_slot slot, const store_change *change) {
    table_file *file = &self->files[slot];
    size_t length = change->deleted ? 0 : change->value.length;
    entry *changed = may_hold(file, change->key)
                         ? look_up(self, file, change->key, hash_of(self, change->key))
                         : NULL;
    if (!changed) {
        changed = add_entry(self, file, change->key, length);
        file->shuffled |= !bounds_include(&file->bounds, change->key);
    } else if (length > changed->value_capacity) {
        changed->value_capacity = (uint32_t)(length + length / 4);
        changed->value = address_of(self, take_memory(self, file, changed->value_capacity));
    }
    changed->deleted = change->deleted;
    changed->value_length = (uint32_t)length;
    if (length)
        memmove(changed->value, change->value.data, length);
}

static void sort_arrivals(const table *self, const table_file *file, size_t first, sort_item *items,
                          courtesy *manners) {
    size_t count = file->count - first;
    for (size_t at = 0; at < count; at++)
        items[at] = (sort_item){.target = address_of(self, file->arrivals[first + at])};
    if (file->shuffled)
        sort_items(items, items + count, count, manners);
}

const order *table_order(table *self, file_slot slot) {
    table_file *file = &self->files[slot];
    size_t count = file->count - file->sorted_count;
    if (!count)
        return &file->sorted;
    sort_item *items = reallocate(NULL, 2 * count * sizeof *items);
    sort_arrivals(self, file, file->sorted_count, items, NULL);
    for (size_t at = 0; at < count; at++)
        order_insert(&file->sorted, items[at].target);
    free(items);
    file->sorted_count = file->count;
    return &file->sorted;
}

size_t table_bytes(const table *self) {
    return self->used_bytes;
}

size_t table_count(const table *self, file_slot slot) {
    return self->files[slot].count;
}

const key_bounds *table_bounds(const table *self, file_slot slot) {
    return &self->files[slot].bounds;
}

void table_sort(const table *self, file_slot slot, sort_item *items, courtesy *manners) {
    sort_arrivals(self, &self->files[slot], 0, items, manners);
}
