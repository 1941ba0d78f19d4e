// From a name to a program. A step searches the entry points that its task's family has identified,
// then its private library, then the main library, then the nucleus. What the libraries answer is
// remembered in a hash table, so a LINK converts and compares no text.
#include "emu360/base/ebcdic.h"
#include "monitor/supervisor/programs.h"
#include "monitor/supervisor/tasks.h"

typedef struct {
    entry_point entry;
    family *owner;
    list in_family, in_copy;
} identified_entry;

char *name_text(uint64_t name, char text[NAME_BYTES + 1]) {
    uint8_t bytes[NAME_BYTES];
    memcpy(bytes, &name, sizeof bytes);
    return ebcdic_name(text, bytes, NAME_BYTES);
}

// The slot that has the name, or the empty one where it belongs.
static entry_point *slot_for(const job_step *step, uint64_t name) {
    uint32_t mask = step->name_capacity - 1;
    uint32_t index = (uint32_t)((name ^ name >> 29) * UINT64_C(0x9E3779B97F4A7C15) >> 40) & mask;
    while (step->names[index].name != name && step->names[index].name)
        index = (index + 1) & mask;
    return &step->names[index];
}

static const entry_point *remember(job_step *step, entry_point entry) {
    if (4 * ++step->name_count > step->name_capacity) {
        entry_point *old = step->names;
        uint32_t old_capacity = step->name_capacity;
        step->name_capacity = old_capacity ? 2 * old_capacity : 64;
        step->names = allocate(step->name_capacity * sizeof *old);
        for (uint32_t i = 0; old && i < old_capacity; i++)
            if (old[i].name)
                *slot_for(step, old[i].name) = old[i];
        free(old);
    }
    entry_point *slot = slot_for(step, entry.name);
    *slot = entry;
    return slot;
}

pooled_program *program_find(const list *programs, const load_module *module) {
    for (const list *link = programs->next; link != programs; link = link->next)
        if (ITEM_OF(link, pooled_program, link)->module == module)
            return ITEM_OF(link, pooled_program, link);
    return NULL;
}

static pooled_program *program_for(list *programs, region *home, const load_module *module) {
    pooled_program *self = program_find(programs, module);
    if (self)
        return self;
    self = allocate(sizeof *self);
    self->module = module;
    self->home = home;
    list_init(&self->spares);
    list_append(programs, &self->link);
    return self;
}

static const entry_point *search_libraries(job_step *step, uint64_t name) {
    supervisor *system = step->system;
    char text[NAME_BYTES + 1];
    name_text(name, text);
    charge(system, 200);
    entry_point entry = {.name = name};
    const library *private = step->options.private_library, *main = system->options.main_library;
    const load_module *module = private ? library_find(private, text, &entry.offset) : NULL;
    bool is_shared = false;
    if (!module && main) {
        module = library_find(main, text, &entry.offset);
        is_shared = module && module->usability == MODULE_REENTERABLE;
    }
    if (is_shared)
        entry.program = program_for(&system->shared_programs, &system->shared_region, module);
    else if (module)
        entry.program = program_for(&step->programs, &step->region, module);
    else if (strcmp(text, "IECQBFG1") == 0)
        entry.offset = GETPOOL_ROUTINE;
    else if (strcmp(text, "IECBBFB1") == 0)
        entry.offset = BUILD_ROUTINE;
    else
        return NULL;
    return remember(step, entry);
}

static const entry_point *search_identified(task *user, uint64_t name) {
    FOR_EACH_LINK(link, &family_of(user)->identified) {
        const entry_point *entry = &ITEM_OF(link, identified_entry, in_family)->entry;
        if (entry->name == name)
            return entry;
        charge(user->system, 2);
    }
    return NULL;
}

const entry_point *entry_point_find(task *user, uint64_t name) {
    const entry_point *found = search_identified(user, name);
    if (found)
        return found;
    found = user->step->names ? slot_for(user->step, name) : NULL;
    return found && found->name ? found : search_libraries(user->step, name);
}

void program_destroy(supervisor *system, pooled_program *self) {
    if (self->shared)
        copy_drop(system, self->shared);
    FOR_EACH_LINK(spare, &self->spares) {
        copy_drop(system, ITEM_OF(spare, module_copy, in_spares));
    }
    list_remove(&self->link);
    free(self);
}

void programs_destroy(supervisor *system, list *programs) {
    FOR_EACH_LINK(link, programs) {
        program_destroy(system, ITEM_OF(link, pooled_program, link));
    }
}

// ---- IDENTIFY

static void forget(identified_entry *self) {
    list_remove(&self->in_family);
    list_remove(&self->in_copy);
    self->owner->requests--;
    free(self);
}

void identified_forget_copy(module_copy *copy) {
    FOR_EACH_LINK(link, &copy->identified) {
        forget(ITEM_OF(link, identified_entry, in_copy));
    }
}

void identified_forget_family(family *self) {
    FOR_EACH_LINK(link, &self->identified) {
        forget(ITEM_OF(link, identified_entry, in_family));
    }
}

// Returns IDENTIFY's return code.
static uint32_t identify(task *caller, uint64_t name, uint32_t address) {
    if (caller->level->kind > LEVEL_LINK)
        return 16;
    const entry_point *known = entry_point_find(caller, name);
    if (known && known->copy)
        return known->copy->origin + known->offset == address ? 4 : 20;
    if (known && known->program && known->program->shared)
        return 8;
    module_copy *copy = copy_containing(caller->step, address);
    if (!copy || !task_uses_copy(caller, copy))
        return 12;
    if (!request_admit(caller))
        return 0;
    identified_entry *added = allocate(sizeof *added);
    added->entry = (entry_point){name, copy->program, copy, address - copy->origin};
    added->owner = family_of(caller);
    list_append(&added->owner->identified, &added->in_family);
    list_append(&copy->identified, &added->in_copy);
    return 0;
}

void svc_identify(task *caller, void *context) {
    (void)context;
    const uint8_t *name = task_fetchable(caller, caller->cpu.gpr[0], NAME_BYTES);
    if (name)
        caller->cpu.gpr[15] = identify(caller, name_at(name), caller->cpu.gpr[1] & ADDRESS_MASK);
    else
        task_abend(caller, SYSTEM_ABEND(0x206), "IDENTIFY: the name is outside the task's storage");
}
