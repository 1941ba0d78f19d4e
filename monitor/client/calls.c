// Calls: requests with a deadline, sent as often as is safe, each ending in a truthful outcome.
//
// 1. A copy is handed to ZeroMQ only while the connection is up, and the socket is replaced when it
//    breaks. So nothing waits in a queue for a service to appear, and runs after its call ended.
// 2. DONE and ABENDED are the request's fate, which the service gives to every copy. Any other
//    status speaks only of the copy that it answers.
// 3. So a call is not done only if it abended, or if every copy ever sent was turned away.
// 4. While a copy is in doubt, another goes out only if the service would recognise it.
#include "monitor/client/client.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <unistd.h>

enum {
    CALL_LIMIT = 16384,
    BUCKET_COUNT = 4096,
    FIRST_SILENCE_MS = 1000,
    LONGEST_SILENCE_MS = 8000,
    FIRST_PAUSE_MS = 10,
    LONGEST_PAUSE_MS = 320,
    REOPEN_PAUSE_MS = 50,
    REVIEW_GAP_MS = 5, // The shortest time between two passes over all calls.
};

typedef struct call {
    TAILQ_ENTRY(call) in_list;
    LIST_ENTRY(call) in_bucket;
    tp360_request request; // Its texts are in `copied`.
    uint64_t given_sequence;
    void *context;
    int64_t deadline_ms, send_ms, silence_ms, pause_ms;
    unsigned unanswered;   // Copies sent on the present socket.
    bool has_lost_copy;    // One whose answer can no longer come.
    bool accepts_busy;     // As an end.
    tp360_status status;   // Of `answer`; 0 before the first.
    zmq_msg_t answer;      // The last reply.
    tp360_outcome outcome; // 0 until it ends.
    const char *cause;     // Of its end, where the reply does not give it.
    char copied[];
} call;

TAILQ_HEAD(call_list, call);

struct call_table {
    struct call_list running, ended;
    LIST_HEAD(call_bucket, call) buckets[BUCKET_COUNT]; // Both kinds.
    size_t count;
    uint64_t spare_sequence;
    int64_t review_ms, reopen_ms;
    char line_problem[CLIENT_TEXT_BYTES], why[2 * CLIENT_TEXT_BYTES];
};

static int64_t earlier(int64_t one, int64_t other) {
    return one < other ? one : other;
}

// A call is known by its terminal or, without one, by its sequence.
static struct call_bucket *bucket_of(call_table *table, const char *terminal, uint64_t sequence) {
    uint64_t hash = *terminal ? 0 : sequence;
    for (; *terminal; terminal++)
        hash = hash * 131 + (unsigned char)*terminal;
    return &table->buckets[(hash * 0x9E3779B97F4A7C15U >> 32) % BUCKET_COUNT];
}

static call *find_call(call_table *table, const char *terminal, uint64_t sequence) {
    call *each;
    LIST_FOREACH(each, bucket_of(table, terminal, sequence), in_bucket) {
        if (strcmp(each->request.terminal, terminal) == 0 &&
            (*terminal || each->request.sequence == sequence))
            break;
    }
    return each;
}

static bool is_in_doubt(const call *self) {
    return self->unanswered || self->has_lost_copy;
}

static bool is_remembered(const call *self) {
    return *self->request.terminal && *self->request.code != '$';
}

static void end_call(call_table *table, call *self, const char *cause) {
    if (self->status == TP360_DONE)
        self->outcome = TP360_OUTCOME_DONE;
    else if (self->status == TP360_ABENDED || !is_in_doubt(self))
        self->outcome = TP360_OUTCOME_NOT_DONE;
    else
        self->outcome = TP360_OUTCOME_UNKNOWN;
    self->cause = cause;
    TAILQ_REMOVE(&table->running, self, in_list);
    TAILQ_INSERT_TAIL(&table->ended, self, in_list);
}

static void end_for_want_of_reply(tp360_client *client, call *self) {
    call_table *table = client->calls;
    snprintf(table->line_problem, sizeof table->line_problem, "%s", tp360_problem(client));
    end_call(table, self, table->line_problem);
}

static void send_copy(tp360_client *client, call *self, int64_t now_ms) {
    tp360_request copy = self->request;
    // The service is not to start what the caller has stopped waiting for.
    uint32_t left_ms = (uint32_t)(self->deadline_ms - now_ms);
    if (!copy.timeout_ms || copy.timeout_ms > left_ms)
        copy.timeout_ms = left_ms;
    if (!tp360_send(client, &copy)) {
        self->send_ms = now_ms + FIRST_PAUSE_MS;
        return;
    }
    self->unanswered++;
    self->send_ms = is_remembered(self) ? now_ms + self->silence_ms : INT64_MAX;
    self->silence_ms = earlier(2 * self->silence_ms, LONGEST_SILENCE_MS);
}

