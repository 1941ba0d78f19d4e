#include "monitor/site_store/proposals.h"

#include "emu360/base/memory.h"
#include "monitor/site_store/arrays.h"

#include <assert.h>
#include <stdlib.h>

enum {
    GROUP_BYTES = 4 << 20 // A group ends with the proposal that passes this.
};

// One block of memory holds this, its changes, its ranges and their bytes.
struct proposal {
    proposal *next;
    store_position position;
    size_t bytes, change_count, seen_count;
    void (*settled)(void *owner, bool kept);
    void *owner;
    store_range *seen; // `file` is a slot.
    proposed_change changes[];
};

#define FOR_EACH_CHANGE(change, of)                                                                \
    for (proposed_change * (change) = (of)->changes;                                               \
         (change) < (of)->changes + (of)->change_count; (change)++)

static byte_span keep_bytes(uint8_t **room, byte_span bytes) {
    byte_span kept = {*room, bytes.length};
    if (bytes.length)
        memcpy(*room, bytes.data, bytes.length);
    *room += bytes.length;
    return kept;
}

static bool is_single_key(const store_range *range) {
    return range->first.data == range->last.data && range->first.length == range->last.length;
}

static size_t bytes_needed(const store_proposal *given) {
    size_t bytes = sizeof(proposal) + given->change_count * sizeof(proposed_change) +
                   given->seen_count * sizeof(store_range);
    for (size_t at = 0; at < given->change_count; at++)
        bytes += given->changes[at].value.length;
    for (const store_range *range = given->seen; range != given->seen + given->seen_count; range++)
        bytes += range->first.length + (is_single_key(range) ? 0 : range->last.length);
    return bytes;
}

void proposals_add(proposal_queue *self, const store_proposal *given, const file_slot *slots,
                   store_position position) {
    size_t bytes = bytes_needed(given);
    proposal *added = reallocate(NULL, bytes);
    *added = (proposal){.position = position,
                        .bytes = bytes,
                        .change_count = given->change_count,
                        .seen_count = given->seen_count,
                        .settled = given->settled,
                        .owner = given->owner,
                        .seen = (store_range *)(added->changes + given->change_count)};
    uint8_t *room = (uint8_t *)(added->seen + given->seen_count);
    for (size_t at = 0; at < given->seen_count; at++) {
        const store_range *range = &given->seen[at];
        byte_span first = keep_bytes(&room, range->first);
        added->seen[at] =
            (store_range){slots[range->file], first,
                          is_single_key(range) ? first : keep_bytes(&room, range->last)};
    }
    for (size_t at = 0; at < given->change_count; at++) {
        const store_change *change = &given->changes[at];
        assert(change->key.length && change->key.length <= STORE_KEY_LIMIT_BYTES &&
               change->value.length <= STORE_VALUE_LIMIT_BYTES);
        cached *record = cache_get(self->cache, slots[change->file], change->key);
        added->changes[at] =
            (proposed_change){record, change->deleted, keep_bytes(&room, change->value)};
        added->bytes += change->key.length;
        record->proposed = &added->changes[at];
        record->pins++;
    }
    *(self->first ? &self->last->next : &self->first) = added;
    self->last = added;
    self->bytes += added->bytes;
}

store_position proposals_first_position(const proposal_queue *self) {
    return self->first->position;
}

void proposals_disown(proposal_queue *self, const void *owner) {
    for (proposal *each = self->first; each; each = each->next)
        if (!owner || each->owner == owner)
            each->settled = NULL;
}

// It has been taken out of the queue.
static void settle(proposal_queue *self, proposal *done, bool kept) {
    FOR_EACH_CHANGE(change, done) {
        if (change->record->proposed == change)
            change->record->proposed = NULL;
        change->record->pins--;
    }
    self->bytes -= done->bytes;
    if (done->settled)
        done->settled(done->owner, kept);
    free(done);
}

void proposals_free(proposal_queue *self) {
    for (proposal *left; (left = self->first);) {
        self->first = left->next;
        settle(self, left, false);
    }
}

// ---- The group

