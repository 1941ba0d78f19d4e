// The region's modules, holds and terminals as they are now, for displays. For tasks, see the
// supervisor's census.h. What a visitor is given is valid during the visit; its texts are printable
// UTF-8.
#pragma once

#include "monitor/online/online.h"
#include "monitor/supervisor/census.h"

typedef struct {
    const load_module *module; // The version in use; valid until the next turn.
    uint32_t version;          // 1 is the one built at the start.
    module_use use;
    uint32_t users_of_other_versions;
} module_status;

// `index` is that of the module in the application's `modules`.
module_status online_module_status(const online *self, size_t index);

// Appends the transaction's code and terminal, or the job's name.
void online_describe_owner(const online *self, task *subject, buffer *out);

typedef struct {
    const char *file;
    const char *key; // As 'TEXT', or else as X'HEX'.
    const char *holder;
    bool is_changed;
    size_t waiters;
} hold_status;

// Visits at most `limit` holds, first those with waiters, and returns how many there are.
size_t online_visit_holds(const online *self, size_t limit,
                          void (*visit)(void *context, const hold_status *status), void *context);

typedef struct {
    const char *name; // After "identity/", unless it is the anonymous client's.
    uint64_t sequence;
    uint32_t idle_s;
    uint32_t requests; // Queued or running.
} terminal_status;

// Visits at most `limit` stored terminals, in order. They are those of `identity` whose names start
// with `prefix`, or everyone's if `identity` is NULL. Gives STORE_FOUND if there are more, and
// STORE_PENDING if it has to be done over after a fetch.
store_result online_visit_terminals(online *self, const char *identity, const char *prefix,
                                    size_t limit,
                                    void (*visit)(void *context, const terminal_status *status),
                                    void *context);
