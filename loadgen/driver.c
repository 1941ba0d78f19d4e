// 1. A terminal is idle, waiting for a reply, or paused after BUSY. Until its final reply it keeps
//    its sequence and text, so sending again is always safe.
// 2. In an open loop request k is due at start + k / rate. A due request takes the terminal that
//    has been idle longest, or waits for one; either way its latency counts from when it was due.
// 3. A socket's descriptor signals only changes, and a send can swallow the signal. So a socket
//    that was signalled or sent to is "stirred", and the loop sleeps only when none is.
// 4. A request that goes on to another monitor leaves a copy behind. DONE or ABENDED from either
//    is its fate; any other reply counts only from the socket that it was last sent on.
#include "loadgen/driver.h"

#include "emu360/base/bytes.h"
#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "emu360/base/random.h"
#include "loadgen/monitors.h"
#include "loadgen/number_queue.h"
#include "monitor/crowd/crowd.h"

#include <assert.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/random.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define DEFAULT_PATIENCE_NS (10 * NS_PER_S)
#define RESEND_NS NS_PER_S
#define BUSY_PAUSE_NS (10 * NS_PER_MS)
#define SWEEP_NS (100 * NS_PER_MS)
#define PROBE_NS (300 * NS_PER_MS)
#define BACKLOG_GRACE_NS NS_PER_S
#define SHORTEST_STEP_NS (50 * NS_PER_US)
#define LONGEST_STEP_NS (2 * NS_PER_MS)

enum {
    RUN_NAME_BYTES = 9, // Random, so that no two runs share a terminal.
    NUMBER_NAME_BYTES = 5,
    TIMER_EVENT = CONNECTION_LIMIT,
    EVENT_BATCH = 256,
    STEPS_IN_LATENCY = 50,
    UNSENT_SAMPLES = 10000,
};

typedef enum {
    TERMINAL_IDLE,
    TERMINAL_WAITING,
    TERMINAL_PAUSED,
} terminal_state;

typedef struct {
    terminal_state state;
    bool is_in_pause_queue;
    uint32_t home, connection; // Its own socket, and the one in use.
    uint64_t sequence;
    uint64_t planned_ns, sent_ns;
    uint64_t placed_ns; // When the request came to its present monitor.
    size_t length;
    char name[RUN_NAME_BYTES + NUMBER_NAME_BYTES + 1];
    char text[MESSAGE_LIMIT_BYTES];
} terminal;

typedef struct {
    void *client;
    bool is_stirred;
    uint64_t heard_ns;
    uint64_t answered_up_to_ns; // When the last request that it answered had been sent.
} connection;

typedef struct {
    const driver_options *options;
    const transport *wire;
    workload *load;
    driver_result *result;
    terminal *terminals;
    connection *connections;
    monitor_set monitors;
    number_queue idle, paused, stirred;
    int poller, timer;
    uint64_t patience_ns;
    uint64_t now_ns, start_ns, end_ns;
    uint64_t heard_ns;  // The last reply, or the last moment when none was owed.
    uint64_t served_ns; // The same, for final replies.
    uint64_t sweep_ns, progress_ns, alarm_ns;
    uint64_t started_count, latest_latency_ns;
    bool is_signing_off;
    crowd_watch crowd;
    uint64_t watched_count; // Of those started.
} driver;

static uint64_t earlier(uint64_t first, uint64_t second) {
    return first < second ? first : second;
}

static uint32_t requests_under_way(const driver *self) {
    return self->options->terminals - self->idle.count;
}

static uint64_t due_ns(const driver *self, uint64_t request) {
    uint64_t rate = self->options->rate_per_s;
    return self->start_ns + request / rate * NS_PER_S + request % rate * NS_PER_S / rate;
}

static void stir(driver *self, uint32_t number) {
    if (!self->connections[number].is_stirred)
        queue_push(&self->stirred, number);
    self->connections[number].is_stirred = true;
}

