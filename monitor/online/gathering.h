// When the next sync starts. Each costs as much CPU as dozens of transactions, so with many clients
// about, a group waits a moment for as many commits as were under way at the end of the last one.
// Clients that wait for their replies soon make up that number, and a few never wait at all. While
// requests are queued the dispatcher has work anyway, and a group waits until it is full.
// It then ends between two connections, so that each one's replies leave in one write.
#pragma once

#include "monitor/store/store.h"

enum {
    GATHERING_LEAST_COMMITS = 24, // Fewer under way, and a sync starts at once.
    GATHERING_MOST_COMMITS = 64,
    GATHERING_FULL_COMMITS = 176,
    GATHERING_LIMIT_US = 700,
    // After the start of so large a group, its clients are expected back within this time.
    GATHERING_HEAVY_COMMITS = 128,
    GATHERING_ALERT_US = 1500,
};

typedef enum {
    NO_BACKLOG,
    BACKLOG_BETWEEN_RUNS,
    BACKLOG_WITHIN_RUN, // Of one connection's starts.
} backlog_state;

// Counts the connections that have had commits in the latest two groups. They are likely to be
// back, though their replies may still be on the way to them.
typedef struct {
    uint64_t group_count; // Those that have ended.
    uint32_t in_open_group, new_in_open_group, in_latest_group, in_latest_two;
} sender_census;

// A zeroed struct is ready for use.
typedef struct {
    store_position first, last; // The latest group has the commits after `first`, up to `last`.
    // For the owner to keep, if the group's replies can leave before its sync is seen to end: the
    // latest commit made before then. A later one may be from a client that the group has too.
    store_position unanswered;
    uint64_t started_ns;
    bool is_syncing;
    uint64_t expected_commits, until_ns;
    sender_census senders;
} gathering;

// For each commit. `mark` is a word that the connection keeps for this, at first 0.
void gathering_note_sender(gathering *self, uint64_t *mark);
// True if the caller is to flush now. Call it after each store_poll.
bool gathering_ends(gathering *self, store_position committed, store_position durable,
                    backlog_state backlog, uint64_t now_ns);
// Whether it would say so between runs.
bool gathering_is_full(const gathering *self, store_position committed);
// When to ask again at the latest, unless a sync ends first.
uint64_t gathering_deadline_ns(const gathering *self, store_position committed,
                               store_position durable);
// 0 unless the latest group was a heavy one.
uint64_t gathering_alert_until_ns(const gathering *self);

// How many commits the latest group has.
static inline uint64_t gathering_size(const gathering *self) {
    return self->last - self->first;
}
