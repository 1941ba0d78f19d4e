// When the next sync starts. Each costs as much CPU as dozens of transactions, so with many clients
// about, a group waits a moment for as many commits as were under way at the end of the last one.
// Clients that wait for their replies soon make up that number, and a few never wait at all.
#pragma once

#include "monitor/store/store.h"

enum {
    GATHERING_LEAST_COMMITS = 24, // Fewer under way, and a sync starts at once.
    GATHERING_MOST_COMMITS = 64,
    GATHERING_LIMIT_US = 700,
};

// A zeroed struct is ready for use.
typedef struct {
    store_position first, last; // The latest group has the commits after `first`, up to `last`.
    bool is_syncing;
    uint64_t expected_commits, until_ns;
} gathering;

// True if the caller is to flush now. Call it after each store_poll.
bool gathering_ends(gathering *self, store_position committed, store_position durable,
                    uint64_t now_ns);
// When to ask again at the latest, unless a sync ends first.
uint64_t gathering_deadline_ns(const gathering *self, store_position committed,
                               store_position durable);
