// The rules for outcomes, against a stand-in for the service that the test answers by hand.
#include "monitor/client/tp360.h"
#include "monitor/protocol/messages.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <stdio.h>
#include <zmq.h>

enum {
    PATIENCE_MS = 30000
};

typedef struct {
    void *context, *socket;
    char endpoint[200];
    tp360_client *client;
    tp360_result result;
} stage;

// One copy of a request, as it arrived.
typedef struct {
    uint8_t route[16];
    size_t route_length;
    char terminal[16];
    uint64_t sequence;
    uint32_t timeout_ms;
} copy;

static const tp360_request payment = {.terminal = "till", .sequence = 7, .code = "PAY"};

static void open_service(stage *self) {
    self->context = zmq_ctx_new();
    self->socket = zmq_socket(self->context, ZMQ_ROUTER);
    zmq_setsockopt(self->socket, ZMQ_LINGER, &(int){0}, sizeof(int));
    cr_assert_eq(zmq_bind(self->socket, self->endpoint), 0);
}

static void close_service(stage *self) {
    zmq_close(self->socket);
    zmq_ctx_term(self->context);
    self->socket = NULL;
}

static stage stage_without_service(void) {
    stage self = {0};
    snprintf(self.endpoint, sizeof self.endpoint, "ipc://%s", scratch_path("socket"));
    self.client = tp360_client_new_with_key(self.endpoint, "");
    cr_assert_not_null(self.client, "%s", tp360_problem(NULL));
    return self;
}

static stage stage_calling(const tp360_request *request) {
    stage self = stage_without_service();
    open_service(&self);
    cr_assert(tp360_start(self.client, request, PATIENCE_MS, NULL));
    return self;
}

static void stage_end(stage *self) {
    tp360_client_destroy(self->client);
    if (self->socket)
        close_service(self);
}

// Runs the client until a copy arrives. No call may end meanwhile.
static copy next_copy(stage *self) {
    copy taken = {0};
    int length;
    while ((length = zmq_recv(self->socket, taken.route, sizeof taken.route, ZMQ_DONTWAIT)) < 0)
        cr_assert_not(tp360_finish(self->client, &self->result, 2), "%s", self->result.why);
    taken.route_length = (size_t)length;
    uint8_t frame[256];
    length = zmq_recv(self->socket, frame, sizeof frame, 0);
    Tp360__V1__Request *request = tp360__v1__request__unpack(NULL, (size_t)length, frame);
    snprintf(taken.terminal, sizeof taken.terminal, "%s", request->terminal);
    taken.sequence = request->sequence;
    taken.timeout_ms = request->timeout_ms;
    tp360__v1__request__free_unpacked(request, NULL);
    return taken;
}

static void answer(stage *self, copy asked, tp360_status status) {
    Tp360__V1__Reply reply = TP360__V1__REPLY__INIT;
    reply.terminal = asked.terminal;
    reply.sequence = asked.sequence;
    reply.status = (Tp360__V1__Status)status;
    uint8_t frame[256];
    zmq_send(self->socket, asked.route, asked.route_length, ZMQ_SNDMORE);
    zmq_send(self->socket, frame, tp360__v1__reply__pack(&reply, frame), 0);
}

static tp360_outcome outcome(stage *self) {
    cr_assert(tp360_finish(self->client, &self->result, 2 * PATIENCE_MS));
    return self->result.outcome;
}

Test(outcomes, what_found_no_service_is_not_done_and_never_arrives) {
    stage self = stage_without_service();
    cr_assert_eq(tp360_transact(self.client, &payment, &self.result, 50), TP360_OUTCOME_NOT_DONE);
    cr_assert_not_null(strstr(self.result.why, "tp360 serve"), "%s", self.result.why);
    open_service(&self);
    tp360_request later = {.terminal = "till", .sequence = 8, .code = "PAY"};
    cr_assert(tp360_start(self.client, &later, PATIENCE_MS, NULL));
    copy first = next_copy(&self);
    cr_assert_eq(first.sequence, 8);
    cr_assert(first.timeout_ms > 0 && first.timeout_ms <= PATIENCE_MS);
    stage_end(&self);
}

Test(outcomes, the_answer_to_an_only_copy_decides) {
    stage self = stage_without_service();
    open_service(&self);
    for (tp360_status status = TP360_DONE; status <= TP360_EXPIRED + 1; status++) {
        if (status == TP360_BUSY)
            continue;
        tp360_request request = {.terminal = "till", .sequence = status, .code = "PAY"};
        cr_assert(tp360_start(self.client, &request, PATIENCE_MS, NULL));
        answer(&self, next_copy(&self), status);
        cr_assert_eq(outcome(&self), status == TP360_DONE     ? TP360_OUTCOME_DONE
                                     : status > TP360_EXPIRED ? TP360_OUTCOME_UNKNOWN
                                                              : TP360_OUTCOME_NOT_DONE);
        cr_assert_eq(self.result.reply.status, status);
    }
    stage_end(&self);
}

