#include "monitor/store/file_reader.h"

int file_reader_open(file_reader *self, const master *source, MDB_txn *transaction, file_slot slot,
                     const layout *shape) {
    *self = (file_reader){.shape = shape, .end_place = layout_place_count(shape)};
    int error = 0;
    for (size_t place = 0; !error && place < self->end_place; place++) {
        self->trees[place].slot = slot;
        error = mdb_cursor_open(transaction, master_tree(source, slot, shape->trees[place]),
                                &self->trees[place].cursor);
    }
    return error;
}

void file_reader_keep_to_merge(file_reader *self) {
    self->first_place = self->shape->first_merging;
    self->end_place = self->first_place + self->shape->merging_count;
    self->is_browsing = false;
}

void file_reader_close(file_reader *self) {
    for (size_t place = 0; place < PLACE_LIMIT; place++)
        if (self->trees[place].cursor)
            mdb_cursor_close(self->trees[place].cursor);
}

int file_reader_get(file_reader *self, byte_span key) {
    self->is_browsing = false;
    self->current = &self->trees[layout_place_of(self->shape, key)];
    int error = tree_seek(self->current, key, true);
    return error || key_equal(self->current->resting.key, key) ? error : MDB_NOTFOUND;
}

static int choose_lowest(file_reader *self) {
    tree_reader *lowest = NULL, *end = self->trees + self->end_place;
    for (tree_reader *tree = self->trees + self->first_place; tree < end; tree++)
        if (tree->resting.key.length &&
            (!lowest || key_compare(tree->resting.key, lowest->resting.key) < 0))
            lowest = tree;
    self->current = lowest;
    self->is_browsing = lowest != NULL;
    return lowest ? 0 : MDB_NOTFOUND;
}

int file_reader_step(file_reader *self) {
    self->is_browsing = false;
    int error = tree_step(self->current);
    return error && error != MDB_NOTFOUND ? error : choose_lowest(self);
}

int file_reader_seek(file_reader *self, byte_span key, bool inclusive) {
    if (self->is_browsing && !inclusive && key_equal(self->current->resting.key, key))
        return file_reader_step(self);
    self->is_browsing = false;
    byte_span frontier = saved_key_span(&self->shape->frontier);
    bool has_moved = key_compare(key, frontier) <= 0;
    for (size_t place = self->first_place; place < self->end_place; place++) {
        self->current = &self->trees[place];
        int error = has_moved && layout_is_merging(self->shape, place)
                        ? tree_seek(self->current, frontier, false)
                        : tree_seek(self->current, key, inclusive);
        if (error && error != MDB_NOTFOUND)
            return error;
    }
    return choose_lowest(self);
}
