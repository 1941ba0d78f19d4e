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
//
// There are two kinds. store_open gives the embedded store, which is one process's own. A shared
// store (monitor/site_store) has other users, whose commits arrive in store_poll. Its reads can be
// pending, and a commit that rests on reads must be proposed, so that it can lose.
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
    // earlier run that are not named keep their records. NULL opens every file that there is.
    const char *const *file_names;
    size_t file_count;
    size_t checkpoint_bytes; // How much journal starts a checkpoint; 0 for the default.
    // When a file cannot grow, stall and keep trying, instead of stopping.
    bool waits_for_space;
    // May be NULL. The thread that has synced a group calls it, before store_poll can tell of that.
    // Not every group is synced by a thread.
    void (*synced)(void *context, store_position durable);
    void *context;
} store_options;

// Recovers, and returns with everything that it found durable.
store *store_open(const store_options *options, failure *why);
// Makes every commit durable first, unless the store has failed. Returns false if it has. Snapshots
// that are still open end with it.
bool store_close(store *self, failure *why);
const char *store_failure(const store *self);                    // NULL while all is well.
const char *store_file_name(const store *self, store_file file); // NULL past the last.

typedef enum {
    STORE_FOUND,
    STORE_NOT_FOUND,
    STORE_FAILED,
    STORE_PENDING, // From a shared store, which will fetch it: ask again after a later store_poll.
} store_result;

typedef struct {
    byte_span key, value;
} store_record;

// What these two return is valid until the next call on the store.
store_result store_get(store *self, store_file file, byte_span key, byte_span *value);
// The first record whose key is above `key`, or equal to it if `inclusive`. `key` may be empty.
store_result store_seek(store *self, store_file file, byte_span key, bool inclusive,
                        store_record *found);

// Bringing several records into the processor's cache together, ahead of store_get, takes little
// longer than one. These change nothing.
typedef struct {
    store_file file;
    uint32_t hash;
} store_hint;

// False if the record is likely to be in the cache, or the store has no way to fetch it.
bool store_hint_at(store *self, store_file file, byte_span key, store_hint *hint);
void store_prefetch(store *self, const store_hint *hints, size_t count);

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
// Why it has no room and will get none soon: the disk is full, or the database is away. Else NULL.
const char *store_stall(const store *self);

// Starts the sync of all commits so far, as one group, or as soon as the sync under way ends.
void store_flush(store *self);
// Becomes readable when store_poll has something to do.
int store_event_descriptor(const store *self);
// Takes in finished syncs and checkpoints and starts due ones. It makes no system call when there
// is nothing to do. Call it after every flush and wake-up.
void store_poll(store *self);
// Whether a sync has ended that store_poll would take in. It costs next to nothing, and may miss
// one.
bool store_sync_has_ended(const store *self);
store_position store_durable(const store *self); // As of the last store_poll.

// A fixed view of all files, as of one durable commit no earlier than the latest at the call. It
// holds up no commit, but the master file grows while it lives. NULL if too many are open.
store_snapshot *store_snapshot_new(store *self);
// Becomes true in some later store_poll; only then may it be read. Also true after a failure.
bool store_snapshot_ready(const store_snapshot *self);
store_result store_snapshot_seek(store_snapshot *self, store_file file, byte_span key,
                                 bool inclusive, store_record *found);
void store_snapshot_destroy(store_snapshot *self);

// ---- Sharing. With the embedded store nothing is pending, nothing loses, and no watcher is
// called.

bool store_is_shared(const store *self);

// store_get for a key that is likely to be new. A shared store may say STORE_NOT_FOUND on trust.
// If it was wrong, the key counts as changed by another user before anything more is durable.
store_result store_get_new(store *self, store_file file, byte_span key, byte_span *value);

typedef struct {
    store_file file;
    byte_span first, last; // Both included; the same for a single key.
} store_range;

typedef struct {
    const store_change *changes;
    size_t change_count;
    // What the changes rest on. The caller vouches that it is current, as the watcher has heard.
    const store_range *seen;
    size_t seen_count;
    // Called once, inside a later store_poll: the commit is durable, or else it has left no trace.
    // It makes no call on the store that changes anything. May be NULL.
    void (*settled)(void *owner, bool kept);
    void *owner;
} store_proposal;

// For a shared store: a commit that loses if another user's, or a lost one of ours, comes first and
// changes something that it saw. store_durable passes its position either way.
store_position store_propose(store *self, const store_proposal *proposal);
// No more calls of `settled` for this owner; for any owner, if it is NULL.
void store_disown(store *self, const void *owner);

// All are called inside store_poll, and make no call on the store.
typedef struct {
    void *context;
    // What was read under this key is no longer so.
    void (*changed)(void *context, store_file file, byte_span key);
    // Anything may have changed.
    void (*forgot)(void *context);
    // A durable commit, ours or another's, has added a record or removed one.
    void (*counted)(void *context, store_file file, byte_span key, bool added);
    // Reads that were pending are worth asking again.
    void (*fetched)(void *context);
} store_watcher;

void store_watch(store *self, const store_watcher *watcher); // NULL for none.

// For work that has lost and must get through: asks for the other users' commits to be held back,
// for at most this long at a time. 0 lets them go.
void store_keep_turn(store *self, unsigned limit_ms);

// ---- Waiting, for start-up, tools and tests

// Flushes, sleeps until there is something to take in or 100 ms have passed, and polls.
void store_wait(store *self);
// Reads that wait instead of being pending. They give STORE_FAILED if the store stalls.
store_result store_get_now(store *self, store_file file, byte_span key, byte_span *value);
store_result store_seek_now(store *self, store_file file, byte_span key, bool inclusive,
                            store_record *found);
// This one also waits for the snapshot to be ready.
store_result store_snapshot_seek_now(store_snapshot *self, store_file file, byte_span key,
                                     bool inclusive, store_record *found);
// Waits until every commit so far is durable or lost. False if the store fails or stalls.
bool store_settle(store *self, failure *why);
