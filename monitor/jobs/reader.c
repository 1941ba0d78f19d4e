// The way of a job stream into the input queue: the clerk interprets it, the dispatcher admits its
// jobs and numbers them, the clerk stores them, and the dispatcher answers. A job that an earlier
// copy of the submission has stored is only reported again.
#include "monitor/jobs/parts.h"

#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/jobs/job_log.h"

#include <stdlib.h>
#include <xxhash.h>

enum {
    SUBMISSIONS_UNDER_WAY = 64,
    SUBMISSIONS_LIMIT_BYTES = 64 << 20,
    DIAGNOSTICS_LIMIT_BYTES = 32 << 10,
};

typedef struct {
    job_needs needs;
    job_record record;
    queued_job *added; // NULL if an earlier copy brought it.
} entrant;

typedef struct submission {
    struct submission *next;
    job_scheduler *owner;
    submission_order order;
    job_record model; // What its jobs have in common.
    buffer cards;
    size_t size_bytes;
    jcl_stream *stream;
    entrant *entrants; // One for each job of the stream.
    bool repeated, failed;
    failure why;
} submission;

jcl_stream *reader_interpret(const data_catalog *catalog, byte_span cards, const job_record *of) {
    return jcl_read(cards, &(jcl_options){.first_line = of->first_line,
                                          .user = of->owner,
                                          .libraries = catalog_libraries(catalog)});
}

static size_t job_count(const submission *self) {
    return self->stream ? self->stream->job_count : 0;
}

static void audit(job_scheduler *self, const submission_order *order, const char *outcome,
                  const char *text) {
    log_field fields[] = {
        {"identity", order->owner, 0}, {"text", text, 0}, {"outcome", outcome, 0}};
    failure message;
    failure_set(&message, "submission %s: %s", outcome, text);
    self->options.log(self->options.context,
                      &(log_record){LEVEL_INFO, "submit", message.text, fields, COUNT_OF(fields)});
}

static void conclude(submission *self, submission_outcome outcome, const char *text) {
    submission **link = &self->owner->submissions;
    while (*link != self)
        link = &(*link)->next;
    *link = self->next;
    if (outcome == SUBMISSION_DENIED || outcome == SUBMISSION_REFUSED)
        audit(self->owner, &self->order, outcome == SUBMISSION_DENIED ? "denied" : "failed", text);
    self->order.answer(self->order.context, outcome, text);
    for (size_t at = 0; at < job_count(self); at++)
        job_needs_free(&self->entrants[at].needs);
    if (self->stream)
        jcl_stream_destroy(self->stream);
    buffer_free(&self->cards);
    free(self->entrants);
    free(self);
}

// ---- Storing and answering

static void store_jobs(void *context) {
    submission *self = context;
    const char *spool = self->owner->spool;
    buffer log = {0};
    for (size_t at = 0; at < job_count(self) && !self->failed; at++) {
        entrant *each = &self->entrants[at];
        if (!each->added)
            continue;
        const jcl_job *job = &self->stream->jobs[at];
        log.length = 0;
        each->record.result = job_log_open(&log, each->record.number, job);
        each->record.held &= each->record.result.kind == RESULT_NONE;
        self->failed = !spool_add(spool, &each->record, job->source, buffer_span(&log), &self->why);
    }
    for (size_t at = 0; at < job_count(self) && self->failed; at++)
        if (self->entrants[at].added)
            spool_remove(spool, self->entrants[at].record.number);
    buffer_free(&log);
}

static void enter(submission *self, entrant *stored) {
    queued_job *job = stored->added;
    job->record = stored->record;
    job->phase = job->record.stage == STAGE_ENDED ? JOB_ENDED : JOB_WAITING;
    job->needs = stored->needs;
    stored->needs = (job_needs){0};
    char id[JOB_ID_BYTES], result[RESULT_TEXT_BYTES];
    failure text;
    failure_set(&text, "%s %s%s%s", job_id_text(job->record.number, id), job->record.name,
                job->phase == JOB_ENDED ? " - NOT RUN - " : " - QUEUED",
                job_result_text(job->record.result, result));
    audit(self->owner, &self->order, "done", text.text);
    console_tell(self->owner->operator_console, text.text);
    if (job->phase == JOB_WAITING)
        ask_for_volumes(self->owner, job);
}

