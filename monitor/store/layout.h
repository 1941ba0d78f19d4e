// How a file's records are spread over LMDB trees. Most files have one tree. But an index whose
// keys end in a counter gets new keys all over, so each checkpoint would rewrite all of it. Such a
// file is cut into parts by the keys' tails: new keys then fill a new part in order. Parts of like
// size are merged a little at each checkpoint, which keeps their number logarithmic.
//
// 1. A key belongs to the last part whose floor is not above its tail, and is in no other.
// 2. While parts are being merged, their keys up to the frontier belong to the target. The copies
//    that stay behind are never read or changed.
// 3. A part is added only above every tail in the file, so no key changes its place by that.
// 4. The layouts change in the same LMDB transaction as the trees, and are read with them.
#pragma once

#include "emu360/base/buffer.h"
#include "monitor/store/keys.h"

enum {
    PART_LIMIT = 24,
    PLACE_LIMIT = PART_LIMIT + 1,
    PARTED_FILE_LIMIT = 16,
    SPARE_TREES = 128,
};

typedef uint8_t tree_number; // 0 is the file's own tree. The spare ones, which all share, follow.

typedef struct {
    file_slot slot;
    size_t part_count;
    uint32_t floors[PART_LIMIT];
    tree_number trees[PLACE_LIMIT]; // By place: each part's, and then the target of a merge.
    size_t first_merging, merging_count;
    uint64_t moved_count;
    saved_key frontier;
} layout;

// Of the files that have been cut. A zeroed struct has none.
typedef struct {
    size_t count;
    layout files[PARTED_FILE_LIMIT];
} layout_set;

// NULL if the file has never been cut.
layout *layout_find(layout_set *self, file_slot slot);
// The same, but such a file gets a layout of one part.
const layout *layout_of(const layout_set *self, file_slot slot);

static inline size_t layout_place_count(const layout *self) {
    return self->part_count + (self->merging_count > 0);
}

static inline bool layout_is_merging(const layout *self, size_t place) {
    return place - self->first_merging < self->merging_count;
}

static inline size_t layout_place_of(const layout *self, byte_span key) {
    size_t place = self->part_count - 1;
    while (place && key_tail(key) < self->floors[place])
        place--;
    return layout_is_merging(self, place) && key_compare(key, saved_key_span(&self->frontier)) <= 0
               ? self->part_count
               : place;
}

// These two do nothing at a limit.
void layout_add_part(layout_set *self, file_slot slot, uint32_t floor);
// Looks for a run of parts worth merging. `part_bytes` has the size of each.
void layout_begin_merge(layout_set *self, layout *file, const uint64_t *part_bytes);
// The merged parts' trees must have been emptied.
void layout_end_merge(layout *self);
// How many records to move, in a checkpoint that has so many changes to the file.
size_t layout_merge_quota(const layout *self, size_t change_count);

void layouts_encode(const layout_set *self, buffer *record);
bool layouts_decode(layout_set *self, byte_span record);