// A request that ZeroMQ has no room for is sent again like a lost one.
static void transmit(driver *self, terminal *sender) {
    sender->state = TERMINAL_WAITING;
    sender->sent_ns = self->now_ns;
    self->wire->send(self->connections[sender->connection].client,
                     &(tp360_request){.terminal = sender->name,
                                      .sequence = sender->sequence,
                                      .code = self->load->code,
                                      .data = sender->text,
                                      .length = sender->length});
    stir(self, sender->connection);
}

static void start_request(driver *self, uint64_t planned_ns) {
    if (!requests_under_way(self))
        self->heard_ns = self->served_ns = self->now_ns;
    uint32_t number = queue_pop(&self->idle);
    terminal *sender = &self->terminals[number];
    sender->length = (self->is_signing_off ? self->load->sign_off
                                           : self->load->next)(self->load, number, sender->text);
    assert(sender->length <= MESSAGE_LIMIT_BYTES);
    if (self->is_signing_off && !sender->length) {
        queue_push(&self->idle, number);
        return;
    }
    sender->sequence++;
    sender->planned_ns = planned_ns;
    sender->placed_ns = self->now_ns;
    sender->connection = monitors_route(&self->monitors, sender->home, number);
    transmit(self, sender);
}

// When the next request is to start, or UINT64_MAX if there is none to come.
static uint64_t next_start_ns(const driver *self) {
    if (self->is_signing_off)
        return UINT64_MAX;
    uint64_t planned_ns =
        self->options->rate_per_s ? due_ns(self, self->started_count) : self->now_ns;
    bool is_over = planned_ns >= self->end_ns || self->now_ns >= self->end_ns + BACKLOG_GRACE_NS;
    return is_over ? UINT64_MAX : planned_ns;
}

// Requests that fall due within a step share one wake-up, which costs far more than a request. The
// step is too small a part of the latency to show in it.
static uint64_t paced_ns(const driver *self, uint64_t planned_ns) {
    uint64_t step_ns = earlier(self->latest_latency_ns / STEPS_IN_LATENCY, LONGEST_STEP_NS);
    uint64_t soonest_ns = self->now_ns + (step_ns > SHORTEST_STEP_NS ? step_ns : SHORTEST_STEP_NS);
    return planned_ns > soonest_ns ? planned_ns : soonest_ns;
}

static void start_due_requests(driver *self) {
    for (uint64_t planned_ns;
         self->idle.count && (planned_ns = next_start_ns(self)) <= self->now_ns;
         self->started_count++)
        start_request(self, planned_ns);
}

// NULL for a reply that no terminal is waiting for, such as the second to a resent request.
static terminal *addressee(driver *self, const tp360_reply *reply) {
    if (strlen(reply->terminal) != RUN_NAME_BYTES + NUMBER_NAME_BYTES)
        return NULL;
    uint32_t number = 0;
    for (const char *digit = reply->terminal + RUN_NAME_BYTES; *digit; digit++)
        number = number * 10 + (uint32_t)(*digit - '0');
    if (number >= self->options->terminals)
        return NULL;
    terminal *owner = &self->terminals[number];
    bool is_awaited = owner->state != TERMINAL_IDLE && owner->sequence == reply->sequence &&
                      memcmp(owner->name, reply->terminal, RUN_NAME_BYTES) == 0;
    return is_awaited ? owner : NULL;
}

static void describe_error(failure *sample, const terminal *sender, const tp360_reply *reply) {
    if (reply->status == TP360_DONE)
        failure_set(sample, "%.*s -> return code %u: %s", (int)sender->length, sender->text,
                    reply->return_code, reply->data);
    else
        failure_set(sample, "%.*s -> %s%s%s: %s", (int)sender->length, sender->text,
                    tp360_status_name(reply->status), *reply->abend_code ? " " : "",
                    reply->abend_code, reply->message);
    for (char *at = sample->text; *at; at++)
        if ((unsigned char)*at < ' ')
            *at = ' ';
}

