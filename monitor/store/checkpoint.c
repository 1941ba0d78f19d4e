#include "monitor/store/checkpoint.h"

#include "emu360/base/memory.h"

#include <assert.h>
#include <stdlib.h>

enum {
    PAGE_BYTES = 4096,
    LEAST_RECORD_COST_BYTES = 64, // Sorting and placing one takes as long as writing so much.
    PREFETCH_ITEMS = 16,
    PREFETCH_BYTES = 256,
};

struct checkpoint {
    master outcome; // The target as it will be.
    const table *changes;
    size_t step_bytes;
    double record_costs[SLOT_LIMIT]; // Bytes written for each, in the file's last checkpoint.
    size_t file_bytes[SLOT_LIMIT];   // Written so far in this one.
    bool complete;

    size_t slot;      // The file being written.
    sort_item *items; // The changes to `sorted_slot`, in order.
    size_t sorted_slot;
    size_t next_item, item_capacity;

    size_t dirty_bytes; // An estimate, for this step.
    uintptr_t last_page;
    courtesy manners;
};

checkpoint *checkpoint_new(void) {
    return allocate(sizeof(checkpoint));
}

void checkpoint_destroy(checkpoint *self) {
    if (self)
        free(self->items);
    free(self);
}

void checkpoint_begin(checkpoint *self, const master *target, const table *changes) {
    self->outcome = *target;
    self->outcome.checkpointed++;
    self->changes = changes;
    self->slot = 0;
    self->sorted_slot = SLOT_LIMIT;
    self->complete = false;
    for (size_t slot = 0; slot < target->file_count; slot++) {
        self->file_bytes[slot] = 0;
        const key_bounds *added = table_bounds(changes, (file_slot)slot);
        key_bounds *bounds = &self->outcome.files[slot].bounds;
        bounds_include(bounds, saved_key_span(&added->highest));
        if (added->highest_tail > bounds->highest_tail)
            bounds->highest_tail = added->highest_tail;
    }
}

static int delete_record(checkpoint *self, MDB_cursor *cursor, const entry *change) {
    MDB_val key = as_value(entry_key(change)), value;
    int error = mdb_cursor_get(cursor, &key, &value, MDB_SET);
    if (error)
        return error == MDB_NOTFOUND ? 0 : error;
    // Neighbours share a page, and it is not known which are neighbours.
    self->dirty_bytes += PAGE_BYTES / 8;
    return mdb_cursor_del(cursor, 0);
}

static int put_record(checkpoint *self, MDB_cursor *cursor, const entry *change, unsigned flags) {
    MDB_val key = as_value(entry_key(change));
    MDB_val room = {.mv_size = RECORD_CHECKSUM_BYTES + change->value_length};
    int error = mdb_cursor_put(cursor, &key, &room, flags | MDB_RESERVE);
    if (error)
        return error;
    uint8_t *bytes = room.mv_data;
    store_be32(bytes,
               record_checksum((file_slot)self->slot, entry_key(change), entry_value(change)));
    memcpy(bytes + RECORD_CHECKSUM_BYTES, change->value, change->value_length);
    // LMDB does not tell how many pages are dirty, but it does show where each record went.
    uintptr_t address = (uintptr_t)bytes;
    if (address - self->last_page + PAGE_BYTES >= 2 * PAGE_BYTES) {
        self->dirty_bytes += whole_blocks(room.mv_size);
        self->last_page = address;
    }
    return 0;
}

// The values of the next batch, and the entries of the one after it. Their misses of the TLB
// overlap only in a tight loop.
static void prefetch_items(const sort_item *items, size_t count) {
    for (size_t at = PREFETCH_ITEMS; at < 2 * PREFETCH_ITEMS && at < count; at++)
        prefetch_line(items[at].target);
    for (size_t at = 0; at < PREFETCH_ITEMS && at < count; at++) {
        const entry *next = items[at].target;
        for (size_t offset = 0; offset < next->value_length && offset < PREFETCH_BYTES;
             offset += CACHE_LINE_BYTES)
            prefetch_line(next->value + offset);
        prefetch_line(next->value + next->value_length);
    }
}

