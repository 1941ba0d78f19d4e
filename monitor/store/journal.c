// Writing the journal. Recovery (replay.c) rests on these invariants:
//
// 1. A group starts on a block of its own, so no write touches a block that holds synced data of a
//    generation that is still needed.
// 2. A group is written only after the one before it has been synced. So only the last can be torn,
//    and a sound header anywhere later proves that a bad group was once whole: that is damage.
// 3. A header's checksum covers the store's random identity, its generation and its offset. Neither
//    an earlier generation's leavings nor a record that imitates a header can pass for one.
// 4. A file is lengthened, with zeros and a sync, before a group needs the space, and always has a
//    block to spare after its last group. So a file that ends sooner has been cut short.
// 5. A generation ends with a group that says so. The next starts at the top of the other file, and
//    only after the generation that was there is wholly in the master file.
// 6. The master file gets a generation's changes only after its last group is durable. Changes are
//    whole records, so replaying them over part of a checkpoint gives the same result.
// 7. Recovery syncs what it found, then writes an empty group over the header of any torn one,
//    before it returns. What it has shown stays, and what it has dropped cannot come back.
// 8. After a failed write or sync nothing more is written, as a second sync could report success
//    for data that the kernel has thrown away. Only zeros that found no space may be tried again.
#include "monitor/store/journal.h"

#include "monitor/store/pages.h"

#include <assert.h>
#include <errno.h>
#include <stdlib.h>
#include <xxhash.h>

enum {
    WRITE_AHEAD_BYTES = 1024,
    FIRST_SIZE_BYTES = 64 << 10,
    GROWTH_LIMIT_BYTES = 2 << 20, // A commit waits while this much is written.

    FILE_VERSION_AT = 16,
    FILE_NUMBER_AT = 20,
    FILE_IDENTITY_AT = 24,
    FILE_CHECKSUM_AT = 32,

    GROUP_LENGTH_AT = 8,
    GROUP_FLAGS_AT = 12,
    GROUP_BODY_CHECKSUM_AT = 16,
    GROUP_CHECKSUM_AT = 24,
    GROUP_ENDS_GENERATION = 1,
};

static const char file_magic[FILE_VERSION_AT] = "tp360 journal\n";

// The journal thread, on another core, has read these lines since they were last written.
static void prefetch_ahead(const block_buffer *memory, size_t start, size_t end) {
    for (size_t at = start + WRITE_AHEAD_BYTES;
         at < end + WRITE_AHEAD_BYTES && at < memory->capacity; at += CACHE_LINE_BYTES)
        prefetch_line_to_write(memory->data + at);
}

void group_add(journal_group *self, file_slot slot, const store_change *change) {
    byte_span key = change->key, value = change->deleted ? (byte_span){0} : change->value;
    assert(key.length > 0 && key.length <= STORE_KEY_LIMIT_BYTES);
    assert(value.length <= STORE_VALUE_LIMIT_BYTES);
    size_t start = GROUP_HEADER_BYTES + self->body_bytes;
    self->body_bytes += CHANGE_HEADER_BYTES + key.length + value.length;
    if (GROUP_HEADER_BYTES + self->body_bytes > self->memory.capacity)
        block_buffer_reserve(&self->memory, GROUP_HEADER_BYTES + self->body_bytes, start);
    uint8_t *header = self->memory.data + start, *key_copy = header + CHANGE_HEADER_BYTES;
    prefetch_ahead(&self->memory, start, GROUP_HEADER_BYTES + self->body_bytes);
    header[0] = slot;
    store_be16(header + 1, (uint16_t)key.length);
    store_be24(header + 3, change->deleted ? CHANGE_DELETES : (uint32_t)value.length);
    memcpy(key_copy, key.data, key.length);
    if (value.length)
        memcpy(key_copy + key.length, value.data, value.length);
}

static uint64_t header_checksum(const journal *self, uint64_t offset, const uint8_t *header) {
    return XXH3_64bits_withSeed(header, GROUP_CHECKSUM_AT, self->identity + offset);
}

bool group_header_decode(const journal *self, uint64_t offset, const uint8_t *bytes,
                         group_header *header) {
    *header = (group_header){
        .generation = load_be64(bytes),
        .body_bytes = load_be32(bytes + GROUP_LENGTH_AT),
        .ends_generation = load_be32(bytes + GROUP_FLAGS_AT) & GROUP_ENDS_GENERATION,
        .body_checksum = load_be64(bytes + GROUP_BODY_CHECKSUM_AT),
    };
    return load_be64(bytes + GROUP_CHECKSUM_AT) == header_checksum(self, offset, bytes);
}

