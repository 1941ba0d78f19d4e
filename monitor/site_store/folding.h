// Having the database fold its log into its records, on a connection and a thread of their own.
// Every monitor asks when it sees enough unfolded, and the database lets one at a time do it.
#pragma once

#include "monitor/site_store/session.h"
#include "monitor/store/worker.h"

typedef struct {
    uint64_t number, seen_ns;
    size_t bytes;
} unfolded_group;

// A zeroed struct may be closed.
typedef struct {
    worker thread;
    session server;
    bool awaits_news; // A fold has ended, and the log has not been read since.
    bool is_failing;
    failure why;
    unfolded_group *groups;
    size_t group_count, group_capacity, bytes;
} fold_driver;

bool folding_open(fold_driver *self, const char *url, doorbell *bell, failure *why);
void folding_close(fold_driver *self);

void folding_note_group(fold_driver *self, uint64_t number, size_t bytes);
void folding_note_folded(fold_driver *self, uint64_t folded);
// False while the folds are too far behind.
bool folding_has_room(const fold_driver *self);

// Takes in a fold that has ended, and starts one that is due.
void folding_poll(fold_driver *self);
// Makes a fold under way give up its connection.
void folding_cancel(fold_driver *self);