static int write_items(checkpoint *self, MDB_cursor *cursor, size_t count) {
    // Not from the bounds: a checkpoint that was cut off may have written higher keys.
    MDB_val key = {0}, value;
    int error = mdb_cursor_get(cursor, &key, &value, MDB_LAST);
    if (error && error != MDB_NOTFOUND)
        return error;
    if (key.mv_size > STORE_KEY_LIMIT_BYTES)
        return MDB_CORRUPTED;
    saved_key last;
    saved_key_set(&last, as_span(key));
    bool appending = false;
    for (error = 0; !error && self->next_item < count && self->dirty_bytes < self->step_bytes;) {
        if (self->next_item % PREFETCH_ITEMS == 0) {
            prefetch_items(self->items + self->next_item, count - self->next_item);
            courtesy_count(&self->manners, PREFETCH_ITEMS);
        }
        const entry *change = self->items[self->next_item++].target;
        appending = appending || key_compare(entry_key(change), saved_key_span(&last)) > 0;
        if (!change->deleted)
            error = put_record(self, cursor, change, appending ? MDB_APPEND : 0);
        else if (!appending)
            error = delete_record(self, cursor, change);
    }
    return error;
}

static int write_file(checkpoint *self, MDB_txn *transaction, size_t count) {
    if (self->dirty_bytes >= self->step_bytes)
        return 0;
    if (self->sorted_slot != self->slot) {
        self->sorted_slot = self->slot;
        self->items = grow_array(self->items, &self->item_capacity, 2 * count, sizeof *self->items);
        table_sort(self->changes, (file_slot)self->slot, self->items, &self->manners);
    }
    MDB_cursor *cursor;
    int error = mdb_cursor_open(transaction, self->outcome.files[self->slot].database, &cursor);
    // The end of the transaction closes the cursor.
    return error ? error : write_items(self, cursor, count);
}

static int write_step(void *context, MDB_txn *transaction) {
    checkpoint *self = context;
    self->dirty_bytes = 0;
    for (; self->slot < self->outcome.file_count; self->slot++) {
        size_t count = table_count(self->changes, (file_slot)self->slot);
        size_t bytes_before = self->dirty_bytes;
        int error = count ? write_file(self, transaction, count) : 0;
        self->file_bytes[self->slot] += self->dirty_bytes - bytes_before;
        if (error || self->next_item < count)
            return error;
        if (count)
            self->record_costs[self->slot] = (double)self->file_bytes[self->slot] / (double)count;
        self->next_item = 0;
    }
    return master_put_catalog(&self->outcome, transaction);
}

bool checkpoint_step(checkpoint *self, const step_plan *plan, bool *lacked_space, failure *why) {
    assert(!self->complete);
    self->step_bytes = plan->bytes ? plan->bytes : 1;
    self->manners.is_suspended = plan->is_urgent;
    size_t slot = self->slot, next_item = self->next_item;
    int error = master_try_update(&self->outcome, write_step, self);
    *lacked_space = is_lack_of_space(error);
    if (error) {
        self->slot = slot;
        self->next_item = next_item;
        return master_fail(&self->outcome, "write", error, why);
    }
    self->complete = self->slot == self->outcome.file_count;
    return true;
}

// An index entry that lands on a page of its own costs many times a record that is appended.
double checkpoint_progress(const checkpoint *self) {
    double done = 0, total = 0;
    for (size_t slot = 0; slot < self->outcome.file_count; slot++) {
        double cost = LEAST_RECORD_COST_BYTES + self->record_costs[slot];
        double count = (double)table_count(self->changes, (file_slot)slot);
        total += cost * count;
        done += cost * (slot < self->slot    ? count
                        : slot == self->slot ? (double)self->next_item
                                             : 0);
    }
    return total > 0 ? done / total : 1;
}

bool checkpoint_is_complete(const checkpoint *self) {
    return self->complete;
}

void checkpoint_adopt(const checkpoint *self, master *target) {
    assert(self->complete);
    target->checkpointed = self->outcome.checkpointed;
    for (size_t slot = 0; slot < target->file_count; slot++)
        target->files[slot].bounds = self->outcome.files[slot].bounds;
}
