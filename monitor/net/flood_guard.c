// A thread reads the kernel's byte counts of each connection. Every request gets a reply, so one
// that sends much and hears little becomes a suspect. A whole message clears it. If instead it
// sends more than any message holds, and the receiver has had time to see one, it is shut down.
#include "monitor/net/flood_guard.h"

#include "emu360/base/bytes.h"
#include "emu360/base/clock.h"
#include "emu360/base/memory.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/tcp.h>
#include <netinet/in.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <zmq.h>

#define EVENTS_ENDPOINT "inproc://connections"

enum {
    SUSPICIOUS_BYTES = 1 << 20,
    BYTES_EXCUSED_BY_EACH_SENT = 64,
    ENVELOPE_BYTES = 64 << 10,
    CALM_PERIOD_MS = 100,
    ALERT_PERIOD_MS = 10,
    CONNECTIONS_PER_MS = 4, // The period grows with their number, which keeps an idle service idle.
};

typedef enum {
    TRUSTED,
    SUSPECTED,
    CONDEMNED
} standing;

typedef struct {
    int descriptor;
    uint64_t cookie; // Tells the socket from a later one with the same descriptor.
    uint64_t received, sent, unanswered;
    standing state;
    uint64_t suspected_at_bytes;
    unsigned condemned_in_round;
} connection;

struct flood_guard {
    flood_guard_options options;
    void *events;
    pthread_t thread;
    connection *connections;
    size_t count, capacity;
};

void flood_evidence_add(flood_evidence *self, int descriptor) {
    if (descriptor >= 0)
        self->spoke[descriptor % FLOOD_SLOTS] = true;
    if (descriptor < 0 || ++self->messages % FLOOD_SLOTS == 0)
        self->rounds++;
}

static uint64_t cookie_of(int descriptor) {
    uint64_t cookie = 0;
    getsockopt(descriptor, SOL_SOCKET, SO_COOKIE, &cookie, &(socklen_t){sizeof cookie});
    return cookie;
}

// False once the connection has gone, or if it is not TCP.
static bool update_counts(connection *peer) {
    struct tcp_info counts = {0};
    if (getsockopt(peer->descriptor, IPPROTO_TCP, TCP_INFO, &counts, &(socklen_t){sizeof counts}) ||
        cookie_of(peer->descriptor) != peer->cookie)
        return false;
    uint64_t owed = peer->unanswered + counts.tcpi_bytes_received - peer->received;
    uint64_t excused = (counts.tcpi_bytes_acked - peer->sent) * BYTES_EXCUSED_BY_EACH_SENT;
    peer->unanswered = owed > excused ? owed - excused : 0;
    peer->received = counts.tcpi_bytes_received;
    peer->sent = counts.tcpi_bytes_acked;
    return true;
}

// ZeroMQ may close the descriptor at any moment, so the check and the deed use a copy of it.
static void disconnect(const flood_guard *self, const connection *peer) {
    int copy = fcntl(peer->descriptor, F_DUPFD_CLOEXEC, 0);
    if (copy < 0)
        return;
    // Connecting to no address resets the connection, and discards what the kernel holds of it.
    if (cookie_of(copy) == peer->cookie &&
        connect(copy, &(struct sockaddr){.sa_family = AF_UNSPEC}, sizeof(struct sockaddr)) == 0)
        event_log_print(self->options.log, LEVEL_WARNING, "flood",
                        "a peer was disconnected for a message that did not end");
    close(copy);
}

static bool has_sent_too_much(const flood_guard *self, const connection *peer) {
    int unread_bytes = 0;
    ioctl(peer->descriptor, FIONREAD, &unread_bytes);
    return peer->received - peer->suspected_at_bytes >
           self->options.message_limit_bytes + ENVELOPE_BYTES + (size_t)unread_bytes;
}

