// A job step's unit of work between its commit points. unit_of_work.h has the rules of conflict;
// this file adds the clock to them, and the waits for the disk.
#include "monitor/online/batch_unit.h"

#include "emu360/base/memory.h"
#include "monitor/supervisor/services.h"

#include <assert.h>
#include <stdlib.h>

enum {
    // A longer wait for a hold is taken for a deadlock with another job.
    HOLD_WAIT_LIMIT_MS = 200,
    VIEW_RETRY_MS = 100,
};

#define ABEND_CONFLICT SYSTEM_ABEND(0x6FA)

static const char for_commit[] = "a commit to reach the disk";
static const char for_view[] = "a view of the master file";

struct batch_unit {
    unit_of_work unit; // First, so that the manager's list of batch units is one of these.
    online *region;
    job_step *step;
    bool knows_of_conflict;
    uint64_t grace_end_ns, wait_end_ns; // UINT64_MAX for none.
    store_position must_be_durable;
    bool awaits_commit, awaits_view, uses_view;
    store_snapshot *view;
};

#define FOR_EACH_BATCH_UNIT(each, region)                                                          \
    for (batch_unit * (each) = (batch_unit *)(region)->units.batch_units; (each);                  \
         (each) = (batch_unit *)(each)->unit.next_batch_unit)

batch_unit *batch_unit_new(online *region, job_step *step) {
    batch_unit *self = allocate(sizeof *self);
    self->unit = (unit_of_work){
        .manager = &region->units, .is_batch = true, .next_batch_unit = region->units.batch_units};
    self->region = region;
    self->step = step;
    self->grace_end_ns = self->wait_end_ns = UINT64_MAX;
    region->units.batch_units = &self->unit;
    return self;
}

void batch_unit_destroy(batch_unit *self) {
    assert(!self->unit.top);
    unit_of_work **link = &self->region->units.batch_units;
    while (*link != &self->unit)
        link = &(*link)->next_batch_unit;
    *link = self->unit.next_batch_unit;
    unit_free(&self->unit);
    free(self);
}

batch_unit *batch_unit_of(online *region, task *caller) {
    FOR_EACH_BATCH_UNIT(each, region) {
        if (each->step == task_step(caller)) {
            each->unit.top = task_top(caller);
            return each;
        }
    }
    return NULL;
}

// ---- Commit points

unit_of_work *batch_live_unit(batch_unit *self) {
    if (!self->unit.outdated)
        return &self->unit;
    unit_evict(&self->unit);
    self->knows_of_conflict = true;
    return NULL;
}

void batch_limit_wait(batch_unit *self) {
    self->wait_end_ns = self->region->now_ns + HOLD_WAIT_LIMIT_MS * NS_PER_MS;
}

static void begin_next_unit(batch_unit *self, bool after_conflict) {
    unit_of_work *unit = &self->unit;
    task *top = unit->top;
    unit_end(unit);
    unit->top = top;
    unit->restarts = after_conflict ? unit->restarts + 1 : 0;
    unit->arrival_number = self->region->arrivals;
    unit->delays_transactions = self->knows_of_conflict = false;
    self->grace_end_ns = UINT64_MAX;
    self->region->counts.batch_conflicts += after_conflict;
}

static bool try_to_commit(batch_unit *self) {
    unit_of_work *unit = &self->unit;
    // A unit that only read, and was outdated after its last read, saw one true state.
    bool is_lost = self->knows_of_conflict || unit->lost_changes ||
                   (unit->change_bytes && (unit->outdated || unit_must_yield_to(unit)));
    if (!is_lost) {
        self->region->counts.batch_commits += unit->change_bytes != 0;
        unit_commit(unit, NULL);
        self->must_be_durable = store_committed(self->region->options.master);
    }
    begin_next_unit(self, is_lost);
    return !is_lost;
}

bool batch_unit_is_durable(const batch_unit *self) {
    return store_durable(self->region->options.master) >= self->must_be_durable;
}

