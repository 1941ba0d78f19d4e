// What the two files of the embedded store share. embedded.c has the invariants.
#pragma once

#include "monitor/store/browse.h"
#include "monitor/store/checkpoint.h"
#include "monitor/store/journal.h"
#include "monitor/store/methods.h"
#include "monitor/store/step_pace.h"
#include "monitor/store/worker.h"

typedef enum {
    CLEAN,
    ENDING,
    WRITING,
} frozen_state;

typedef struct embedded embedded;

typedef struct {
    store_snapshot common;
    uint64_t generation; // It is ready once this one is checkpointed.
    view *contents;
    size_t index;
} snapshot_place;

typedef struct {
    worker thread;
    bool succeeded, lacked_space;
    failure why;
    // The dispatcher's own: the job is being tried again, and why.
    bool stalled;
    failure stall;
} background_job;

struct embedded {
    store common;
    bool waits_for_space;
    void (*synced)(void *context, store_position durable);
    void *synced_context;
    size_t file_count;
    file_slot slots[STORE_FILE_LIMIT];
    chunk_pool memory;
    table *active, *frozen;
    frozen_state state;
    view *base;
    master *file;

    journal_group open;
    store_position wanted, started;
    uint64_t generation;       // The active one.
    uint64_t generation_bytes; // Its length in the journal, without the open group.
    size_t checkpoint_bytes, room_bytes;
    browser browsing;

    doorbell bell;
    background_job journal_job, checkpoint_job;
    express_lane express; // Takes the place of the journal thread for a lone commit.
    unsigned lone_groups; // In a row.
    journal log;
    journal_group syncing;
    checkpoint *progress;
    step_plan step;
    uint64_t last_step_ns;
    store_position committed_at_step;

    snapshot_place *snapshots[SNAPSHOT_LIMIT];
    size_t waiting_snapshots;
    int lock;
};

// Ends the active generation in memory.
void embedded_freeze(embedded *self);
// Opens or makes the files, and rebuilds the tables from the journal.
bool embedded_recover(embedded *self, disk *device, const store_options *options, failure *why);
