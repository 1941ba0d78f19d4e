#include "monitor/online/look_ahead.h"

#include <assert.h>

bool look_ahead_step_aside(look_ahead *self, store *master, task *caller, store_file file,
                           byte_span key) {
    if (self->newcomer != task_owner(caller))
        return false;
    self->newcomer = NULL;
    assert(self->count < LOOK_AHEAD_TASKS);
    if (task_top(caller) != caller || !store_hint_at(master, file, key, &self->hints[self->count]))
        return false;
    self->tasks[self->count++] = caller;
    task_step_aside(caller);
    return true;
}

void look_ahead_resume(look_ahead *self, store *master) {
    self->newcomer = NULL;
    if (self->count)
        store_prefetch(master, self->hints, self->count);
    for (size_t at = 0; at < self->count; at++)
        if (self->tasks[at])
            task_step_back(self->tasks[at]);
    self->count = 0;
}

void look_ahead_forget(look_ahead *self, const task *ended) {
    for (size_t at = 0; at < self->count; at++)
        if (self->tasks[at] == ended)
            self->tasks[at] = NULL;
}
