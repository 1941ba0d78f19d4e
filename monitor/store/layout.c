#include "monitor/store/layout.h"

#include <xxhash.h>

enum {
    // A run is merged when no part is a third of it, so each merge triples the size of a record's
    // part at least.
    MERGE_GROWTH = 3,
    CHECKSUM_BYTES = 8,

    PART_COUNT_AT = 1,
    FIRST_MERGING_AT = 2,
    MERGING_COUNT_AT = 3,
    TARGET_AT = 4,
    MOVED_AT = 5,
    FRONTIER_LENGTH_AT = 13,
    HEAD_BYTES = 15,
    PART_TREE_AT = 4,
    PART_BYTES = 5,
};

static const layout whole_file = {.part_count = 1};

static size_t index_of(const layout_set *self, file_slot slot) {
    size_t at = 0;
    while (at < self->count && self->files[at].slot != slot)
        at++;
    return at;
}

layout *layout_find(layout_set *self, file_slot slot) {
    size_t at = index_of(self, slot);
    return at < self->count ? &self->files[at] : NULL;
}

const layout *layout_of(const layout_set *self, file_slot slot) {
    size_t at = index_of(self, slot);
    return at < self->count ? &self->files[at] : &whole_file;
}

// False unless more than `kept` are unused.
static bool find_unused_tree(const layout_set *self, size_t kept, tree_number *found) {
    bool is_used[SPARE_TREES + 1] = {0};
    for (const layout *file = self->files; file < self->files + self->count; file++)
        for (size_t place = 0; place < layout_place_count(file); place++)
            is_used[file->trees[place]] = true;
    size_t unused = 0;
    for (size_t tree = SPARE_TREES; tree > 0; tree--)
        if (!is_used[tree]) {
            *found = (tree_number)tree;
            unused++;
        }
    return unused > kept;
}

void layout_add_part(layout_set *self, file_slot slot, uint32_t floor) {
    layout *file = layout_find(self, slot);
    tree_number tree;
    // Enough trees are kept for every file to merge, and so to give some back.
    if ((file ? file->part_count == PART_LIMIT : self->count == PARTED_FILE_LIMIT) ||
        !find_unused_tree(self, PARTED_FILE_LIMIT, &tree))
        return;
    if (!file) {
        file = &self->files[self->count++];
        *file = (layout){.slot = slot, .part_count = 1};
    }
    size_t place = file->part_count++;
    file->trees[place + 1] = file->trees[place];
    file->trees[place] = tree;
    file->floors[place] = floor;
}

static bool is_worth_merging(const uint64_t *part_bytes, size_t count) {
    uint64_t total = 0, largest = 0;
    for (size_t at = 0; at < count; at++) {
        uint64_t bytes = part_bytes[at] + 1; // So that parts which have been emptied go too.
        total += bytes;
        largest = bytes > largest ? bytes : largest;
    }
    return largest * MERGE_GROWTH < total;
}

// The longest run, without the last part, which is still being filled.
void layout_begin_merge(layout_set *self, layout *file, const uint64_t *part_bytes) {
    tree_number target;
    if (file->merging_count || !find_unused_tree(self, 0, &target))
        return;
    for (size_t count = file->part_count - 1; count > 1; count--)
        for (size_t first = 0; first + count < file->part_count; first++)
            if (is_worth_merging(part_bytes + first, count)) {
                file->first_merging = first;
                file->merging_count = count;
                file->trees[file->part_count] = target;
                return;
            }
}

void layout_end_merge(layout *self) {
    self->trees[self->first_merging] = self->trees[self->part_count];
    size_t gone = self->merging_count - 1;
    self->part_count -= gone;
    for (size_t place = self->first_merging + 1; place < self->part_count; place++) {
        self->floors[place] = self->floors[place + gone];
        self->trees[place] = self->trees[place + gone];
    }
    self->first_merging = self->merging_count = 0;
    self->moved_count = self->frontier.length = 0;
}

// Faster as parts pile up behind a long merge.
size_t layout_merge_quota(const layout *self, size_t change_count) {
    return self->merging_count ? (change_count * (self->part_count - 2) + 1) / 2 : 0;
}

void layouts_encode(const layout_set *self, buffer *record) {
    for (const layout *file = self->files; file < self->files + self->count; file++) {
        uint8_t *head = buffer_extend(record, HEAD_BYTES);
        head[0] = file->slot;
        head[PART_COUNT_AT] = (uint8_t)file->part_count;
        head[FIRST_MERGING_AT] = (uint8_t)file->first_merging;
        head[MERGING_COUNT_AT] = (uint8_t)file->merging_count;
        head[TARGET_AT] = file->merging_count ? file->trees[file->part_count] : 0;
        store_be64(head + MOVED_AT, file->moved_count);
        store_be16(head + FRONTIER_LENGTH_AT, (uint16_t)file->frontier.length);
        buffer_append(record, file->frontier.bytes, file->frontier.length);
        for (size_t place = 0; place < file->part_count; place++) {
            uint8_t *part = buffer_extend(record, PART_BYTES);
            store_be32(part, file->floors[place]);
            part[PART_TREE_AT] = file->trees[place];
        }
    }
    uint64_t checksum = XXH3_64bits(record->data, record->length);
    store_be64(buffer_extend(record, CHECKSUM_BYTES), checksum);
}

// Returns its length, or 0 if it is malformed.
static size_t decode_layout(layout *self, const uint8_t *head, size_t room) {
    if (room < HEAD_BYTES)
        return 0;
    *self = (layout){.slot = head[0],
                     .part_count = head[PART_COUNT_AT],
                     .first_merging = head[FIRST_MERGING_AT],
                     .merging_count = head[MERGING_COUNT_AT],
                     .moved_count = load_be64(head + MOVED_AT)};
    byte_span frontier = {head + HEAD_BYTES, load_be16(head + FRONTIER_LENGTH_AT)};
    size_t length = HEAD_BYTES + frontier.length + self->part_count * PART_BYTES;
    if (length > room || frontier.length > STORE_KEY_LIMIT_BYTES || self->part_count > PART_LIMIT ||
        self->first_merging + self->merging_count >= self->part_count)
        return 0;
    saved_key_set(&self->frontier, frontier);
    const uint8_t *part = frontier.data + frontier.length;
    for (size_t place = 0; place < self->part_count; place++, part += PART_BYTES) {
        self->floors[place] = load_be32(part);
        self->trees[place] = part[PART_TREE_AT];
    }
    self->trees[self->part_count] = head[TARGET_AT];
    for (size_t place = 0; place <= self->part_count; place++)
        if (self->trees[place] > SPARE_TREES)
            return 0;
    return length;
}

bool layouts_decode(layout_set *self, byte_span record) {
    self->count = 0;
    if (record.length < CHECKSUM_BYTES)
        return false;
    size_t end = record.length - CHECKSUM_BYTES;
    if (load_be64(record.data + end) != XXH3_64bits(record.data, end))
        return false;
    for (size_t at = 0, length; at < end; at += length) {
        if (self->count == PARTED_FILE_LIMIT)
            return false;
        length = decode_layout(&self->files[self->count++], record.data + at, end - at);
        if (!length)
            return false;
    }
    return true;
}
