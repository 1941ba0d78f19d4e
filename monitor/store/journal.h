// The journal: groups of changes, each written and synced as a whole. journal.c has the invariants,
// and docs/storage.md the format.
#pragma once

#include "monitor/store/express.h"
#include "monitor/store/keys.h"

enum {
    JOURNAL_FORMAT_VERSION = 1,
    JOURNAL_FILES = 2, // Generation G is in file G % 2. The first generation is 1.
    GROUP_HEADER_BYTES = 32,
    CHANGE_HEADER_BYTES = 6,
    CHANGE_DELETES = 0xFFFFFF, // In place of a value's length.
};

typedef struct {
    char *path;
    int handle; // -1 while closed.
    uint64_t size_bytes;
} journal_file;

typedef struct {
    disk *device;
    uint64_t identity; // Random, and the same in all files of one store.
    journal_file files[JOURNAL_FILES];
    uint64_t generation, offset; // Where the next group goes.
    bool lacked_space; // The last write failed before it began, as its file could not grow.
} journal;

// A zeroed struct is an empty group.
typedef struct {
    block_buffer memory;
    size_t body_bytes;
    bool ends_generation;
} journal_group;

void group_add(journal_group *self, file_slot slot, const store_change *change);

// Makes the files of a new store. It refuses to replace any that have been used.
bool journal_create(disk *device, const char *folder, uint64_t identity, failure *why);
// Call journal_close even if this fails. Then journal_replay finds where the next group goes.
bool journal_open(journal *self, disk *device, const char *folder, uint64_t identity,
                  disk_access access, failure *why);
void journal_close(journal *self);

// Makes the group durable and empties it. After a failure but `lacked_space`, write no more.
bool journal_write(journal *self, journal_group *group, failure *why);
// The same in two halves, through the express lane. The first returns false, with nothing written,
// if the group cannot go that way. The second takes the result of express_collect, but not EAGAIN.
bool journal_write_start(journal *self, journal_group *group, express_lane *lane, doorbell *bell);
bool journal_write_end(journal *self, journal_group *group, int error, failure *why);
// Makes all that journal_replay found durable, and all that it passed over void.
bool journal_seal(journal *self, failure *why);

typedef struct {
    uint64_t checkpointed; // The last generation that is wholly in the master file.
    size_t slot_count;
    bool is_live; // A service is writing the journal meanwhile.
    // Gets each change in order, with a file_slot for its file. May be NULL.
    void (*apply)(void *context, uint64_t generation, const store_change *change);
    void *context;
    uint64_t group_count, change_count; // Results.
} journal_reader;

// Reads the one or two generations after the checkpoint, and changes nothing on disk.
bool journal_replay(journal *self, journal_reader *reader, failure *why);

typedef struct {
    uint64_t generation;
    uint32_t body_bytes;
    bool ends_generation;
    uint64_t body_checksum;
} group_header;

// False unless this store wrote the header at this offset.
bool group_header_decode(const journal *self, uint64_t offset, const uint8_t *bytes,
                         group_header *header);
