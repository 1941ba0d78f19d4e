// LINK, XCTL, EXIT, LOAD and DELETE. A task has a stack of levels, one for each program or exit
// that it has entered through the supervisor. A new level names its program at once, but may have
// to wait for its turn or for storage before it gets a copy; until then PENDING_ENTRY stays set.
#include "monitor/supervisor/programs.h"
#include "monitor/supervisor/tasks.h"

enum {
    MOST_LOADS_OF_A_COPY = 32767
};

typedef struct {
    list link;
    uint64_t name;
    module_copy *copy;
    uint32_t count;
} loaded_module;

// ---- Levels

static level *add_level(task *self, level_kind kind, const char *how) {
    level *added = recycler_take(&self->system->levels, sizeof *added);
    memset(added, 0, offsetof(level, interrupted));
    added->below = self->level;
    added->kind = kind;
    added->how = how;
    return self->level = added;
}

level *level_push(task *self, level_kind kind, const char *how) {
    return request_admit(self) ? add_level(self, kind, how) : NULL;
}

static void leave_program(task *self, level *left, bool spoiled) {
    if (left->copy)
        copy_release(self->system, left->copy, spoiled);
    if (left->takes_turn && left->program->turn.holder == self)
        resource_release(&left->program->turn);
    left->copy = NULL;
    left->takes_turn = false;
}

void level_pop(task *self, bool spoiled) {
    level *left = self->level;
    if (self->recoveries)
        recovery_leave_level(self, false);
    if (left->kind > LEVEL_LINK)
        exit_abandon(self);
    leave_program(self, left, spoiled);
    if (left->kind != LEVEL_FIRST)
        family_of(self)->requests--;
    self->level = left->below;
    recycler_give(&self->system->levels, left);
}

bool task_level(const task *self, size_t depth, program_level *found) {
    const level *at = self->level;
    for (; at && depth; depth--)
        at = at->below;
    if (at)
        *found = (program_level){at->how, at->copy ? at->copy->program->module : NULL,
                                 at->copy || !at->program ? at->entry : 0,
                                 at->below ? at->interrupted.address : 0};
    return at;
}

// ---- Entering a program

typedef struct {
    uint32_t system_code; // 0 if the entry point can be used.
    const char *cause;
} objection;

static objection object_to_load(const entry_point *entry) {
    if (!entry)
        return (objection){0x806, "was not found"};
    if (entry->program && !entry->program->module->executable)
        return (objection){0x706, "is marked as not executable"};
    return (objection){0};
}

// `replaced` is the level that XCTL is about to give up, or NULL.
static objection object_to_entry(const task *self, const entry_point *entry,
                                 const level *replaced) {
    objection found = object_to_load(entry);
    if (found.system_code || !entry->program || entry->copy)
        return found;
    if (entry->program->module->only_loadable)
        return (objection){0x406, "may only be loaded"};
    if (entry->program->turn.holder == self &&
        !(replaced && replaced->takes_turn && replaced->program == entry->program))
        return (objection){0xA06, "is serially reusable, and the task is already in it"};
    return found;
}

static void abend_over_module(task *self, objection why, uint64_t name) {
    char text[NAME_BYTES + 1];
    task_abend(self, SYSTEM_ABEND(why.system_code), "module %s %s", name_text(name, text),
               why.cause);
}

// A copy that is not reusable may be entered once after its LOAD.
static module_copy *loaded_and_unused(task *self, const pooled_program *program) {
    FOR_EACH_LINK(link, &self->loads) {
        module_copy *copy = ITEM_OF(link, loaded_module, link)->copy;
        if (copy->program == program && !copy->entered)
            return copy;
        charge(self->system, 2);
    }
    return NULL;
}

static void branch_to_level(task *self) {
    self->cpu.address = self->cpu.gpr[15] = self->level->entry;
    self->cpu.gpr[14] = EXIT_ROUTINE;
    self->instruction_length = 0;
    self->pending &= (uint8_t)~PENDING_ENTRY;
}

static void enter_copy(task *self, module_copy *copy) {
    copy->entered = true;
    self->level->copy = copy;
    self->level->entry += copy->origin;
    branch_to_level(self);
}

