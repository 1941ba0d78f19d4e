// The manifest's jobs that have a time of day. The spool keeps the day on which each was last due.
// That is saved after the job itself; if a crash comes between, the job's ticket prevents a second.
// Of the monitors that share a store, the one that claims the day submits the job.
#include "monitor/jobs/parts.h"

#include "emu360/base/memory.h"
#include "monitor/online/occasions.h"

#include <stdlib.h>
#include <xxhash.h>

enum {
    MINUTES_PER_DAY = 1440
};

typedef struct {
    job_scheduler *owner;
    const job_declaration *declared;
    int32_t day;
} due_job;

static daily_mark *find_mark(const spool_state *state, const char *name) {
    for (size_t at = 0; at < state->mark_count; at++)
        if (strcmp(state->marks[at].name, name) == 0)
            return &state->marks[at];
    return NULL;
}

static daily_mark *add_mark(job_scheduler *self, const declared_name *name, int32_t day) {
    spool_state *state = &self->state;
    state->marks = reallocate(state->marks, (state->mark_count + 1) * sizeof *state->marks);
    daily_mark *mark = &state->marks[state->mark_count++];
    mark->day = day;
    memcpy(mark->name, name->text, sizeof mark->name);
    return mark;
}

static void mark_as_done(const due_job *self) {
    daily_mark *mark = find_mark(&self->owner->state, self->declared->name.text);
    if (mark->day < self->day)
        mark->day = self->day;
    queue_save_state(self->owner);
}

// After a failure it is still due, so it is tried again each minute.
static void submitted(void *context, submission_outcome outcome, const char *text) {
    due_job *self = context;
    const char *name = self->declared->name.text;
    if (outcome == SUBMISSION_ACCEPTED) {
        mark_as_done(self);
    } else if (outcome != SUBMISSION_BUSY) {
        announce(self->owner, LEVEL_ERROR, NULL, "the daily job %s was not submitted: %s", name,
                 text);
    }
    free(self);
}

static void claimed(void *context, occasion_outcome outcome) {
    due_job *self = context;
    if (outcome == OCCASION_TAKEN)
        mark_as_done(self);
    if (outcome != OCCASION_OURS) {
        free(self);
        return;
    }
    const char *name = self->declared->name.text;
    reader_submit(self->owner,
                  &(submission_order){
                      .owner = "",
                      .by_monitor = true,
                      .may_operate = true,
                      .ticket = XXH3_64bits_withSeed(name, strlen(name), (uint64_t)self->day),
                      .path = self->declared->jcl,
                      .answer = submitted,
                      .context = self,
                  });
}

static void submit(job_scheduler *self, const job_declaration *declared, int32_t day) {
    due_job *due = allocate(sizeof *due);
    *due = (due_job){self, declared, day};
    if (self->options.region)
        online_claim_occasion(self->options.region, declared->name.text, day, claimed, due);
    else
        claimed(due, OCCASION_OURS);
}

void daily_submit_due(job_scheduler *self) {
    const application *app = self->options.app;
    time_t now_s = (time_t)scheduler_now_s(self);
    struct tm local;
    localtime_r(&now_s, &local);
    int64_t minute = (now_s + local.tm_gmtoff) / 60;
    size_t known_count = self->state.mark_count;
    for (size_t at = 0; at < app->job_count; at++) {
        const job_declaration *declared = &app->jobs[at];
        if (declared->at_minute == NO_TIME_OF_DAY)
            continue;
        int32_t due_day = (int32_t)((minute - declared->at_minute) / MINUTES_PER_DAY);
        const daily_mark *mark = find_mark(&self->state, declared->name.text);
        if (!mark) // A new job has missed nothing.
            mark = add_mark(self, &declared->name,
                            due_day - (minute % MINUTES_PER_DAY == declared->at_minute));
        if (mark->day < due_day)
            submit(self, declared, due_day);
    }
    if (self->state.mark_count > known_count)
        queue_save_state(self);
}
