// The tasks and modules that there are now, for displays. The dispatcher's thread makes the calls.
#pragma once

#include "monitor/supervisor/supervisor.h"

// Valid during the visit.
typedef struct {
    task *subject;
    uint32_t tcb_address;
    const char *job_name, *name;
    const char *module; // The one that it is in now; empty before its first.
    uint8_t priority;   // With what it has been lent.
    bool is_subtask, is_waiting;
    const char *state; // "ready", or what it waits for and who holds that.
    uint64_t cpu_ns;   // Of its family, to within a time slice.
} task_status;

// Visits at most `limit` tasks, and returns how many there are.
size_t supervisor_visit_tasks(const supervisor *self, size_t limit,
                              void (*visit)(void *context, const task_status *status),
                              void *context);

typedef struct {
    uint64_t entries; // How often it was entered or loaded; of a private copy, by steps that live.
    uint32_t users;   // The use count: tasks that are in it or have loaded it.
    uint32_t waiters; // Queued for their turn at it.
    uint32_t copies;  // In main storage.
} module_use;

module_use supervisor_module_use(const supervisor *self, const load_module *module);
size_t resource_waiter_count(const resource *self);
const char *step_job_name(const job_step *self);
