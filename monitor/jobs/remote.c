// Remote job entry and the remote console: the monitor's codes, as docs/jobs.md and docs/console.md
// describe them. A job that is not the sender's is treated as if it did not exist.
#include "monitor/jobs/parts.h"

#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/jobs/remote_codes.h"

#include <inttypes.h>
#include <stdlib.h>
#include <xxhash.h>

enum {
    WAIT_HELD_MS = 900,
    OUTPUT_PIECE_BYTES = 4 << 20,
    OUTPUT_READ_LIMIT = 8,
    WORD_BYTES = 24
};

// A request that is answered later.
typedef struct {
    job_scheduler *owner;
    system_request *request;
} deferred;

static deferred *defer(job_scheduler *self, const system_request *request) {
    deferred *later = allocate(sizeof *later);
    *later = (deferred){self, system_request_keep(request)};
    return later;
}

static void answer_deferred(deferred *self, const system_answer *answer) {
    online_answer(self->owner->options.region, self->request, answer);
    free(self->request);
    free(self);
}

static void answer_busy(job_scheduler *self, const system_request *request, const char *message) {
    online_answer(self->options.region, request,
                  &(system_answer){.status = TP360__V1__STATUS__BUSY, .message = message});
}

static void answer_text(job_scheduler *self, const system_request *request, buffer *text,
                        uint32_t return_code) {
    online_answer(self->options.region, request,
                  &(system_answer){.data = buffer_span(text), .return_code = return_code});
    buffer_free(text);
}

static char *identity_of(const system_request *request, char text[IDENTITY_LIMIT_BYTES + 1]) {
    byte_span identity = request->from.identity;
    snprintf(text, IDENTITY_LIMIT_BYTES + 1, "%.*s", (int)identity.length,
             identity.length ? (const char *)identity.data : "");
    return text;
}

static bool belongs_to(const queued_job *job, const system_request *request) {
    char identity[IDENTITY_LIMIT_BYTES + 1];
    return job->record.by_monitor ? request->from.may->may_operate
                                  : strcmp(job->record.owner, identity_of(request, identity)) == 0;
}

static void refuse_unknown_job(job_scheduler *self, const system_request *request) {
    online_answer_refused(self->options.region, request,
                          "you have no such job; its output may have been purged");
}

// The job that the first word names. Otherwise it answers, and returns NULL.
static queued_job *named_job(job_scheduler *self, const system_request *request) {
    char word[WORD_BYTES] = "";
    uint32_t number;
    sscanf((const char *)request->data.data, "%23s", word);
    if (!parse_job_id(word, &number)) {
        online_answer_refused(self->options.region, request, "give a job's id, such as JOB00017");
        return NULL;
    }
    queued_job *job = queue_find_number(self, number);
    if (job && belongs_to(job, request))
        return job;
    refuse_unknown_job(self, request);
    return NULL;
}

// ---- $SUBMIT

static void submitted(void *context, submission_outcome outcome, const char *text) {
    static const Tp360__V1__Status statuses[] = {[SUBMISSION_ACCEPTED] = TP360__V1__STATUS__DONE,
                                                 [SUBMISSION_REFUSED] = TP360__V1__STATUS__REFUSED,
                                                 [SUBMISSION_DENIED] = TP360__V1__STATUS__DENIED,
                                                 [SUBMISSION_BUSY] = TP360__V1__STATUS__BUSY};
    system_answer answer = {.status = statuses[outcome]};
    if (outcome == SUBMISSION_ACCEPTED)
        answer.data = (byte_span){(const uint8_t *)text, strlen(text)};
    else
        answer.message = text;
    answer_deferred(context, &answer);
}

static void submit(void *context, const system_request *request) {
    char identity[IDENTITY_LIMIT_BYTES + 1];
    identity_of(request, identity);
    char *name = format_text("%zu %s %s", strlen(identity), identity, request->terminal);
    uint64_t ticket = XXH3_64bits_withSeed(name, strlen(name), request->sequence) | 1;
    free(name);
    reader_submit(context, &(submission_order){.owner = identity,
                                               .may_operate = request->from.may->may_operate,
                                               .ticket = *request->terminal ? ticket : 0,
                                               .cards = request->data,
                                               .answer = submitted,
                                               .context = defer(context, request)});
}

// ---- $JOBS, $WAIT and $CANCEL

static void list_jobs(void *context, const system_request *request) {
    job_scheduler *self = context;
    buffer text = {0};
    for (size_t at = 0; at < self->job_count; at++)
        if (self->jobs[at]->phase != JOB_ENTERING && belongs_to(self->jobs[at], request))
            job_describe(self, self->jobs[at], &text);
    answer_text(self, request, &text, 0);
}

static void answer_state(job_scheduler *self, const system_request *request,
                         const queued_job *job) {
    buffer text = {0};
    job_describe(self, job, &text);
    answer_text(self, request, &text,
                job->phase == JOB_ENDED ? (uint32_t)job_exit_status(job->record.result)
                                        : RETURN_JOB_NOT_ENDED);
}

static void await_job(void *context, const system_request *request) {
    job_scheduler *self = context;
    const queued_job *job = named_job(self, request);
    if (!job)
        return;
    if (job->phase == JOB_ENDED)
        answer_state(self, request, job);
    else if (self->waiter_count == WAITER_LIMIT)
        answer_busy(self, request, "too many clients are waiting for jobs");
    else
        self->waiters[self->waiter_count++] = (waiter){
            system_request_keep(request), job->record.number,
            self->options.time->monotonic_ns(self->options.time) + WAIT_HELD_MS * NS_PER_MS};
}

