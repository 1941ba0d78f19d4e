// Which job starts next, and its way from the queue to job_run.h and back.
#include "monitor/jobs/parts.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "monitor/supervisor/services.h"

#include <stdlib.h>

enum {
    // So many of the jobs that are passed over keep later ones from their data sets. Otherwise a
    // stream of readers could keep a writer waiting for ever.
    RESERVING_JOBS = 16,
    CODE_CANCELLED = 0x222,
};

// ---- Running

station *initiator_of(const job_scheduler *self, const queued_job *job) {
    for (size_t at = 0; at < INITIATOR_LIMIT; at++)
        if (self->initiators[at].job == job)
            return (station *)&self->initiators[at];
    return NULL;
}

station *initiator_of_task(const job_scheduler *self, const task *member) {
    for (const station *each = self->initiators; each < self->initiators + INITIATOR_LIMIT; each++)
        if (each->run && job_run_tasks(each->run) == task_step(member))
            return (station *)each;
    return NULL;
}

static void release(station *self) {
    jcl_stream_destroy(self->stream);
    free(self->folder);
    self->stream = NULL;
    self->folder = NULL;
    self->run = NULL;
    self->owner->busy_initiators--;
    station_release_job(self);
}

static void tell_operator(void *context, const char *line) {
    const station *self = context;
    char id[JOB_ID_BYTES];
    failure text;
    failure_set(&text, "%s +%s", job_id_text(self->job->record.number, id), line);
    console_tell(self->owner->operator_console, text.text);
}

static void start_recorded(void *context, const char *problem) {
    station *self = context;
    job_scheduler *owner = self->owner;
    queued_job *job = self->job;
    if (problem) {
        job->phase = JOB_WAITING;
        job->record.stage = STAGE_QUEUED;
        job->record.held = true;
        announce(owner, LEVEL_ERROR, job, "%s is held, since its start could not be recorded",
                 job->record.name);
        release(self);
        return;
    }
    announce(owner, LEVEL_INFO, job, "IEF403I %s - STARTED - INITIATOR %td", job->record.name,
             self - owner->initiators + 1);
    self->run = job_run_start(&owner->around, &(job_order){.job = &self->stream->jobs[0],
                                                           .folder = self->folder,
                                                           .priority = job->record.priority,
                                                           .context = self,
                                                           .tell_operator = tell_operator});
    if (*self->early_cancel.text)
        job_run_cancel(self->run, CODE_CANCELLED, self->early_cancel.text);
}

static void start(station *self, queued_job *job) {
    job_scheduler *owner = self->owner;
    self->job = job;
    self->stream = owner->loaded_stream;
    self->folder = spool_job_folder(owner->spool, job->record.number);
    self->interrupted = false;
    *self->early_cancel.text = '\0';
    owner->loaded_stream = NULL;
    owner->busy_initiators++;
    job->phase = JOB_RUNNING;
    job->record.stage = STAGE_STARTED;
    queue_save(owner, job, start_recorded, self);
}

uint32_t list_reply_requests(const job_scheduler *self, uint32_t after_id, buffer *out) {
    operator_request request;
    for (; supervisor_next_request(self->options.system, after_id, &request);
         after_id = request.id) {
        const station *asker = initiator_of_task(self, request.writer);
        char id[JOB_ID_BYTES];
        buffer_printf(out, "%s *%02u ",
                      asker ? job_id_text(asker->job->record.number, id) : "ONLINE  ", request.id);
        size_t start = out->length;
        utf8_from_ebcdic(out, request.text);
        for (; start < out->length; start++)
            out->data[start] = out->data[start] < ' ' ? ' ' : out->data[start];
        buffer_append_byte(out, '\n');
    }
    return after_id;
}

static void show_new_requests(job_scheduler *self) {
    buffer lines = {0};
    self->shown_request = list_reply_requests(self, self->shown_request, &lines);
    if (!lines.length)
        return;
    char *rest = buffer_text(&lines);
    for (const char *line; (line = strtok_r(rest, "\n", &rest));)
        announce(self, LEVEL_WARNING, NULL, "%s", line);
    buffer_free(&lines);
}

bool initiators_advance(job_scheduler *self) {
    bool any_ended = false;
    show_new_requests(self);
    for (station *each = self->initiators; each < self->initiators + INITIATOR_LIMIT; each++) {
        if (!each->run || !job_run_advance(each->run))
            continue;
        job_result result = job_run_finish(each->run);
        if (each->interrupted && result.kind == RESULT_ABENDED &&
            result.code == SYSTEM_ABEND(CODE_CANCELLED))
            result.kind = RESULT_INTERRUPTED;
        queue_end(self, each->job, result, NULL, NULL, NULL);
        release(each);
        any_ended = true;
    }
    return any_ended;
}

// ---- Cancelling

static void cancel_running(station *self, const char *reason) {
    if (self->run)
        job_run_cancel(self->run, CODE_CANCELLED, reason);
    else
        failure_set(&self->early_cancel, "%s", reason);
}

void initiators_interrupt(job_scheduler *self, bool abandon) {
    for (station *each = self->initiators; each < self->initiators + INITIATOR_LIMIT; each++) {
        if (!each->job)
            continue;
        each->interrupted = true;
        cancel_running(each, "interrupted, since the service is stopping");
        if (each->run && abandon)
            job_run_abandon(each->run);
    }
}

static void end_unstarted(job_scheduler *self, queued_job *job, result_kind kind,
                          const char *reason, record_saved done, void *context) {
    char *words = format_text("IEF452I %s - JOB NOT RUN - %s\n", job->record.name, reason);
    queue_end(self, job, (job_result){.kind = kind}, words, done, context);
    free(words);
}

