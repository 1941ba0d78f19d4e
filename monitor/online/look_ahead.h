// Overlaps the cache misses of finding records in a large file. At its first read a transaction
// steps aside until a few have done so, and their records are fetched together. It has read and
// holds nothing by then, so this is no different from a later start.
#pragma once

#include "monitor/store/store.h"
#include "monitor/supervisor/supervisor.h"

enum {
    LOOK_AHEAD_TASKS = 8
};

// A zeroed struct has no task aside.
typedef struct {
    const void *newcomer; // The owner of the only task that may step aside, once.
    size_t count;
    task *tasks[LOOK_AHEAD_TASKS];
    store_hint hints[LOOK_AHEAD_TASKS];
} look_ahead;

// For a read by key. If true, the caller issues its SVC again after look_ahead_resume.
bool look_ahead_step_aside(look_ahead *self, store *master, task *caller, store_file file,
                           byte_span key);
// Makes all ready again. Call it when there are LOOK_AHEAD_TASKS, and before a turn ends.
void look_ahead_resume(look_ahead *self, store *master);
// For a task that ends, as one that is aside can at the hands of a subtask.
void look_ahead_forget(look_ahead *self, const task *ended);
