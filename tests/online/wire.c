// What arrives on the socket, good and bad.
#include "tests/online/ledger.h"

#include "emu360/base/memory.h"
#include "emu360/base/random.h"
#include "monitor/protocol/messages.h"

#include <signal.h>
#include <stdlib.h>
#include <zmq.h>

typedef struct {
    void *context, *socket;
    message_arena arena;
} raw_peer;

static raw_peer raw_connect(const ledger *target, int type) {
    raw_peer self = {.context = zmq_ctx_new(), .arena = {allocate(1 << 18), 1 << 18, 0}};
    self.socket = zmq_socket(self.context, type);
    zmq_setsockopt(self.socket, ZMQ_RCVTIMEO, &(int){PATIENCE_MS}, sizeof(int));
    zmq_setsockopt(self.socket, ZMQ_LINGER, &(int){0}, sizeof(int));
    cr_assert_eq(zmq_connect(self.socket, target->running.endpoint), 0);
    return self;
}

static void raw_close(raw_peer *self) {
    zmq_close(self->socket);
    zmq_ctx_term(self->context);
    free(self->arena.memory);
}

static const Tp360__V1__Reply *raw_call(raw_peer *self, const void *frame, size_t length) {
    uint8_t answer[1024];
    cr_assert_eq(zmq_send(self->socket, frame, length, 0), (int)length);
    int got = zmq_recv(self->socket, answer, sizeof answer, 0);
    cr_assert(got >= 0 && got <= (int)sizeof answer);
    const Tp360__V1__Reply *reply = reply_decode(&self->arena, answer, (size_t)got);
    cr_assert_not_null(reply);
    return reply;
}

#define RAW_CALL(peer, literal) raw_call(peer, literal, sizeof(literal) - 1)
#define ECHO_HI "\032\004ECHO\042\002hi"

static void assert_refused(int status, const char *message, const char *cause) {
    cr_assert_eq(status, TP360_REFUSED, "expected: %s", cause);
    cr_assert_not_null(strstr(message, cause), "'%s' lacks '%s'", message, cause);
}

static void assert_raw_refused(const Tp360__V1__Reply *reply, const char *cause) {
    assert_refused((int)reply->status, reply->message, cause);
}

static void assert_call_refused(tp360_reply reply, const char *cause) {
    assert_refused((int)reply.status, reply.message, cause);
}

Test(wire, req_sockets_work_plain_and_correlated) {
    ledger self = ledger_start();
    for (int correlate = 0; correlate < 2; correlate++) {
        raw_peer peer = raw_connect(&self, ZMQ_REQ);
        zmq_setsockopt(peer.socket, ZMQ_REQ_CORRELATE, &correlate, sizeof correlate);
        cr_assert_str_eq((char *)RAW_CALL(&peer, ECHO_HI)->data.data, "hi");
        zmq_send(peer.socket, "extra", 5, ZMQ_SNDMORE);
        assert_raw_refused(RAW_CALL(&peer, ECHO_HI), "one frame");
        raw_close(&peer);
    }
    ledger_stop(&self, SIGTERM);
}

Test(wire, malformed_frames_are_refused_with_the_cause) {
    ledger self = ledger_start();
    raw_peer peer = raw_connect(&self, ZMQ_DEALER);
    assert_raw_refused(RAW_CALL(&peer, "\377\377\377"), "malformed");
    assert_raw_refused(RAW_CALL(&peer, ""), "no transaction code");
    assert_raw_refused(RAW_CALL(&peer, "\012\003a\0b\020\001" ECHO_HI), "NUL");
    assert_raw_refused(RAW_CALL(&peer, "\012\001\377\020\001" ECHO_HI), "UTF-8");
    assert_raw_refused(RAW_CALL(&peer, "\032\005ECHO\0"), "NUL");
    zmq_send(peer.socket, "extra", 5, ZMQ_SNDMORE);
    assert_raw_refused(RAW_CALL(&peer, ECHO_HI), "one frame");

    random_stream random = {1};
    for (int count = 0; count < 1000; count++) {
        uint8_t frame[] = "\012\001T\020\001\032\004ECHO\042\002hi\050\001\060\177";
        for (uint32_t changes = 1 + random_below(&random, 3); changes--;)
            frame[random_below(&random, sizeof frame)] = (uint8_t)random_next(&random);
        const Tp360__V1__Reply *reply = raw_call(&peer, frame, random_below(&random, sizeof frame));
        cr_assert((int)reply->status == TP360_DONE || *reply->message);
    }
    cr_assert_str_eq((char *)RAW_CALL(&peer, ECHO_HI)->data.data, "hi");
    raw_close(&peer);
    ledger_stop(&self, SIGTERM);
}

