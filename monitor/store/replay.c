// Reading the journal. The numbers in comments are the invariants at the top of journal.c.
#include "monitor/store/journal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <xxhash.h>

enum {
    READ_AHEAD_BYTES = 4 << 20,
    LARGEST_GROUP_BYTES = 32 << 20,
};

typedef struct {
    journal *source;
    journal_reader *reader;
    failure *why;
    // The part of one file that is in memory.
    const journal_file *window_file;
    uint64_t window_start, window_end;
    block_buffer window;
} replay;

static const journal_file *file_of(const replay *self, uint64_t generation) {
    return &self->source->files[generation % JOURNAL_FILES];
}

static bool damaged(const replay *self, const journal_file *file, uint64_t offset,
                    const char *what) {
    return fail(self->why,
                "%s is damaged at byte %" PRIu64 ": %s; restore the folder from a backup",
                file->path, offset, what);
}

// The blocks, which are within the file, or NULL after a failure. Valid until the next call.
static const uint8_t *fetch(replay *self, const journal_file *file, uint64_t offset,
                            size_t length) {
    if (file != self->window_file || offset < self->window_start ||
        offset + length > self->window_end) {
        size_t wanted = length > READ_AHEAD_BYTES ? length : READ_AHEAD_BYTES;
        if (wanted > file->size_bytes - offset)
            wanted = file->size_bytes - offset;
        block_buffer_reserve(&self->window, wanted, 0);
        disk *device = self->source->device;
        int error = device->read(device, file->handle, offset, self->window.data, wanted);
        if (error) {
            failure_set(self->why, "cannot read %s: %s", file->path, strerror(error));
            return NULL;
        }
        self->window_file = file;
        self->window_start = offset;
        self->window_end = offset + wanted;
    }
    return self->window.data + (offset - self->window_start);
}

// Gives generation 0 if the block starts no group.
static bool read_header(replay *self, const journal_file *file, uint64_t offset,
                        group_header *header) {
    const uint8_t *block = fetch(self, file, offset, DISK_BLOCK_BYTES);
    if (block && !group_header_decode(self->source, offset, block, header))
        header->generation = 0;
    return block != NULL;
}

static bool apply_changes(replay *self, const uint8_t *body, size_t length) {
    journal_reader *reader = self->reader;
    for (const uint8_t *at = body, *end = body + length; at < end; reader->change_count++) {
        if (end - at < CHANGE_HEADER_BYTES)
            return false;
        store_change change = {.file = at[0], .deleted = load_be24(at + 3) == CHANGE_DELETES};
        change.key.length = load_be16(at + 1);
        change.value.length = change.deleted ? 0 : load_be24(at + 3);
        at += CHANGE_HEADER_BYTES;
        if (change.file >= reader->slot_count || change.key.length == 0 ||
            change.key.length > STORE_KEY_LIMIT_BYTES ||
            change.value.length > STORE_VALUE_LIMIT_BYTES ||
            change.key.length + change.value.length > (size_t)(end - at))
            return false;
        change.key.data = at;
        change.value.data = at + change.key.length;
        at += change.key.length + change.value.length;
        if (reader->apply)
            reader->apply(reader->context, self->source->generation, &change);
    }
    return true;
}

static bool is_whole(const uint8_t *group, const group_header *header) {
    return XXH3_64bits(group + GROUP_HEADER_BYTES, header->body_bytes) == header->body_checksum;
}

// Applies the generation's whole groups, and leaves the journal's offset after the last.
static bool read_groups(replay *self, bool *ended) {
    journal *source = self->source;
    const journal_file *file = file_of(self, source->generation);
    source->offset = DISK_BLOCK_BYTES;
    for (*ended = false; !*ended; self->reader->group_count++) {
        group_header header;
        if (!read_header(self, file, source->offset, &header))
            return false;
        if (header.generation != source->generation)
            return true;
        size_t length = whole_blocks(GROUP_HEADER_BYTES + (uint64_t)header.body_bytes);
        if (source->offset + length >=
            file->size_bytes) // (4), or it has grown since it was opened.
            return self->reader->is_live ||
                   damaged(self, file, file->size_bytes, "it has been cut short");
        const uint8_t *group = fetch(self, file, source->offset, length);
        if (!group)
            return false;
        if (!is_whole(group, &header))
            return true;
        if (!apply_changes(self, group + GROUP_HEADER_BYTES, header.body_bytes))
            return damaged(self, file, source->offset, "a group holds a malformed change");
        source->offset += length;
        *ended = header.ends_generation;
    }
    return true;
}

