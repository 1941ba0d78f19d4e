// Everything that the embedded store does to make data durable, as a table of methods, so that a
// test can supply a disk that loses power. Methods return 0 or an errno value.
#pragma once

#include "monitor/store/store.h"

#include <errno.h>

enum {
    DISK_BLOCK_BYTES = 4096 // Offsets, lengths and buffer addresses are multiples of this.
};

typedef enum {
    DISK_READ,
    DISK_WATCH, // Reads while another process updates.
    DISK_UPDATE,
    DISK_CREATE, // Empties a file that exists.
} disk_access;

struct MDB_txn;

typedef struct disk disk;
struct disk {
    int (*open)(disk *self, const char *path, disk_access access, int *file, uint64_t *size_bytes);
    void (*close)(disk *self, int file);
    int (*read)(disk *self, int file, uint64_t offset, uint8_t *bytes, size_t length);
    // Until the next sync, a crash may keep any part of what was written.
    int (*write)(disk *self, int file, uint64_t offset, const uint8_t *bytes, size_t length);
    int (*sync)(disk *self, int file);
    int (*sync_folder)(disk *self, const char *path);
    // Ends a transaction of the master file, atomically and durably. May return an LMDB error.
    int (*commit)(disk *self, struct MDB_txn *transaction);
    // Optional. With it the store starts no threads: a background job runs inside the store_poll
    // in which this returns true, so that a seeded run can be repeated exactly.
    bool (*job_due)(disk *self);
};

disk *host_disk(void);

// Whether an error means only that a file could not grow.
static inline bool is_lack_of_space(int error) {
    return error == ENOSPC || error == EDQUOT || error == EFBIG;
}

// store_open on another disk, which must outlive the store.
store *store_open_on(disk *device, const store_options *options, failure *why);

// Memory that a disk can read and write. A zeroed struct is empty; free() the data.
typedef struct {
    uint8_t *data;
    size_t capacity;
} block_buffer;

// Makes room for `wanted_bytes` and the rest of their last block, keeping the first `kept_bytes`.
void block_buffer_reserve(block_buffer *self, size_t wanted_bytes, size_t kept_bytes);

static inline uint64_t whole_blocks(uint64_t bytes) {
    return (bytes + DISK_BLOCK_BYTES - 1) / DISK_BLOCK_BYTES * DISK_BLOCK_BYTES;
}
