// One round trip with the database, on the store's main connection: a commit, reads, the turn to
// commit, and the groups that other monitors have logged meanwhile. A worker thread runs it.
#pragma once

#include "monitor/site_store/proposals.h"
#include "monitor/site_store/setup.h"

enum {
    RANGES_PER_EXCHANGE = 64,
};

typedef struct {
    file_slot slot;
    saved_key from;
    unsigned limit;
    PGresult *rows; // Each has a key, after its slot, and a record.
} range_read;

void range_read_add(range_read *self, session *server);

// The columns of `log`. It has at least one row; a group number of NULL stands for no group.
enum {
    LOG_FOLDED,
    LOG_CONTINUES, // False if it starts at the fold, because the groups asked for are gone.
    LOG_GROUP_NUMBER,
    LOG_KEYS, // NULL, with the next two, for a group that the monitor knows as its own.
    LOG_RECORDS,
    LOG_EXISTED,
};

typedef struct {
    session server;
    const site_layout *layout;
    uint64_t monitor; // Random, for this run.

    // ---- What to do
    bool joins; // Connect first. Then nothing else is asked, and the log starts at the fold.
    bool commits, ends_turn, takes_turn;
    uint64_t last_seen; // The number of a group.
    packed_group group;
    buffer presumed_keys, wanted_keys; // Arrays.
    range_read ranges[RANGES_PER_EXCHANGE];
    size_t range_count;

    // ---- What came of it
    bool succeeded, found_other_site;
    failure why;
    PGresult *refusal; // Of append_group.
    PGresult *wanted, *turn, *log;
    uint64_t last_own_group; // After joining.
    buffer risks;            // Likewise.
} exchange;

void exchange_run(void *context);
// Makes it ready to be filled again.
void exchange_clear(exchange *self);
void exchange_free(exchange *self);