static void count_reply(driver *self, uint32_t number, const tp360_reply *reply) {
    driver_result *result = self->result;
    outcome verdict = self->load->judge(self->load, number, reply);
    uint64_t before = result->outcomes[verdict]++;
    if (verdict == OUTCOME_ERROR && before < ERROR_SAMPLE_LIMIT)
        describe_error(&result->error_samples[before], &self->terminals[number], reply);
    self->latest_latency_ns = self->now_ns - self->terminals[number].planned_ns;
    histogram_add(&result->latency, self->latest_latency_ns, 1);
    result->elapsed_ns = self->now_ns - self->start_ns;
}

static void end_pause(driver *self) {
    if (self->now_ns - self->served_ns > self->result->longest_pause_ns && !self->is_signing_off)
        self->result->longest_pause_ns = self->now_ns - self->served_ns;
    self->served_ns = self->now_ns;
}

static void take_reply(driver *self, uint32_t socket, const tp360_reply *reply) {
    self->heard_ns = self->now_ns = monotonic_ns();
    bool is_busy = reply->status == TP360_BUSY;
    if (!is_busy)
        *monitors_behind(&self->monitors, socket) = (monitor_health){.served_ns = self->now_ns};
    terminal *owner = addressee(self, reply);
    bool is_fate = reply->status == TP360_DONE || reply->status == TP360_ABENDED;
    if (!owner || (owner->connection != socket && !is_fate))
        return;
    uint32_t number = (uint32_t)(owner - self->terminals);
    self->connections[socket].heard_ns = self->now_ns;
    self->connections[socket].answered_up_to_ns = owner->sent_ns;
    if (is_busy && !self->is_signing_off) {
        self->result->busy++;
        histogram_add(&self->result->busy_latency, self->now_ns - owner->sent_ns, 1);
    }
    if (is_busy && !self->load->gives_up_on_busy) {
        owner->state = TERMINAL_PAUSED;
        owner->sent_ns = self->now_ns;
        if (!owner->is_in_pause_queue)
            queue_push(&self->paused, number);
        owner->is_in_pause_queue = true;
        return;
    }
    if (!is_busy && !self->is_signing_off)
        count_reply(self, number, reply);
    end_pause(self);
    owner->state = TERMINAL_IDLE;
    queue_push(&self->idle, number);
    start_due_requests(self);
}

// Takes no more than a socket's share, so that a quick one cannot starve the others.
static void drain(driver *self, uint32_t number) {
    connection *socket = &self->connections[number];
    uint32_t share = self->options->terminals / self->options->connections + 1;
    tp360_reply reply;
    while (self->wire->receive(socket->client, &reply, 0)) {
        take_reply(self, number, &reply);
        if (share-- == 0) {
            queue_push(&self->stirred, number);
            return;
        }
    }
    socket->is_stirred = false;
}

// Returns when the next pause ends.
static uint64_t resume_paused(driver *self) {
    while (self->paused.count) {
        terminal *sender = &self->terminals[self->paused.numbers[self->paused.first]];
        if (sender->state == TERMINAL_PAUSED) {
            if (self->now_ns < sender->sent_ns + BUSY_PAUSE_NS)
                return sender->sent_ns + BUSY_PAUSE_NS;
            transmit(self, sender);
        }
        sender->is_in_pause_queue = false;
        queue_pop(&self->paused);
    }
    return UINT64_MAX;
}

// A reply other than BUSY brings a failed monitor back.
static void check_monitor(driver *self, uint32_t number) {
    monitor_health *health = &self->monitors.health[number];
    void *client = self->connections[number].client;
    if (self->wire->is_connected && !self->wire->is_connected(client)) {
        health->has_failed = true;
    } else if (health->has_failed && self->now_ns - health->probed_ns >= PROBE_NS) {
        health->probed_ns = self->now_ns;
        self->wire->send(client, &(tp360_request){.code = "$HEALTH"});
        stir(self, number);
    }
}

