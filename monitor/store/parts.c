#include "monitor/store/parts.h"

#include "monitor/store/file_reader.h"

enum {
    SAMPLES = 1024,
    // A page holds about this many index entries, so shorter rising runs of tails touch every page.
    CLUSTER_RECORDS = 64,
    MOVES_AN_ITEM = 2, // Of courtesy's.
};

bool changes_are_scattered(const sort_item *items, size_t count, uint32_t old_tail) {
    size_t samples = 0, fresh = 0, falling = 0;
    for (size_t at = 1; at < count; at += count / SAMPLES + 1, samples++) {
        uint32_t tail = key_tail(entry_key(items[at].target));
        fresh += tail > old_tail;
        falling += tail > old_tail && tail < key_tail(entry_key(items[at - 1].target));
    }
    return 2 * fresh > samples && falling * CLUSTER_RECORDS >= samples;
}

static MDB_dbi tree_at(const parted_file *file, size_t place) {
    return master_tree(file->target, file->slot,
                       layout_of(file->layouts, file->slot)->trees[place]);
}

static int measure(const parted_file *file, size_t place, uint64_t *bytes) {
    MDB_stat figures = {0};
    int error = mdb_stat(file->transaction, tree_at(file, place), &figures);
    *bytes = (figures.ms_leaf_pages + figures.ms_overflow_pages) * figures.ms_psize;
    return error;
}

int parts_cut(const parted_file *file, uint32_t highest_tail, size_t least_bytes) {
    uint64_t bytes;
    int error = measure(file, layout_of(file->layouts, file->slot)->part_count - 1, &bytes);
    if (!error && bytes && bytes >= least_bytes && highest_tail < UINT32_MAX)
        layout_add_part(file->layouts, file->slot, highest_tail + 1);
    return error;
}

int parts_consider_merge(const parted_file *file) {
    layout *shape = layout_find(file->layouts, file->slot);
    uint64_t part_bytes[PART_LIMIT] = {0};
    int error = 0;
    for (size_t place = 0; shape && !error && place < shape->part_count; place++)
        error = measure(file, place, &part_bytes[place]);
    if (shape && !error)
        layout_begin_merge(file->layouts, shape, part_bytes);
    return error;
}

// MDB_NOTFOUND when nothing is left to move.
static int move_records(file_reader *from, tree_writer *to, layout *shape, size_t *quota,
                        courtesy *manners) {
    byte_span moved_key = saved_key_span(&shape->frontier);
    int error = file_reader_seek(from, moved_key, false);
    for (; !error && *quota && !budget_is_spent(to->budget); --*quota, shape->moved_count++) {
        store_record next = from->current->resting;
        moved_key = next.key;
        error = tree_put(to, next, load_be32(next.value.data - RECORD_CHECKSUM_BYTES));
        if (error)
            return error == MDB_NOTFOUND ? MDB_CORRUPTED : error;
        error = file_reader_step(from);
        courtesy_count(manners, *quota % MOVES_AN_ITEM == 0);
    }
    saved_key_set(&shape->frontier, moved_key);
    return error;
}

static int end_merge(const parted_file *file, layout *shape) {
    int error = 0;
    for (size_t at = 0; !error && at < shape->merging_count; at++)
        error = mdb_drop(file->transaction, tree_at(file, shape->first_merging + at), 0);
    layout_end_merge(shape);
    return error;
}

int parts_merge(const parted_file *file, size_t *quota, page_budget *budget, courtesy *manners) {
    layout *shape = layout_find(file->layouts, file->slot);
    if (!shape || !shape->merging_count) {
        *quota = 0;
        return 0;
    }
    tree_writer to;
    file_reader from;
    int error = tree_writer_open(&to, file->transaction, tree_at(file, shape->part_count), budget);
    if (!error)
        error = file_reader_open(&from, file->target, file->transaction, file->slot, shape);
    if (error)
        return error;
    file_reader_keep_to_merge(&from);
    error = move_records(&from, &to, shape, quota, manners);
    if (error != MDB_NOTFOUND)
        return error;
    *quota = 0;
    return end_merge(file, shape);
}
