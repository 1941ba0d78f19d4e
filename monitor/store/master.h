// The LMDB file behind the journal: a database for each file, spare ones for the parts of files,
// and a catalog of them.
#pragma once

#include "monitor/store/disk.h"
#include "monitor/store/layout.h"

#include <lmdb.h>

enum {
    MASTER_FORMAT_VERSION = 2,
    RECORD_CHECKSUM_BYTES = 4, // Before each value.
    SNAPSHOT_LIMIT = 64,
    BAD_CHECKSUM = MDB_KEYEXIST - 2, // Outside LMDB's own results.
};

typedef struct {
    char name[STORE_NAME_LIMIT_BYTES + 1];
    MDB_dbi database;
    key_bounds bounds; // Of every key that a finished checkpoint has written.
} master_file;

// Only `checkpointed` and the bounds change once the store is open.
typedef struct {
    disk *device;
    char *path;
    MDB_env *environment;
    MDB_dbi catalog, spare_trees[SPARE_TREES];
    bool has_layouts; // False in format 1, until it is opened for update.
    uint64_t identity;
    uint64_t checkpointed; // The last generation that is wholly in the file.
    size_t file_count;
    master_file files[SLOT_LIMIT];
} master;

bool master_is_absent(const char *folder);
// The file appears whole or not at all.
bool master_create(disk *device, const char *folder, uint64_t identity, failure *why);
master *master_open(disk *device, const char *folder, disk_access access, failure *why);
void master_close(master *self);

// Finds each name's slot, durably adding the files that are new.
bool master_find_files(master *self, const char *const *names, size_t count, file_slot *slots,
                       failure *why);

// Runs `work`, which returns an LMDB result, in a transaction, and commits it durably.
bool master_update(const master *self, int (*work)(void *context, MDB_txn *transaction),
                   void *context, failure *why);
// The same, returning LMDB's result. After a lack of space the file is as it was.
int master_try_update(const master *self, int (*work)(void *context, MDB_txn *transaction),
                      void *context);
// Reads `checkpointed` again, for a file that another process updates.
bool master_read_checkpointed(const master *self, uint64_t *checkpointed, failure *why);
// Writes the catalog that `contents` describes.
int master_put_catalog(const master *contents, MDB_txn *transaction);
int master_get_layouts(const master *self, MDB_txn *transaction, layout_set *layouts);
int master_put_layouts(const master *self, MDB_txn *transaction, const layout_set *layouts);

static inline MDB_dbi master_tree(const master *self, file_slot slot, tree_number tree) {
    return tree ? self->spare_trees[tree - 1] : self->files[slot].database;
}

uint32_t record_checksum(file_slot slot, byte_span key, byte_span value);

// Words an LMDB result, and returns false. `doing` is a verb, such as "read".
bool master_fail(const master *self, const char *doing, int error, failure *why);

static inline MDB_val as_value(byte_span bytes) {
    return (MDB_val){bytes.length, (void *)bytes.data};
}

static inline byte_span as_span(MDB_val value) {
    return (byte_span){value.mv_data, value.mv_size};
}