static void try_to_enter(task *self) {
    pooled_program *program = self->level->program;
    if (self->level->takes_turn) {
        if (program->turn.holder && program->turn.holder != self) {
            resource_join(&program->turn, self, WAIT_MODULE);
            return;
        }
        program->turn.holder = self;
    }
    module_copy *copy = NULL;
    if (program->module->usability == MODULE_NOT_REUSABLE)
        copy = loaded_and_unused(self, program);
    if (copy)
        copy->uses++;
    else
        copy = copy_acquire(program, self);
    if (copy)
        enter_copy(self, copy);
    else
        shortage_retry_later(self, 0x80A);
}

// An identified entry comes with a use of its copy already counted.
static void enter(task *self, const entry_point *entry) {
    level *entered = self->level;
    entered->program = entry->program;
    entered->entry = entry->offset;
    if (entry->copy) {
        enter_copy(self, entry->copy);
    } else if (!entry->program) {
        branch_to_level(self);
    } else {
        entered->takes_turn = entry->program->module->usability == MODULE_SERIALLY_REUSABLE;
        self->pending |= PENDING_ENTRY;
        try_to_enter(self);
    }
}

void linkage_enter(task *self) {
    if (self->level) {
        try_to_enter(self);
        return;
    }
    add_level(self, LEVEL_FIRST, "ATTACH");
    const entry_point *entry = entry_point_find(self, self->name);
    objection why = object_to_entry(self, entry, NULL);
    if (!entry || why.system_code) {
        abend_over_module(self, why, self->name);
        return;
    }
    if (entry->copy)
        entry->copy->uses++;
    enter(self, entry);
}

// Reads the list of a LINK or XCTL. NULL if the task has been abended or sent to its ERRET.
static const entry_point *requested_entry(task *caller, const level *replaced) {
    uint32_t *gpr = caller->cpu.gpr, error_exit;
    const uint8_t *words = task_fetchable(caller, gpr[15], 8);
    const uint8_t *name = words ? task_fetchable(caller, load_be32(words), NAME_BYTES) : NULL;
    if (!name) {
        task_abend(caller, SYSTEM_ABEND(0x206),
                   "the list or the name for LINK or XCTL is outside the task's storage");
        return NULL;
    }
    const entry_point *entry = entry_point_find(caller, name_at(name));
    objection why = object_to_entry(caller, entry, replaced);
    if (!why.system_code)
        return entry;
    if (top_bit(load_be32(words + 4)) && task_fetch_word(caller, gpr[15] + 8, &error_exit)) {
        caller->cpu.address = error_exit & ADDRESS_MASK;
        gpr[1] = why.system_code;
        gpr[15] = 4;
    } else {
        abend_over_module(caller, why, name_at(name));
    }
    return NULL;
}

void svc_link(task *caller, void *context) {
    (void)context;
    const entry_point *entry = requested_entry(caller, NULL);
    level *added = entry ? level_push(caller, LEVEL_LINK, "LINK") : NULL;
    if (!added)
        return;
    added->interrupted.address = caller->cpu.address;
    added->interrupted.program_mask = caller->cpu.program_mask;
    if (entry->copy)
        entry->copy->uses++;
    enter(caller, entry);
}

void svc_xctl(task *caller, void *context) {
    (void)context;
    const entry_point *found = requested_entry(caller, caller->level);
    if (!found)
        return;
    entry_point entry = *found; // An identified entry may go with the issuer's copy.
    if (entry.copy)
        entry.copy->uses++;
    if (caller->recoveries)
        recovery_leave_level(caller, true);
    leave_program(caller, caller->level, false);
    caller->level->how = "XCTL";
    enter(caller, &entry);
}

void svc_exit(task *caller, void *context) {
    (void)context;
    const level *left = caller->level;
    if (left->kind == LEVEL_LINK) {
        caller->cpu.address = left->interrupted.address;
        caller->cpu.program_mask = left->interrupted.program_mask;
        caller->instruction_length = 0;
        level_pop(caller, false);
    } else if (left->kind == LEVEL_FIRST) {
        task_return(caller);
    } else {
        exit_return(caller);
    }
}

