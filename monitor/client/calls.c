// Starting calls, and handing over their results. call_progress.c has what happens in between.
#include "monitor/client/calls.h"

#include "monitor/client/inquiry.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// A call is known by its terminal or, without one, by its sequence.
static struct call_bucket *bucket_of(call_table *table, const char *terminal, uint64_t sequence) {
    uint64_t hash = *terminal ? 0 : sequence;
    for (; *terminal; terminal++)
        hash = hash * 131 + (unsigned char)*terminal;
    return &table->buckets[(hash * 0x9E3779B97F4A7C15U >> 32) % BUCKET_COUNT];
}

call *call_find(call_table *table, const char *terminal, uint64_t sequence) {
    call *each;
    LIST_FOREACH(each, bucket_of(table, terminal, sequence), in_bucket) {
        if (strcmp(each->request.terminal, terminal) == 0 &&
            (*terminal || each->request.sequence == sequence))
            break;
    }
    return each;
}

static call *call_new(const tp360_request *request, int64_t now_ms, int deadline_ms) {
    const char *terminal = text_or_empty(request->terminal), *code = text_or_empty(request->code);
    size_t length = request->data ? request->length : 0;
    size_t fixed_bytes = sizeof(call) + strlen(terminal) + strlen(code) + 2;
    call *self = length < SIZE_MAX / 2 ? malloc(fixed_bytes + length) : NULL;
    if (!self)
        return NULL;
    *self = (call){.request = *request,
                   .given_sequence = request->sequence,
                   .started_ms = now_ms,
                   .deadline_ms = now_ms + deadline_ms,
                   .silence_ms = FIRST_SILENCE_MS,
                   .pause_ms = FIRST_PAUSE_MS,
                   .has_lost_copy = request->repeated};
    char *code_place = stpcpy(self->copied, terminal) + 1;
    char *data_place = stpcpy(code_place, code) + 1;
    if (length)
        memcpy(data_place, request->data, length);
    self->request.terminal = self->copied;
    self->request.code = code_place;
    self->request.data = data_place;
    self->request.length = length;
    zmq_msg_init(&self->answer);
    return self;
}

static call_table *table_of(tp360_client *client) {
    if (!client->calls && (client->calls = calloc(1, sizeof *client->calls))) {
        TAILQ_INIT(&client->calls->running);
        TAILQ_INIT(&client->calls->ended);
        client->calls->spare_sequence = UINT64_C(1) << 63;
        client->calls->patience_ms = FIRST_SILENCE_MS;
    }
    return client->calls;
}

static call *start_call(tp360_client *client, const tp360_request *request, int deadline_ms,
                        call_kind kind) {
    call_table *table = table_of(client);
    if (!table)
        return NULL;
    const char *terminal = text_or_empty(request->terminal);
    if (table->count == CALL_LIMIT || call_find(table, terminal, request->sequence)) {
        errno = table->count == CALL_LIMIT ? EAGAIN : EBUSY;
        return NULL;
    }
    int64_t now_ms = client_now_ms();
    call *self = call_new(request, now_ms, deadline_ms);
    if (!self)
        return NULL;
    self->kind = kind;
    // Or a late reply to an earlier call would pass for this one's.
    if (!*terminal && !request->sequence)
        self->request.sequence = ++table->spare_sequence;
    client_line_watch(client);
    if (client->state == LINE_REJECTED && TAILQ_EMPTY(&table->running)) {
        // The key may have been allowed since.
        client_line_close(client);
        memset(client->failed_handshakes, 0, sizeof client->failed_handshakes);
        client->rejections = 0;
        client->key_is_unknown = false;
    }
    table->count++;
    TAILQ_INSERT_TAIL(&table->running, self, in_list);
    LIST_INSERT_HEAD(bucket_of(table, terminal, self->request.sequence), self, in_bucket);
    call_review(client, self, now_ms);
    return self;
}