Test(outcomes, busy_is_tried_again_even_without_a_terminal) {
    stage self = stage_calling(&(tp360_request){.code = "PAY"});
    answer(&self, next_copy(&self), TP360_BUSY);
    answer(&self, next_copy(&self), TP360_BUSY);
    answer(&self, next_copy(&self), TP360_REFUSED);
    cr_assert_eq(outcome(&self), TP360_OUTCOME_NOT_DONE);
    cr_assert_eq(self.result.reply.sequence, 0);
    stage_end(&self);
}

Test(outcomes, turning_away_a_second_copy_says_nothing_of_the_first) {
    stage self = stage_calling(&payment);
    copy first = next_copy(&self);
    answer(&self, next_copy(&self), TP360_DENIED);
    cr_assert_not(tp360_finish(self.client, &self.result, 100));
    answer(&self, first, TP360_DONE);
    cr_assert_eq(outcome(&self), TP360_OUTCOME_DONE);
    stage_end(&self);
}

Test(outcomes, after_a_lost_copy_only_its_fate_ends_the_doubt) {
    static const tp360_status answers[] = {TP360_DONE, TP360_ABENDED, TP360_STALE, TP360_DENIED};
    static const tp360_outcome expected[] = {TP360_OUTCOME_DONE, TP360_OUTCOME_NOT_DONE,
                                             TP360_OUTCOME_UNKNOWN, TP360_OUTCOME_UNKNOWN};
    for (size_t at = 0; at < COUNT_OF(answers); at++) {
        stage self = stage_calling(&payment);
        next_copy(&self);
        close_service(&self);
        open_service(&self);
        answer(&self, next_copy(&self), TP360_BUSY);
        answer(&self, next_copy(&self), answers[at]);
        cr_assert_eq(outcome(&self), expected[at], "%zu: %s", at, self.result.why);
        stage_end(&self);
    }
}

Test(outcomes, what_the_service_would_not_recognise_is_sent_once) {
    const tp360_request requests[] = {{.code = "PAY"},
                                      {.terminal = "till", .sequence = 1, .code = "$CONSOLE"}};
    for (size_t at = 0; at < COUNT_OF(requests); at++) {
        stage self = stage_calling(&requests[at]);
        next_copy(&self);
        close_service(&self);
        open_service(&self);
        cr_assert_eq(outcome(&self), TP360_OUTCOME_UNKNOWN);
        cr_assert(tp360_start(self.client, &payment, PATIENCE_MS, NULL));
        cr_assert_eq(next_copy(&self).sequence, payment.sequence);
        stage_end(&self);
    }
}

Test(outcomes, silence_is_unknown_and_its_late_reply_is_not_the_next_call_s) {
    const tp360_request plain = {.code = "PAY"};
    stage self = stage_calling(&plain);
    answer(&self, next_copy(&self), TP360_DONE);
    cr_assert_eq(outcome(&self), TP360_OUTCOME_DONE);
    cr_assert_eq(tp360_transact(self.client, &plain, &self.result, 200), TP360_OUTCOME_UNKNOWN);
    copy late = next_copy(&self);
    cr_assert(tp360_start(self.client, &plain, PATIENCE_MS, NULL));
    answer(&self, late, TP360_DONE);
    answer(&self, next_copy(&self), TP360_ABENDED);
    cr_assert_eq(outcome(&self), TP360_OUTCOME_NOT_DONE);
    stage_end(&self);
}

Test(outcomes, a_repeated_request_stays_unknown_without_a_service) {
    stage self = stage_without_service();
    tp360_request again = payment;
    again.repeated = true;
    cr_assert_eq(tp360_transact(self.client, &again, &self.result, 20), TP360_OUTCOME_UNKNOWN);
    stage_end(&self);
}

Test(outcomes, pipelined_results_come_as_they_end_and_a_terminal_has_one_call) {
    stage self = stage_calling(&payment);
    cr_assert(!tp360_start(self.client, &payment, PATIENCE_MS, NULL) && errno == EBUSY);
    tp360_request other = {.terminal = "desk", .sequence = 7, .code = "PAY"};
    cr_assert(tp360_start(self.client, &other, PATIENCE_MS, &other));
    copy first = next_copy(&self), second = next_copy(&self);
    answer(&self, second, TP360_DONE);
    cr_assert_eq(outcome(&self), TP360_OUTCOME_DONE);
    cr_assert_eq(self.result.context, &other);
    answer(&self, first, TP360_ABENDED);
    cr_assert_eq(outcome(&self), TP360_OUTCOME_NOT_DONE);
    cr_assert_null(self.result.context);
    cr_assert_not(tp360_finish(self.client, &self.result, PATIENCE_MS));
    stage_end(&self);
}

