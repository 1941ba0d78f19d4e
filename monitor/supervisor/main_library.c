// Changing the main library under running tasks. A task holds programs and copies, never names, so
// emptying the tables of names is all that a change needs.
#include "monitor/supervisor/census.h"
#include "monitor/supervisor/programs.h"

void supervisor_set_main_library(supervisor *self, const library *main_library) {
    self->options.main_library = main_library;
    for (size_t key = 1; key < KEY_COUNT; key++) {
        job_step *step = self->steps[key];
        if (step && step->names) {
            memset(step->names, 0, step->name_capacity * sizeof *step->names);
            step->name_count = 0;
        }
    }
}

// A task that waits for its turn or for storage has no copy yet.
static bool is_being_entered(const supervisor *self, const load_module *module) {
    for (uint32_t i = 0; i < self->made_tasks; i++) {
        const task *each = self->tasks[i];
        if (each->wait == WAIT_ENDED)
            continue;
        for (const level *at = each->level; at; at = at->below)
            if (at->program && at->program->module == module)
                return true;
    }
    return false;
}

static void forget_in(supervisor *self, const list *programs, const load_module *module) {
    pooled_program *program = program_find(programs, module);
    if (program)
        program_destroy(self, program);
}

bool supervisor_forget_module(supervisor *self, const load_module *module) {
    if (supervisor_module_use(self, module).users || is_being_entered(self, module))
        return false;
    forget_in(self, &self->shared_programs, module);
    for (size_t key = 1; key < KEY_COUNT; key++)
        if (self->steps[key])
            forget_in(self, &self->steps[key]->programs, module);
    return true;
}
