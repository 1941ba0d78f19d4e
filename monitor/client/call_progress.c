// Calls: requests with a deadline, sent as often as is safe, each ending in a truthful outcome.
//
// 1. A copy is handed to ZeroMQ only while the connection is up, and the socket is replaced when it
//    breaks. So nothing waits in a queue for a service to appear, and runs after its call ended.
// 2. DONE and ABENDED are the request's fate, which the service gives to every copy. Any other
//    status speaks only of the copy that it answers.
// 3. So a call is not done only if it abended, or if every copy ever sent was turned away.
// 4. While a copy is in doubt, another goes out only if the service would recognise it.
// 5. A client with several endpoints moves on by replacing its socket, so the copies left behind
//    count as lost, and by 2 and 3 only another monitor's DONE or ABENDED ends the doubt.
#include "monitor/client/calls.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static int64_t earlier(int64_t one, int64_t other) {
    return one < other ? one : other;
}

static bool is_in_doubt(const call *self) {
    return self->unanswered || self->has_lost_copy;
}

static bool is_repeatable(const call *self) {
    return self->kind == CALL_HARMLESS || (*self->request.terminal && *self->request.code != '$');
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
    self->send_ms = is_repeatable(self) ? now_ms + self->silence_ms : INT64_MAX;
    self->silence_ms = earlier(2 * self->silence_ms, LONGEST_SILENCE_MS);
}

static bool can_send(const tp360_client *client) {
    return client->state == LINE_UP && !client->has_broken;
}

static bool is_rejected_by_all(const tp360_client *client) {
    return client->state == LINE_REJECTED && client->rejections + 1 >= client->endpoints.count;
}

// A call that cannot be sent again is given until its deadline, as moving on would end it.
static void watch_for_stall(tp360_client *client, const call *self, int64_t now_ms) {
    call_table *table = client->calls;
    int64_t since_ms = self->started_ms > table->served_ms ? self->started_ms : table->served_ms;
    int64_t stall_ms = since_ms + table->patience_ms;
    if (now_ms >= self->deadline_ms) {
        // Or calls with short deadlines would never leave a frozen monitor.
        table->is_stalled |= table->served_ms <= self->started_ms && table->count == 1;
    } else if (is_repeatable(self) || !self->unanswered) {
        table->is_stalled |= now_ms >= stall_ms;
        table->review_ms = earlier(table->review_ms, stall_ms);
    }
}

void call_review(tp360_client *client, call *self, int64_t now_ms) {
    call_table *table = client->calls;
    bool was_answered = self->status && !self->unanswered && can_send(client);
    if (client->endpoints.count > 1)
        watch_for_stall(client, self, now_ms);
    if (now_ms >= self->deadline_ms && was_answered) {
        end_call(table, self, NULL);
    } else if (now_ms >= self->deadline_ms || is_rejected_by_all(client)) {
        end_for_want_of_reply(client, self);
    } else {
        if (can_send(client) && now_ms >= self->send_ms && !table->is_stalled)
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
        call_review(client, each, now_ms);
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
    bool is_worth_repeating = (status == TP360_BUSY && self->kind != CALL_ACCEPTS_BUSY) ||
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
    call *found = call_find(table, reply->terminal, reply->sequence);
    // A refusal leaves out a terminal's name that the service could not read.
    if (!found && table->count == 1 && reply->status == TP360_REFUSED && !*reply->terminal)
        found = TAILQ_FIRST(&table->running);
    bool is_awaited = found && !found->outcome && found->unanswered;
    return is_awaited && found->request.sequence == reply->sequence ? found : NULL;
}

static void take_answers(tp360_client *client, int64_t now_ms) {
    call_table *table = client->calls;
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    // Bounded, so that a flood of stray frames cannot outlast a deadline.
    for (int left = 4 * CALL_LIMIT; left && zmq_msg_recv(&frame, client->socket, ZMQ_DONTWAIT) >= 0;
         left--) {
        tp360_reply reply;
        call *answered =
            client_decode(client, &frame, &reply) ? call_of_reply(table, &reply) : NULL;
        if (!answered)
            continue;
        answered->answering_endpoint = client->endpoint;
        if (reply.status != TP360_BUSY) {
            table->served_ms = now_ms;
            table->patience_ms = FIRST_SILENCE_MS;
            table->is_stalled = false;
        } else if (answered->kind == CALL_ACCEPTS_BUSY && table->count == 1) {
            table->is_stalled = client->endpoints.count > 1;
        }
        take_answer(table, answered, reply.status, &frame);
    }
    zmq_msg_close(&frame);
}

static void abandon_socket(tp360_client *client, int64_t now_ms) {
    call_table *table = client->calls;
    const char *cause = table->is_stalled
                            ? "the monitor stopped answering, and was left for another"
                            : "the connection broke before the reply came";
    // Patience grows, so that a slow transaction or a slow network gets its time somewhere.
    if (table->is_stalled)
        table->patience_ms = earlier(2 * table->patience_ms, LONGEST_SILENCE_MS);
    table->is_stalled = false;
    client_line_move_on(client);
    table->served_ms = now_ms;
    table->reopen_ms = now_ms + (client->endpoint_number ? 0 : REOPEN_PAUSE_MS);
    for (call *each = TAILQ_FIRST(&table->running), *next; each; each = next) {
        next = TAILQ_NEXT(each, in_list);
        if (!each->unanswered)
            continue;
        each->has_lost_copy = true;
        each->unanswered = 0;
        each->send_ms = 0;
        if (!is_repeatable(each))
            end_call(table, each, cause);
    }
}

static bool must_move_on(const tp360_client *client) {
    return client->has_broken || client->state == LINE_BROKEN || client->calls->is_stalled ||
           (client->state == LINE_REJECTED && !is_rejected_by_all(client));
}

static void advance(tp360_client *client, int64_t now_ms) {
    call_table *table = client->calls;
    client_line_watch(client);
    take_answers(client, now_ms);
    if (client->socket && must_move_on(client))
        abandon_socket(client, now_ms);
    if (!client->socket && now_ms >= table->reopen_ms && !client_line_open(client))
        abandon_socket(client, now_ms);
    if (now_ms >= table->review_ms || client->reviewed_state != client->state) {
        client->reviewed_state = client->state;
        review_calls(client, now_ms);
    }
}

call *call_await_end(tp360_client *client, call *awaited, int64_t until_ms) {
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
        if (client->reviewed_state != client->state || (client->socket && must_move_on(client)))
            continue;
        if (client->socket)
            zmq_poll(items, 2, wake_ms > now_ms ? wake_ms - now_ms : 0);
        else
            usleep(REVIEW_GAP_MS * 1000);
    }
}