// Fills in the header and the padding, and returns the length to write.
static size_t finish_group(const journal *self, journal_group *group) {
    assert(group->body_bytes <= UINT32_MAX);
    size_t used = GROUP_HEADER_BYTES + group->body_bytes, length = whole_blocks(used);
    block_buffer_reserve(&group->memory, length, 0); // An empty group may have no memory yet.
    uint8_t *header = group->memory.data;
    memset(header + used, 0, length - used);
    store_be64(header, self->generation);
    store_be32(header + GROUP_LENGTH_AT, (uint32_t)group->body_bytes);
    store_be32(header + GROUP_FLAGS_AT, group->ends_generation ? GROUP_ENDS_GENERATION : 0);
    store_be64(header + GROUP_BODY_CHECKSUM_AT,
               XXH3_64bits(header + GROUP_HEADER_BYTES, group->body_bytes));
    store_be64(header + GROUP_CHECKSUM_AT, header_checksum(self, self->offset, header));
    return length;
}

static bool sync_file(disk *device, const journal_file *file, failure *why) {
    int error = device->sync(device, file->handle);
    return !error || fail(why, "cannot sync %s: %s", file->path, strerror(error));
}

static bool write_durably(disk *device, const journal_file *file, uint64_t offset,
                          const uint8_t *bytes, size_t length, failure *why) {
    int error = device->write(device, file->handle, offset, bytes, length);
    if (error)
        return fail(why, "cannot write %s: %s", file->path, strerror(error));
    return sync_file(device, file, why);
}

static uint8_t *zeroed_blocks(size_t length) {
    block_buffer blocks = {0};
    block_buffer_reserve(&blocks, length, 0);
    return memset(blocks.data, 0, length);
}

// Real zeros, not fallocate: a write into an unwritten extent makes its sync commit metadata too.
static bool lengthen(journal *self, journal_file *file, uint64_t needed_bytes, failure *why) {
    disk *device = self->device;
    self->lacked_space = false;
    while (file->size_bytes < needed_bytes) {
        size_t step = file->size_bytes < GROWTH_LIMIT_BYTES ? file->size_bytes : GROWTH_LIMIT_BYTES;
        uint8_t *zeros = zeroed_blocks(step);
        int error = device->write(device, file->handle, file->size_bytes, zeros, step);
        free(zeros);
        self->lacked_space = is_lack_of_space(error);
        if (error)
            return fail(why, "cannot write %s: %s", file->path, strerror(error));
        if (!sync_file(device, file, why))
            return false;
        file->size_bytes += step;
    }
    return true;
}

static void pass_group(journal *self, journal_group *group) {
    self->offset += whole_blocks(GROUP_HEADER_BYTES + group->body_bytes);
    if (group->ends_generation) {
        self->generation++;
        self->offset = DISK_BLOCK_BYTES;
    }
    group->body_bytes = 0;
    group->ends_generation = false;
}

bool journal_write(journal *self, journal_group *group, failure *why) {
    journal_file *file = &self->files[self->generation % JOURNAL_FILES];
    size_t length = finish_group(self, group);
    if (!lengthen(self, file, self->offset + length + DISK_BLOCK_BYTES, why) ||
        !write_durably(self->device, file, self->offset, group->memory.data, length, why))
        return false;
    pass_group(self, group);
    return true;
}

bool journal_write_start(journal *self, journal_group *group, express_lane *lane, doorbell *bell) {
    const journal_file *file = &self->files[self->generation % JOURNAL_FILES];
    if (self->device != host_disk())
        return false;
    size_t length = finish_group(self, group);
    return self->offset + length + DISK_BLOCK_BYTES <= file->size_bytes &&
           express_start(lane, bell, file->handle, self->offset, group->memory.data, length);
}

bool journal_write_end(journal *self, journal_group *group, int error, failure *why) {
    if (error)
        return fail(why, "cannot write %s: %s", self->files[self->generation % JOURNAL_FILES].path,
                    strerror(error));
    pass_group(self, group);
    return true;
}

bool journal_seal(journal *self, failure *why) {
    for (size_t number = 0; number < JOURNAL_FILES; number++)
        if (!sync_file(self->device, &self->files[number], why))
            return false;
    journal_group empty = {0};
    bool written = journal_write(self, &empty, why);
    free(empty.memory.data);
    return written;
}

static journal_file name_file(const char *folder, size_t number) {
    return (journal_file){.path = format_text("%s/journal-%zu", folder, number), .handle = -1};
}

static int open_file(disk *device, journal_file *file, disk_access access) {
    int error = device->open(device, file->path, access, &file->handle, &file->size_bytes);
    // Lengthening that failed may have left part of a block.
    file->size_bytes -= file->size_bytes % DISK_BLOCK_BYTES;
    return error;
}

static void close_file(disk *device, journal_file *file) {
    if (file->path && file->handle >= 0)
        device->close(device, file->handle);
    free(file->path);
    *file = (journal_file){.handle = -1};
}

static bool read_block(disk *device, const journal_file *file, uint64_t offset, uint8_t *block,
                       failure *why) {
    int error = device->read(device, file->handle, offset, block, DISK_BLOCK_BYTES);
    return !error || fail(why, "cannot read %s: %s", file->path, strerror(error));
}