static void append_diagnostics(buffer *out, const char *lines, size_t *room_bytes) {
    for (size_t length; *lines && (length = strcspn(lines, "\n")) < *room_bytes;) {
        buffer_printf(out, "! %.*s\n", (int)length, lines);
        *room_bytes -= length + 1;
        lines += length + (lines[length] == '\n');
    }
}

// A line for each job, and one that starts with ! for each error or warning.
static void write_receipt(const submission *self, buffer *out) {
    size_t room_bytes = DIAGNOSTICS_LIMIT_BYTES;
    if (self->stream->error_count)
        append_diagnostics(out, self->stream->errors, &room_bytes);
    for (size_t at = 0; at < job_count(self); at++) {
        const queued_job *job = queue_find_number(self->owner, self->entrants[at].record.number);
        job_describe(self->owner,
                     job ? job : &(queued_job){self->entrants[at].record, .phase = JOB_ENDED}, out);
        if (self->stream->jobs[at].error_count)
            append_diagnostics(out, self->stream->jobs[at].errors, &room_bytes);
    }
}

static void store_done(void *context) {
    submission *self = context;
    job_scheduler *owner = self->owner;
    for (size_t at = 0; at < job_count(self); at++) {
        entrant *each = &self->entrants[at];
        if (each->added && self->failed)
            queue_forget(owner, each->added);
        else if (each->added)
            enter(self, each);
    }
    if (self->failed) {
        conclude(self, SUBMISSION_REFUSED, self->why.text);
        return;
    }
    owner->changed = true;
    if (self->stream->command_count && !self->repeated)
        owner->recent_tickets[owner->ticket_count++ % RECENT_TICKETS] = self->model.ticket;
    for (size_t at = 0; at < self->stream->command_count && !self->repeated; at++)
        console_execute(owner->operator_console, self->model.owner, self->stream->commands[at].text,
                        NULL, NULL);
    buffer receipt = {0};
    write_receipt(self, &receipt);
    conclude(self, SUBMISSION_ACCEPTED, buffer_text(&receipt));
    buffer_free(&receipt);
}

// ---- Admitting

static bool has_ticket(const job_record *record, const job_record *model) {
    return model->ticket && record->ticket == model->ticket &&
           record->by_monitor == model->by_monitor && strcmp(record->owner, model->owner) == 0;
}

// Gives the entrants that are already there their records. Fails if the ticket had other cards.
static bool match_earlier_copy(submission *self) {
    const job_scheduler *owner = self->owner;
    for (size_t at = 0; at < RECENT_TICKETS && self->model.ticket; at++)
        self->repeated |= owner->recent_tickets[at] == self->model.ticket;
    size_t place = 0;
    for (size_t at = 0; at < owner->job_count; at++) {
        const job_record *record = &owner->jobs[at]->record;
        if (!has_ticket(record, &self->model))
            continue;
        self->repeated = true;
        if (record->stream_hash != self->model.stream_hash)
            return false;
        while (place < job_count(self) && self->stream->jobs[place].line != record->first_line)
            place++;
        if (place < job_count(self))
            self->entrants[place].record = *record;
    }
    return true;
}

static submission_outcome check_room(submission *self) {
    const job_scheduler *owner = self->owner;
    const scheduler_settings *settings = &owner->settings;
    uint64_t count = 0, bytes = 0;
    for (size_t at = 0; at < job_count(self); at++) {
        count += !self->entrants[at].record.number;
        bytes += self->entrants[at].record.number ? 0 : self->stream->jobs[at].source.length;
    }
    if (count > settings->queued_jobs) {
        failure_set(&self->why, "the input queue holds only %u jobs", settings->queued_jobs);
        return SUBMISSION_REFUSED;
    }
    if (!count)
        return SUBMISSION_ACCEPTED;
    for (size_t at = 0; at < owner->job_count; at++) {
        count += owner->jobs[at]->phase != JOB_ENDED;
        bytes += owner->jobs[at]->phase != JOB_ENDED ? owner->jobs[at]->record.deck_bytes : 0;
    }
    failure_set(&self->why, "the input queue is full: it holds %u jobs or %u MiB",
                settings->queued_jobs, settings->queued_jobs_mb);
    return count > settings->queued_jobs || bytes > (uint64_t)settings->queued_jobs_mb << 20
               ? SUBMISSION_BUSY
               : SUBMISSION_ACCEPTED;
}

