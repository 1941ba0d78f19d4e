// A checksum proves a record that is found. To prove that one is absent, both of its neighbours are
// verified: a damaged key that misleads a search always ends up beside the place where it stops.
#include "monitor/store/tree_reader.h"

// Moves the cursor and verifies the record there. The resting key is the operation's argument.
static int move(tree_reader *self, MDB_cursor_op operation) {
    MDB_val key = as_value(self->resting.key), stored;
    self->resting.key.length = 0;
    int error = mdb_cursor_get(self->cursor, &key, &stored, operation);
    if (error)
        return error;
    if (key.mv_size == 0 || key.mv_size > STORE_KEY_LIMIT_BYTES ||
        stored.mv_size < RECORD_CHECKSUM_BYTES ||
        stored.mv_size > RECORD_CHECKSUM_BYTES + STORE_VALUE_LIMIT_BYTES)
        return MDB_CORRUPTED;
    const uint8_t *bytes = stored.mv_data;
    byte_span value = {bytes + RECORD_CHECKSUM_BYTES, stored.mv_size - RECORD_CHECKSUM_BYTES};
    if (load_be32(bytes) != record_checksum(self->slot, as_span(key), value)) {
        self->damaged_key = as_span(key);
        return BAD_CHECKSUM;
    }
    self->resting = (store_record){as_span(key), value};
    return 0;
}

static int out_of_order(tree_reader *self) {
    self->resting.key.length = 0;
    return MDB_CORRUPTED;
}

int tree_step(tree_reader *self) {
    byte_span left = self->resting.key;
    int error = move(self, MDB_NEXT);
    return !error && key_compare(self->resting.key, left) <= 0 ? out_of_order(self) : error;
}

// The cursor is on the first record above the key, if `has_next`. Leaves it there.
static int verify_previous(tree_reader *self, byte_span key, bool has_next) {
    int error = move(self, has_next ? MDB_PREV : MDB_LAST);
    if (!error && key_compare(self->resting.key, key) >= 0)
        return out_of_order(self);
    if (error && error != MDB_NOTFOUND)
        return error;
    if (has_next)
        return move(self, error ? MDB_FIRST : MDB_NEXT);
    self->resting.key.length = 0;
    return MDB_NOTFOUND;
}

int tree_seek(tree_reader *self, byte_span key, bool inclusive) {
    if (key.length == 0)
        return move(self, MDB_FIRST);
    if (key_equal(self->resting.key, key))
        return inclusive ? 0 : tree_step(self);
    self->resting.key = key;
    int error = move(self, MDB_SET_RANGE);
    if (error)
        return error == MDB_NOTFOUND ? verify_previous(self, key, false) : error;
    int order = key_compare(self->resting.key, key);
    if (order == 0)
        return inclusive ? 0 : tree_step(self);
    return order < 0 ? out_of_order(self) : verify_previous(self, key, true);
}