static void judge(flood_guard *self, connection *peer) {
    flood_evidence *evidence = self->options.evidence;
    atomic_bool *spoke = &evidence->spoke[peer->descriptor % FLOOD_SLOTS];
    // The first of two rounds may have begun before the verdict.
    bool was_heard = evidence->rounds - peer->condemned_in_round >= 2;
    if (peer->state == TRUSTED && peer->unanswered > SUSPICIOUS_BYTES) {
        *spoke = false;
        evidence->wanted = true;
        peer->state = SUSPECTED;
        peer->suspected_at_bytes = peer->received;
    } else if (peer->state != TRUSTED && *spoke) {
        peer->state = TRUSTED;
        peer->unanswered = 0;
    } else if (peer->state == SUSPECTED && has_sent_too_much(self, peer)) {
        peer->state = CONDEMNED;
        peer->condemned_in_round = evidence->rounds;
    } else if (peer->state == CONDEMNED && was_heard) {
        disconnect(self, peer);
        peer->cookie = 0;
    }
    if (peer->state == CONDEMNED)
        eventfd_write(self->options.bell, 1);
}

// Returns how long to wait until the next time.
static uint64_t inspect_connections(flood_guard *self) {
    bool any_suspect = false, suspect_is_sending = false;
    for (size_t at = 0; at < self->count;) {
        connection *peer = &self->connections[at];
        uint64_t received_before = peer->received;
        if (!update_counts(peer)) {
            *peer = self->connections[--self->count];
            continue;
        }
        judge(self, peer);
        any_suspect |= peer->state != TRUSTED;
        suspect_is_sending |= peer->state != TRUSTED && peer->received != received_before;
        at++;
    }
    self->options.evidence->wanted = any_suspect;
    return (suspect_is_sending ? ALERT_PERIOD_MS : CALM_PERIOD_MS) +
           self->count / CONNECTIONS_PER_MS;
}

// An event is 16 bits of kind and 32 of value, then a frame with the endpoint.
static bool await_connection(flood_guard *self, long wait_ms) {
    uint8_t event[6];
    int ready = zmq_poll(&(zmq_pollitem_t){self->events, 0, ZMQ_POLLIN, 0}, 1, wait_ms);
    if (ready <= 0 || zmq_recv(self->events, event, sizeof event, ZMQ_DONTWAIT) < 0)
        return ready == 0 || errno != ETERM;
    int more = 0;
    zmq_getsockopt(self->events, ZMQ_RCVMORE, &more, &(size_t){sizeof more});
    if (more) {
        connection peer = {0};
        memcpy(&peer.descriptor, event + 2, sizeof peer.descriptor);
        peer.cookie = cookie_of(peer.descriptor);
        self->connections =
            grow_array(self->connections, &self->capacity, self->count + 1, sizeof peer);
        self->connections[self->count++] = peer;
    }
    return true;
}

static void *run_guard(void *context) {
    flood_guard *self = context;
    uint64_t now_ms = 0, due_ms = 0;
    while (await_connection(self, self->count ? (long)(due_ms - now_ms) : -1)) {
        now_ms = monotonic_ns() / NS_PER_MS;
        if (now_ms >= due_ms)
            due_ms = now_ms + inspect_connections(self);
    }
    zmq_close(self->events);
    return NULL;
}

flood_guard *flood_guard_new(const flood_guard_options *options) {
    if (zmq_socket_monitor(options->socket, EVENTS_ENDPOINT, ZMQ_EVENT_ACCEPTED) != 0)
        return NULL;
    void *events = zmq_socket(options->context, ZMQ_PAIR);
    if (!events)
        return NULL;
    // With a limit, a burst of connections could make ZeroMQ's own thread wait for this one.
    bool connected = zmq_setsockopt(events, ZMQ_RCVHWM, &(int){0}, sizeof(int)) == 0 &&
                     zmq_connect(events, EVENTS_ENDPOINT) == 0;
    assert(connected);
    flood_guard *self = allocate(sizeof *self);
    *self = (flood_guard){.options = *options, .events = events};
    int error = pthread_create(&self->thread, NULL, run_guard, self);
    assert(!error);
    return self;
}

void flood_guard_destroy(flood_guard *self) {
    pthread_join(self->thread, NULL);
    free(self->connections);
    free(self);
}