static submission_outcome admit(submission *self) {
    const jcl_stream *stream = self->stream;
    if (!stream)
        return SUBMISSION_REFUSED;
    if (!stream->job_count && !stream->command_count) {
        const char *cause = stream->error_count ? stream->errors : "there is no JOB statement";
        failure_set(&self->why, "%.*s", (int)strcspn(cause, "\n"), cause);
        return SUBMISSION_REFUSED;
    }
    if (stream->command_count && !self->order.may_operate) {
        failure_set(&self->why, "line %u: a command needs the operator's permission: %s",
                    stream->commands[0].line, stream->commands[0].text);
        return SUBMISSION_DENIED;
    }
    if (match_earlier_copy(self))
        return check_room(self);
    failure_set(&self->why, "this terminal and sequence number were used for other cards");
    return SUBMISSION_REFUSED;
}

static void number_job(submission *self, const jcl_job *job, entrant *each) {
    job_record *record = &each->record;
    *record = self->model;
    record->number = self->owner->state.next_number++;
    memcpy(record->name, job->name, sizeof record->name);
    record->first_line = job->line;
    record->deck_bytes = (uint32_t)job->source.length;
    record->job_class = job->job_class;
    record->message_class = job->message_class;
    record->priority =
        (uint8_t)(job->priority == JCL_NOT_GIVEN ? DEFAULT_JOB_PRIORITY : job->priority);
    record->held = job->run_type == TYPE_HOLD;
    record->ended_s = scheduler_now_s(self->owner); // In case it never runs.
    each->added = queue_add(self->owner, record, JOB_ENTERING);
}

static void interpret_done(void *context) {
    submission *self = context;
    submission_outcome outcome = admit(self);
    if (outcome != SUBMISSION_ACCEPTED) {
        conclude(self, outcome, self->why.text);
        return;
    }
    for (size_t at = 0; at < job_count(self); at++)
        if (!self->entrants[at].record.number)
            number_job(self, &self->stream->jobs[at], &self->entrants[at]);
    workers_submit(self->owner->clerk, store_jobs, store_done, self);
}

// ---- Interpreting

static void interpret(void *context) {
    submission *self = context;
    const data_catalog *catalog = self->owner->catalog;
    if (self->order.path &&
        !file_read(self->order.path, SUBMISSION_LIMIT_BYTES, &self->cards, &self->why))
        return;
    if (!self->order.path) // A daily job is the same one, even if its file was edited.
        self->model.stream_hash = XXH3_64bits(self->cards.data, self->cards.length);
    self->stream = reader_interpret(catalog, buffer_span(&self->cards), &self->model);
    buffer_free(&self->cards);
    self->entrants = allocate((job_count(self) + 1) * sizeof *self->entrants);
    for (size_t at = 0; at < job_count(self); at++)
        if (!self->stream->jobs[at].error_count)
            self->entrants[at].needs = job_needs_of(catalog, &self->stream->jobs[at]);
}

static const char *reason_to_wait(const job_scheduler *self, const submission_order *order) {
    size_t count = 0, bytes = order->cards.length;
    for (const submission *each = self->submissions; each; each = each->next) {
        if (order->ticket && each->order.ticket == order->ticket)
            return "an earlier copy of this submission is being stored";
        count++;
        bytes += each->size_bytes;
    }
    return self->draining ? "the service is stopping"
           : count >= SUBMISSIONS_UNDER_WAY || bytes > SUBMISSIONS_LIMIT_BYTES
               ? "the reader is busy"
               : NULL;
}

void reader_submit(job_scheduler *self, const submission_order *order) {
    const char *reason = reason_to_wait(self, order);
    if (reason) {
        order->answer(order->context, SUBMISSION_BUSY, reason);
        return;
    }
    submission *entry = allocate(sizeof *entry);
    *entry = (submission){.next = self->submissions,
                          .owner = self,
                          .order = *order,
                          .model = {.by_monitor = order->by_monitor, .ticket = order->ticket},
                          .size_bytes = order->cards.length};
    snprintf(entry->model.owner, sizeof entry->model.owner, "%s", order->owner);
    entry->order.owner = entry->model.owner;
    buffer_append(&entry->cards, order->cards.data, order->cards.length);
    self->submissions = entry;
    workers_submit(self->clerk, interpret, interpret_done, entry);
}
