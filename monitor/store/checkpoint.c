#include "monitor/store/checkpoint.h"

#include "emu360/base/memory.h"
#include "monitor/store/parts.h"

#include <assert.h>
#include <stdlib.h>

enum {
    LEAST_STEP_BYTES = 2 * DISK_BLOCK_BYTES, // A page counts in full from its first record.
    LEAST_RECORD_COST_BYTES = 64, // Sorting and placing one takes as long as writing so much.
    PREFETCH_ITEMS = 16,
    PREFETCH_BYTES = 256,
};

// A file's work is its changes, and then the records that it moves for a merge.
typedef struct {
    size_t change_count, record_count;
    uint32_t old_tail;  // The highest before this checkpoint.
    size_t bytes;       // Written so far.
    double record_cost; // Bytes written for each, in the file's last checkpoint.
} file_work;

struct checkpoint {
    master outcome; // The target as it will be.
    const table *changes;
    size_t part_bytes;
    file_work files[SLOT_LIMIT];
    bool is_planned, complete;

    size_t slot; // The file being written.
    size_t next_record;
    sort_item *items; // The changes to `sorted_slot`, in order.
    size_t sorted_slot, item_capacity;
    courtesy manners;

    // For this step.
    page_budget budget;
    layout_set layouts;
    tree_writer trees[PLACE_LIMIT];
};

checkpoint *checkpoint_new(size_t part_bytes) {
    checkpoint *self = allocate(sizeof *self);
    self->part_bytes = part_bytes;
    return self;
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
    self->is_planned = self->complete = false;
    for (size_t slot = 0; slot < target->file_count; slot++) {
        size_t count = table_count(changes, (file_slot)slot);
        self->files[slot] = (file_work){.change_count = count,
                                        .record_count = count,
                                        .old_tail = target->files[slot].bounds.highest_tail,
                                        .record_cost = self->files[slot].record_cost};
        const key_bounds *added = table_bounds(changes, (file_slot)slot);
        key_bounds *bounds = &self->outcome.files[slot].bounds;
        bounds_include(bounds, saved_key_span(&added->highest));
        if (added->highest_tail > bounds->highest_tail)
            bounds->highest_tail = added->highest_tail;
    }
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

static int write_change(tree_writer *tree, file_slot slot, const entry *change) {
    store_record record = {entry_key(change), entry_value(change)};
    return change->deleted
               ? tree_delete(tree, record.key)
               : tree_put(tree, record, record_checksum(slot, record.key, record.value));
}

static int write_changes(checkpoint *self, const parted_file *file, size_t count) {
    const layout *shape = layout_of(file->layouts, file->slot);
    for (size_t place = 0; place < PLACE_LIMIT; place++)
        self->trees[place].cursor = NULL;
    int error = 0;
    while (!error && self->next_record < count && !budget_is_spent(&self->budget)) {
        if (self->next_record % PREFETCH_ITEMS == 0) {
            prefetch_items(self->items + self->next_record, count - self->next_record);
            courtesy_count(&self->manners, PREFETCH_ITEMS);
        }
        const entry *change = self->items[self->next_record++].target;
        size_t place = layout_place_of(shape, entry_key(change));
        tree_writer *tree = &self->trees[place];
        if (!tree->cursor)
            error = tree_writer_open(tree, file->transaction,
                                     master_tree(file->target, file->slot, shape->trees[place]),
                                     &self->budget);
        if (!error)
            error = write_change(tree, file->slot, change);
    }
    return error;
}

// A file's first checkpoint proves nothing: all its tails are new, whatever its keys are like.
static int review_parts(checkpoint *self, const parted_file *file) {
    const file_work *work = &self->files[file->slot];
    int error = 0;
    if (work->old_tail && changes_are_scattered(self->items, work->change_count, work->old_tail))
        error =
            parts_cut(file, file->target->files[file->slot].bounds.highest_tail, self->part_bytes);
    return error ? error : parts_consider_merge(file);
}

static int write_file(checkpoint *self, MDB_txn *transaction) {
    const file_work *work = &self->files[self->slot];
    parted_file file = {&self->outcome, transaction, &self->layouts, (file_slot)self->slot};
    if (!work->change_count || budget_is_spent(&self->budget))
        return 0;
    if (self->sorted_slot != self->slot) {
        self->sorted_slot = self->slot;
        self->items = grow_array(self->items, &self->item_capacity, 2 * work->change_count,
                                 sizeof *self->items);
        table_sort(self->changes, file.slot, self->items, &self->manners);
    }
    int error = write_changes(self, &file, work->change_count);
    size_t quota = work->record_count - self->next_record;
    if (!error && quota && !budget_is_spent(&self->budget)) {
        error = parts_merge(&file, &quota, &self->budget, &self->manners);
        self->next_record = work->record_count - quota;
    }
    return error || quota ? error : review_parts(self, &file);
}

static void plan_merges(checkpoint *self) {
    self->is_planned = true;
    for (size_t at = 0; at < self->layouts.count; at++) {
        const layout *shape = &self->layouts.files[at];
        if (shape->slot < self->outcome.file_count) {
            file_work *work = &self->files[shape->slot];
            work->record_count += layout_merge_quota(shape, work->change_count);
        }
    }
}

static int write_files(checkpoint *self, MDB_txn *transaction) {
    for (; self->slot < self->outcome.file_count; self->slot++) {
        file_work *work = &self->files[self->slot];
        size_t bytes_before = self->budget.dirty_bytes;
        int error = write_file(self, transaction);
        work->bytes += self->budget.dirty_bytes - bytes_before;
        if (error || self->next_record < work->record_count)
            return error;
        if (work->record_count)
            work->record_cost = (double)work->bytes / (double)work->record_count;
        self->next_record = 0;
    }
    return master_put_catalog(&self->outcome, transaction);
}

// The layouts are read anew, so a step that fails leaves nothing behind in them.
static int write_step(void *context, MDB_txn *transaction) {
    checkpoint *self = context;
    int error = master_get_layouts(&self->outcome, transaction, &self->layouts);
    if (!error && !self->is_planned)
        plan_merges(self);
    if (!error)
        error = write_files(self, transaction);
    if (!error && self->layouts.count)
        error = master_put_layouts(&self->outcome, transaction, &self->layouts);
    return error;
}

bool checkpoint_step(checkpoint *self, const step_plan *plan, bool *lacked_space, failure *why) {
    assert(!self->complete);
    self->budget = (page_budget){.limit_bytes = plan->bytes > LEAST_STEP_BYTES ? plan->bytes
                                                                               : LEAST_STEP_BYTES};
    self->manners.is_suspended = plan->is_urgent;
    size_t slot = self->slot, next_record = self->next_record;
    int error = master_try_update(&self->outcome, write_step, self);
    *lacked_space = is_lack_of_space(error);
    if (error) {
        self->slot = slot;
        self->next_record = next_record;
        return master_fail(&self->outcome, "write", error, why);
    }
    self->complete = self->slot == self->outcome.file_count;
    return true;
}

// An index entry that lands on a page of its own costs many times a record that is appended.
double checkpoint_progress(const checkpoint *self) {
    double done = 0, total = 0;
    for (size_t slot = 0; slot < self->outcome.file_count; slot++) {
        double cost = LEAST_RECORD_COST_BYTES + self->files[slot].record_cost;
        double count = (double)self->files[slot].record_count;
        total += cost * count;
        done += cost * (slot < self->slot    ? count
                        : slot == self->slot ? (double)self->next_record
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
