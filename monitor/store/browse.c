#include "monitor/store/browse.h"

#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    DELETIONS_WORTH_NOTING = 8
};

static void position(browser *self, const layers *source, byte_span key, bool inclusive,
                     failure *why) {
    for (size_t at = 0; at < LAYER_TABLES; at++) {
        self->orders[at] = source->tables[at] ? table_order(source->tables[at], self->slot) : NULL;
        if (!self->orders[at])
            continue;
        self->places[at] = order_seek(self->orders[at], key, inclusive);
        order_prefetch(self->orders[at], self->places[at]);
    }
    self->base_result =
        view_seek(source->base, self->slot, key, inclusive, &self->base_record, why);
}

static const entry *head(const browser *self, size_t layer) {
    return self->orders[layer] ? order_at(self->orders[layer], self->places[layer]) : NULL;
}

// Moves on each layer that stands at the key.
static void pass(browser *self, const layers *source, byte_span key, failure *why) {
    for (size_t at = 0; at < LAYER_TABLES; at++) {
        const entry *next = head(self, at);
        if (next && key_equal(entry_key(next), key))
            self->places[at] = order_next(self->orders[at], self->places[at]);
    }
    if (self->base_result == STORE_FOUND && key_equal(self->base_record.key, key))
        self->base_result =
            view_seek(source->base, self->slot, key, false, &self->base_record, why);
}

// The lowest key at which a layer stands, from the newest layer that has it.
static store_result lowest(const browser *self, store_record *found, bool *deleted) {
    store_result result = self->base_result;
    *found = self->base_record;
    *deleted = false;
    for (size_t at = LAYER_TABLES; result != STORE_FAILED && at-- > 0;) {
        const entry *next = head(self, at);
        if (next && (result != STORE_FOUND || key_compare(entry_key(next), found->key) <= 0)) {
            *found = (store_record){entry_key(next), entry_value(next)};
            *deleted = next->deleted;
            result = STORE_FOUND;
        }
    }
    return result;
}

static bool range_holds(const deleted_range *range, byte_span key) {
    return range && key_compare(key, saved_key_span(&range->first)) >= 0 &&
           key_compare(key, saved_key_span(&range->last)) <= 0;
}

// `found` is a deletion. Goes on to the first record that is not.
static store_result skip_deletions(browser *self, const layers *source, store_record *found,
                                   failure *why) {
    deleted_range **range = &self->ranges[self->slot];
    byte_span first = found->key, last = first;
    size_t skipped = 0;
    store_result result = STORE_FOUND;
    for (bool deleted = true; result == STORE_FOUND && deleted;) {
        if (range_holds(*range, found->key)) {
            if (range_holds(*range, first))
                first = saved_key_span(&(*range)->first);
            last = saved_key_span(&(*range)->last);
            position(self, source, last, false, why);
            skipped += DELETIONS_WORTH_NOTING;
        } else {
            last = found->key;
            pass(self, source, last, why);
            skipped++;
        }
        result = lowest(self, found, &deleted);
    }
    if (skipped >= DELETIONS_WORTH_NOTING) {
        if (!*range)
            *range = allocate(sizeof **range);
        saved_key_set(&(*range)->first, first);
        saved_key_set(&(*range)->last, last);
    }
    return result;
}

store_result browser_seek(browser *self, const layers *source, file_slot slot, byte_span key,
                          bool inclusive, store_record *found, failure *why) {
    if (self->positioned && self->slot == slot && !inclusive && key_equal(key, self->key)) {
        pass(self, source, self->key, why);
    } else {
        self->slot = slot;
        position(self, source, key, inclusive, why);
    }
    store_record record;
    bool deleted;
    store_result result = lowest(self, &record, &deleted);
    if (result == STORE_FOUND && deleted)
        result = skip_deletions(self, source, &record, why);
    self->positioned = result == STORE_FOUND;
    if (self->positioned) {
        self->key = record.key;
        *found = record;
    }
    return result;
}

void browser_note_change(browser *self, file_slot slot, const store_change *change) {
    if (slot == self->slot)
        self->positioned = false;
    deleted_range **range = &self->ranges[slot];
    if (!change->deleted && range_holds(*range, change->key)) {
        free(*range);
        *range = NULL;
    }
}

void browser_free(browser *self) {
    for (size_t slot = 0; slot < SLOT_LIMIT; slot++)
        free(self->ranges[slot]);
}
