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

static const task_end conflict_abend = {
    .kind = TASK_ABENDED,
    .code = SYSTEM_ABEND(0x6FA),
    .reason = "a conflict on the master file backed out the work since the last commit point; end "
              "with MFCOMMIT, and redo the work on code 12"};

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
    // With a shared store.
    bool is_unsettled, is_up_to_date, lost_last_commit, ended_normally;
    unsigned restarts_before_commit;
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
    store_disown(self->region->options.master, self);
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
        return batch_unit_as_it_is(self);
    unit_evict(&self->unit);
    self->knows_of_conflict = true;
    return NULL;
}

unit_of_work *batch_unit_as_it_is(batch_unit *self) {
    if (self->region->is_shared)
        self->unit.read_up_to = store_committed(self->region->options.master);
    return &self->unit;
}

static void commit_settled(void *owner, bool kept) {
    batch_unit *self = owner;
    self->is_unsettled = false;
    self->is_up_to_date = true;
    self->lost_last_commit = !kept;
    if (kept)
        return;
    self->unit.restarts = self->restarts_before_commit + 1;
    self->region->counts.batch_conflicts++;
    task *committer = self->awaits_commit ? task_find_suspended(self->unit.top, for_commit) : NULL;
    if (committer)
        task_cpu(committer)->gpr[15] = CODE_CONFLICT;
}

bool batch_must_wait_for_site(batch_unit *self, bool uses_live_file) {
    if (self->region->is_shared && uses_live_file && !self->is_up_to_date && !self->is_unsettled) {
        self->is_unsettled = true;
        store_propose(self->region->options.master,
                      &(store_proposal){.settled = commit_settled, .owner = self});
    }
    return self->is_unsettled;
}

void batch_limit_wait(batch_unit *self) {
    self->wait_end_ns = self->region->now_ns + HOLD_WAIT_LIMIT_MS * NS_PER_MS;
}

static void begin_next_unit(batch_unit *self, bool after_conflict) {
    unit_of_work *unit = &self->unit;
    task *top = unit->top;
    unit_end(unit);
    unit->top = top;
    unit->read_up_to = 0;
    unit->restarts = after_conflict ? unit->restarts + 1 : 0;
    unit->arrival_number = self->region->arrivals;
    unit->delays_transactions = self->knows_of_conflict = false;
    self->grace_end_ns = UINT64_MAX;
    self->region->counts.batch_conflicts += after_conflict;
}

// A unit that only read what is durable needs no commit, and then brings no news of the site.
static void commit_for_site(batch_unit *self) {
    unit_of_work *unit = &self->unit;
    self->is_up_to_date = self->lost_last_commit = false;
    self->restarts_before_commit = unit->restarts;
    self->is_unsettled =
        unit->change_bytes || store_durable(self->region->options.master) < unit->read_up_to;
    if (self->is_unsettled)
        unit_propose(unit, NULL, commit_settled, self);
}

static bool try_to_commit(batch_unit *self) {
    unit_of_work *unit = &self->unit;
    // A unit that only read, and was outdated after its last read, saw one true state.
    bool is_lost = self->knows_of_conflict || unit->lost_changes || unit->saw_doubtful_state ||
                   (unit->change_bytes && (unit->outdated || unit_must_yield_to(unit)));
    self->region->counts.batch_commits += !is_lost && unit->change_bytes;
    if (!is_lost && self->region->is_shared) {
        commit_for_site(self);
    } else if (!is_lost) {
        unit_commit(unit, NULL);
        self->must_be_durable = store_committed(self->region->options.master);
    }
    begin_next_unit(self, is_lost);
    return !is_lost;
}

bool batch_unit_is_durable(const batch_unit *self) {
    return !self->is_unsettled &&
           store_durable(self->region->options.master) >= self->must_be_durable;
}

const task_end *batch_unit_late_abend(const batch_unit *self) {
    return self->ended_normally && self->lost_last_commit ? &conflict_abend : NULL;
}

bool batch_commit(batch_unit *self, task *caller, bool waits) {
    bool committed = try_to_commit(self);
    if (committed && !batch_unit_is_durable(self) &&
        (waits || self->is_unsettled || !store_has_room(self->region->options.master))) {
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
    // A subtask's commit may be unsettled. The unit after it is then empty.
    bool is_lost = end->kind == TASK_RETURNED && !self->is_unsettled && !try_to_commit(self);
    self->ended_normally = end->kind == TASK_RETURNED && !is_lost;
    begin_next_unit(self, false);
    self->unit.top = NULL;
    self->awaits_commit = self->awaits_view = false;
    self->wait_end_ns = UINT64_MAX;
    batch_end_view(self);
    return is_lost ? conflict_abend : *end;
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

bool batch_units_need_turn(const online *region) {
    FOR_EACH_BATCH_UNIT(each, region) {
        const unit_of_work *unit = &each->unit;
        if (unit->restarts >= RESTARTS_BEFORE_PRECEDENCE &&
            (unit->key_count || unit->browsed.count))
            return true;
    }
    return false;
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