// The highest generation with a header in the file from this offset on, or 0.
static bool find_latest(replay *self, const journal_file *file, uint64_t offset, uint64_t *latest) {
    for (*latest = 0; offset < file->size_bytes; offset += DISK_BLOCK_BYTES) {
        group_header header;
        if (!read_header(self, file, offset, &header))
            return false;
        if (header.generation > *latest)
            *latest = header.generation;
    }
    return true;
}

static bool out_of_step(const replay *self, const journal_file *file, const char *age) {
    return fail(self->why, "%s is %s than the master file allows; restore the folder as a whole",
                file->path, age);
}

// Reading has stopped at a block that starts no whole group. That is the end only if nothing was
// written after it (2), in this file or, unless it has just been read, the other (5).
static bool check_end(replay *self) {
    const journal *source = self->source;
    uint64_t generation = source->generation, here, there = generation - 1;
    const journal_file *file = file_of(self, generation), *other = file_of(self, generation + 1);
    group_header torn;
    if (!read_header(self, file, source->offset, &torn) ||
        !find_latest(self, file, source->offset + DISK_BLOCK_BYTES, &here))
        return false;
    if (generation == self->reader->checkpointed + 1 &&
        !find_latest(self, other, DISK_BLOCK_BYTES, &there))
        return false;
    if (here > generation || torn.generation > generation)
        return out_of_step(self, file, "newer");
    if (source->offset == DISK_BLOCK_BYTES && torn.generation &&
        torn.generation + JOURNAL_FILES < generation)
        return out_of_step(self, file, "older");
    if (here == generation || there >= generation)
        return damaged(self, file, source->offset,
                       "a group of commits that was synced fails its checksum");
    return there == generation - 1 || out_of_step(self, other, "older");
}

// A writer is at work, so a later group may be one that it has added since reading stopped. If so,
// the group where reading stopped is whole by now; if it is not, that is damage.
static bool check_live_end(replay *self) {
    const journal *source = self->source;
    const journal_file *file = file_of(self, source->generation);
    group_header header;
    if (!read_header(self, file_of(self, source->generation + 1), DISK_BLOCK_BYTES, &header))
        return false;
    uint64_t end = source->offset + LARGEST_GROUP_BYTES;
    for (uint64_t offset = source->offset + DISK_BLOCK_BYTES;
         header.generation < source->generation && offset < end && offset < file->size_bytes;
         offset += DISK_BLOCK_BYTES)
        if (!read_header(self, file, offset, &header))
            return false;
    if (header.generation < source->generation)
        return true;
    self->window_file = NULL;
    if (!read_header(self, file, source->offset, &header))
        return false;
    if (header.generation == source->generation) {
        size_t length = whole_blocks(GROUP_HEADER_BYTES + (uint64_t)header.body_bytes);
        if (source->offset + length >= file->size_bytes)
            return true;
        const uint8_t *group = fetch(self, file, source->offset, length);
        if (!group || is_whole(group, &header))
            return group != NULL;
    }
    return damaged(self, file, source->offset,
                   "a group of commits that was synced fails its checksum");
}

static bool read_generations(replay *self) {
    journal *source = self->source;
    for (uint64_t ahead = 1; ahead <= JOURNAL_FILES; ahead++) {
        source->generation = self->reader->checkpointed + ahead;
        bool ended;
        if (!read_groups(self, &ended))
            return false;
        if (!ended)
            return self->reader->is_live ? check_live_end(self) : check_end(self);
    }
    return out_of_step(self, file_of(self, source->generation), "newer"); // (5)
}

bool journal_replay(journal *self, journal_reader *reader, failure *why) {
    replay state = {.source = self, .reader = reader, .why = why};
    bool sound = read_generations(&state);
    free(state.window.data);
    return sound;
}
