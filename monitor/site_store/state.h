// The site store, as its files share it. The database keeps the master file as a table of records
// and a log of the latest groups of commits; schema.sql has the rules on that side.
//
// 1. The cache shows the master file as of group `last_seen`, with the proposals on top.
// 2. Each group read from the log disturbs its keys, and proposals that saw one of them lose. So
// the
//    proposals that wait are valid after `last_seen`, in order.
// 3. The database appends a group only directly after `last_seen`. The order of the log is
//    therefore the serial order of all transactions, those that only read included.
// 4. Every group is a write, even an empty one. Its commit shows that this server is the primary,
//    and that all which the group saw is on the standby.
// 5. A group whose exchange broke off stays unsettled until a new session has found its fate.
// 6. While the exchange's thread is busy it owns `trip`, and touches nothing else that changes.
#pragma once

#include "monitor/site_store/fetches.h"
#include "monitor/site_store/folding.h"
#include "monitor/site_store/snapshots.h"

typedef struct {
    store common;
    char *url;
    site_layout layout;
    int16_t file_of_slot[SLOT_LIMIT]; // -1 for a file that is not open.
    size_t cache_limit_bytes;
    log_writer log;
    void *log_context;

    record_cache cache;
    proposal_queue proposals;
    fetch_list fetches;
    uint64_t last_seen, last_own_group;
    store_position flushed;

    bool has_joined, is_away;
    failure absence;
    buffer known_risks;
    bool has_turn;
    uint64_t turn_taken_ns;
    uint64_t turn_wanted_ns; // Since when it has been asking in vain; 0 if it is not.
    uint64_t
        contended_until_ns; // Until then a commit waits for the turn instead of trying its luck.

    doorbell bell;
    worker thread;
    exchange trip;
    fold_driver folds;
    snapshot_list snapshots;
} site_store;

// ---- rounds.c

void start_exchange_if_due(site_store *self);
// Takes in the exchange that has just ended.
void finish_exchange(site_store *self);
// While the database is away they cannot be checked, and their owners should not wait.
void drop_proposals_that_read(site_store *self);
