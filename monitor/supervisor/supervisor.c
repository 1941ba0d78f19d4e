// The supervisor and its job steps: making them, and the table of SVCs.
#include "monitor/supervisor/bits.h"
#include "monitor/supervisor/programs.h"
#include "monitor/supervisor/tasks.h"

#include <assert.h>
#include <stdio.h>

static void svc_undefined(task *caller, void *context) {
    unsigned number = (unsigned)((svc_entry *)context - caller->system->services);
    task_abend(caller, SYSTEM_ABEND(0xF00 | number), "SVC %u is not available", number);
}

static const svc_handler own_services[256] = {
    [1] = svc_wait,
    [2] = svc_post,
    [SVC_EXIT] = svc_exit,
    [4] = svc_getmain,
    [5] = svc_freemain,
    [6] = svc_link,
    [7] = svc_xctl,
    [8] = svc_load,
    [9] = svc_delete,
    [10] = svc_register_main,
    [11] = svc_time,
    [13] = svc_abend,
    [14] = svc_spie,
    [35] = svc_wto,
    [36] = svc_wto, // WTL
    [37] = svc_segment_load,
    [40] = svc_extract,
    [41] = svc_identify,
    [42] = svc_attach,
    [44] = svc_chap,
    [45] = svc_overlay_branch,
    [46] = svc_ttimer,
    [47] = svc_stimer,
    [48] = svc_deq,
    [56] = svc_enq,
    [60] = svc_stae,
    [62] = svc_detach,
    [120] = svc_register_main_conditional,
    [SVC_NUCLEUS_ROUTINE] = svc_nucleus_routine,
};

void supervisor_set_svc(supervisor *self, uint8_t number, svc_handler handler, void *context) {
    enum {
        SERVICE_INSTRUCTIONS = 200 // Unlike the supervisor's own, these do not count their work.
    };
    self->services[number] = (svc_entry){handler, context, SERVICE_INSTRUCTIONS};
}

static bool name_running_code(void *context, uint32_t address, char *name, size_t size) {
    const supervisor *self = context;
    module_place place;
    return self->running && step_locate(self->running->step, address, &place) &&
           snprintf(name, size, "%s+%X", place.module->name, place.offset) > 0;
}

supervisor *supervisor_new(const supervisor_options *options) {
    supervisor *self = allocate(sizeof *self);
    self->options = *options;
    if (!options->time)
        self->options.time = host_time();
    if (options->roll_out_folder)
        self->options.roll_out_folder = copy_text(options->roll_out_folder);
    self->storage = storage_new();
    self->bytes = storage_bytes(self->storage);
    self->options.engine.name_address = name_running_code;
    self->options.engine.namer_context = self;
    self->engine = engine_new(self->storage, self->options.engine);

    list *lists[] = {&self->blocked,         &self->borrowers, &self->storage_waiters,
                     &self->shared_programs, &self->copies,    &self->operator_requests,
                     &self->suspects};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        list_init(lists[i]);
    for (size_t i = 0; i < COUNT_OF(self->ready); i++)
        list_init(&self->ready[i]);
    for (size_t number = 0; number < COUNT_OF(own_services); number++)
        self->services[number] =
            (svc_entry){own_services[number] ? own_services[number] : svc_undefined,
                        &self->services[number], 0};

    bits_assign(self->free_blocks.words, NUCLEUS_BLOCKS, BLOCK_COUNT - NUCLEUS_BLOCKS, true);
    memset(self->block_holder + NUCLEUS_BLOCKS, NO_HOLDER, BLOCK_COUNT - NUCLEUS_BLOCKS);
    region_init(&self->shared_region, 0, 0);
    nucleus_build(self);
    return self;
}

void supervisor_destroy(supervisor *self) {
    if (!self)
        return;
    for (size_t key = 0; key < KEY_COUNT; key++)
        assert(!self->steps[key]);
    programs_destroy(self, &self->shared_programs);
    assert(bits_all(self->free_blocks.words, NUCLEUS_BLOCKS, BLOCK_COUNT - NUCLEUS_BLOCKS, true));
    for (uint32_t i = 0; i < self->made_tasks; i++) {
        free(self->tasks[i]->numbered_pools);
        free(self->tasks[i]->events);
        free(self->tasks[i]);
    }
    recycler *recyclers[] = {&self->levels, &self->subpools, &self->loads, &self->enqueue_requests,
                             &self->enqueue_queues};
    for (size_t i = 0; i < COUNT_OF(recyclers); i++)
        recycler_empty(recyclers[i]);
    engine_destroy(self->engine);
    storage_destroy(self->storage);
    free((char *)self->options.roll_out_folder);
    free(self);
}

storage *supervisor_storage(const supervisor *self) {
    return self->storage;
}

engine_statistics supervisor_engine_statistics(const supervisor *self) {
    return engine_get_statistics(self->engine);
}

supervisor_statistics supervisor_get_statistics(const supervisor *self) {
    supervisor_statistics result = self->statistics;
    for (size_t key = 1; key < KEY_COUNT; key++)
        if (self->steps[key] && !self->steps[key]->region.rolled_out)
            result.step_bytes += self->steps[key]->region.used_blocks * BLOCK_BYTES;
    return result;
}

job_step *step_new(supervisor *system, const step_options *options) {
    // Problem programs are used to key 8.
    static const uint8_t keys[] = {8, 9, 10, 11, 12, 13, 14, 15, 1, 2, 3, 4, 5, 6, 7};
    size_t choice = 0;
    while (system->steps[keys[choice]])
        if (++choice == COUNT_OF(keys))
            return NULL;
    job_step *self = system->steps[keys[choice]] = allocate(sizeof *self);
    self->system = system;
    self->options = *options;
    snprintf(self->job_name, sizeof self->job_name, "%s",
             options->job_name ? options->job_name : "");
    list_init(&self->families);
    list_init(&self->programs);
    self->pool_zero.users = 1;
    region_init(&self->region, keys[choice], options->region_bytes);
    nucleus_describe_step(self);
    return self;
}

void step_destroy(job_step *self) {
    if (!self)
        return;
    supervisor *system = self->system;
    assert(!system->running);
    while (!list_is_empty(&self->families)) {
        task *top = ITEM_OF(self->families.next, task, family.in_step);
        task_abend(top, SYSTEM_ABEND(0x222), "the step was cancelled");
        task_finish(top);
    }
    programs_destroy(system, &self->programs);
    subpool_empty(self, &self->pool_zero);
    region_flush(system, &self->region, NULL);
    assert(self->region.used_blocks == 0);
    if (self->region.rolled_out)
        roll_forget(self);
    system->steps[self->region.key] = NULL;
    system->storage_was_released = true;
    free(self->names);
    free(self);
}

void *step_owner(const job_step *self) {
    return self->options.owner;
}