// Two stand-ins that share one client.
typedef struct {
    stage first, second;
} site;

static site site_calling(const tp360_request *request, bool has_first) {
    site self = {0};
    snprintf(self.first.endpoint, sizeof self.first.endpoint, "ipc://%s", scratch_path("one,1"));
    snprintf(self.second.endpoint, sizeof self.second.endpoint, "ipc://%s", scratch_path("two"));
    char both[512];
    snprintf(both, sizeof both, "%s, %s", self.first.endpoint, self.second.endpoint);
    if (has_first)
        open_service(&self.first);
    open_service(&self.second);
    self.first.client = self.second.client = tp360_client_new_with_key(both, "");
    cr_assert(tp360_start(self.first.client, request, PATIENCE_MS, NULL));
    return self;
}

static void site_end(site *self) {
    self->first.client = NULL;
    stage_end(&self->second);
    stage_end(&self->first);
}

Test(failover, an_absent_monitor_is_passed_over_and_leaves_no_doubt) {
    site self = site_calling(&(tp360_request){.code = "PAY"}, false);
    answer(&self.second, next_copy(&self.second), TP360_REFUSED);
    cr_assert_eq(outcome(&self.second), TP360_OUTCOME_NOT_DONE);
    cr_assert_str_eq(tp360_endpoint(self.second.client), self.second.endpoint);
    cr_assert(tp360_is_connected(self.second.client));
    site_end(&self);
}

Test(failover, a_copy_left_with_a_dead_or_silent_monitor_stays_in_doubt) {
    for (int is_dead = 0; is_dead < 2; is_dead++) {
        site self = site_calling(&payment, true);
        next_copy(&self.first);
        if (is_dead)
            close_service(&self.first);
        answer(&self.second, next_copy(&self.second), TP360_BUSY);
        copy again = next_copy(&self.second);
        cr_assert(again.sequence == payment.sequence && !strcmp(again.terminal, payment.terminal));
        answer(&self.second, again, TP360_DENIED);
        cr_assert_eq(outcome(&self.second), TP360_OUTCOME_UNKNOWN);
        site_end(&self);
    }
}

static bool has_copy(stage *self) {
    return zmq_poll(&(zmq_pollitem_t){.socket = self->socket, .events = ZMQ_POLLIN}, 1, 0) > 0;
}

Test(failover, a_monitor_that_keeps_answering_busy_is_left) {
    site self = site_calling(&(tp360_request){.code = "PAY"}, true);
    while (!has_copy(&self.second)) {
        if (has_copy(&self.first))
            answer(&self.first, next_copy(&self.first), TP360_BUSY);
        cr_assert_not(tp360_finish(self.first.client, &self.first.result, 2));
    }
    answer(&self.second, next_copy(&self.second), TP360_DONE);
    cr_assert_eq(outcome(&self.second), TP360_OUTCOME_DONE);
    site_end(&self);
}

Test(failover, what_has_no_terminal_never_goes_to_a_second_monitor) {
    site self = site_calling(&(tp360_request){.code = "PAY"}, true);
    next_copy(&self.first);
    cr_assert_not(tp360_finish(self.first.client, &self.first.result, 1200));
    close_service(&self.first);
    cr_assert_eq(outcome(&self.first), TP360_OUTCOME_UNKNOWN);
    cr_assert(tp360_start(self.second.client, &payment, PATIENCE_MS, NULL));
    cr_assert_eq(next_copy(&self.second).sequence, payment.sequence);
    site_end(&self);
}

Test(failover, each_endpoint_of_a_list_is_checked_at_once) {
    cr_assert_null(tp360_client_new_with_key("tcp://127.0.0.1:1,127.0.0.1:2", ""));
    cr_assert(strstr(tp360_problem(NULL), "'127.0.0.1:2' is not an endpoint"));
    cr_assert_null(tp360_client_new_with_key("tcp://127.0.0.1:1,", ""));
    cr_assert_null(tp360_client_new_with_key("tcp://127.0.0.1:1,tcp://127.0.0.1", ""));
    char many[2048], *end = stpcpy(many, "tcp://127.0.0.1:1");
    for (int more = 0; more < 64; more++)
        end = stpcpy(end, ",tcp://127.0.0.1:1");
    cr_assert_null(tp360_client_new_with_key(many, ""));
    cr_assert(strstr(tp360_problem(NULL), "over 64 endpoints"));
}

Test(outcomes, the_number_of_calls_is_bounded) {
    stage self = stage_without_service();
    size_t started = 0, ended = 0;
    while (tp360_start(self.client, &(tp360_request){.code = "PAY"}, 10, NULL))
        started++;
    cr_assert(errno == EAGAIN && started == 16384);
    while (tp360_finish(self.client, &self.result, PATIENCE_MS))
        ended += self.result.outcome == TP360_OUTCOME_NOT_DONE;
    cr_assert_eq(ended, started);
    stage_end(&self);
}
