// The master file: named files of records in key order, changed by atomic commits.
//
// The limits below are asserted, so check users' keys and values against them first.
//
// A commit is visible to reads at once and durable later. Commits become durable in order, and a
// crash keeps a prefix of them that includes every one up to store_durable. Concurrency control is
// the caller's. One thread makes every call; none but open and close waits for a sync.
//
// After a failed write or sync, or on finding damage, the store stops: store_failure says why,
// reads give STORE_FAILED and store_durable never rises again.
#pragma once

#include "emu360/base/bytes.h"
#include "emu360/base/failure.h"

enum {
    STORE_FILE_LIMIT = 255,
    STORE_NAME_LIMIT_BYTES = 16,
    STORE_KEY_LIMIT_BYTES = 320, // Keys are not empty, and compare as memcmp, the shorter first.
    STORE_VALUE_LIMIT_BYTES = 1 << 18,
    STORE_COMMIT_LIMIT_BYTES = 8 << 20, // Counting STORE_CHANGE_OVERHEAD_BYTES for each change.
    STORE_CHANGE_OVERHEAD_BYTES = 16,
};

typedef struct store store;
typedef struct store_snapshot store_snapshot;
typedef uint8_t store_file;
typedef uint64_t store_position; // Rises with each commit, from 0 when the store is opened.

typedef struct {
    const char *folder; // Made if absent. A second store on it is refused.
    // The files to open, made if absent. A file's index here is its store_file. Files of an
    // earlier run that are not named keep their records.
    const char *const *file_names;
    size_t file_count;
    size_t checkpoint_bytes; // How much journal starts a checkpoint; 0 for the default.
    // When a file cannot grow, stall and keep trying, instead of stopping.
    bool waits_for_space;
} store_options;

// Recovers, and returns with everything that it found durable.
store *store_open(const store_options *options, failure *why);
// Makes every commit durable first, unless the store has failed. Returns false if it has. Snapshots
// that are still open end with it.
bool store_close(store *self, failure *why);
const char *store_failure(const store *self); // NULL while all is well.

typedef enum {
    STORE_FOUND,
    STORE_NOT_FOUND,
    STORE_FAILED,
} store_result;

typedef struct {
    byte_span key, value;
} store_record;

// What these two return is valid until the next call on the store.
store_result store_get(store *self, store_file file, byte_span key, byte_span *value);
// The first record whose key is above `key`, or equal to it if `inclusive`. `key` may be empty.
store_result store_seek(store *self, store_file file, byte_span key, bool inclusive,
                        store_record *found);

typedef struct {
    store_file file;
    bool deleted;
    byte_span key, value;
} store_change;

// Copies the changes, applied in order, into the journal buffer. Always accepts them.
store_position store_commit(store *self, const store_change *changes, size_t count);
store_position store_committed(const store *self); // Of the latest commit.

// False while the disk is too far behind: start no new work until store_poll has caught up.
bool store_has_room(const store *self);
// Why it has no room and will get none until space is freed on the disk; otherwise NULL.
const char *store_stall(const store *self);

// Starts the sync of all commits so far, as one group, or as soon as the sync under way ends.
void store_flush(store *self);
// Becomes readable when store_poll has something to do.
int store_event_descriptor(const store *self);
// Takes in finished syncs and checkpoints and starts due ones. It makes no system call when there
// is nothing to do. Call it after every flush and wake-up.
void store_poll(store *self);
store_position store_durable(const store *self); // As of the last store_poll.

// A fixed view of all files, as of one durable commit no earlier than the latest at the call. It
// holds up no commit, but the master file grows while it lives. NULL if too many are open.
store_snapshot *store_snapshot_new(store *self);
// Becomes true in some later store_poll; only then may it be read. Also true after a failure.
bool store_snapshot_ready(const store_snapshot *self);
store_result store_snapshot_seek(store_snapshot *self, store_file file, byte_span key,
                                 bool inclusive, store_record *found);
void store_snapshot_destroy(store_snapshot *self);
