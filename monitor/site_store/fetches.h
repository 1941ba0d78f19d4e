// The keys and ranges that reads are waiting for, and the keys that were taken to be new.
#pragma once

#include "monitor/site_store/exchange.h"

// Each record in it is pinned. The first `sent` are in the exchange under way.
typedef struct {
    cached **records;
    size_t count, capacity, sent;
} record_list;

// A zeroed struct, once it has its cache, is empty.
typedef struct {
    record_cache *cache;
    record_list keys, ranges, presumed;
    // After a wrong presumption, how many of the file's next new keys are looked up instead.
    uint16_t doubts[SLOT_LIMIT];
} fetch_list;

void fetches_want_key(fetch_list *self, cached *record);
void fetches_want_range(fetch_list *self, cached *from);
// Takes an unknown record to be absent, or else returns false.
bool fetches_presume_absent(fetch_list *self, cached *record);
bool fetches_are_wanted(const fetch_list *self);

// Presumptions go with a commit, which checks them first.
void fetches_send(fetch_list *self, exchange *into);
void fetches_confirm_presumed(fetch_list *self);
// The commit was refused for these records, which exist.
void fetches_correct_presumed(fetch_list *self, const PGresult *existing, proposal_queue *waiting);
// Call it after the exchange's log has been taken in, and before the cache hears of its fold.
void fetches_receive(fetch_list *self, const exchange *done);

void fetches_clear(fetch_list *self);