static void fail_over(driver *self) {
    terminal *end = self->terminals + self->options->terminals;
    for (terminal *at = self->terminals; at < end; at++) {
        monitor_health *health = monitors_behind(&self->monitors, at->connection);
        health->has_failed |= at->state != TERMINAL_IDLE &&
                              self->now_ns - at->placed_ns >= FAILOVER_NS &&
                              self->now_ns - health->served_ns >= FAILOVER_NS;
    }
    for (uint32_t number = 0; number < self->monitors.count; number++)
        check_monitor(self, number);
    uint64_t left_monitors = 0;
    for (terminal *at = self->terminals; at < end; at++) {
        uint32_t socket =
            monitors_route(&self->monitors, at->connection, (uint32_t)(at - self->terminals));
        if (at->state == TERMINAL_IDLE || socket == at->connection)
            continue;
        left_monitors |= UINT64_C(1) << at->connection % self->monitors.count;
        at->connection = socket;
        at->placed_ns = self->now_ns;
        self->result->resent += !self->is_signing_off;
        transmit(self, at);
    }
    self->result->failovers += (uint64_t)__builtin_popcountll(left_monitors);
}

// A socket that is still answering requests of the same age has only a backlog, which copies would
// lengthen until nothing new got through.
static bool seems_lost(const driver *self, const terminal *sender) {
    const connection *socket = &self->connections[sender->connection];
    return self->now_ns - sender->sent_ns >= RESEND_NS &&
           (self->now_ns - socket->heard_ns >= RESEND_NS ||
            socket->answered_up_to_ns >= sender->sent_ns + RESEND_NS / 2);
}

static void sweep(driver *self) {
    const driver_options *options = self->options;
    self->sweep_ns = self->now_ns + SWEEP_NS;
    if (self->monitors.count > 1)
        fail_over(self);
    // Not in an open loop, where a late wake-up would count as latency.
    if (self->wire == &zeromq_transport && !options->rate_per_s)
        crowd_watch_count(&self->crowd, self->started_count - self->watched_count, self->now_ns);
    self->watched_count = self->started_count;
    for (terminal *at = self->terminals; at < self->terminals + options->terminals; at++)
        if (at->state == TERMINAL_WAITING && !self->wire->loses_nothing && seems_lost(self, at)) {
            self->result->resent += !self->is_signing_off;
            transmit(self, at);
        }
    if (options->stop && *options->stop)
        self->end_ns = earlier(self->end_ns, self->now_ns);
    if (options->progress && self->now_ns >= self->progress_ns && !self->is_signing_off) {
        self->progress_ns += NS_PER_S;
        self->result->elapsed_ns = self->now_ns - self->start_ns;
        options->progress(options->context, self->result);
    }
}

static void wait_for_events(driver *self, uint64_t wake_ns) {
    bool may_sleep = !self->stirred.count;
    if (may_sleep && (wake_ns < self->alarm_ns || self->alarm_ns <= self->now_ns)) {
        self->alarm_ns = wake_ns;
        struct itimerspec alarm = {
            .it_value = {(time_t)(wake_ns / NS_PER_S), (long)(wake_ns % NS_PER_S)}};
        timerfd_settime(self->timer, TFD_TIMER_ABSTIME, &alarm, NULL);
    }
    struct epoll_event events[EVENT_BATCH];
    int count = epoll_wait(self->poller, events, EVENT_BATCH, may_sleep ? -1 : 0);
    for (int at = 0; at < count; at++)
        if (events[at].data.u32 != TIMER_EVENT)
            stir(self, events[at].data.u32);
}

