// Snapshots of the site's master file. Each is a repeatable-read transaction, begun just after a
// fold, with a connection and a thread of its own.
#pragma once

#include "monitor/site_store/exchange.h"
#include "monitor/store/methods.h"
#include "monitor/store/worker.h"

typedef struct site_snapshot site_snapshot;

typedef struct {
    store *owner;
    const char *url;
    const site_layout *layout;
    doorbell *bell;
    site_snapshot *first; // Also those that are destroyed, until their threads are free.
    size_t count;
} snapshot_list;

store_snapshot *snapshots_add(snapshot_list *self);
// Returns whether any has become ready or has fetched something.
bool snapshots_poll(snapshot_list *self);
void snapshots_close(snapshot_list *self);

bool site_snapshot_ready(const store_snapshot *snapshot);
store_result site_snapshot_seek(store_snapshot *snapshot, store_file file, byte_span key,
                                bool inclusive, store_record *found);
void site_snapshot_destroy(store_snapshot *snapshot);
