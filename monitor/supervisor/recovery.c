// STAE: an exit that sees its task's abend, and may have the task go on. Only the latest request is
// in force. It is used up by the abend, and lapses when the level that made it ends.
#include "emu360/base/ebcdic.h"
#include "monitor/supervisor/programs.h"
#include "monitor/supervisor/tasks.h"

enum {
    STAE_CREATE = 0,
    STAE_CANCEL = 4,
    STAE_OVERLAY = 8,
    WORK_COMPLETION_CODE = 4,
    WORK_PSW = 8,
    WORK_PROGRAM_PSW = 16,
    WORK_REGISTERS = 24,
    WORK_PROGRAM_NAME = 88,
    WORK_ENTRY_POINT = 96,
    WORK_AREA_BYTES = 104,
    NO_WORK_AREA = 12,
    RETRY = 4,
};

typedef struct recovery {
    struct recovery *earlier;
    const level *requester;
    uint32_t exit, parameter;
    bool survives_xctl;
} recovery;

static void discard(task *self, recovery **link) {
    recovery *gone = *link;
    *link = gone->earlier;
    family_of(self)->requests--;
    free(gone);
}

void recovery_leave_level(task *self, bool by_xctl) {
    for (recovery **link = &self->recoveries; *link && (*link)->requester == self->level;) {
        if (by_xctl && (*link)->survives_xctl)
            link = &(*link)->earlier;
        else
            discard(self, link);
        charge(self->system, 4);
    }
}

// Returns STAE's return code.
static uint32_t serve_stae(task *caller, uint32_t function, uint32_t operand) {
    if (caller->in_stae_exit || (function != STAE_CREATE && !caller->recoveries))
        return 8;
    if (function != STAE_CREATE && caller->recoveries->requester != caller->level)
        return 16;
    if (function == STAE_CANCEL) {
        discard(caller, &caller->recoveries);
        return 0;
    }
    const uint8_t *words = task_fetchable(caller, operand, 8);
    if (!words || !load_be24(words + 1) || (function != STAE_CREATE && function != STAE_OVERLAY))
        return 12;
    if (function == STAE_OVERLAY)
        discard(caller, &caller->recoveries);
    if (!request_admit(caller))
        return 4;
    recovery *added = allocate(sizeof *added);
    *added = (recovery){caller->recoveries, caller->level, load_be24(words + 1),
                        load_be32(words + 4), top_bit(operand)};
    caller->recoveries = added;
    return 0;
}

void svc_stae(task *caller, void *context) {
    (void)context;
    caller->cpu.gpr[15] = serve_stae(caller, caller->cpu.gpr[0], caller->cpu.gpr[1]);
}

static uint32_t build_work_area(task *self, uint32_t parameter) {
    uint32_t address = task_getmain(self, WORK_AREA_BYTES);
    if (!address)
        return 0;
    uint8_t *area = task_storable(self, address, WORK_AREA_BYTES);
    store_be32(area, parameter);
    store_be32(area + WORK_COMPLETION_CODE, self->end.code);
    uint32_t system_code = self->end.code >> 12;
    uint16_t interruption = system_code >> 4 == 0x0C ? system_code & 0xF : 0;
    store_psw(area + WORK_PSW, &self->cpu, interruption, self->instruction_length);
    store_psw(area + WORK_PROGRAM_PSW, &self->cpu, interruption, self->instruction_length);
    for (size_t i = 0; i < COUNT_OF(self->cpu.gpr); i++)
        store_be32(area + WORK_REGISTERS + 4 * i, self->cpu.gpr[i]);
    const level *failed = self->level;
    if (failed->copy) {
        ebcdic_pad(area + WORK_PROGRAM_NAME, NAME_BYTES, failed->program->module->name);
        store_be32(area + WORK_ENTRY_POINT, failed->entry);
    }
    return address;
}

bool recovery_begin(task *self) {
    if (!self->recoveries || self->in_stae_exit || self->step->region.rolled_out)
        return false;
    recovery used = *self->recoveries;
    discard(self, &self->recoveries); // Which leaves room for the exit's level.
    uint32_t work_area = build_work_area(self, used.parameter);
    level *added = exit_enter(self, LEVEL_STAE_EXIT, "STAE exit", used.exit);
    added->work_area = work_area;
    added->retry_level = used.requester;
    self->in_stae_exit = true;
    exit_give_save_area(self);
    self->cpu.gpr[0] = work_area ? 0 : NO_WORK_AREA;
    self->cpu.gpr[1] = work_area ? work_area : self->end.code;
    self->cpu.gpr[2] = used.parameter;
    self->pending = 0;
    ready_update(self, true);
    return true;
}

void recovery_exit_returned(task *self) {
    bool retries = self->cpu.gpr[15] == RETRY && !self->detached;
    uint32_t retry_address = self->cpu.gpr[0] & ADDRESS_MASK, work_area = self->level->work_area;
    const level *retry_level = self->level->retry_level;
    exit_restore(self);
    if (!retries) {
        task_schedule_end(self, true);
        return;
    }
    while (self->level != retry_level)
        level_pop(self, true);
    self->cpu.gpr[0] = work_area ? 0 : NO_WORK_AREA;
    self->cpu.gpr[1] = work_area ? work_area : self->end.code;
    self->cpu.gpr[14] = EXIT_ROUTINE;
    self->cpu.address = self->cpu.gpr[15] = retry_address;
    self->instruction_length = 0;
    self->end = (task_end){0};
    exits_schedule(self);
}