static bool can_send(const tp360_client *client) {
    return client->state == LINE_UP && !client->has_broken;
}

// Ends or sends the call if that is due, and notes when to look at it again.
static void review_call(tp360_client *client, call *self, int64_t now_ms) {
    call_table *table = client->calls;
    bool was_answered = self->status && !self->unanswered && can_send(client);
    if (now_ms >= self->deadline_ms && was_answered) {
        end_call(table, self, NULL);
    } else if (now_ms >= self->deadline_ms || client->state == LINE_REJECTED) {
        end_for_want_of_reply(client, self);
    } else {
        if (can_send(client) && now_ms >= self->send_ms)
            send_copy(client, self, now_ms);
        int64_t due_ms = earlier(self->deadline_ms, can_send(client) ? self->send_ms : INT64_MAX);
        table->review_ms = earlier(table->review_ms, due_ms);
    }
}

static void review_calls(tp360_client *client, int64_t now_ms) {
    call_table *table = client->calls;
    table->review_ms = INT64_MAX;
    for (call *each = TAILQ_FIRST(&table->running), *next; each; each = next) {
        next = TAILQ_NEXT(each, in_list);
        review_call(client, each, now_ms);
    }
    if (table->review_ms < now_ms + REVIEW_GAP_MS)
        table->review_ms = now_ms + REVIEW_GAP_MS;
}

static void take_answer(call_table *table, call *self, tp360_status status, zmq_msg_t *frame) {
    zmq_msg_move(&self->answer, frame);
    self->status = status;
    self->unanswered--;
    if (status < TP360_DONE || status > TP360_EXPIRED)
        self->has_lost_copy = true; // A newer service's status proves nothing to this client.
    bool is_worth_repeating = (status == TP360_BUSY && !self->accepts_busy) ||
                              (status == TP360_EXPIRED && self->has_lost_copy);
    if (status == TP360_DONE || status == TP360_ABENDED) {
        end_call(table, self, NULL);
    } else if (!self->unanswered && is_worth_repeating) {
        // The clock's last digits spread out clients that were turned away together.
        int64_t now_us = client_clock_us(CLOCK_MONOTONIC);
        self->send_ms = now_us / 1000 + self->pause_ms + now_us % self->pause_ms;
        self->pause_ms = earlier(2 * self->pause_ms, LONGEST_PAUSE_MS);
        table->review_ms = earlier(table->review_ms, self->send_ms);
    } else if (!self->unanswered) {
        end_call(table, self, NULL);
    }
}

static call *call_of_reply(call_table *table, const tp360_reply *reply) {
    call *found = find_call(table, reply->terminal, reply->sequence);
    // A refusal leaves out a terminal's name that the service could not read.
    if (!found && table->count == 1 && reply->status == TP360_REFUSED && !*reply->terminal)
        found = TAILQ_FIRST(&table->running);
    bool is_awaited = found && !found->outcome && found->unanswered;
    return is_awaited && found->request.sequence == reply->sequence ? found : NULL;
}

static void take_answers(tp360_client *client) {
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    // Bounded, so that a flood of stray frames cannot outlast a deadline.
    for (int left = 4 * CALL_LIMIT; left && zmq_msg_recv(&frame, client->socket, ZMQ_DONTWAIT) >= 0;
         left--) {
        tp360_reply reply;
        call *answered =
            client_decode(client, &frame, &reply) ? call_of_reply(client->calls, &reply) : NULL;
        if (answered)
            take_answer(client->calls, answered, reply.status, &frame);
    }
    zmq_msg_close(&frame);
}

static void abandon_socket(tp360_client *client) {
    call_table *table = client->calls;
    client_line_close(client);
    for (call *each = TAILQ_FIRST(&table->running), *next; each; each = next) {
        next = TAILQ_NEXT(each, in_list);
        if (!each->unanswered)
            continue;
        each->has_lost_copy = true;
        each->unanswered = 0;
        each->send_ms = 0;
        if (!is_remembered(each))
            end_call(table, each, "the connection broke before the reply came");
    }
}

static void advance(tp360_client *client, int64_t now_ms) {
    call_table *table = client->calls;
    client_line_watch(client);
    take_answers(client);
    if (client->socket && (client->has_broken || client->state == LINE_BROKEN)) {
        abandon_socket(client);
        table->reopen_ms = now_ms + REOPEN_PAUSE_MS;
    }
    if (!client->socket && now_ms >= table->reopen_ms && !client_line_open(client))
        table->reopen_ms = now_ms + REOPEN_PAUSE_MS;
    if (now_ms >= table->review_ms || client->reviewed_state != client->state) {
        client->reviewed_state = client->state;
        review_calls(client, now_ms);
    }
}

