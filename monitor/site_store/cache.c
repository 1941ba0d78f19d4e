#include "monitor/site_store/cache.h"

#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    VISITS_PER_TRIM = 16384,
    ALLOCATOR_OVERHEAD_BYTES = 24, // For a record's two blocks.
};

static cached *cached_at(const order *records, order_place place) {
    const entry *found = order_at(records, place);
    return found ? (cached *)found - 1 : NULL;
}

static size_t fixed_bytes(size_t key_bytes) {
    return sizeof(cached) + offsetof(entry, key) + key_bytes;
}

// `next` is NULL for the gap at the file's end.
static bool *gap_before(record_cache *self, file_slot slot, cached *next) {
    return next ? &next->follows_known_gap : &self->files[slot].ends_in_known_gap;
}

cached *cache_get(record_cache *self, file_slot slot, byte_span key) {
    order *records = &self->files[slot].records;
    order_place place = order_seek(records, key, true);
    cached *next = cached_at(records, place);
    if (next && key_equal(cached_key(next), key))
        return next;
    cached *added = allocate(fixed_bytes(key.length) + sizeof(uint64_t));
    added->slot = slot;
    added->follows_known_gap = *gap_before(self, slot, next);
    added->state = added->follows_known_gap ? CACHED_ABSENT : CACHED_UNKNOWN;
    cached_entry(added)->key_length = (uint16_t)key.length;
    if (key.length)
        memcpy(cached_entry(added)->key, key.data, key.length);
    self->bytes += fixed_bytes(key.length) + ALLOCATOR_OVERHEAD_BYTES - order_bytes(records);
    order_insert_at(records, place, cached_entry(added));
    self->bytes += order_bytes(records);
    self->count++;
    return added;
}

void cache_set(record_cache *self, cached *record, const byte_span *value) {
    entry *stored = cached_entry(record);
    uint32_t length = value ? (uint32_t)value->length : 0;
    if (length > stored->value_capacity || length < stored->value_capacity / 2) {
        free(stored->value);
        stored->value = length ? reallocate(NULL, length) : NULL;
        self->bytes = self->bytes - stored->value_capacity + length;
        stored->value_capacity = length;
    }
    if (length)
        memcpy(stored->value, value->data, length);
    stored->value_length = length;
    record->state = value ? CACHED_PRESENT : CACHED_ABSENT;
}

store_result cached_read(cached *self, byte_span *value) {
    self->was_used = true;
    if (!self->proposed && self->state == CACHED_UNKNOWN)
        return STORE_PENDING;
    if (self->proposed ? self->proposed->deleted : self->state != CACHED_PRESENT)
        return STORE_NOT_FOUND;
    *value = self->proposed ? self->proposed->value : entry_value(cached_entry(self));
    if (!value->data) // Callers hand even an empty value to memcpy.
        value->data = (const uint8_t *)"";
    return STORE_FOUND;
}

// ---- Dropping

static bool must_stay(const record_cache *self, const cached *record) {
    return record->pins || record->logged_in > self->folded;
}

static void release(record_cache *self, cached *record) {
    cache_set(self, record, NULL);
    self->bytes -= fixed_bytes(cached_key(record).length) + ALLOCATOR_OVERHEAD_BYTES;
    self->count--;
    free(cached_entry(record)->value);
    free(record);
}

// Returns the place of the next record.
static order_place drop(record_cache *self, cached *record, order_place place) {
    order *records = &self->files[record->slot].records;
    self->bytes -= order_bytes(records);
    place = order_remove(records, place);
    self->bytes += order_bytes(records);
    *gap_before(self, record->slot, cached_at(records, place)) &=
        record->follows_known_gap && record->state == CACHED_ABSENT;
    release(self, record);
    return place;
}

void cache_trim(record_cache *self, size_t limit_bytes) {
    size_t visits = 2 * self->count < VISITS_PER_TRIM ? 2 * self->count : VISITS_PER_TRIM;
    while (self->bytes > limit_bytes && visits && self->count) {
        order *records = &self->files[self->hand_slot].records;
        order_place place = order_seek(records, saved_key_span(&self->hand), true);
        cached *record;
        for (; (record = cached_at(records, place)) && self->bytes > limit_bytes && visits;
             visits--) {
            bool stays = record->was_used || must_stay(self, record);
            record->was_used = false;
            place = stays ? order_next(records, place) : drop(self, record, place);
        }
        saved_key_set(&self->hand, record ? cached_key(record) : (byte_span){0});
        if (!record)
            self->hand_slot = (file_slot)((self->hand_slot + 1) % SLOT_LIMIT);
    }
}

void cache_forget(record_cache *self) {
    for (size_t slot = 0; slot < SLOT_LIMIT; slot++) {
        order *records = &self->files[slot].records, kept = {0};
        cached *record;
        for (order_place place = {0}; (record = cached_at(records, place));
             place = order_next(records, place)) {
            if (!record->pins) {
                release(self, record);
                continue;
            }
            *record =
                (cached){.proposed = record->proposed, .pins = record->pins, .slot = record->slot};
            order_insert(&kept, cached_entry(record));
        }
        self->bytes = self->bytes - order_bytes(records) + order_bytes(&kept);
        order_clear(records);
        *records = kept;
        self->files[slot].ends_in_known_gap = false;
    }
}

// ---- Ranges

store_result cache_seek(record_cache *self, file_slot slot, byte_span key, bool inclusive,
                        store_record *found, cached **missing) {
    order *records = &self->files[slot].records;
    saved_key sought; // The key may be that of a record which is dropped on the way.
    saved_key_set(&sought, key);
    key = saved_key_span(&sought);
    cached *passed = NULL;
    for (order_place place = order_seek(records, key, inclusive);;) {
        cached *record = cached_at(records, place);
        if (!*gap_before(self, slot, record) && !(record && key_equal(cached_key(record), key))) {
            *missing = passed ? passed : cache_get(self, slot, key);
            return STORE_PENDING;
        }
        if (!record)
            return STORE_NOT_FOUND;
        store_result result = cached_read(record, &found->value);
        if (result != STORE_NOT_FOUND) {
            found->key = cached_key(record);
            *missing = record;
            return result;
        }
        // Deleted records inside a known gap say nothing, and would slow every later seek.
        order_place next = order_next(records, place);
        if (!must_stay(self, record) && record->follows_known_gap &&
            *gap_before(self, slot, cached_at(records, next))) {
            place = drop(self, record, place);
        } else {
            passed = record;
            place = next;
        }
    }
}

void cache_learn_range(record_cache *self, const cached *first, const cached *last) {
    const order *records = &self->files[first->slot].records;
    cached *record;
    for (order_place place = order_seek(records, cached_key(first), true);
         (record = cached_at(records, place)); place = order_next(records, place)) {
        record->follows_known_gap |= record != first;
        if (record->state == CACHED_UNKNOWN)
            record->state = CACHED_ABSENT;
        if (record == last)
            return;
    }
    self->files[first->slot].ends_in_known_gap = true;
}
