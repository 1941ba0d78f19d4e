// The journal reader. Random bytes would never pass a checksum, so the input is a script: groups
// with arbitrary bodies, which the real writer signs, and then harm to do to the files.
#include "monitor/store/journal.h"

#include <assert.h>
#include <errno.h>
#include <stdlib.h>

enum {
    FILE_LIMIT_BYTES = 256 << 10,
    GROUP_LIMIT = 24,
    SLOT_COUNT = 4,
    BODY_LIMIT_BYTES = 3 * DISK_BLOCK_BYTES,
};

typedef struct {
    disk methods;
    uint8_t bytes[JOURNAL_FILES][FILE_LIMIT_BYTES];
    size_t sizes[JOURNAL_FILES];
} memory_disk;

static int memory_open(disk *device, const char *path, disk_access access, int *file,
                       uint64_t *size_bytes) {
    (void)access;
    *file = path[strlen(path) - 1] - '0';
    *size_bytes = ((memory_disk *)device)->sizes[*file];
    return 0;
}

static void memory_close(disk *device, int file) {
    (void)device, (void)file;
}

static int memory_read(disk *device, int file, uint64_t offset, uint8_t *bytes, size_t length) {
    memory_disk *self = (memory_disk *)device;
    assert(offset + length <= self->sizes[file]);
    memcpy(bytes, self->bytes[file] + offset, length);
    return 0;
}

static int memory_write(disk *device, int file, uint64_t offset, const uint8_t *bytes,
                        size_t length) {
    memory_disk *self = (memory_disk *)device;
    if (offset + length > FILE_LIMIT_BYTES)
        return ENOSPC;
    memcpy(self->bytes[file] + offset, bytes, length);
    if (offset + length > self->sizes[file])
        self->sizes[file] = offset + length;
    return 0;
}

static int memory_sync(disk *device, int file) {
    (void)device, (void)file;
    return 0;
}

static int memory_sync_folder(disk *device, const char *path) {
    (void)device, (void)path;
    return 0;
}

// The script's next number, or 0 at its end.
static size_t take(byte_span *script, size_t bytes) {
    size_t number = 0;
    for (; bytes && script->length; bytes--, script->length--)
        number = number << 8 | *script->data++;
    return number;
}

// Returns how many of the groups are of generations after the checkpoint.
static uint64_t write_groups(journal *log, byte_span *script, uint64_t checkpointed) {
    journal_group group = {0};
    block_buffer_reserve(&group.memory, GROUP_HEADER_BYTES + BODY_LIMIT_BYTES, 0);
    log->generation = 1;
    log->offset = DISK_BLOCK_BYTES;
    uint64_t needed = 0;
    for (size_t count = take(script, 1) % GROUP_LIMIT; count > 0; count--) {
        group.ends_generation = take(script, 1) % 4 == 1;
        size_t given = take(script, 1);
        group.body_bytes = given + take(script, 2) % (BODY_LIMIT_BYTES - UINT8_MAX);
        memset(group.memory.data + GROUP_HEADER_BYTES, 0, group.body_bytes);
        for (size_t at = 0; at < given; at++)
            group.memory.data[GROUP_HEADER_BYTES + at] = (uint8_t)take(script, 1);
        bool after_checkpoint = log->generation > checkpointed;
        if (!journal_write(log, &group, &(failure){0}))
            break;
        needed += after_checkpoint;
    }
    free(group.memory.data);
    return needed;
}

// Each harm spoils at most one group, or cuts a file short. Returns how many were done.
static size_t do_harm(memory_disk *device, byte_span *script) {
    size_t count = take(script, 1) % 4;
    for (size_t done = 0; done < count; done++) {
        size_t choice = take(script, 1), file = choice % JOURNAL_FILES;
        size_t offset = take(script, 3) % FILE_LIMIT_BYTES;
        if (choice < 200)
            device->bytes[file][offset] ^= (uint8_t)take(script, 1);
        else if (offset < device->sizes[file])
            device->sizes[file] = offset;
    }
    return count;
}

static void check_change(void *context, uint64_t generation, const store_change *change) {
    const journal_reader *reader = context;
    static uint8_t copy[STORE_KEY_LIMIT_BYTES + STORE_VALUE_LIMIT_BYTES];
    assert(generation - reader->checkpointed - 1 < JOURNAL_FILES);
    assert(change->file < SLOT_COUNT && change->key.length > 0);
    assert(memcpy(copy, change->key.data, change->key.length + change->value.length));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static memory_disk device = {.methods = {memory_open, memory_close, memory_read, memory_write,
                                             memory_sync, memory_sync_folder}};
    memset(device.sizes, 0, sizeof device.sizes);
    byte_span script = {data, size};
    journal_reader reader = {.checkpointed = take(&script, 1) % 4,
                             .slot_count = SLOT_COUNT,
                             .apply = check_change,
                             .context = &reader};
    journal log;
    failure why;
    if (!journal_create(&device.methods, "data", 1, &why) ||
        !journal_open(&log, &device.methods, "data", 1, DISK_UPDATE, &why))
        abort();
    uint64_t needed = write_groups(&log, &script, reader.checkpointed);
    journal_close(&log);
    size_t harms = do_harm(&device, &script);
    // Only groups at the very end can pass for torn, and only those that were harmed.
    if (journal_open(&log, &device.methods, "data", 1, DISK_READ, &why) &&
        journal_replay(&log, &reader, &why))
        assert(reader.group_count <= needed && reader.group_count + harms >= needed);
    journal_close(&log);
    return 0;
}