// Waits until `awaited`, or with NULL any call, has ended.
static call *await_end(tp360_client *client, call *awaited, int64_t until_ms) {
    call_table *table = client->calls;
    for (;;) {
        int64_t now_ms = client_now_ms();
        advance(client, now_ms);
        call *ended = awaited ? awaited : TAILQ_FIRST(&table->ended);
        if (ended && ended->outcome)
            return ended;
        if (now_ms >= until_ms)
            return NULL;
        int64_t wake_ms = earlier(earlier(until_ms, table->review_ms), now_ms + FIRST_SILENCE_MS);
        zmq_pollitem_t items[] = {{.socket = client->socket, .events = ZMQ_POLLIN},
                                  {.socket = client->events, .events = ZMQ_POLLIN}};
        // Describing a problem reads events too, so the state may be ahead of the last review.
        if (client->reviewed_state != client->state || client->has_broken)
            continue;
        if (client->socket)
            zmq_poll(items, 2, wake_ms > now_ms ? wake_ms - now_ms : 0);
        else
            usleep(REVIEW_GAP_MS * 1000);
    }
}

static call *call_new(const tp360_request *request, int64_t deadline_ms) {
    const char *terminal = text_or_empty(request->terminal), *code = text_or_empty(request->code);
    size_t length = request->data ? request->length : 0;
    size_t fixed_bytes = sizeof(call) + strlen(terminal) + strlen(code) + 2;
    call *self = length < SIZE_MAX / 2 ? malloc(fixed_bytes + length) : NULL;
    if (!self)
        return NULL;
    *self = (call){.request = *request,
                   .given_sequence = request->sequence,
                   .deadline_ms = deadline_ms,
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
    }
    return client->calls;
}

static call *start_call(tp360_client *client, const tp360_request *request, int deadline_ms) {
    call_table *table = table_of(client);
    if (!table)
        return NULL;
    const char *terminal = text_or_empty(request->terminal);
    if (table->count == CALL_LIMIT || find_call(table, terminal, request->sequence)) {
        errno = table->count == CALL_LIMIT ? EAGAIN : EBUSY;
        return NULL;
    }
    int64_t now_ms = client_now_ms();
    call *self = call_new(request, now_ms + deadline_ms);
    if (!self)
        return NULL;
    // Or a late reply to an earlier call would pass for this one's.
    if (!*terminal && !request->sequence)
        self->request.sequence = ++table->spare_sequence;
    client_line_watch(client);
    if (client->state == LINE_REJECTED && TAILQ_EMPTY(&table->running)) {
        // The key may have been allowed since.
        client_line_close(client);
        client->failed_handshakes = 0;
        client->key_is_unknown = false;
    }
    table->count++;
    TAILQ_INSERT_TAIL(&table->running, self, in_list);
    LIST_INSERT_HEAD(bucket_of(table, terminal, self->request.sequence), self, in_bucket);
    review_call(client, self, now_ms);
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
    explain(table, self, &result->reply);
    TAILQ_REMOVE(&table->ended, self, in_list);
    LIST_REMOVE(self, in_bucket);
    table->count--;
    free_call(self);
}

bool tp360_start(tp360_client *self, const tp360_request *request, int deadline_ms, void *context) {
    call *started = start_call(self, request, deadline_ms);
    if (started)
        started->context = context;
    return started != NULL;
}

bool tp360_finish(tp360_client *self, tp360_result *result, int wait_ms) {
    if (!self->calls || !self->calls->count)
        return false;
    call *ended = TAILQ_FIRST(&self->calls->ended);
    if (!ended)
        ended = await_end(self, NULL, client_now_ms() + wait_ms);
    if (ended)
        deliver(self, ended, result);
    return ended != NULL;
}

static tp360_outcome transact(tp360_client *self, const tp360_request *request,
                              tp360_result *result, int deadline_ms, bool accepts_busy) {
    call *started = start_call(self, request, deadline_ms);
    if (started) {
        started->accepts_busy = accepts_busy;
        await_end(self, started, INT64_MAX);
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
    return transact(self, request, result, deadline_ms, false);
}

bool tp360_call(tp360_client *self, const tp360_request *request, tp360_reply *reply, int wait_ms) {
    tp360_result result;
    transact(self, request, &result, wait_ms, !*text_or_empty(request->terminal));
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