static void pack_change(const proposed_change *change, packed_group *out) {
    array_add_key(&out->keys, change->record->slot, cached_key(change->record));
    if (change->deleted)
        array_add_null(&out->records);
    else
        array_add(&out->records, change->value);
    buffer_append_byte(&out->existed, change->record->state == CACHED_PRESENT);
}

void proposals_pack_group(proposal_queue *self, packed_group *out) {
    assert(self->first && !self->last_of_group);
    size_t bytes = 0;
    proposal *end = self->first;
    for (; end && bytes < GROUP_BYTES; end = end->next) {
        FOR_EACH_CHANGE(change, end) {
            change->record->grouped = change;
        }
        bytes += end->bytes;
        self->last_of_group = end;
    }
    array_begin(&out->keys);
    array_begin(&out->records);
    out->existed.length = 0;
    for (proposal *each = self->first; each != end; each = each->next) {
        FOR_EACH_CHANGE(change, each) {
            if (change->record->grouped == change)
                pack_change(change, out);
        }
    }
}

static void keep_change(proposal_queue *self, const proposed_change *change,
                        uint64_t group_number) {
    cached *record = change->record;
    if (change->deleted == (record->state == CACHED_PRESENT))
        self->counted(self->context, record, !change->deleted);
    cache_set(self->cache, record, change->deleted ? NULL : &change->value);
    record->logged_in = group_number;
}

void proposals_keep_group(proposal_queue *self, uint64_t group_number) {
    while (self->last_of_group) {
        proposal *kept = self->first;
        self->first = kept->next;
        if (kept == self->last_of_group)
            self->last_of_group = NULL;
        FOR_EACH_CHANGE(change, kept) {
            if (change->record->grouped == change)
                keep_change(self, change, group_number);
        }
        settle(self, kept, true);
    }
}

void proposals_unpack_group(proposal_queue *self) {
    self->last_of_group = NULL;
}

// ---- Losing

void proposals_disturb(proposal_queue *self, const cached *record) {
    self->changed(self->context, record);
    if (!self->first)
        return;
    order *keys = &self->disturbed.files[record->slot];
    order_place place = order_seek(keys, cached_key(record), true);
    if (order_at(keys, place) != cached_entry(record))
        order_insert_at(keys, place, cached_entry(record));
    self->disturbed.has_any = true;
}

void proposals_disturb_all(proposal_queue *self) {
    self->disturbed.has_any = self->disturbed.has_all = true;
}

static bool has_lost(const disturbed_keys *disturbed, const proposal *subject) {
    for (const store_range *range = subject->seen; range < subject->seen + subject->seen_count;
         range++) {
        const order *keys = &disturbed->files[range->file];
        const entry *changed = order_at(keys, order_seek(keys, range->first, true));
        if (disturbed->has_all || (changed && key_compare(entry_key(changed), range->last) <= 0))
            return true;
    }
    return false;
}

// A loser's change may have covered that of an earlier proposal.
static void lay_on_cache_again(const proposal_queue *self) {
    for (proposal *each = self->first; each; each = each->next) {
        FOR_EACH_CHANGE(change, each) {
            change->record->proposed = change;
        }
    }
}

size_t proposals_drop_losers(proposal_queue *self) {
    if (!self->disturbed.has_any)
        return 0;
    size_t count = 0;
    self->last = self->last_of_group;
    for (proposal **link = self->last ? &self->last->next : &self->first, *each; (each = *link);) {
        if (!has_lost(&self->disturbed, each)) {
            self->last = each;
            link = &each->next;
            continue;
        }
        FOR_EACH_CHANGE(change, each) {
            proposals_disturb(self, change->record);
        }
        *link = each->next;
        settle(self, each, false);
        count++;
    }
    if (count)
        lay_on_cache_again(self);
    for (size_t slot = 0; slot < SLOT_LIMIT; slot++)
        if (self->disturbed.files[slot].leaves)
            order_clear(&self->disturbed.files[slot]);
    self->disturbed.has_any = self->disturbed.has_all = false;
    return count;
}