bool batch_commit(batch_unit *self, task *caller, bool waits) {
    bool committed = try_to_commit(self);
    if (committed && !batch_unit_is_durable(self) &&
        (waits || !store_has_room(self->region->options.master))) {
        self->awaits_commit = true;
        task_suspend(caller, for_commit);
    }
    return committed;
}

// Unlike a transaction's, it forgets the reads too: the program starts afresh.
void batch_back_out(batch_unit *self) {
    begin_next_unit(self, self->unit.outdated);
}

task_end batch_unit_end(batch_unit *self, const task_end *end) {
    bool is_lost = end->kind == TASK_RETURNED && !try_to_commit(self);
    begin_next_unit(self, false);
    self->unit.top = NULL;
    self->awaits_commit = self->awaits_view = false;
    self->wait_end_ns = UINT64_MAX;
    batch_end_view(self);
    if (!is_lost)
        return *end;
    return (task_end){.kind = TASK_ABENDED,
                      .code = ABEND_CONFLICT,
                      .reason = "a conflict on the master file backed out the work since the last "
                                "commit point; end with MFCOMMIT, and redo the work on code 12"};
}

// ---- The view

store_snapshot *batch_view(const batch_unit *self) {
    return self->uses_view ? self->view : NULL;
}

static void drop_view(batch_unit *self) {
    if (self->view)
        store_snapshot_destroy(self->view);
    self->view = NULL;
    self->uses_view = false;
}

void batch_begin_view(batch_unit *self, task *caller) {
    drop_view(self);
    self->view = store_snapshot_new(self->region->options.master);
    self->awaits_view = true;
    task_suspend(caller, for_view);
}

void batch_end_view(batch_unit *self) {
    drop_view(self);
    if (self->awaits_view)
        task_resume_family(self->unit.top, for_view);
    self->awaits_view = false;
}

bool batch_use_view(batch_unit *self, bool in_use) {
    bool has_view = self->view && !self->awaits_view;
    self->uses_view = in_use && has_view;
    return has_view;
}

// ---- Time and the disk

static void poll_disk(batch_unit *self) {
    if (self->awaits_commit && batch_unit_is_durable(self)) {
        self->awaits_commit = false;
        task_resume_family(self->unit.top, for_commit);
    }
    if (self->awaits_view && !self->view)
        self->view = store_snapshot_new(self->region->options.master);
    if (self->awaits_view && self->view && store_snapshot_ready(self->view)) {
        self->awaits_view = false;
        self->uses_view = true;
        task_resume_family(self->unit.top, for_view);
    }
}

static void poll_clock(batch_unit *self) {
    const online *region = self->region;
    if (!self->unit.delays_transactions) {
        self->grace_end_ns = UINT64_MAX;
    } else if (self->grace_end_ns == UINT64_MAX) {
        self->grace_end_ns = region->now_ns + region->options.limits.batch_hold_ms * NS_PER_MS;
    } else if (region->now_ns >= self->grace_end_ns) {
        self->grace_end_ns = UINT64_MAX;
        self->unit.restarts = 0; // It must earn its precedence again.
        unit_evict(&self->unit);
    }
    if (region->now_ns >= self->wait_end_ns) {
        self->wait_end_ns = UINT64_MAX;
        if (task_family_leave_resources(self->unit.top))
            unit_evict(&self->unit);
    }
}

void batch_units_poll(online *region) {
    bool any_delays = false;
    FOR_EACH_BATCH_UNIT(each, region) {
        poll_disk(each);
        poll_clock(each);
        any_delays |= each->unit.delays_transactions;
    }
    for (transaction *yielded; !any_delays && (yielded = queue_take(&region->yielded_to_batch));)
        make_startable(yielded);
}

uint64_t batch_units_next_deadline_ns(const online *region) {
    uint64_t deadline_ns = UINT64_MAX;
    FOR_EACH_BATCH_UNIT(each, region) {
        deadline_ns = earlier(deadline_ns, earlier(each->grace_end_ns, each->wait_end_ns));
        if (each->awaits_view && !each->view)
            deadline_ns = earlier(deadline_ns, region->now_ns + VIEW_RETRY_MS * NS_PER_MS);
    }
    return deadline_ns;
}
