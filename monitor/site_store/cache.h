// What this monitor knows of the master file, as of the last group that it has read from the log,
// with its own unsettled changes on top. It knows single keys, and gaps that hold no record.
//
// 1. A key that the log has changed stays until that group is folded. So for any key that is not
//    here, the `records` table has been right since the last fold that the cache was told of.
// 2. A record with pins stays, and stays in the same place.
#pragma once

#include "monitor/store/order.h"

typedef enum {
    CACHED_UNKNOWN,
    CACHED_PRESUMED_ABSENT,
    CACHED_ABSENT,
    CACHED_PRESENT,
} cached_state;

typedef struct cached cached;

typedef struct {
    cached *record;
    bool deleted;
    byte_span value;
} proposed_change;

// An `entry`, with the key and the committed value, follows it in memory.
struct cached {
    const proposed_change *proposed; // The latest, if any is unsettled.
    const proposed_change *grouped;  // The latest in the group being built.
    uint64_t logged_in;              // The group that changed it last; 0 if it was fetched.
    uint32_t pins;
    uint16_t read_ahead; // How many records to fetch from here on; 0 for the least.
    file_slot slot;
    uint8_t state;
    bool follows_known_gap; // There is no record between this one and the one before it here.
    bool was_used, is_wanted, starts_wanted_range;
};

// A zeroed struct is empty.
typedef struct {
    struct {
        order records;
        bool ends_in_known_gap;
    } files[SLOT_LIMIT];
    uint64_t folded;
    size_t bytes, count;
    file_slot hand_slot; // Where the search for records to drop goes on.
    saved_key hand;
} record_cache;

static inline entry *cached_entry(const cached *self) {
    return (entry *)(self + 1);
}

static inline byte_span cached_key(const cached *self) {
    return entry_key(cached_entry(self));
}

// Finds it or adds it; as absent, if it falls in a known gap.
cached *cache_get(record_cache *self, file_slot slot, byte_span key);
// `value` is NULL if there is no record.
void cache_set(record_cache *self, cached *record, const byte_span *value);
// With unsettled changes. STORE_PENDING if it is not known.
store_result cached_read(cached *self, byte_span *value);

// On STORE_PENDING, `missing` is the key from which on records have to be fetched.
store_result cache_seek(record_cache *self, file_slot slot, byte_span key, bool inclusive,
                        store_record *found, cached **missing);
// Every record of the table from `first` to `last` has been set. NULL stands for the file's end.
void cache_learn_range(record_cache *self, const cached *first, const cached *last);

// Drops records that have not been used lately, for a bounded time.
void cache_trim(record_cache *self, size_t limit_bytes);
// Records with pins stay, as unknown.
void cache_forget(record_cache *self);
