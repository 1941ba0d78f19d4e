// The copies of modules in main storage. Each has whole blocks to itself, and stays after its last
// use until the space is needed. A copy that must be fresh for its next user is kept too, and gets
// back just the bytes that have changed; so the translations of its code survive.
#include "monitor/supervisor/programs.h"

#include <assert.h>

static module_copy *fetch(pooled_program *program, family *account, task *user) {
    supervisor *system = user->system;
    const load_module *module = program->module;
    uint32_t blocks = module->length ? blocks_for(module->length) : 1, size = blocks * BLOCK_BYTES;
    uint32_t first = region_take(program->home, account, blocks, (claim){user, true});
    if (!first)
        return NULL;
    module_copy *self = allocate(sizeof *self);
    *self = (module_copy){.program = program, .origin = first * BLOCK_BYTES, .blocks = blocks};
    list_init(&self->in_spares);
    list_init(&self->identified);
    list_append(&system->copies, &self->in_system);

    uint8_t *image = storage_modify(system->storage, self->origin, size);
    memset(image + module->length, 0, size - module->length);
    load_module_place(module, image, self->origin);
    if (module->usability == MODULE_REENTERABLE)
        storage_set_key(system->storage, self->origin, size, 0);
    else
        self->pristine = memcpy(allocate(size), image, size);
    charge(system, size / 4);
    return self;
}

void storage_update(supervisor *system, uint32_t address, const uint8_t *wanted, uint32_t length) {
    enum {
        STRIDE = 64
    };
    const uint8_t *present = system->bytes + address;
    charge(system, length / 16);
    for (uint32_t at = 0; at < length;) {
        uint32_t stop = length - at < STRIDE ? length : at + STRIDE;
        if (memcmp(present + at, wanted + at, stop - at) == 0)
            at = stop;
        while (at < stop) {
            uint32_t start = at;
            while (at < stop && present[at] != wanted[at])
                at++;
            if (at == start)
                at++;
            else
                memcpy(storage_modify(system->storage, address + start, at - start), wanted + start,
                       at - start);
        }
    }
}

static module_copy *refresh_spare(pooled_program *program, family *account, task *user) {
    module_copy *self = ITEM_OF(program->spares.next, module_copy, in_spares);
    if (account) {
        if (account->blocks + self->blocks > account->limit_blocks) {
            user->system->refusal = (refusal){OVER_TRANSACTION_LIMIT, self->blocks};
            return NULL;
        }
        account->blocks += self->blocks;
    }
    list_remove(&self->in_spares);
    storage_update(user->system, self->origin, self->pristine, self->blocks * BLOCK_BYTES);
    self->entered = false;
    return self;
}

module_copy *copy_acquire(pooled_program *program, task *user) {
    module_copy *self = program->shared;
    if (!self) {
        bool is_reusable = program->module->usability != MODULE_NOT_REUSABLE;
        family *account = is_reusable ? NULL : family_of(user);
        self = list_is_empty(&program->spares) ? fetch(program, account, user)
                                               : refresh_spare(program, account, user);
        if (!self)
            return NULL;
        self->account = account;
        program->shared = is_reusable ? self : NULL;
        user->system->statistics.fetches++;
    }
    self->uses++;
    program->entries++;
    return self;
}

void copy_release(supervisor *system, module_copy *self, bool spoiled) {
    pooled_program *program = self->program;
    if (spoiled && self->pristine && program->shared == self)
        program->shared = NULL;
    if (--self->uses)
        return;
    system->storage_was_released = true;
    if (program->shared == self)
        return;
    if (self->account)
        self->account->blocks -= self->blocks;
    identified_forget_copy(self);
    list_prepend(&program->spares, &self->in_spares);
}

void copy_drop(supervisor *system, module_copy *self) {
    pooled_program *program = self->program;
    region *home = program->home;
    assert(!self->uses);
    if (program->shared == self)
        program->shared = NULL;
    identified_forget_copy(self);
    list_remove(&self->in_spares);
    list_remove(&self->in_system);
    if (!self->pristine && !home->rolled_out)
        storage_set_key(system->storage, self->origin, self->blocks * BLOCK_BYTES, home->key);
    region_give(system, home, self->origin / BLOCK_BYTES, self->blocks);
    free(self->pristine);
    free(self);
}

void copies_trim(supervisor *system, region *home, uint32_t most_blocks, bool shared_too) {
    FOR_EACH_LINK(link, &system->copies) {
        module_copy *copy = ITEM_OF(link, module_copy, in_system);
        if (home->used_blocks <= most_blocks)
            return;
        if (copy->program->home == home && !copy->uses &&
            (shared_too || copy->program->shared != copy))
            copy_drop(system, copy);
        charge(system, 4);
    }
}

static bool contains(const module_copy *copy, uint32_t address) {
    return address - copy->origin < copy->program->module->length;
}

module_copy *copy_containing(const job_step *step, uint32_t address) {
    supervisor *system = step->system;
    const task *running = system->running;
    if (running && running->step == step && running->level && running->level->copy &&
        contains(running->level->copy, address))
        return running->level->copy;
    FOR_EACH_LINK(link, &system->copies) {
        module_copy *copy = ITEM_OF(link, module_copy, in_system);
        const region *home = copy->program->home;
        if (contains(copy, address) && (home == &step->region || home->key == 0))
            return copy;
        charge(system, 2);
    }
    return NULL;
}

bool step_locate(const job_step *self, uint32_t address, module_place *found) {
    address &= ADDRESS_MASK;
    const module_copy *copy = copy_containing(self, address);
    if (copy)
        *found = (module_place){copy->program->module, copy->origin, address - copy->origin};
    return copy;
}