Test(wire, unfit_requests_are_refused_with_the_cause) {
    ledger self = ledger_start();
    assert_call_refused(ledger_call(&self, "T", 1, "NOPE", ""), "'NOPE'; the codes are DO");
    assert_call_refused(ledger_call(&self, "T", 1, "$NOPE", ""), "$PING");
    assert_call_refused(ledger_call(&self, "T", 0, "ECHO", ""), "sequence above 0");
    assert_call_refused(ledger_call(&self, "T", 1, "ECHO", "5 €"), "U+20AC");
    assert_call_refused(ledger_call(&self, "T", 1, "ECHO", "ab\xFF"), "byte 3");
    char name[66] = "";
    assert_call_refused(ledger_call(&self, memset(name, 'n', 65), 1, "ECHO", ""), "limit is 64");
    cr_assert_eq(ledger_call(&self, name + 1, 1, "ECHO", "").status, TP360_DONE);
    // None of the refusals used up the sequence.
    cr_assert_str_eq(ledger_call(&self, "T", 1, "echo", "año § ¬").data, "año § ¬");
    ledger_stop(&self, SIGTERM);
}

Test(wire, data_passes_up_to_its_limit_and_is_refused_above) {
    enum {
        LIMIT = 65536,
        HUGE = 16 << 20
    };
    ledger self = ledger_start();
    uint8_t *data = allocate(HUGE);
    for (size_t at = 0; at < LIMIT; at++)
        data[at] = (uint8_t)at;
    tp360_request request = {"T", 1, "ECHO", data, LIMIT, .binary = true};
    tp360_reply reply;
    cr_assert(tp360_call(self.client, &request, &reply, PATIENCE_MS));
    cr_assert(reply.length == LIMIT && reply.return_code == LIMIT);
    cr_assert_arr_eq(reply.data, data, LIMIT);
    for (request.sequence = 2; request.sequence <= 3; request.sequence++) {
        request.length = request.sequence == 2 ? LIMIT + 1 : HUGE;
        cr_assert(tp360_call(self.client, &request, &reply, PATIENCE_MS));
        assert_call_refused(reply, "too large");
        cr_assert_eq(reply.sequence, request.sequence);
    }
    free(data);
    ledger_stop(&self, SIGTERM);
}

Test(wire, the_send_command_prints_the_reply_and_exits_with_its_code) {
    ledger self = ledger_start();
    const char *tp360 = PROGRAM("tp360"), *endpoint = self.running.endpoint;
    process_result sent =
        process_run(ARGUMENTS(tp360, "send", "ECHO", "-RIVERA", "--connect", endpoint), NULL);
    cr_assert_str_eq(sent.out, "-RIVERA\n");
    cr_assert_eq(sent.status, 7);
    for (int run = 0; run < 2; run++)
        sent = process_run(ARGUMENTS(tp360, "send", "--connect", endpoint, "--terminal", "T", "DO",
                                     run ? "V-------" : "Scarried"),
                           NULL);
    cr_assert_str_eq(sent.out, "carried\n");
    sent = process_run(ARGUMENTS(tp360, "send", "--connect", endpoint, "DO", "X-------"), NULL);
    cr_assert(sent.status == 255 && strstr(sent.err, "ABEND U0042"));
    sent = process_run(ARGUMENTS(tp360, "send", "--connect", endpoint, "$INFO"), NULL);
    cr_assert_not_null(strstr(sent.out, "application ledger\ntoday 2013-01-31\n"));
    ledger_stop(&self, SIGTERM);
}