void job_cancel(job_scheduler *self, queued_job *job, const char *reason, record_saved done,
                void *context) {
    if (job->phase == JOB_WAITING) {
        end_unstarted(self, job, RESULT_CANCELLED, reason, done, context);
        return;
    }
    cancel_running(initiator_of(self, job), reason);
    done(context, NULL);
}

// ---- Loading

typedef struct {
    job_scheduler *owner;
    queued_job *job;
    job_record record;
    jcl_stream *stream;
    job_needs needs;
    buffer fault; // Why it cannot run.
} loading;

static void load(void *context) {
    loading *self = context;
    const job_scheduler *owner = self->owner;
    buffer deck = {0};
    failure why;
    if (!spool_read_deck(owner->spool, &self->record, &deck, &why)) {
        buffer_printf(&self->fault, "%s", why.text);
    } else {
        self->stream = reader_interpret(owner->catalog, buffer_span(&deck), &self->record);
        const jcl_job *job = self->stream->job_count ? &self->stream->jobs[0] : NULL;
        if (job && !job->error_count)
            self->needs = job_needs_of(owner->catalog, job);
        else
            buffer_printf(&self->fault,
                          "JCL ERROR\n%sA procedure has changed since it was submitted",
                          job ? job->errors : "");
    }
    buffer_free(&deck);
}

static void load_done(void *context) {
    loading *self = context;
    job_scheduler *owner = self->owner;
    queued_job *job = self->job;
    owner->loading = false;
    owner->changed = true;
    job->errands--;
    if (job->phase == JOB_WAITING && self->fault.length) {
        end_unstarted(owner, job, RESULT_JCL_ERROR, buffer_text(&self->fault), NULL, NULL);
    } else if (job->phase == JOB_WAITING) {
        job_needs_free(&job->needs);
        job->needs = self->needs;
        self->needs = (job_needs){0};
        owner->loaded_number = job->record.number;
        owner->loaded_stream = self->stream;
        self->stream = NULL;
        ask_for_volumes(owner, job);
    }
    if (self->stream)
        jcl_stream_destroy(self->stream);
    job_needs_free(&self->needs);
    buffer_free(&self->fault);
    free(self);
}

static void begin_loading(job_scheduler *self, queued_job *job) {
    loading *errand = allocate(sizeof *errand);
    *errand = (loading){.owner = self, .job = job, .record = job->record};
    job->errands++;
    self->loading = true;
    workers_submit(self->clerk, load, load_done, errand);
}

// ---- Selecting

static int compare_jobs(const void *one, const void *other) {
    return job_goes_before(*(queued_job *const *)one, *(queued_job *const *)other) ? -1 : 1;
}

// The jobs that could start, in order. The caller frees the array.
static queued_job **list_candidates(job_scheduler *self, size_t *count) {
    queued_job **list = allocate((self->job_count + 1) * sizeof(queued_job *));
    class_set served = 0;
    for (size_t at = 0; at < INITIATOR_LIMIT; at++)
        if (self->initiators[at].started && !self->initiators[at].stopping)
            served |= self->initiators[at].classes.set;
    *count = 0;
    for (size_t at = 0; at < self->job_count; at++) {
        queued_job *job = self->jobs[at];
        if (job->phase != JOB_WAITING || job->record.held)
            continue;
        if (job->needs.volume_count > self->settings.units)
            end_unstarted(self, job, RESULT_JCL_ERROR, "it needs more volumes than there are units",
                          NULL, NULL);
        else if (self->queue_held)
            strcpy(job->obstacle, "the release of the queue");
        else if (!(served & class_set_of(job->record.job_class)))
            strcpy(job->obstacle, "an initiator of its class");
        else
            list[(*count)++] = job;
    }
    if (!self->settings.sequential)
        qsort(list, *count, sizeof(queued_job *), compare_jobs);
    return list;
}

// Leaves those whose resources are free.
static size_t keep_startable(const job_scheduler *self, queued_job **list, size_t count) {
    queued_job *ahead[RESERVING_JOBS];
    size_t kept = 0, ahead_count = 0;
    for (size_t at = 0; at < count; at++) {
        queued_job *job = list[at];
        bool startable = resources_are_free(self, job, ahead, ahead_count);
        if (startable && (!self->settings.sequential || (at == 0 && !self->busy_initiators)))
            list[kept++] = job;
        else if (!startable && ahead_count < RESERVING_JOBS && !job_lacks_volume(self, job))
            ahead[ahead_count++] = job;
    }
    return kept;
}

static queued_job *choice_of(const station *initiator, queued_job *const *list, size_t count) {
    const class_list *classes = &initiator->classes;
    queued_job *best = NULL;
    for (size_t at = 0; at < count; at++) {
        char job_class = list[at]->record.job_class;
        if (classes->set & class_set_of(job_class) &&
            (!best || class_list_rank(classes, job_class) <
                          class_list_rank(classes, best->record.job_class)))
            best = list[at];
    }
    return best;
}

static queued_job *next_job(job_scheduler *self, station **taker) {
    size_t count;
    queued_job **list = list_candidates(self, &count), *job = NULL;
    count = keep_startable(self, list, count);
    for (size_t at = 0; !job && at < INITIATOR_LIMIT; at++) {
        *taker = &self->initiators[at];
        job = station_is_free(*taker) ? choice_of(*taker, list, count) : NULL;
    }
    free(list);
    return job;
}

void initiators_select(job_scheduler *self) {
    station *taker;
    for (queued_job *job; !self->loading && (job = next_job(self, &taker));) {
        if (self->loaded_stream && self->loaded_number == job->record.number)
            start(taker, job);
        else
            begin_loading(self, job);
    }
    if (self->loaded_stream)
        jcl_stream_destroy(self->loaded_stream);
    self->loaded_stream = NULL;
}
