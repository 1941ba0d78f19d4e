// The driver against a ROUTER socket that misbehaves to order.
#include "loadgen/driver.h"

#include "emu360/base/bytes.h"
#include "emu360/base/clock.h"
#include "monitor/client/endpoints.h"
#include "monitor/protocol/messages.h"

#include <criterion/criterion.h>
#include <pthread.h>
#include <stdio.h>
#include <zmq.h>

enum {
    TERMINALS = 6
};

// Each says what happens to the request that arrives with this number, counted from 1.
typedef struct {
    uint64_t dropped, doubled, busy_until, stalled, silent_from;
    bool stalls_all;
} faults;

typedef struct {
    faults plan;
    void *context, *socket;
    char endpoint[64];
    pthread_t thread;
    uint64_t arrivals;
    char first_terminal[65];
} stand_in;

static stand_in peers[2];

static void answer(stand_in *peer, zmq_msg_t *sender, const Tp360__V1__Request *request,
                   Tp360__V1__Status status) {
    Tp360__V1__Reply reply = TP360__V1__REPLY__INIT;
    reply.terminal = request->terminal;
    reply.sequence = request->sequence;
    reply.status = status;
    reply.data = request->data;
    uint8_t frame[512];
    zmq_send(peer->socket, zmq_msg_data(sender), zmq_msg_size(sender), ZMQ_SNDMORE);
    zmq_send(peer->socket, frame, tp360__v1__reply__pack(&reply, frame), 0);
}

static void serve_request(stand_in *peer, zmq_msg_t *sender, const Tp360__V1__Request *request) {
    if (!*request->terminal) {
        answer(peer, sender, request, TP360__V1__STATUS__DONE);
        return;
    }
    uint64_t number = ++peer->arrivals;
    if (number == 1)
        snprintf(peer->first_terminal, sizeof peer->first_terminal, "%s", request->terminal);
    if (number == peer->plan.dropped ||
        (peer->plan.silent_from && number >= peer->plan.silent_from))
        return;
    if (number == peer->plan.stalled || peer->plan.stalls_all)
        nanosleep(&(struct timespec){.tv_nsec = 300 * NS_PER_MS}, NULL);
    for (int left = number == peer->plan.doubled ? 2 : 1; left; left--)
        answer(peer, sender, request,
               number <= peer->plan.busy_until ? TP360__V1__STATUS__BUSY : TP360__V1__STATUS__DONE);
}

static void *serve(void *argument) {
    stand_in *peer = argument;
    _Alignas(max_align_t) uint8_t memory[4096];
    message_arena arena = {memory, sizeof memory, 0};
    zmq_msg_t sender, frame;
    zmq_msg_init(&sender);
    zmq_msg_init(&frame);
    while (zmq_msg_recv(&sender, peer->socket, 0) >= 0 &&
           zmq_msg_recv(&frame, peer->socket, 0) >= 0)
        serve_request(peer, &sender,
                      request_decode(&arena, zmq_msg_data(&frame), zmq_msg_size(&frame)));
    zmq_msg_close(&sender);
    zmq_msg_close(&frame);
    zmq_close(peer->socket);
    return NULL;
}

// Numbers its messages, and expects each back once.
static struct {
    workload methods;
    uint64_t made, judged, last[TERMINALS];
} counter;

static size_t next_number(workload *self, uint32_t terminal, char *text) {
    (void)self;
    cr_assert_eq(counter.last[terminal], 0);
    counter.last[terminal] = ++counter.made;
    return (size_t)sprintf(text, "%zu", (size_t)counter.made);
}

static outcome judge_number(workload *self, uint32_t terminal, const tp360_reply *reply) {
    (void)self;
    uint64_t number = counter.last[terminal];
    counter.last[terminal] = 0;
    counter.judged++;
    return strtoull(reply->data, NULL, 10) == number ? OUTCOME_BOOKED : OUTCOME_ERROR;
}

static driver_result result;
static failure why;

static void start_peer(stand_in *peer, faults plan) {
    *peer = (stand_in){.plan = plan, .context = zmq_ctx_new()};
    peer->socket = zmq_socket(peer->context, ZMQ_ROUTER);
    zmq_setsockopt(peer->socket, ZMQ_LINGER, &(int){0}, sizeof(int));
    cr_assert_eq(zmq_bind(peer->socket, "tcp://127.0.0.1:*"), 0);
    zmq_getsockopt(peer->socket, ZMQ_LAST_ENDPOINT, peer->endpoint,
                   &(size_t){sizeof peer->endpoint});
    pthread_create(&peer->thread, NULL, serve, peer);
}

static bool drive_site(const faults *plans, size_t count, driver_options options) {
    memset(&counter, 0, sizeof counter);
    counter.methods = (workload){.code = "TEST", .next = next_number, .judge = judge_number};
    connect_options connect = {0};
    for (size_t at = 0; at < count; at++) {
        start_peer(&peers[at], plans[at]);
        connect_options_add(&connect, peers[at].endpoint);
    }
    options.endpoint = connect_options_text(&connect);
    options.connections = options.connections ? options.connections : 2;
    options.terminals = TERMINALS;
    bool is_complete = driver_run(&options, &counter.methods, &result, &why);
    for (size_t at = 0; at < count; at++) {
        zmq_ctx_term(peers[at].context);
        pthread_join(peers[at].thread, NULL);
    }
    return is_complete;
}

