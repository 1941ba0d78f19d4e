#include "monitor/site_store/fetches.h"

#include "emu360/base/memory.h"
#include "monitor/site_store/arrays.h"

#include <stdlib.h>

enum {
    KEYS_PER_EXCHANGE = 2048,
    FEW_FETCHES = 2,
    LEAST_READ_AHEAD = 16,
    MOST_READ_AHEAD = 512,
    DOUBTS_AFTER_MISTAKE = 256,
};

static void list_add(record_list *self, cached *record) {
    self->records = grow_array(self->records, &self->capacity, self->count + 1, sizeof(cached *));
    self->records[self->count++] = record;
    record->pins++;
}

static void list_drop_sent(record_list *self) {
    if (!self->sent)
        return;
    for (size_t at = 0; at < self->sent; at++)
        self->records[at]->pins--;
    self->count -= self->sent;
    memmove(self->records, self->records + self->sent, self->count * sizeof(cached *));
    self->sent = 0;
}

// A reader with little company waits a round trip for each miss, so its neighbours are fetched too.
void fetches_want_key(fetch_list *self, cached *record) {
    if (record->is_wanted || record->starts_wanted_range)
        return;
    if (self->keys.count + self->ranges.count < FEW_FETCHES) {
        fetches_want_range(self, record);
        return;
    }
    list_add(&self->keys, record);
    record->is_wanted = true;
}

void fetches_want_range(fetch_list *self, cached *from) {
    if (!from->starts_wanted_range)
        list_add(&self->ranges, from);
    from->starts_wanted_range = true;
}

bool fetches_presume_absent(fetch_list *self, cached *record) {
    if (record->is_wanted || record->starts_wanted_range)
        return false;
    if (self->doubts[record->slot]) {
        self->doubts[record->slot]--;
        return false;
    }
    record->state = CACHED_PRESUMED_ABSENT;
    list_add(&self->presumed, record);
    return true;
}

bool fetches_are_wanted(const fetch_list *self) {
    return self->keys.count || self->ranges.count;
}

static size_t at_most(size_t count, size_t limit) {
    return count < limit ? count : limit;
}

void fetches_send(fetch_list *self, exchange *into) {
    self->presumed.sent = into->commits ? self->presumed.count : 0;
    for (size_t at = 0; at < self->presumed.sent; at++) {
        const cached *record = self->presumed.records[at];
        if (record->state == CACHED_PRESUMED_ABSENT)
            array_add_key(&into->presumed_keys, record->slot, cached_key(record));
    }
    self->keys.sent = at_most(self->keys.count, KEYS_PER_EXCHANGE);
    for (size_t at = 0; at < self->keys.sent; at++)
        array_add_key(&into->wanted_keys, self->keys.records[at]->slot,
                      cached_key(self->keys.records[at]));
    into->range_count = self->ranges.sent = at_most(self->ranges.count, RANGES_PER_EXCHANGE);
    for (size_t at = 0; at < self->ranges.sent; at++) {
        const cached *from = self->ranges.records[at];
        range_read *range = &into->ranges[at];
        range->slot = from->slot;
        range->limit = from->read_ahead ? from->read_ahead : LEAST_READ_AHEAD;
        range->rows = NULL;
        saved_key_set(&range->from, cached_key(from));
    }
}

void fetches_confirm_presumed(fetch_list *self) {
    for (size_t at = 0; at < self->presumed.sent; at++)
        if (self->presumed.records[at]->state == CACHED_PRESUMED_ABSENT)
            self->presumed.records[at]->state = CACHED_ABSENT;
    list_drop_sent(&self->presumed);
}

// Sets the row's record if it is in this state; in any other, the cache knows better.
static cached *take_row(fetch_list *self, const PGresult *rows, int row, cached_state state) {
    file_slot slot;
    byte_span key, value = result_bytes(rows, row, 1);
    if (!split_key(result_bytes(rows, row, 0), &slot, &key))
        return NULL;
    cached *record = cache_get(self->cache, slot, key);
    if (record->state == state)
        cache_set(self->cache, record, &value);
    return record;
}

void fetches_correct_presumed(fetch_list *self, const PGresult *existing, proposal_queue *waiting) {
    for (int row = 0; row < pq.ntuples(existing); row++) {
        cached *record = take_row(self, existing, row, CACHED_PRESUMED_ABSENT);
        self->doubts[record->slot] = DOUBTS_AFTER_MISTAKE;
        proposals_disturb(waiting, record);
    }
    fetches_confirm_presumed(self);
}

// A browse that goes on from the end of one range gets a longer one.
static void receive_range(fetch_list *self, cached *from, const range_read *range) {
    cached *last = from;
    int count = pq.ntuples(range->rows);
    for (int row = 0; row < count; row++) {
        cached *record = take_row(self, range->rows, row, CACHED_UNKNOWN);
        last = record ? record : last;
    }
    last->read_ahead = (uint16_t)at_most(2 * range->limit, MOST_READ_AHEAD);
    cache_learn_range(self->cache, from, (unsigned)count < range->limit ? NULL : last);
    from->starts_wanted_range = false;
}

void fetches_receive(fetch_list *self, const exchange *done) {
    for (int row = 0; row < pq.ntuples(done->wanted); row++)
        take_row(self, done->wanted, row, CACHED_UNKNOWN);
    for (size_t at = 0; at < self->keys.sent; at++) {
        cached *record = self->keys.records[at];
        record->is_wanted = false;
        if (record->state == CACHED_UNKNOWN)
            record->state = CACHED_ABSENT;
    }
    list_drop_sent(&self->keys);
    for (size_t at = 0; at < self->ranges.sent; at++)
        receive_range(self, self->ranges.records[at], &done->ranges[at]);
    list_drop_sent(&self->ranges);
}

void fetches_clear(fetch_list *self) {
    record_list *lists[] = {&self->keys, &self->ranges, &self->presumed};
    for (size_t at = 0; at < COUNT_OF(lists); at++) {
        lists[at]->sent = lists[at]->count;
        list_drop_sent(lists[at]);
        free(lists[at]->records);
        *lists[at] = (record_list){0};
    }
}
