// The dispatcher: a ready queue for each priority, and a bit for each queue that has a task. A task
// keeps the head of its queue until it waits or has used a slice, which is counted in instructions;
// SVCs and the work they cause count too. Most transactions end within their first slice, so the
// clock is read for a transaction only after that.
#include "monitor/supervisor/programs.h"
#include "monitor/supervisor/tasks.h"

#include <assert.h>

enum {
    SVC_INSTRUCTIONS = 50,
    // A longer run means that the host did something else meanwhile.
    LONGEST_RUN_MS = 100,
};

static uint8_t queue_for(const task *self) {
    return self->pending & PENDING_END ? ENDING_QUEUE : effective_priority(self);
}

void ready_insert(task *self, bool at_front) {
    supervisor *system = self->system;
    self->queue = queue_for(self);
    if (self->slice <= 0 && self->queue != ENDING_QUEUE) {
        self->slice = SLICE_INSTRUCTIONS;
        at_front = false; // However it comes back, the others have their turn first.
    }
    list *queue = &system->ready[self->queue];
    list_prepend(at_front ? queue : queue->previous, &self->in_queue);
    system->ready_mask |= 1U << self->queue;
}

static void ready_remove(task *self) {
    list_remove(&self->in_queue);
    if (list_is_empty(&self->system->ready[self->queue]))
        self->system->ready_mask &= ~(1U << self->queue);
}

void ready_update(task *self, bool at_front) {
    if (self->wait == WAIT_NONE && self->queue != queue_for(self)) {
        ready_remove(self);
        ready_insert(self, at_front);
    }
}

// There must be one.
static task *first_ready(const supervisor *self) {
    return ITEM_OF(self->ready[31 - __builtin_clz(self->ready_mask)].next, task, in_queue);
}

// ---- Waiting

void task_wait(task *self, wait_kind kind) {
    supervisor *system = self->system;
    assert(self->wait == WAIT_NONE);
    ready_remove(self);
    self->wait = kind;
    if (kind == WAIT_STORAGE)
        list_append(&system->storage_waiters, &self->in_queue);
    else if (kind == WAIT_RESOURCE || kind == WAIT_MODULE || kind == WAIT_ENQUEUE)
        list_append(&system->blocked, &self->in_queue);
    uint64_t limit_ns = family_of(self)->wait_limit_ns;
    if (limit_ns && kind != WAIT_ROLL_IN && kind != WAIT_ENDED) {
        self->wait_start_ns = now_ns(system);
        uint64_t left_ns = limit_ns > self->waited_ns ? limit_ns - self->waited_ns : 0;
        alarm_set(&self->wait_alarm, self, self->wait_start_ns + left_ns);
    }
}

void task_wake(task *self, bool at_front) {
    if (self->wait_alarm.position) {
        alarm_cancel(&self->wait_alarm);
        self->waited_ns += now_ns(self->system) - self->wait_start_ns;
    }
    list_remove(&self->in_queue);
    self->wait = WAIT_NONE;
    ready_insert(self, at_front);
}

void task_cancel_wait(task *self) {
    if (self->event_count)
        events_abandon(self);
    if (self->enqueues_missing)
        enqueue_abandon(self);
    if (self->wait == WAIT_RESOURCE || self->wait == WAIT_MODULE)
        resource_leave(self);
    if (self->wait == WAIT_INTERVAL)
        interval_cancel(self);
    if (self->wait != WAIT_NONE)
        task_wake(self, false);
}

void task_repeat_svc(task *self) {
    self->cpu.address = (self->cpu.address - self->instruction_length) & ADDRESS_MASK;
    self->instruction_length = 0;
}

void task_suspend(task *self, const char *what) {
    if (self->pending & PENDING_END)
        return;
    self->awaited.service = what;
    task_wait(self, WAIT_SERVICE);
}

static const char its_turn[] = "its turn";

void task_step_aside(task *self) {
    task_repeat_svc(self);
    ready_remove(self);
    self->awaited.service = its_turn;
    self->wait = WAIT_SERVICE;
}

void task_step_back(task *self) {
    if (self->awaited.service == its_turn)
        task_resume(self);
}

void task_resume(task *self) {
    if (self->wait == WAIT_SERVICE)
        task_wake(self, false);
}

void task_resume_family(task *top, const char *what) {
    FOR_EACH_LINK(link, &top->family.members) {
        task *member = ITEM_OF(link, task, in_family);
        if (member->wait == WAIT_SERVICE && member->awaited.service == what)
            task_wake(member, false);
    }
}

task *task_find_suspended(task *top, const char *what) {
    FOR_EACH_LINK(link, &top->family.members) {
        task *member = ITEM_OF(link, task, in_family);
        if (member->wait == WAIT_SERVICE && member->awaited.service == what)
            return member;
    }
    return NULL;
}

bool task_family_leave_resources(task *top) {
    bool any = false;
    FOR_EACH_LINK(link, &top->family.members) {
        task *member = ITEM_OF(link, task, in_family);
        if (member->wait == WAIT_RESOURCE) {
            task_cancel_wait(member);
            any = true;
        }
    }
    return any;
}

// ---- Running

void task_charge(task *self, uint32_t instructions) {
    charge(self->system, instructions);
}

__attribute__((noinline)) static void serve_other_stop(supervisor *self, task *running,
                                                       cpu_stop stop) {
    running->instruction_length = stop.reason == STOP_BUDGET ? 0 : stop.instruction_length;
    if (stop.reason == STOP_BUDGET)
        return;
    charge(self, SVC_INSTRUCTIONS);
    if (stop.reason == STOP_PROGRAM_CHECK) {
        program_check_occurred(running, stop);
    } else if (running->step->options.assist) {
        running->step->options.assist(running, &stop);
    } else {
        stop.code = CHECK_OPERATION;
        program_check_occurred(running, stop);
    }
}