static bool drive(faults plan, driver_options options) {
    return drive_site(&plan, 1, options);
}

Test(driver, monitors_share_the_load_even_with_one_connection) {
    cr_assert(drive_site(
        (faults[]){{0}, {0}}, 2,
        (driver_options){.duration_ns = 6 * NS_PER_MS, .rate_per_s = 1000, .connections = 1}));
    cr_assert(peers[0].arrivals > 0 && peers[1].arrivals > 0);
}

Test(driver, requests_leave_a_monitor_that_is_silent_or_busy) {
    static const faults troubles[] = {{.silent_from = 2}, {.busy_until = UINT64_MAX}};
    for (size_t at = 0; at < COUNT_OF(troubles); at++) {
        cr_assert(drive_site((faults[]){troubles[at], {0}}, 2,
                             (driver_options){.duration_ns = 50 * NS_PER_MS}),
                  "%s", why.text);
        cr_assert(result.outcomes[OUTCOME_BOOKED] == counter.made && result.unanswered == 0);
        cr_assert_geq(result.failovers, 1);
        cr_assert_leq(result.longest_pause_ns, result.latency.max_ns);
        cr_assert_geq(result.latency.max_ns, NS_PER_S);
    }
}

Test(driver, lost_doubled_and_busy_replies_count_once) {
    cr_assert(drive((faults){.busy_until = 3, .doubled = 4, .dropped = 5},
                    (driver_options){.duration_ns = 20 * NS_PER_MS}));
    cr_assert(result.outcomes[OUTCOME_BOOKED] == counter.made && counter.judged == counter.made);
    cr_assert(result.busy == 3 && result.resent >= 1 && result.unanswered == 0);
    cr_assert_eq(result.latency.count, counter.made);
    cr_assert_geq(result.latency.max_ns, NS_PER_S);
}

Test(driver, a_backlog_that_moves_is_not_sent_again) {
    cr_assert(drive((faults){.stalls_all = true},
                    (driver_options){.duration_ns = 100 * NS_PER_MS, .connections = 1}));
    cr_assert_geq(result.latency.max_ns, 1500 * NS_PER_MS);
    cr_assert_eq(result.resent, 0);
}

Test(driver, an_open_loop_counts_the_wait_behind_a_stall) {
    cr_assert(drive((faults){.stalled = 1},
                    (driver_options){.duration_ns = 200 * NS_PER_MS, .rate_per_s = 1000}));
    cr_assert_eq(result.latency.count, 200);
    cr_assert_eq(result.outcomes[OUTCOME_BOOKED] + result.unsent, 200);
    // All were due 100 ms before the stall ended, though only six could be sent during it.
    cr_assert_geq(histogram_percentile_ns(&result.latency, 0), 100 * NS_PER_MS);
    cr_assert_geq(result.longest_pause_ns, 300 * NS_PER_MS);
    cr_assert_geq(histogram_percentile_ns(&result.latency, 0.5), 199 * NS_PER_MS);
}

Test(driver, a_silent_service_ends_the_run_with_all_that_was_due_counted) {
    cr_assert(!drive((faults){.silent_from = 1}, (driver_options){.duration_ns = 100 * NS_PER_MS,
                                                                  .rate_per_s = 1000000,
                                                                  .patience_ns = 2 * NS_PER_S}));
    cr_assert(strstr(why.text, "has not answered for 2 s"), "%s", why.text);
    cr_assert(result.unanswered == TERMINALS && result.unsent == 100000 - TERMINALS);
    cr_assert_eq(result.latency.count, 100000);
}

Test(driver, runs_have_their_own_terminals_and_can_be_stopped) {
    char names[2][sizeof peers[0].first_terminal];
    for (int run = 0; run < 2; run++) {
        cr_assert(
            drive((faults){0}, (driver_options){.duration_ns = 100 * NS_PER_MS, .rate_per_s = 10}));
        memcpy(names[run], peers[0].first_terminal, sizeof names[run]);
    }
    cr_assert(*names[0] && strcmp(names[0], names[1]) != 0);
    cr_assert(drive((faults){0},
                    (driver_options){.duration_ns = 3600 * NS_PER_S, .stop = &(sig_atomic_t){1}}));
}

Test(histogram, percentiles_are_rounded_up_by_under_one_percent) {
    static histogram latency;
    cr_assert_eq(histogram_percentile_ns(&latency, 0.5), 0);
    for (uint64_t value = 1; value <= 100000; value++)
        histogram_add(&latency, value * 37, 1);
    for (uint64_t permille = 1; permille <= 1000; permille++) {
        uint64_t exact = permille * 100 * 37;
        uint64_t given = histogram_percentile_ns(&latency, (double)permille / 1000);
        cr_assert(given >= exact && given < exact + exact / 100);
    }
    cr_assert_eq(histogram_count_below(&latency, 100), 2);
    histogram_add(&latency, UINT64_MAX, 1);
    cr_assert_eq(histogram_percentile_ns(&latency, 1), UINT64_MAX);
}
