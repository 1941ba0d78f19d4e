// Threads for host-side work that would block the dispatcher or hold it for long. Each piece of
// work runs on a worker and then completes on the owner's thread, which makes every call here.
#pragma once

#include "emu360/base/failure.h"

typedef struct workers workers;

typedef struct {
    // Threads start as work needs them. With 1, work runs and completes in the order given. With 0
    // it runs inside workers_poll, which makes a simulation repeatable.
    unsigned thread_limit;
    // The threads get a CPU only when nothing else wants it (SCHED_IDLE), so their work must take
    // no lock that the owner waits for.
    bool idle_priority;
} workers_options;

workers *workers_new(const workers_options *options, failure *why);
// Finishes and completes all work first.
void workers_destroy(workers *self);

// Changes `idle_priority`. Lowering takes effect at once. The host lets no thread rise again, so
// raising replaces the threads as they finish what they have begun, and the order of work is lost.
void workers_set_idle_priority(workers *self, bool idle);

// Calls `work` on a worker, then `done` in a later workers_poll. Either may be NULL, and `done` may
// submit more. The caller bounds how much it has outstanding.
void workers_submit(workers *self, void (*work)(void *context), void (*done)(void *context),
                    void *context);

// Completes what has finished, and returns whether there was any. With nothing to complete it
// makes no system call.
bool workers_poll(workers *self);
// Readable while workers_poll has something to complete.
int workers_descriptor(const workers *self);
// Whether any work has not been completed.
bool workers_are_busy(const workers *self);
// Blocks until all work has been completed.
void workers_finish(workers *self);