static void explain(call_table *table, const call *self, const tp360_reply *reply) {
    bool is_doubted = self->outcome == TP360_OUTCOME_UNKNOWN;
    if (self->outcome == TP360_OUTCOME_DONE)
        *table->why = 0;
    else if (self->cause)
        snprintf(table->why, sizeof table->why, "%s", self->cause);
    else if (reply->status == TP360_ABENDED)
        snprintf(table->why, sizeof table->why, "ABEND %s: %s", reply->abend_code, reply->message);
    else
        snprintf(table->why, sizeof table->why, "%s: %s%s", tp360_status_name(reply->status),
                 reply->message, is_doubted ? " (but an earlier copy may have run)" : "");
}

static tp360_reply no_reply(void) {
    return (tp360_reply){.terminal = "", .data = "", .abend_code = "", .message = ""};
}

static void free_call(call *self) {
    zmq_msg_close(&self->answer);
    free(self);
}

static void deliver(tp360_client *client, call *self, tp360_result *result) {
    call_table *table = client->calls;
    *result = (tp360_result){self->outcome, table->why, no_reply(), self->context};
    client_decode(client, &self->answer, &result->reply);
    result->reply.sequence = self->given_sequence;
    client->answering_endpoint = self->answering_endpoint;
    explain(table, self, &result->reply);
    TAILQ_REMOVE(&table->ended, self, in_list);
    LIST_REMOVE(self, in_bucket);
    table->count--;
    free_call(self);
}

bool tp360_start(tp360_client *self, const tp360_request *request, int deadline_ms, void *context) {
    call *started = start_call(self, request, deadline_ms, CALL_PLAIN);
    if (started)
        started->context = context;
    return started != NULL;
}

bool tp360_finish(tp360_client *self, tp360_result *result, int wait_ms) {
    if (!self->calls || !self->calls->count)
        return false;
    call *ended = TAILQ_FIRST(&self->calls->ended);
    if (!ended)
        ended = call_await_end(self, NULL, client_now_ms() + wait_ms);
    if (ended)
        deliver(self, ended, result);
    return ended != NULL;
}

static tp360_outcome transact(tp360_client *self, const tp360_request *request,
                              tp360_result *result, int deadline_ms, call_kind kind) {
    call *started = start_call(self, request, deadline_ms, kind);
    if (started) {
        call_await_end(self, started, INT64_MAX);
        deliver(self, started, result);
        return result->outcome;
    }
    *result = (tp360_result){
        .outcome = request->repeated ? TP360_OUTCOME_UNKNOWN : TP360_OUTCOME_NOT_DONE,
        .why = errno == EBUSY ? "the terminal is in another call" : "no room for another call",
        .reply = no_reply()};
    return result->outcome;
}

tp360_outcome tp360_transact(tp360_client *self, const tp360_request *request, tp360_result *result,
                             int deadline_ms) {
    return transact(self, request, result, deadline_ms, CALL_PLAIN);
}

tp360_outcome client_inquire(tp360_client *self, const tp360_request *request, tp360_result *result,
                             int deadline_ms) {
    return transact(self, request, result, deadline_ms,
                    self->endpoints.count > 1 ? CALL_HARMLESS : CALL_PLAIN);
}

bool tp360_call(tp360_client *self, const tp360_request *request, tp360_reply *reply, int wait_ms) {
    tp360_result result;
    transact(self, request, &result, wait_ms,
             *text_or_empty(request->terminal) ? CALL_PLAIN : CALL_ACCEPTS_BUSY);
    *reply = result.reply;
    return reply->status != 0;
}

void call_table_destroy(call_table *self) {
    if (!self)
        return;
    TAILQ_CONCAT(&self->ended, &self->running, in_list);
    for (call *each = TAILQ_FIRST(&self->ended), *next; each; each = next) {
        next = TAILQ_NEXT(each, in_list);
        free_call(each);
    }
    free(self);
}