static bool find_use(disk *device, const journal_file *file, bool *used, failure *why) {
    *used = file->size_bytes > FIRST_SIZE_BYTES;
    if (file->size_bytes != FIRST_SIZE_BYTES)
        return true;
    uint8_t *block = zeroed_blocks(DISK_BLOCK_BYTES);
    bool readable = read_block(device, file, 0, block, why);
    journal owner = {.identity = load_be64(block + FILE_IDENTITY_AT)};
    readable = readable && read_block(device, file, DISK_BLOCK_BYTES, block, why);
    group_header header;
    *used = group_header_decode(&owner, DISK_BLOCK_BYTES, block, &header);
    free(block);
    return readable;
}

// A creation that was cut off leaves files with no group in them.
static bool check_unused(disk *device, const char *folder, size_t number, failure *why) {
    journal_file file = name_file(folder, number);
    int error = open_file(device, &file, DISK_READ);
    bool used = false, known = error == ENOENT;
    if (!error)
        known = find_use(device, &file, &used, why);
    else if (!known)
        failure_set(why, "cannot open %s: %s", file.path, strerror(error));
    close_file(device, &file);
    if (known && used)
        return fail(why,
                    "%s/master.mdb is missing, though its journal has been used; put it back or "
                    "restore the folder from a backup",
                    folder);
    return known;
}

static bool create_file(disk *device, const char *folder, size_t number, uint64_t identity,
                        failure *why) {
    uint8_t *image = zeroed_blocks(FIRST_SIZE_BYTES);
    memcpy(image, file_magic, sizeof file_magic);
    store_be32(image + FILE_VERSION_AT, JOURNAL_FORMAT_VERSION);
    store_be32(image + FILE_NUMBER_AT, (uint32_t)number);
    store_be64(image + FILE_IDENTITY_AT, identity);
    store_be64(image + FILE_CHECKSUM_AT, XXH3_64bits(image, FILE_CHECKSUM_AT));
    journal_file file = name_file(folder, number);
    int error = open_file(device, &file, DISK_CREATE);
    bool made = error ? fail(why, "cannot create %s: %s", file.path, strerror(error))
                      : write_durably(device, &file, 0, image, FIRST_SIZE_BYTES, why);
    close_file(device, &file);
    free(image);
    return made;
}

bool journal_create(disk *device, const char *folder, uint64_t identity, failure *why) {
    for (size_t number = 0; number < JOURNAL_FILES; number++)
        if (!check_unused(device, folder, number, why))
            return false;
    for (size_t number = 0; number < JOURNAL_FILES; number++)
        if (!create_file(device, folder, number, identity, why))
            return false;
    int error = device->sync_folder(device, folder);
    return !error || fail(why, "cannot sync %s: %s", folder, strerror(error));
}

static bool check_file_header(const journal *self, size_t number, const uint8_t *header,
                              failure *why) {
    const char *path = self->files[number].path;
    uint32_t version = load_be32(header + FILE_VERSION_AT);
    if (memcmp(header, file_magic, sizeof file_magic) != 0)
        return fail(why, "%s is damaged: it does not start as a journal does", path);
    if (version > JOURNAL_FORMAT_VERSION)
        return fail(why, "%s has format version %u, and this tp360 reads up to %d; use a newer one",
                    path, version, JOURNAL_FORMAT_VERSION);
    if (load_be64(header + FILE_CHECKSUM_AT) != XXH3_64bits(header, FILE_CHECKSUM_AT))
        return fail(why, "%s is damaged: its header fails its checksum", path);
    if (load_be64(header + FILE_IDENTITY_AT) != self->identity)
        return fail(why, "%s belongs to another master file; restore the folder as a whole", path);
    if (load_be32(header + FILE_NUMBER_AT) != number)
        return fail(why, "%s has been renamed; restore the folder as a whole", path);
    return true;
}

static bool open_existing(journal *self, size_t number, disk_access access, failure *why) {
    journal_file *file = &self->files[number];
    int error = open_file(self->device, file, access);
    if (error == ENOENT)
        return fail(why,
                    "%s is missing, and may have held commits; put it back or restore the "
                    "folder from a backup",
                    file->path);
    if (error)
        return fail(why, "cannot open %s: %s", file->path, strerror(error));
    if (file->size_bytes < FIRST_SIZE_BYTES)
        return fail(why, "%s is damaged: it has been cut short", file->path);
    uint8_t *block = zeroed_blocks(DISK_BLOCK_BYTES);
    bool sound = read_block(self->device, file, 0, block, why) &&
                 check_file_header(self, number, block, why);
    free(block);
    return sound;
}

bool journal_open(journal *self, disk *device, const char *folder, uint64_t identity,
                  disk_access access, failure *why) {
    *self = (journal){.device = device, .identity = identity};
    for (size_t number = 0; number < JOURNAL_FILES; number++) {
        self->files[number] = name_file(folder, number);
        if (!open_existing(self, number, access, why))
            return false;
    }
    return true;
}

void journal_close(journal *self) {
    for (size_t number = 0; number < JOURNAL_FILES; number++)
        close_file(self->device, &self->files[number]);
}
