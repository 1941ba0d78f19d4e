// Routines of the program that the supervisor calls: for a service, for the end of a subtask (ETXR)
// or of an interval (STIMER), and for a program check (SPIE). Each runs at a level of its own,
// which holds the interrupted registers, and comes back through EXIT.
#include "monitor/supervisor/programs.h"
#include "monitor/supervisor/tasks.h"

enum {
    PICA_BYTES = 6,
    PIE_PSW = 4,
    PIE_REGISTERS = 12, // 14, 15, 0, 1 and 2.
    PIE_REGISTER_COUNT = 5,
};

level *exit_enter(task *self, level_kind kind, const char *how, uint32_t address) {
    level *added = level_push(self, kind, how);
    if (!added)
        return NULL;
    added->interrupted = self->cpu;
    added->instruction_length = self->instruction_length;
    added->entry = self->cpu.address = self->cpu.gpr[15] = address & ADDRESS_MASK;
    self->cpu.gpr[14] = EXIT_ROUTINE;
    self->instruction_length = 0;
    return added;
}

bool exit_give_save_area(task *self) {
    self->cpu.gpr[13] = self->level->save_area = work_area_get(self, SAVE_AREA_BYTES);
    return self->level->save_area;
}

void exit_abandon(task *self) {
    const level *left = self->level;
    work_area_free(self, left->save_area, SAVE_AREA_BYTES);
    if (left->kind == LEVEL_SPIE_EXIT)
        self->in_spie_exit = false;
    if (left->kind == LEVEL_STAE_EXIT)
        self->in_stae_exit = false;
    if (left->kind == LEVEL_ASYNCHRONOUS_EXIT)
        self->in_asynchronous_exit = false;
}

void exit_restore(task *self) {
    self->cpu = self->level->interrupted;
    self->instruction_length = self->level->instruction_length;
    level_pop(self, false);
}

void task_call_exit(task *self, uint32_t address, exit_returned returned, void *context) {
    level *added = exit_enter(self, LEVEL_SERVICE_EXIT, "exit", address);
    if (added) {
        added->returned = returned;
        added->context = context;
    }
}

// ---- Asynchronous exits

static bool can_take_exit(const task *self) {
    return !self->in_asynchronous_exit && !self->in_stae_exit && !(self->pending & PENDING_END) &&
           (self->interval.due_exit || !list_is_empty(&self->due_exits));
}

void exits_schedule(task *self) {
    if (!can_take_exit(self))
        return;
    self->pending |= PENDING_EXIT;
    if (self->wait == WAIT_EVENTS) { // The WAIT is issued again after the exit.
        task_cancel_wait(self);
        task_repeat_svc(self);
    } else if (self->wait == WAIT_INTERVAL) {
        task_wake(self, false);
    }
}

static void resume_interval_wait(task *self) {
    if (self->interval.kind == INTERVAL_WAIT && self->wait == WAIT_NONE)
        task_wait(self, WAIT_INTERVAL);
}

void exits_deliver(task *self) {
    self->pending &= (uint8_t)~PENDING_EXIT;
    if (!can_take_exit(self))
        return;
    task *subtask =
        self->interval.due_exit ? NULL : ITEM_OF(self->due_exits.next, task, in_due_exits);
    if (!exit_enter(self, LEVEL_ASYNCHRONOUS_EXIT, subtask ? "ETXR exit" : "STIMER exit",
                    subtask ? subtask->end_exit : self->interval.due_exit))
        return;
    self->in_asynchronous_exit = true;
    if (subtask) {
        list_remove(&subtask->in_due_exits);
        self->cpu.gpr[1] = subtask->tcb_address;
    } else {
        self->interval.due_exit = 0;
    }
    if (!exit_give_save_area(self))
        task_abend(self, SYSTEM_ABEND(0x80A), "there is no storage for an exit's save area");
}

// ---- SPIE