void remote_answer_waiters(job_scheduler *self, bool all) {
    size_t kept = 0;
    for (size_t at = 0; at < self->waiter_count; at++) {
        waiter each = self->waiters[at];
        const queued_job *job = queue_find_number(self, each.number);
        if (job && job->phase != JOB_ENDED && !all && self->now_ns < each.deadline_ns) {
            self->waiters[kept++] = each;
            continue;
        }
        if (job)
            answer_state(self, each.request, job);
        else
            refuse_unknown_job(self, each.request);
        free(each.request);
    }
    self->waiter_count = kept;
}

static void cancelled(void *context, const char *problem) {
    answer_deferred(context, &(system_answer){.status = problem ? TP360__V1__STATUS__REFUSED : 0,
                                              .message = problem});
}

static void cancel(void *context, const system_request *request) {
    job_scheduler *self = context;
    queued_job *job = named_job(self, request);
    if (job && job->phase >= JOB_ENDING)
        online_answer_refused(self->options.region, request, "the job has already ended");
    else if (job)
        job_cancel(self, job, "cancelled by its submitter", cancelled, defer(self, request));
}

// ---- $OUTPUT

typedef struct {
    deferred *later;
    char *folder;
    uint64_t offset, size_bytes;
    buffer text;
    bool was_read;
    failure why;
} reading;

static void read_output(void *context) {
    reading *self = context;
    buffer *text = &self->text;
    self->was_read = output_read(self->folder, self->offset, OUTPUT_PIECE_BYTES, text, &self->why);
    const uint8_t *end = text->length ? memrchr(text->data, '\n', text->length) : NULL;
    if (end && text->length == OUTPUT_PIECE_BYTES) // So that each piece is valid UTF-8.
        text->length = (size_t)(end + 1 - text->data);
}

static void output_was_read(void *context) {
    reading *self = context;
    bool more = self->text.length && self->offset + self->text.length < self->size_bytes;
    self->later->owner->output_reads--;
    answer_deferred(self->later,
                    self->was_read ? &(system_answer){.data = buffer_span(&self->text),
                                                      .return_code = more ? RETURN_MORE_OUTPUT : 0}
                                   : &(system_answer){.status = TP360__V1__STATUS__REFUSED,
                                                      .message = self->why.text});
    buffer_free(&self->text);
    free(self->folder);
    free(self);
}

static void fetch_output(void *context, const system_request *request) {
    job_scheduler *self = context;
    const queued_job *job = named_job(self, request);
    char word[WORD_BYTES] = "0";
    uint64_t offset;
    sscanf((const char *)request->data.data, "%*s %23s", word);
    if (!job)
        return;
    if (!parse_unsigned(word, 0, job->record.output_bytes, &offset)) {
        online_answer_refused(self->options.region, request, "the offset is not in the output");
    } else if (job->phase != JOB_ENDED) {
        online_answer_refused(self->options.region, request, "the job has not ended");
    } else if (self->output_reads == OUTPUT_READ_LIMIT) {
        answer_busy(self, request, "too much output is being fetched");
    } else {
        reading *errand = allocate(sizeof *errand);
        *errand = (reading){.later = defer(self, request),
                            .folder = spool_job_folder(self->spool, job->record.number),
                            .offset = offset,
                            .size_bytes = job->record.output_bytes};
        self->output_reads++;
        workers_submit(self->clerk, read_output, output_was_read, errand);
    }
}

// ---- $CONSOLE and $MESSAGES

static void command_ended(void *context, bool succeeded, byte_span output) {
    answer_deferred(
        context,
        &(system_answer){.data = output, .return_code = succeeded ? 0 : RETURN_COMMAND_FAILED});
}

static void run_command(void *context, const system_request *request) {
    job_scheduler *self = context;
    char identity[IDENTITY_LIMIT_BYTES + 1];
    console_execute(self->operator_console, identity_of(request, identity),
                    (const char *)request->data.data, command_ended, defer(self, request));
}

static void read_messages(void *context, const system_request *request) {
    job_scheduler *self = context;
    uint64_t first;
    if (!parse_unsigned((const char *)request->data.data, 0, UINT64_MAX, &first))
        first = UINT64_MAX;
    buffer text = {0};
    buffer_printf(&text, "%" PRIu64 "\n",
                  console_read_messages(self->operator_console, UINT64_MAX, &text));
    console_read_messages(self->operator_console, first, &text);
    answer_text(self, request, &text, 0);
}

void remote_add_codes(job_scheduler *self) {
    const system_code codes[] = {
        {"$SUBMIT", FOR_SUBMITTERS, SUBMISSION_LIMIT_BYTES, submit, self},
        {"$JOBS", FOR_SUBMITTERS_AND_OPERATORS, 0, list_jobs, self},
        {"$WAIT", FOR_SUBMITTERS_AND_OPERATORS, 0, await_job, self},
        {"$OUTPUT", FOR_SUBMITTERS_AND_OPERATORS, 0, fetch_output, self},
        {"$CANCEL", FOR_SUBMITTERS, 0, cancel, self},
        {"$CONSOLE", FOR_OPERATORS, 0, run_command, self},
        {"$MESSAGES", FOR_OPERATORS, 0, read_messages, self},
    };
    for (size_t at = 0; at < COUNT_OF(codes); at++)
        online_add_code(self->options.region, &codes[at]);
}
