// How tasks end. A return, an abend or a restart only marks the task and puts it ahead of all
// others; the dispatcher then ends it here, subtasks first, and frees all that it held.
#include "monitor/supervisor/programs.h"
#include "monitor/supervisor/tasks.h"

#include <stdio.h>

void task_schedule_end(task *self, bool is_final) {
    self->pending = PENDING_END;
    self->end_is_final = is_final;
    task_cancel_wait(self);
    ready_update(self, false);
}

void task_return(task *self) {
    if (!list_is_empty(&self->subtasks)) {
        char name[NAME_BYTES + 1];
        task_abend(self, SYSTEM_ABEND(0xA03), "the task returned before detaching its subtask %s",
                   task_name(ITEM_OF(self->subtasks.next, task, in_parent), name));
        return;
    }
    self->end = (task_end){.kind = TASK_RETURNED, .code = self->cpu.gpr[15]};
    task_schedule_end(self, true);
}

void task_restart(task *top) {
    if (top->pending & PENDING_END) {
        top->end_is_final = true;
        return;
    }
    top->end = (task_end){.kind = TASK_RESTARTS};
    task_schedule_end(top, true);
}

uint32_t task_failing_address(const task *self) {
    uint32_t address = (self->cpu.address - self->instruction_length) & ADDRESS_MASK;
    if (address < GETPOOL_ROUTINE || address >= self->system->routines_end)
        return address;
    if (address < INSTALLED_ROUTINES && self->level && self->level->kind == LEVEL_LINK)
        return (self->level->interrupted.address - 2) & ADDRESS_MASK;
    uint32_t link = self->cpu.gpr[14];
    return (link - (link >> 30 == 2 ? 4 : 2)) & ADDRESS_MASK; // After BAL, or else BALR.
}

// Cancels and limits: S122, S222, S322 and so on.
static bool is_imposed(uint32_t completion_code) {
    return (completion_code >> 12 & 0xFF) == 0x22;
}

void task_abend(task *self, uint32_t completion_code, const char *format, ...) {
    if (self->pending & PENDING_END) {
        self->end_is_final |= is_imposed(completion_code);
        return;
    }
    self->end = (task_end){.kind = TASK_ABENDED,
                           .code = completion_code & ADDRESS_MASK,
                           .reason = self->reason,
                           .address = task_failing_address(self),
                           .dump_wanted = true};
    char place[32] = "";
    if (self->cpu.address || self->instruction_length || (self->level && self->level->copy))
        describe_address(self->step, self->end.address, place, sizeof place);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(self->reason, sizeof self->reason - sizeof place, format, arguments);
    va_end(arguments);
    memcpy(self->reason + strlen(self->reason), place, strlen(place) + 1);
    charge(self->system, 500);
    task_schedule_end(self, is_imposed(completion_code));
}

void svc_abend(task *caller, void *context) {
    (void)context;
    enum {
        ABEND_DUMP = 0x80,
        ABEND_STEP = 0x40
    };
    uint32_t code = caller->cpu.gpr[1] & ADDRESS_MASK, flags = caller->cpu.gpr[1] >> 24;
    task_abend(caller, code, "the program issued ABEND");
    caller->end.dump_wanted = flags & ABEND_DUMP;
    task *top = caller->top;
    if (!(flags & ABEND_STEP) || top == caller)
        return;
    caller->end_is_final = true;
    if (!(top->pending & PENDING_END)) {
        char name[NAME_BYTES + 1];
        task_abend(top, code, "subtask %s issued ABEND with STEP; its top task was",
                   task_name(caller, name));
        top->end.dump_wanted = caller->end.dump_wanted;
    }
    top->end_is_final = true;
}

static void end_task(task *self);

static void end_subtasks(task *self) {
    while (!list_is_empty(&self->subtasks)) {
        task *subtask = ITEM_OF(self->subtasks.previous, task, in_parent);
        if (subtask->wait != WAIT_ENDED) {
            if (!(subtask->pending & PENDING_END)) {
                subtask->end = self->end;
                subtask->end.by_ancestor = true;
                subtask->end.address = task_failing_address(subtask);
            }
            task_schedule_end(subtask, true);
            end_task(subtask);
        }
        task_free(subtask);
    }
}

static void end_task(task *self) {
    task_wait(self, WAIT_ENDED);
    interval_cancel(self);
    end_subtasks(self);
    if (self->step->options.task_ended)
        self->step->options.task_ended(self, &self->end);
    if (!self->parent) {
        list_remove(&self->family.in_step);
        if (self->family.ended)
            self->family.ended(self, &self->end);
    }
    if (!list_is_empty(&self->enqueued))
        enqueue_release(self);
    if (self->open_requests)
        operator_release(self);
    linkage_release(self, self->end.kind != TASK_RETURNED);
    if (self->pie)
        work_area_free(self, self->pie, PIE_BYTES);
    if (!self->parent && !list_is_empty(&self->family.identified))
        identified_forget_family(&self->family);
    subpools_release(self);
    list_remove(&self->in_borrowers);
}

// Returns whether the subtask's TCB must stay until DETACH.
static bool tell_parent(task *self) {
    task *parent = self->parent;
    if (self->end_ecb)
        event_post(self, self->end_ecb, self->end.code);
    if (self->detached) {
        if (parent->wait == WAIT_DETACH && parent->awaited.subtask == self)
            task_wake(parent, true);
        return false;
    }
    if (self->end_exit) {
        list_append(&parent->due_exits, &self->in_due_exits);
        exits_schedule(parent);
    }
    if (!self->end_ecb && !self->end_exit)
        return false;
    nucleus_describe_task(self);
    return true;
}

void task_finish(task *self) {
    if (!self->end_is_final && recovery_begin(self))
        return;
    end_task(self);
    if (!self->parent || !tell_parent(self))
        task_free(self);
}
