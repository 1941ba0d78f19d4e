// A thread asks the kernel how much ZeroMQ has read from each connection. After every megabyte the
// peer is a suspect, and a whole message clears it. If instead it sends more than any message
// holds, and the receiver has had time to see one, it is shut down.
#include "monitor/net/flood_guard.h"

#include "emu360/base/bytes.h"
#include "emu360/base/clock.h"
#include "emu360/base/memory.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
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
    bool is_local;   // Of ipc://.
    int peek_offset;
    uint64_t read_bytes, marked_bytes; // Now, and when it was last cleared or suspected.
    standing state;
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

// ZeroMQ may close the descriptor at any moment, so whatever changes the socket uses a copy of it.
// Returns -1 if the connection has gone.
static int hold(const connection *peer) {
    int copy = fcntl(peer->descriptor, F_DUPFD_CLOEXEC, 0);
    if (copy < 0 || cookie_of(copy) == peer->cookie)
        return copy;
    close(copy);
    return -1;
}

static void count_tcp_bytes(connection *peer) {
    struct tcp_info counts = {0};
    int unread_bytes = 0;
    // In this order, bytes that arrive between the two calls make the count too low, not too high.
    getsockopt(peer->descriptor, IPPROTO_TCP, TCP_INFO, &counts, &(socklen_t){sizeof counts});
    ioctl(peer->descriptor, FIONREAD, &unread_bytes);
    uint64_t received_bytes = counts.tcpi_bytes_received;
    if (received_bytes > peer->read_bytes + (uint64_t)unread_bytes)
        peer->read_bytes = received_bytes - (uint64_t)unread_bytes;
}

// A local socket has no counter. But its peek offset, which ZeroMQ does not use, falls by what is
// read, so it is wound up like a clock.
static void count_local_bytes(connection *peer) {
    int offset = 0;
    getsockopt(peer->descriptor, SOL_SOCKET, SO_PEEK_OFF, &offset, &(socklen_t){sizeof offset});
    if (offset >= 0 && offset < peer->peek_offset)
        peer->read_bytes += (uint64_t)(peer->peek_offset - offset);
    peer->peek_offset = offset;
    int copy = offset < INT_MAX / 2 ? hold(peer) : -1;
    if (copy < 0)
        return;
    if (setsockopt(copy, SOL_SOCKET, SO_PEEK_OFF, &(int){INT_MAX}, sizeof(int)) == 0)
        peer->peek_offset = INT_MAX;
    close(copy);
}

// False once the connection has gone.
static bool count_bytes(connection *peer) {
    (peer->is_local ? count_local_bytes : count_tcp_bytes)(peer);
    return peer->cookie && cookie_of(peer->descriptor) == peer->cookie;
}

static void disconnect(const flood_guard *self, connection *peer) {
    int copy = hold(peer);
    if (copy < 0)
        return;
    // Connecting to no address resets TCP, and discards what the kernel holds of the connection.
    const struct sockaddr nowhere = {.sa_family = AF_UNSPEC};
    if ((peer->is_local ? shutdown(copy, SHUT_RDWR) : connect(copy, &nowhere, sizeof nowhere)) == 0)
        event_log_print(self->options.log, LEVEL_WARNING, "flood",
                        "a peer was disconnected for a message that did not end");
    close(copy);
    peer->cookie = 0;
}

static void judge(flood_guard *self, connection *peer) {
    flood_evidence *evidence = self->options.evidence;
    atomic_bool *spoke = &evidence->spoke[peer->descriptor % FLOOD_SLOTS];
    // The first of two rounds may have begun before the verdict.
    bool was_heard = evidence->rounds - peer->condemned_in_round >= 2;
    uint64_t fresh_bytes = peer->read_bytes - peer->marked_bytes;
    if (peer->state == TRUSTED && fresh_bytes > SUSPICIOUS_BYTES) {
        *spoke = false;
        evidence->wanted = true;
        peer->state = SUSPECTED;
        peer->marked_bytes = peer->read_bytes;
    } else if (peer->state != TRUSTED && *spoke) {
        peer->state = TRUSTED;
        peer->marked_bytes = peer->read_bytes;
    } else if (peer->state == SUSPECTED &&
               fresh_bytes > self->options.message_limit_bytes + ENVELOPE_BYTES) {
        peer->state = CONDEMNED;
        peer->condemned_in_round = evidence->rounds;
    } else if (peer->state == CONDEMNED && was_heard) {
        disconnect(self, peer);
    }
    if (peer->state == CONDEMNED)
        eventfd_write(self->options.bell, 1);
}

// Returns how long to wait until the next time.
static uint64_t inspect_connections(flood_guard *self) {
    bool any_suspect = false, suspect_is_sending = false;
    for (size_t at = 0; at < self->count;) {
        connection *peer = &self->connections[at];
        uint64_t read_before = peer->read_bytes;
        if (!count_bytes(peer)) {
            *peer = self->connections[--self->count];
            continue;
        }
        judge(self, peer);
        any_suspect |= peer->state != TRUSTED;
        suspect_is_sending |= peer->state != TRUSTED && peer->read_bytes != read_before;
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
        int family = AF_UNSPEC;
        getsockopt(peer.descriptor, SOL_SOCKET, SO_DOMAIN, &family, &(socklen_t){sizeof family});
        peer.is_local = family == AF_UNIX;
        count_bytes(&peer);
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
