// The commits that are not settled, in order. Their changes lie on top of the cache.
#pragma once

#include "emu360/base/buffer.h"
#include "monitor/site_store/cache.h"

typedef struct proposal proposal;

// The keys that have changed under the proposals. A zeroed struct is empty.
typedef struct {
    order files[SLOT_LIMIT];
    bool has_any;
    bool has_all;
} disturbed_keys;

// A zeroed struct, once it has its cache, is empty.
typedef struct {
    record_cache *cache;
    proposal *first, *last;
    proposal *last_of_group; // NULL unless a group has been built and is not settled.
    size_t bytes;
    disturbed_keys disturbed;
    // Hears of each key whose reads are no longer good.
    void (*changed)(void *context, const cached *record);
    // Hears of each record that a kept group adds or removes.
    void (*counted)(void *context, const cached *record, bool added);
    void *context;
} proposal_queue;

// `slots` translates the proposal's files.
void proposals_add(proposal_queue *self, const store_proposal *given, const file_slot *slots,
                   store_position position);
store_position proposals_first_position(const proposal_queue *self);
void proposals_disown(proposal_queue *self, const void *owner);
void proposals_free(proposal_queue *self);

typedef struct {
    buffer keys, records; // Arrays.
    buffer existed;
} packed_group;

// Makes a group of the first proposals, with the last change to each key.
void proposals_pack_group(proposal_queue *self, packed_group *out);
// The group is durable, under this number.
void proposals_keep_group(proposal_queue *self, uint64_t group_number);
// The group has not been appended; its members go back to waiting.
void proposals_unpack_group(proposal_queue *self);

// The record, which must stay until proposals_drop_losers, has changed beneath the proposals.
void proposals_disturb(proposal_queue *self, const cached *record);
void proposals_disturb_all(proposal_queue *self);
// Settles each proposal, outside the group, that saw a disturbed key or a loser's change. Returns
// how many there were.
size_t proposals_drop_losers(proposal_queue *self);
