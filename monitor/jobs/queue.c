// The table of jobs, and the errands that keep the spool in step with it.
#include "monitor/jobs/parts.h"

#include "emu360/base/memory.h"
#include "emu360/base/text.h"

#include <assert.h>
#include <stdlib.h>
#include <strings.h>

enum {
    SECONDS_PER_HOUR = 3600
};

// ---- The table

queued_job *queue_add(job_scheduler *self, const job_record *record, job_phase phase) {
    queued_job *job = allocate(sizeof *job);
    *job = (queued_job){.record = *record, .phase = phase};
    self->jobs =
        grow_array(self->jobs, &self->job_capacity, self->job_count + 1, sizeof(queued_job *));
    self->jobs[self->job_count++] = job;
    return job;
}

// Where the job with this number is, or would be.
static size_t place_of(const job_scheduler *self, uint32_t number) {
    size_t low = 0, high = self->job_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (self->jobs[middle]->record.number < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void queue_forget(job_scheduler *self, queued_job *job) {
    size_t place = place_of(self, job->record.number);
    assert(self->jobs[place] == job && !job->errands);
    memmove(&self->jobs[place], &self->jobs[place + 1],
            (--self->job_count - place) * sizeof(queued_job *));
    job_needs_free(&job->needs);
    free(job);
}

queued_job *queue_find_number(const job_scheduler *self, uint32_t number) {
    size_t place = place_of(self, number);
    queued_job *job = place < self->job_count ? self->jobs[place] : NULL;
    return job && job->record.number == number && job->phase != JOB_ENTERING ? job : NULL;
}

bool parse_job_id(const char *text, uint32_t *number) {
    text += strncasecmp(text, "JOB", 3) == 0 ? 3 : strncasecmp(text, "J", 1) == 0;
    uint64_t value;
    if (!parse_unsigned(text, 1, UINT32_MAX, &value))
        return false;
    *number = (uint32_t)value;
    return true;
}

job_summary job_summarize(const queued_job *job) {
    const job_record *record = &job->record;
    job_summary summary = {.name = record->name,
                           .job_class = record->job_class,
                           .priority = record->priority,
                           .state = job->phase == JOB_ENDED          ? "ended"
                                    : record->stage == STAGE_STARTED ? "running"
                                    : record->held                   ? "held"
                                                                     : "queued"};
    job_id_text(record->number, summary.id);
    if (job->phase == JOB_ENDED)
        job_result_text(record->result, summary.result);
    return summary;
}

const char job_description_heading[] = "ID       NAME     C PRTY STATE\n";

void job_describe(const job_scheduler *self, const queued_job *job, buffer *out) {
    job_summary summary = job_summarize(job);
    buffer_printf(out, "%s %-8s %c %4u %s", summary.id, summary.name, summary.job_class,
                  summary.priority, summary.state);
    const station *initiator = initiator_of(self, job);
    const jcl_step *step = initiator && initiator->run ? job_run_step(initiator->run) : NULL;
    if (job->phase == JOB_ENDED)
        buffer_printf(out, " %s", summary.result);
    else if (step)
        buffer_printf(out, " %s%sPGM=%s", step->title, *step->title ? " " : "", step->program);
    else if (job->phase == JOB_WAITING && !job->record.held && *job->obstacle)
        buffer_printf(out, " waiting for %s", job->obstacle);
    buffer_append_byte(out, '\n');
}

// ---- Saving

typedef struct {
    job_scheduler *owner;
    queued_job *job;
    job_record record;
    char *last_words; // Not NULL if the job ends.
    bool saved;
    failure why;
    record_saved done;
    void *context;
} saving;

static void save(void *context) {
    saving *self = context;
    const char *spool = self->owner->spool, *words = self->last_words;
    self->saved = words ? spool_end(spool, &self->record,
                                    (byte_span){(const uint8_t *)words, strlen(words)}, &self->why)
                        : spool_save(spool, &self->record, &self->why);
}

static void save_done(void *context) {
    saving *self = context;
    queued_job *job = self->job;
    job->errands--;
    if (!self->saved)
        announce(self->owner, LEVEL_ERROR, job, "%s", self->why.text);
    if (self->last_words) {
        char result[RESULT_TEXT_BYTES];
        job->record = self->record;
        job->phase = JOB_ENDED;
        announce(self->owner,
                 job->record.result.kind == RESULT_COMPLETED ? LEVEL_INFO : LEVEL_WARNING, job,
                 "IEF404I %s - ENDED - %s", job->record.name,
                 job_result_text(job->record.result, result));
    }
    self->owner->changed = true;
    if (self->done)
        self->done(self->context, self->saved ? NULL : self->why.text);
    free(self->last_words);
    free(self);
}

static void send_to_clerk(const saving *order) {
    saving *errand = allocate(sizeof *errand);
    *errand = *order;
    errand->record = errand->job->record;
    errand->job->errands++;
    workers_submit(errand->owner->clerk, save, save_done, errand);
}

void queue_save(job_scheduler *self, queued_job *job, record_saved done, void *context) {
    assert(job->phase != JOB_ENDING);
    send_to_clerk(&(saving){.owner = self, .job = job, .done = done, .context = context});
}

void queue_end(job_scheduler *self, queued_job *job, job_result result, const char *last_words,
               record_saved done, void *context) {
    job->phase = JOB_ENDING;
    job->record.result = result;
    job->record.held = false;
    job->record.ended_s = scheduler_now_s(self);
    job_needs_free(&job->needs);
    self->changed = true;
    send_to_clerk(&(saving){.owner = self,
                            .job = job,
                            .last_words = copy_text(last_words ? last_words : ""),
                            .done = done,
                            .context = context});
}

// The state is saved before a job's folder goes, so that its number is never given again.
typedef struct {
    job_scheduler *owner;
    spool_state state;
    uint32_t purged_number; // 0 for none.
    bool saved;
    failure why;
} tidying;

static void tidy(void *context) {
    tidying *self = context;
    self->saved = spool_save_state(self->owner->spool, &self->state, &self->why);
    if (self->purged_number)
        spool_remove(self->owner->spool, self->purged_number);
    if (!self->saved && self->purged_number) // A full disk may have room now.
        self->saved = spool_save_state(self->owner->spool, &self->state, &self->why);
}

static void tidy_done(void *context) {
    tidying *self = context;
    if (!self->saved)
        announce(self->owner, LEVEL_ERROR, NULL, "%s", self->why.text);
    free(self->state.marks);
    free(self);
}

static void save_state_and_remove(job_scheduler *self, uint32_t number) {
    tidying *errand = allocate(sizeof *errand);
    *errand = (tidying){.owner = self, .state = self->state, .purged_number = number};
    errand->state.marks = allocate((self->state.mark_count + 1) * sizeof(daily_mark));
    for (size_t at = 0; at < self->state.mark_count; at++)
        errand->state.marks[at] = self->state.marks[at];
    workers_submit(self->clerk, tidy, tidy_done, errand);
}

void queue_save_state(job_scheduler *self) {
    save_state_and_remove(self, 0);
}

// ---- Purging

void queue_purge(job_scheduler *self, queued_job *job) {
    assert(job->phase == JOB_ENDED);
    save_state_and_remove(self, job->record.number);
    queue_forget(self, job);
    self->changed = true;
}

// The job that ended first, if the rule says that it must go. For count and size, the rule spares
// the last one to end, whose submitter may be about to fetch it.
static queued_job *next_to_purge(const job_scheduler *self, uint64_t now_s) {
    const scheduler_settings *settings = &self->settings;
    queued_job *oldest = NULL;
    uint64_t count = 0, bytes = 0;
    for (size_t at = 0; at < self->job_count; at++) {
        queued_job *job = self->jobs[at];
        if (job->phase != JOB_ENDED)
            continue;
        count++;
        bytes += job->record.output_bytes;
        if (!oldest || job->record.ended_s < oldest->record.ended_s)
            oldest = job;
    }
    if (!oldest || oldest->errands)
        return NULL;
    uint64_t kept_s = (uint64_t)settings->kept_output_hours * SECONDS_PER_HOUR;
    bool crowded = count > settings->kept_jobs ||
                   (count > 1 && bytes > (uint64_t)settings->kept_output_mb << 20);
    return crowded || now_s >= oldest->record.ended_s + kept_s ? oldest : NULL;
}

void queue_apply_purge_rule(job_scheduler *self) {
    uint64_t now_s = scheduler_now_s(self);
    for (queued_job *job; (job = next_to_purge(self, now_s));)
        queue_purge(self, job);
}

// ---- Recovery

static void recover_job(job_scheduler *self, const job_record *record) {
    queued_job *job =
        queue_add(self, record, record->stage == STAGE_ENDED ? JOB_ENDED : JOB_WAITING);
    if (record->stage != STAGE_STARTED)
        return;
    char *words = format_text("IEF450I %s - INTERRUPTED: the service stopped while it ran. "
                              "It has not been run again\n",
                              record->name);
    queue_end(self, job, (job_result){.kind = RESULT_INTERRUPTED}, words, NULL, NULL);
    free(words);
}

bool queue_recover(job_scheduler *self, failure *why) {
    spool_contents contents;
    bool opened = spool_open(self->spool, &contents, why);
    self->state = contents.state;
    char *rest = buffer_text(&contents.damage);
    for (const char *line; opened && (line = strtok_r(rest, "\n", &rest));)
        announce(self, LEVEL_ERROR, NULL, "%s", line);
    for (size_t at = 0; opened && at < contents.record_count; at++)
        recover_job(self, &contents.records[at]);
    workers_finish(self->clerk);
    buffer_free(&contents.damage);
    free(contents.records);
    return opened;
}
