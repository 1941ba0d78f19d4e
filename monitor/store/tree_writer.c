#include "monitor/store/tree_writer.h"

enum {
    PAGE_BYTES = 4096
};

int tree_writer_open(tree_writer *self, MDB_txn *transaction, MDB_dbi tree, page_budget *budget) {
    *self = (tree_writer){.budget = budget};
    // Not from the bounds: a checkpoint that was cut off may have written higher keys.
    MDB_val key = {0}, value;
    int error = mdb_cursor_open(transaction, tree, &self->cursor);
    if (!error)
        error = mdb_cursor_get(self->cursor, &key, &value, MDB_LAST);
    if (error)
        return error == MDB_NOTFOUND ? 0 : error;
    if (key.mv_size > STORE_KEY_LIMIT_BYTES)
        return MDB_CORRUPTED;
    saved_key_set(&self->last, as_span(key));
    return 0;
}

static bool is_past_the_end(tree_writer *self, byte_span key) {
    self->is_appending = self->is_appending || key_compare(key, saved_key_span(&self->last)) > 0;
    return self->is_appending;
}

int tree_put(tree_writer *self, store_record record, uint32_t checksum) {
    MDB_val key = as_value(record.key);
    MDB_val room = {.mv_size = RECORD_CHECKSUM_BYTES + record.value.length};
    int error = mdb_cursor_put(self->cursor, &key, &room,
                               MDB_RESERVE | (is_past_the_end(self, record.key) ? MDB_APPEND : 0));
    if (error)
        return error;
    uint8_t *bytes = room.mv_data;
    store_be32(bytes, checksum);
    if (record.value.length)
        memcpy(bytes + RECORD_CHECKSUM_BYTES, record.value.data, record.value.length);
    // LMDB does not tell how many pages are dirty, but it does show where each record went.
    uintptr_t address = (uintptr_t)bytes;
    if (address - self->last_page + PAGE_BYTES >= 2 * PAGE_BYTES) {
        self->budget->dirty_bytes += whole_blocks(room.mv_size);
        self->last_page = address;
    }
    return 0;
}

int tree_delete(tree_writer *self, byte_span key) {
    if (is_past_the_end(self, key))
        return 0;
    MDB_val sought = as_value(key), value;
    int error = mdb_cursor_get(self->cursor, &sought, &value, MDB_SET);
    if (error)
        return error == MDB_NOTFOUND ? 0 : error;
    // Neighbours share a page, and it is not known which are neighbours.
    self->budget->dirty_bytes += PAGE_BYTES / 8;
    return mdb_cursor_del(self->cursor, 0);
}