// Runs until nothing is under way or to come. False if the service gives no final replies.
static bool play(driver *self, failure *why) {
    for (;;) {
        self->now_ns = monotonic_ns();
        if (self->now_ns >= self->sweep_ns)
            sweep(self);
        start_due_requests(self);
        uint64_t wake_ns = earlier(self->sweep_ns, resume_paused(self));
        for (uint32_t left = self->stirred.count; left; left--)
            drain(self, queue_pop(&self->stirred));
        uint64_t start_ns = next_start_ns(self);
        if (!requests_under_way(self) && start_ns == UINT64_MAX)
            return true;
        if (requests_under_way(self) && self->now_ns - self->heard_ns > self->patience_ns)
            return fail(why, "the service at %s has not answered for %.0f s; has it stopped?",
                        self->options->endpoint, (double)self->patience_ns / (double)NS_PER_S);
        if (self->now_ns > self->end_ns + BACKLOG_GRACE_NS + self->patience_ns)
            return fail(why, "the service at %s never finished %u requests",
                        self->options->endpoint, requests_under_way(self));
        if (self->idle.count)
            wake_ns = earlier(wake_ns, paced_ns(self, start_ns));
        if (self->paused.count)
            wake_ns = earlier(wake_ns, self->now_ns + BUSY_PAUSE_NS);
        wait_for_events(self, wake_ns);
    }
}

// Leaving these out would make an overloaded service look quick.
static void count_unfinished(driver *self) {
    driver_result *result = self->result;
    if (requests_under_way(self))
        end_pause(self);
    for (terminal *at = self->terminals; at < self->terminals + self->options->terminals; at++)
        if (at->state != TERMINAL_IDLE) {
            result->unanswered++;
            histogram_add(&result->latency, self->now_ns - at->planned_ns, 1);
        }
    uint64_t rate = self->options->rate_per_s;
    uint64_t span_ns = earlier(self->end_ns, self->now_ns) - self->start_ns;
    uint64_t planned =
        span_ns / NS_PER_S * rate + (span_ns % NS_PER_S * rate + NS_PER_S - 1) / NS_PER_S;
    if (planned <= self->started_count)
        return;
    result->unsent = planned - self->started_count;
    uint64_t step = result->unsent / UNSENT_SAMPLES + 1;
    for (uint64_t request = self->started_count; request < planned; request += step)
        histogram_add(&result->latency, self->now_ns - due_ns(self, request),
                      earlier(step, planned - request));
}

static bool sign_off(driver *self, failure *why) {
    self->is_signing_off = true;
    self->end_ns = self->now_ns;
    for (uint32_t left = self->options->terminals; left; left--)
        start_request(self, self->now_ns);
    return play(self, why);
}