void store_psw(uint8_t psw[8], const cpu_state *cpu, uint16_t code, uint8_t instruction_length) {
    psw[0] = 0xFF;                         // All interruptions enabled.
    psw[1] = (uint8_t)(cpu->key << 4 | 5); // Machine checks too; problem state.
    store_be16(psw + 2, code);
    psw[4] = (uint8_t)(instruction_length / 2 << 6 | cpu->condition_code << 4 | cpu->program_mask);
    store_be24(psw + 5, cpu->address);
}

void svc_spie(task *caller, void *context) {
    (void)context;
    uint32_t address = caller->cpu.gpr[1] & ADDRESS_MASK;
    const uint8_t *pica = task_fetchable(caller, address, PICA_BYTES);
    if (!pica) {
        task_abend(caller, SYSTEM_ABEND(0x10E), "SPIE: the PICA is outside the task's storage");
        return;
    }
    uint8_t program_mask = address ? pica[0] & 0xF : 0;
    if (address && !caller->pie && !(caller->pie = work_area_get(caller, PIE_BYTES))) {
        if (shortage_retry_later(caller, 0x80A))
            task_repeat_svc(caller);
        return;
    }
    caller->cpu.program_mask = program_mask;
    caller->cpu.gpr[1] = caller->pica;
    caller->pica = address;
}

// 0 if the task has none for this check.
static uint32_t spie_exit_for(const task *self, uint8_t code) {
    const uint8_t *pica =
        self->pica && !self->in_spie_exit ? task_fetchable(self, self->pica, PICA_BYTES) : NULL;
    return pica && load_be16(pica + 4) & 0x8000 >> code ? load_be24(pica + 1) : 0;
}

void program_check_occurred(task *self, cpu_stop stop) {
    uint32_t address = spie_exit_for(self, stop.code);
    if (!address) {
        uint32_t code = SYSTEM_ABEND(0x0C0 | stop.code);
        task_abend(self, code, "%s", abend_code_meaning(code));
        return;
    }
    uint8_t *pie = task_storable(self, self->pie, PIE_BYTES);
    store_be32(pie, self->pica);
    store_psw(pie + PIE_PSW, &self->cpu, stop.code, stop.instruction_length);
    for (size_t i = 0; i < PIE_REGISTER_COUNT; i++)
        store_be32(pie + PIE_REGISTERS + 4 * i, self->cpu.gpr[(14 + i) % 16]);
    if (exit_enter(self, LEVEL_SPIE_EXIT, "SPIE exit", address)) {
        self->in_spie_exit = true;
        self->cpu.gpr[1] = self->pie;
    }
}

static void resume_from_pie(task *self) {
    const uint8_t *pie = self->system->bytes + self->pie;
    level_pop(self, false);
    for (size_t i = 0; i < PIE_REGISTER_COUNT; i++)
        self->cpu.gpr[(14 + i) % 16] = load_be32(pie + PIE_REGISTERS + 4 * i);
    self->cpu.condition_code = pie[PIE_PSW + 4] >> 4 & 3;
    self->cpu.program_mask = pie[PIE_PSW + 4] & 0xF;
    self->cpu.address = load_be24(pie + PIE_PSW + 5);
    self->instruction_length = 0;
}

static void return_to_service(task *self) {
    cpu_state at_return = self->cpu;
    exit_returned returned = self->level->returned;
    void *context = self->level->context;
    exit_restore(self);
    if (returned)
        returned(self, &at_return, context);
}

void exit_return(task *self) {
    switch (self->level->kind) {
    case LEVEL_SPIE_EXIT:
        resume_from_pie(self);
        break;
    case LEVEL_STAE_EXIT:
        recovery_exit_returned(self);
        break;
    case LEVEL_ASYNCHRONOUS_EXIT:
        exit_restore(self);
        resume_interval_wait(self);
        exits_schedule(self);
        break;
    default:
        return_to_service(self);
    }
}
