// Tasks inside the supervisor: how they start, wait, contend and end.
#pragma once

#include "monitor/supervisor/control_blocks.h"
#include "monitor/supervisor/services.h"

// ---- dispatcher.c

enum {
    SLICE_INSTRUCTIONS = 50000
};

// Puts a task that is in no queue into its ready queue.
void ready_insert(task *self, bool at_front);
// Moves a ready task whose priority, or whose need to end, has changed.
void ready_update(task *self, bool at_front);
void task_wait(task *self, wait_kind kind);
void task_wake(task *self, bool at_front);
// Takes the task out of whatever it waits for, and makes it ready.
void task_cancel_wait(task *self);

// ---- task.c

// Counts one more request that takes host memory. False if the task has been abended instead.
bool request_admit(task *self);
void task_free(task *self);
task *task_at(const supervisor *system, uint32_t tcb_address);
// The fullword at the address. False if the task may not fetch it.
bool task_fetch_word(const task *self, uint32_t address, uint32_t *word);
void svc_attach(task *caller, void *context);
void svc_detach(task *caller, void *context);
void svc_chap(task *caller, void *context);
void svc_extract(task *caller, void *context);

// ---- termination.c

// The instruction to name in a message about the task.
uint32_t task_failing_address(const task *self);
// The task's first level has ended.
void task_return(task *self);
// Has the dispatcher end the task as its `end` says.
void task_schedule_end(task *self, bool is_final);
// Serves PENDING_END.
void task_finish(task *self);
void svc_abend(task *caller, void *context);

// ---- nucleus.c

enum {
    SVC_EXIT = 3,
    SVC_NUCLEUS_ROUTINE = 255
};

void nucleus_build(supervisor *system);
uint32_t nucleus_tiot_address(const job_step *step);
void nucleus_describe_step(job_step *step);
void nucleus_describe_task(task *self);
void nucleus_show_running(task *self);

// ---- events.c

typedef enum {
    POSTED,
    POST_OUT_OF_REACH,
    POST_FOUND_NO_WAITER,
} post_result;

post_result event_post(task *poster, uint32_t address, uint32_t code);
void events_abandon(task *self);
void svc_wait(task *caller, void *context);
void svc_post(task *caller, void *context);

// ---- alarms.c and timer.c

void alarm_set(alarm_clock *self, task *owner, uint64_t due_ns);
void alarm_cancel(alarm_clock *self);
void alarms_ring(supervisor *system, uint64_t time_ns);

void interval_cancel(task *self);
void interval_end(task *self);
// The task, whose interval is of task time, has stopped running.
void interval_count_run(task *self, uint64_t end_ns);
uint32_t packed_date_today(const supervisor *system);
void svc_time(task *caller, void *context);
void svc_stimer(task *caller, void *context);
void svc_ttimer(task *caller, void *context);

// ---- contention.c

typedef void (*holder_visitor)(task *holder, void *context);

// Calls the visitor for each task that holds what this one waits for.
void holders_visit(const task *waiter, holder_visitor visit, void *context);
// `kind` is WAIT_RESOURCE or WAIT_MODULE.
void resource_join(resource *self, task *waiter, wait_kind kind);
void resource_leave(task *waiter);
// The task has begun to wait for a holder: lends its priority and breaks any deadlock.
void contention_begin(task *waiter);
// The task has been handed something for which others still wait.
void contention_handed_over(task *holder);
// Looks for the deadlocks that hand-overs have made, now that no queue is half changed.
void contention_examine_suspects(supervisor *system);
void loans_recompute(supervisor *system);

// Some holder or waiter has gone, so a lent priority may be due back.
static inline void loans_review(supervisor *system) {
    if (!list_is_empty(&system->borrowers))
        system->loans_are_stale = true;
}

// ---- enqueue.c

void enqueue_visit_holders(const task *waiter, holder_visitor visit, void *context);
void enqueue_describe(const task *waiter, buffer *out);
// Withdraws the requests that the task still waits for.
void enqueue_abandon(task *self);
void enqueue_release(task *self);
void svc_enq(task *caller, void *context);
void svc_deq(task *caller, void *context);

// ---- operator.c

// Stores the replies that came while the step was rolled out.
void operator_deliver_replies(job_step *step);
void operator_release(task *self);
void svc_wto(task *caller, void *context);

// ---- describe.c

// Writes " at NAME+1A4", or the bare address if it is in no module.
void describe_address(const job_step *step, uint32_t address, char *text, size_t size);
// Appends "for" and what the waiting task waits for.
void describe_wait(const task *waiter, buffer *out);
