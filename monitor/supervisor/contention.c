// Tasks that wait for what others hold: a resource, a serially reusable module or an ENQ name.
//
// A waiter lends its priority to the holder, and through it to whatever the holder waits for. Loans
// are made as waits begin. When one may have lapsed all are worked out afresh, which costs nothing
// while the contenders have one priority, for then there are none.
//
// Deadlock is sought among families, since any task of one may be what the others need.
#include "monitor/supervisor/tasks.h"

#include <assert.h>

void holders_visit(const task *waiter, holder_visitor visit, void *context) {
    if (waiter->wait == WAIT_ENQUEUE)
        enqueue_visit_holders(waiter, visit, context);
    else if (waiter->wait == WAIT_RESOURCE || waiter->wait == WAIT_MODULE)
        visit(waiter->awaited.resource->holder, context);
}

// ---- Lending priority

typedef struct {
    uint8_t priority;
    bool was_taken;
} loan;

static void lend_onward(const task *waiter, loan *offer);

static void lend_to_task(task *holder, void *context) {
    loan *offer = context;
    charge(holder->system, 4);
    if (holder->wait == WAIT_ENDED || effective_priority(holder) >= offer->priority)
        return;
    holder->lent_priority = offer->priority;
    offer->was_taken = true;
    if (list_is_empty(&holder->in_borrowers))
        list_append(&holder->system->borrowers, &holder->in_borrowers);
    lend_onward(holder, offer);
}

static void lend_onward(const task *waiter, loan *offer) {
    if (waiter->wait != WAIT_RESOURCE) {
        holders_visit(waiter, lend_to_task, offer);
        return;
    }
    FOR_EACH_LINK(member, &family_of(waiter->awaited.resource->holder)->members) {
        lend_to_task(ITEM_OF(member, task, in_family), offer);
    }
}

static void requeue_borrowers(supervisor *system) {
    FOR_EACH_LINK(link, &system->borrowers) {
        task *borrower = ITEM_OF(link, task, in_borrowers);
        ready_update(borrower, true);
        if (!borrower->lent_priority)
            list_remove(link);
    }
}

void loans_recompute(supervisor *system) {
    system->loans_are_stale = false;
    FOR_EACH_LINK(link, &system->borrowers) {
        ITEM_OF(link, task, in_borrowers)->lent_priority = 0;
    }
    FOR_EACH_LINK(link, &system->blocked) {
        const task *waiter = ITEM_OF(link, task, in_queue);
        lend_onward(waiter, &(loan){.priority = waiter->priority});
    }
    requeue_borrowers(system);
}

// ---- Deadlock

typedef struct {
    const task *start;
    const task *searched; // The top task whose family's waits are being followed.
    task *victim;
    bool found_cycle;
} search;

static void search_family(search *self, task *top);

static void search_holder(task *holder, void *context) {
    search *self = context;
    task *top = holder->top;
    if (self->found_cycle || top == self->searched || top->pending & PENDING_END)
        return;
    if (top == self->start)
        self->found_cycle = true;
    else if (top->family.search_mark != top->system->search_mark)
        search_family(self, top);
}

static void search_family(search *self, task *top) {
    top->family.search_mark = top->system->search_mark;
    const task *outer = self->searched;
    self->searched = top;
    FOR_EACH_LINK(member, &top->family.members) {
        holders_visit(ITEM_OF(member, task, in_family), search_holder, self);
        charge(top->system, 4);
    }
    self->searched = outer;
    uint64_t latest = self->victim ? self->victim->family.arrival_number : 0;
    if (self->found_cycle && top->family.arrival_number > latest)
        self->victim = top;
}

static void break_deadlocks(task *top) {
    bool is_alone = top->system->statistics.tasks == top->family.subtasks + 1;
    while (!is_alone && !(top->pending & PENDING_END)) {
        search attempt = {.start = top};
        top->system->search_mark++;
        search_family(&attempt, top);
        if (!attempt.victim)
            return;
        task_restart(attempt.victim);
    }
}

void contention_begin(task *waiter) {
    loan offer = {.priority = effective_priority(waiter)};
    lend_onward(waiter, &offer);
    if (offer.was_taken)
        requeue_borrowers(waiter->system);
    break_deadlocks(waiter->top);
}

void contention_handed_over(task *holder) {
    family *holders = family_of(holder);
    // A family of one is in no deadlock unless it still waits.
    if ((holders->subtasks || holder->wait != WAIT_NONE) && list_is_empty(&holders->in_suspects))
        list_append(&holder->system->suspects, &holders->in_suspects);
}

void contention_examine_suspects(supervisor *system) {
    while (!list_is_empty(&system->suspects)) {
        task *top = ITEM_OF(system->suspects.next, task, family.in_suspects);
        list_remove(&top->family.in_suspects);
        break_deadlocks(top);
    }
}

// ---- Resources

static void set_neighbours(resource *self, task *earlier, task *later) {
    *(earlier ? &earlier->next_waiter : &self->first_waiter) = later;
    *(later ? &later->previous_waiter : &self->last_waiter) = earlier;
}

void resource_join(resource *self, task *waiter, wait_kind kind) {
    assert(self->holder);
    task *earlier = self->last_waiter, *later = NULL;
    while (earlier && earlier->priority < waiter->priority) {
        later = earlier;
        earlier = earlier->previous_waiter;
    }
    set_neighbours(self, earlier, waiter);
    set_neighbours(self, waiter, later);
    waiter->awaited.resource = self;
    task_wait(waiter, kind);
    contention_begin(waiter);
}

void resource_wait(resource *self, task *waiter) {
    if (waiter->pending & PENDING_END)
        return;
    task_repeat_svc(waiter);
    resource_join(self, waiter, WAIT_RESOURCE);
}

void resource_leave(task *waiter) {
    set_neighbours(waiter->awaited.resource, waiter->previous_waiter, waiter->next_waiter);
    loans_review(waiter->system);
}

// The new holder goes first, so that the resource is soon free again.
static void admit(task *waiter) {
    resource_leave(waiter);
    task_wake(waiter, true);
}

// A module goes to the waiter itself, and not to its top task.
task *resource_release(resource *self) {
    task *next = self->first_waiter;
    self->holder = next && next->wait == WAIT_RESOURCE ? next->top : next;
    if (!next)
        return NULL;
    if (next->wait == WAIT_RESOURCE && family_of(next)->subtasks) {
        FOR_EACH_LINK(link, &family_of(next)->members) {
            task *member = ITEM_OF(link, task, in_family);
            if (member->wait == WAIT_RESOURCE && member->awaited.resource == self)
                admit(member);
        }
        next->system->loans_are_stale = true; // Its other tasks may be of lower priority.
    } else {
        admit(next);
    }
    if (self->first_waiter)
        contention_handed_over(next);
    return self->holder;
}
