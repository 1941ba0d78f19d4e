#include "monitor/supervisor/census.h"

#include "monitor/supervisor/programs.h"
#include "monitor/supervisor/tasks.h"

static const char *module_of(const task *self) {
    for (const level *at = self->level; at; at = at->below)
        if (at->copy)
            return at->copy->program->module->name;
    return "";
}

size_t supervisor_visit_tasks(const supervisor *self, size_t limit,
                              void (*visit)(void *context, const task_status *status),
                              void *context) {
    size_t count = 0;
    buffer state = {0};
    for (uint32_t i = 0; i < self->made_tasks; i++) {
        task *each = self->tasks[i];
        if (each->wait == WAIT_ENDED || count++ >= limit)
            continue;
        char name[NAME_BYTES + 1];
        state.length = 0;
        buffer_printf(&state, each->wait == WAIT_NONE ? "ready" : "waits ");
        if (each->wait != WAIT_NONE)
            describe_wait(each, &state);
        visit(context, &(task_status){.subject = each,
                                      .tcb_address = each->tcb_address,
                                      .job_name = each->step->job_name,
                                      .name = task_name(each, name),
                                      .module = module_of(each),
                                      .priority = effective_priority(each),
                                      .is_subtask = each->parent,
                                      .is_waiting = each->wait != WAIT_NONE,
                                      .state = buffer_text(&state),
                                      .cpu_ns = task_cpu_ns(each)});
    }
    buffer_free(&state);
    return count;
}

const char *step_job_name(const job_step *self) {
    return self->job_name;
}

size_t resource_waiter_count(const resource *self) {
    size_t count = 0;
    for (const task *waiter = self->first_waiter; waiter; waiter = waiter->next_waiter)
        count++;
    return count;
}

static void add_program_use(const list *programs, const load_module *module, module_use *use) {
    const pooled_program *program = program_find(programs, module);
    if (program) {
        use->entries += program->entries;
        use->waiters += (uint32_t)resource_waiter_count(&program->turn);
    }
}

module_use supervisor_module_use(const supervisor *self, const load_module *module) {
    module_use use = {0};
    add_program_use(&self->shared_programs, module, &use);
    for (size_t key = 1; key < KEY_COUNT; key++)
        if (self->steps[key])
            add_program_use(&self->steps[key]->programs, module, &use);
    for (const list *link = self->copies.next; link != &self->copies; link = link->next) {
        const module_copy *copy = ITEM_OF(link, module_copy, in_system);
        if (copy->program->module == module) {
            use.copies++;
            use.users += copy->uses;
        }
    }
    return use;
}