static void make_terminals(driver *self) {
    static const char letters[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
    random_stream random = {0};
    if (getrandom(&random.state, sizeof random.state, 0) != sizeof random.state)
        random.state = clock_read_ns(CLOCK_REALTIME) ^ (uint64_t)getpid() << 40;
    char run_name[RUN_NAME_BYTES] = {'L'};
    for (size_t at = 1; at < RUN_NAME_BYTES; at++)
        run_name[at] = letters[random_below(&random, sizeof letters - 1)];
    for (uint32_t number = 0; number < self->options->terminals; number++) {
        terminal *made = &self->terminals[number];
        made->home = made->connection = number % self->monitors.socket_count;
        memcpy(made->name, run_name, sizeof run_name);
        for (uint32_t at = NUMBER_NAME_BYTES, rest = number; at-- > 0; rest /= 10)
            made->name[RUN_NAME_BYTES + at] = (char)('0' + rest % 10);
        queue_push(&self->idle, number);
    }
}

static bool watch(driver *self, int descriptor, uint32_t number, uint32_t events) {
    struct epoll_event event = {.events = events, .data.u32 = number};
    return epoll_ctl(self->poller, EPOLL_CTL_ADD, descriptor, &event) == 0;
}

// A round trip on each socket keeps the making of connections out of the figures.
static bool connect_all(driver *self, failure *why) {
    monitor_set *monitors = &self->monitors;
    tp360_request probe = {.code = *self->load->code ? "$PING" : "", .data = "?", .length = 1};
    if (!watch(self, self->timer, TIMER_EVENT, EPOLLIN | EPOLLET))
        return fail(why, "cannot make a timer: %s", strerror(errno));
    for (uint32_t number = 0; number < monitors->socket_count; number++) {
        const char *endpoint = monitors->endpoints.names[number % monitors->count];
        void *client = self->wire->open(self->wire, endpoint);
        self->connections[number].client = client;
        if (!client || !watch(self, self->wire->descriptor(client), number, EPOLLIN))
            return fail(why, "cannot open connection %u to '%s': %s", number + 1, endpoint,
                        strerror(errno));
        self->wire->send(client, &probe);
        stir(self, number);
    }
    tp360_reply reply;
    int wait_ms = (int)((monitors->count > 1 ? FAILOVER_NS : self->patience_ns) / NS_PER_MS);
    for (uint32_t number = 0; number < monitors->socket_count; number++) {
        monitor_health *health = monitors_behind(monitors, number);
        health->has_failed =
            health->has_failed ||
            !self->wire->receive(self->connections[number].client, &reply, wait_ms);
        if (health->has_failed && monitors->count == 1)
            return fail(why, "connection %u to %s got no reply; is the service running there?",
                        number + 1, self->options->endpoint);
    }
    return true;
}

static bool measure(driver *self, failure *why) {
    make_terminals(self);
    self->start_ns = self->sweep_ns = self->now_ns = monotonic_ns();
    self->progress_ns = self->start_ns + NS_PER_S;
    self->end_ns = self->start_ns + self->options->duration_ns;
    bool is_complete = play(self, why);
    count_unfinished(self);
    uint64_t planned_ns = (is_complete ? self->end_ns : earlier(self->end_ns, self->now_ns));
    if (self->result->elapsed_ns < planned_ns - self->start_ns)
        self->result->elapsed_ns = planned_ns - self->start_ns;
    return is_complete && (!self->load->sign_off || sign_off(self, why));
}

bool driver_run(const driver_options *options, workload *load, driver_result *result,
                failure *why) {
    assert(options->connections > 0 && options->connections <= CONNECTION_LIMIT);
    assert(options->terminals >= options->connections && options->terminals <= TERMINAL_LIMIT);
    memset(result, 0, sizeof *result);
    uint32_t socket_limit = options->connections + ENDPOINT_LIMIT;
    driver self = {
        .options = options,
        .wire = options->transport ? options->transport : &zeromq_transport,
        .load = load,
        .result = result,
        .terminals = allocate(options->terminals * sizeof(terminal)),
        .connections = allocate(socket_limit * sizeof(connection)),
        .idle = queue_new(options->terminals),
        .paused = queue_new(options->terminals),
        .stirred = queue_new(socket_limit),
        .poller = epoll_create1(EPOLL_CLOEXEC),
        .timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC),
        .patience_ns = options->patience_ns ? options->patience_ns : DEFAULT_PATIENCE_NS,
    };
    bool is_complete = (monitors_init(&self.monitors, options->endpoint, options->connections) ||
                        fail(why, "there are more than %d endpoints", ENDPOINT_LIMIT)) &&
                       connect_all(&self, why) && measure(&self, why);
    crowd_watch_end(&self.crowd);
    for (uint32_t number = 0; number < socket_limit; number++)
        if (self.connections[number].client)
            self.wire->close(self.connections[number].client);
    close(self.timer);
    close(self.poller);
    free(self.stirred.numbers);
    free(self.paused.numbers);
    free(self.idle.numbers);
    free(self.connections);
    free(self.terminals);
    return is_complete;
}

double driver_per_s(const driver_result *result, uint64_t count) {
    return result->elapsed_ns ? (double)count * (double)NS_PER_S / (double)result->elapsed_ns : 0;
}