// ---- LOAD and DELETE

// The latest of that name.
static loaded_module *find_load(task *self, uint64_t name) {
    FOR_EACH_LINK(link, &self->loads) {
        loaded_module *load = ITEM_OF(link, loaded_module, link);
        if (load->name == name)
            return load;
        charge(self->system, 2);
    }
    return NULL;
}

static void forget_load(task *self, loaded_module *load, bool spoiled) {
    copy_release(self->system, load->copy, spoiled);
    list_remove(&load->link);
    recycler_give(&self->system->loads, load);
    family_of(self)->requests--;
}

// Takes over one use of the copy. False after an abend.
static bool record_load(task *self, uint64_t name, module_copy *copy) {
    loaded_module *load = find_load(self, name);
    if (load && load->copy == copy) {
        copy->uses--;
        if (++load->count <= MOST_LOADS_OF_A_COPY)
            return true;
        abend_over_module(self, (objection){0x906, "has been loaded too many times"}, name);
        return false;
    }
    if (!request_admit(self)) {
        copy_release(self->system, copy, false);
        return false;
    }
    load = recycler_take(&self->system->loads, sizeof *load);
    *load = (loaded_module){.name = name, .copy = copy, .count = 1};
    list_prepend(&self->loads, &load->link);
    return true;
}

static void load(task *caller, entry_point entry) {
    uint32_t origin = 0, length = 8;
    if (entry.program) {
        module_copy *copy = entry.copy ? entry.copy : copy_acquire(entry.program, caller);
        if (!copy) {
            if (shortage_retry_later(caller, 0x80A))
                task_repeat_svc(caller);
            return;
        }
        if (entry.copy)
            copy->uses++;
        if (!record_load(caller, entry.name, copy))
            return;
        origin = copy->origin;
        length = entry.program->module->length;
    }
    caller->cpu.gpr[0] = origin + entry.offset;
    caller->cpu.gpr[1] = length / 8;
    caller->cpu.gpr[15] = 0;
}

static bool name_in_register_zero(task *caller, uint64_t *name) {
    // A directory entry, which starts with the name, is passed negated; BAL's link bits are not FF.
    uint32_t address = caller->cpu.gpr[0] >> 24 == 0xFF ? -caller->cpu.gpr[0] : caller->cpu.gpr[0];
    const uint8_t *bytes = task_fetchable(caller, address, NAME_BYTES);
    if (bytes)
        *name = name_at(bytes);
    else
        task_abend(caller, SYSTEM_ABEND(0x206),
                   "the name for LOAD or DELETE is outside the task's storage");
    return bytes;
}

void svc_load(task *caller, void *context) {
    (void)context;
    uint64_t name;
    if (!name_in_register_zero(caller, &name))
        return;
    const entry_point *entry = entry_point_find(caller, name);
    objection why = object_to_load(entry);
    if (entry && !why.system_code) {
        load(caller, *entry);
    } else if (top_bit(caller->cpu.gpr[1])) {
        caller->cpu.gpr[1] = why.system_code;
        caller->cpu.gpr[15] = 4;
    } else {
        abend_over_module(caller, why, name);
    }
}

void svc_delete(task *caller, void *context) {
    (void)context;
    uint64_t name;
    if (!name_in_register_zero(caller, &name))
        return;
    loaded_module *load = find_load(caller, name);
    caller->cpu.gpr[15] = load ? 0 : 4;
    if (load && --load->count == 0)
        forget_load(caller, load, false);
}

bool task_uses_copy(task *self, const module_copy *copy) {
    for (const level *at = self->level; at; at = at->below, charge(self->system, 2))
        if (at->copy == copy)
            return true;
    FOR_EACH_LINK(link, &self->loads) {
        if (ITEM_OF(link, loaded_module, link)->copy == copy)
            return true;
        charge(self->system, 2);
    }
    return false;
}

void linkage_release(task *self, bool spoiled) {
    while (self->level)
        level_pop(self, spoiled);
    FOR_EACH_LINK(link, &self->loads) {
        forget_load(self, ITEM_OF(link, loaded_module, link), spoiled);
    }
}