// By reference: GCC would copy a stop byte by byte and read it back whole, which stalls the host.
static inline void serve_stop(supervisor *self, task *running, const cpu_stop *stop) {
    if (stop->reason != STOP_SVC) {
        serve_other_stop(self, running, *stop);
        return;
    }
    const svc_entry *service = &self->services[stop->code];
    running->instruction_length = stop->instruction_length;
    charge(self, SVC_INSTRUCTIONS + service->instructions);
    service->handler(running, service->context);
}

__attribute__((noinline)) static void run_one_traced(supervisor *self, task *running) {
    running->step->options.trace(running);
    int64_t one = 1;
    cpu_stop stop = engine_run(self->engine, &running->cpu, &one);
    self->budget -= 1 - one;
    serve_stop(self, running, &stop);
}

// Flattened, since the engine's own work for an SVC is less than that of calling it.
__attribute__((flatten)) static void run_to_next_stop(supervisor *self, task *running) {
    cpu_stop stop = engine_run(self->engine, &running->cpu, &self->budget);
    serve_stop(self, running, &stop);
}

static bool may_go_on(const supervisor *self, const task *running) {
    return self->budget > 0 && running->wait == WAIT_NONE && !self->loans_are_stale &&
           self->ready_mask >> running->queue == 1 && !(running->pending & PENDING_END);
}

static void run_while_entitled(supervisor *self, task *running) {
    bool is_traced = running->step->options.trace;
    if (self->shown_tcb != running->tcb_address)
        nucleus_show_running(running);
    do {
        if (running->pending) {
            charge(self, 1);
            if (running->pending & PENDING_ENTRY)
                linkage_enter(running);
            else
                exits_deliver(running);
        } else if (is_traced) {
            run_one_traced(self, running);
        } else {
            run_to_next_stop(self, running);
        }
    } while (may_go_on(self, running));
}

static void charge_time(task *self, uint64_t run_ns) {
    family *account = family_of(self);
    if (run_ns > LONGEST_RUN_MS * NS_PER_MS)
        run_ns = LONGEST_RUN_MS * NS_PER_MS;
    account->cpu_ns += run_ns;
    if (!account->cpu_limit_ns || account->cpu_ns <= account->cpu_limit_ns)
        return;
    if (self->top->recoveries && !self->top->end_is_final)
        self->top->pending = 0; // An abend that STAE would have retried is not why the task ends.
    task_abend(self->top, SYSTEM_ABEND(0x322), "the limit of %llu ms of CPU time was reached",
               (unsigned long long)(account->cpu_limit_ns / NS_PER_MS));
}

// `*time_ns` is the time now, or 0 if that is not known. Returns the instructions used.
static int64_t give_turn(supervisor *self, task *running, int64_t most, uint64_t *time_ns) {
    family *account = family_of(running);
    bool is_timed = account->untimed_instructions <= 0 || running->interval.kind == INTERVAL_TASK;
    uint64_t start_ns = is_timed && !*time_ns ? now_ns(self) : *time_ns;
    int64_t granted = running->slice < most ? running->slice : most;

    running->interval.counted_to_ns = start_ns;
    self->budget = granted;
    self->running = running;
    run_while_entitled(self, running);
    self->running = NULL;

    int64_t used = granted - self->budget;
    account->untimed_instructions -= used;
    running->slice -= used;
    if (running->slice <= 0 && running->wait == WAIT_NONE && running->queue != ENDING_QUEUE) {
        ready_remove(running);
        ready_insert(running, false);
    }
    *time_ns = 0;
    if (running->interval.kind == INTERVAL_TASK)
        interval_count_run(running, now_ns(self));
    if (is_timed) {
        *time_ns = now_ns(self);
        charge_time(running, *time_ns - start_ns);
        alarms_ring(self, *time_ns);
    }
    return used;
}

static bool storage_review_is_due(const supervisor *self) {
    return self->storage_was_released &&
           (self->rolled_out_steps || !list_is_empty(&self->storage_waiters));
}

static void put_in_order(supervisor *self) {
    if (!list_is_empty(&self->suspects))
        contention_examine_suspects(self);
    if (self->loans_are_stale)
        loans_recompute(self);
    if (!self->ready_mask && storage_review_is_due(self))
        shortage_review(self);
}

bool supervisor_dispatch_from(supervisor *self, uint8_t lowest, int64_t instructions) {
    uint64_t time_ns = 0;
    if (self->alarm_count)
        alarms_ring(self, now_ns(self));
    if (storage_review_is_due(self))
        shortage_review(self);
    for (put_in_order(self); self->ready_mask >> lowest; put_in_order(self)) {
        task *next = first_ready(self);
        bool ends = next->pending & PENDING_END;
        if (next->step->region.rolled_out && (next->parent || !ends)) {
            task_wait(next, WAIT_ROLL_IN);
        } else if (ends) {
            bool was_top = !next->parent;
            task_finish(next);
            if (was_top) // Its owner's work is not to be charged to the next task.
                time_ns = 0;
        } else if (instructions > 0) {
            instructions -= give_turn(self, next, instructions, &time_ns);
        } else {
            return true;
        }
    }
    return false;
}

bool supervisor_dispatch(supervisor *self, int64_t instructions) {
    return supervisor_dispatch_from(self, 0, instructions);
}

bool supervisor_has_ready_task(const supervisor *self) {
    return self->ready_mask || self->loans_are_stale || !list_is_empty(&self->suspects);
}

uint64_t supervisor_next_deadline_ns(const supervisor *self) {
    if (storage_review_is_due(self))
        return 0;
    return self->alarm_count ? self->alarms[1]->due_ns : UINT64_MAX;
}
