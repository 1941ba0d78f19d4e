// The socket, and what its monitor tells of the connection. ZeroMQ itself hides a refused
// handshake: messages would just queue for ever.
#include "monitor/client/client.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

enum {
    QUEUE_LIMIT = 65536,
    // A service that dies during a handshake looks like one that refuses it, but only once.
    HANDSHAKE_TRIES = 3,
    FAILED_HANDSHAKES = ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL |
                        ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL,
};

static bool set_option(void *socket, int option, int value) {
    return zmq_setsockopt(socket, option, &value, sizeof value) == 0;
}

static bool set_key(void *socket, int option, const char *key) {
    return !*key || zmq_setsockopt(socket, option, key, CLIENT_KEY_CHARACTERS + 1) == 0;
}

static bool open_events(tp360_client *self) {
    static atomic_ulong opened;
    char address[64];
    snprintf(address, sizeof address, "inproc://tp360-events-%lu", atomic_fetch_add(&opened, 1));
    self->events = zmq_socket(self->context, ZMQ_PAIR);
    // With a high-water mark, unread events would block ZeroMQ's I/O thread.
    return self->events && set_option(self->events, ZMQ_LINGER, 0) &&
           set_option(self->events, ZMQ_RCVHWM, 0) &&
           zmq_socket_monitor(self->socket, address,
                              ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_DISCONNECTED |
                                  (self->endpoints.count > 1 ? ZMQ_EVENT_CONNECT_RETRIED : 0) |
                                  FAILED_HANDSHAKES) == 0 &&
           zmq_connect(self->events, address) == 0;
}

bool client_line_open(tp360_client *self) {
    client_line_close(self);
    void *socket = self->socket = zmq_socket(self->context, ZMQ_DEALER);
    if (socket && set_option(socket, ZMQ_LINGER, 0) &&
        set_option(socket, ZMQ_SNDHWM, QUEUE_LIMIT) &&
        set_option(socket, ZMQ_RCVHWM, QUEUE_LIMIT) && set_option(socket, ZMQ_TCP_KEEPALIVE, 1) &&
        set_option(socket, ZMQ_TCP_KEEPALIVE_IDLE, 30) &&
        set_option(socket, ZMQ_TCP_KEEPALIVE_INTVL, 5) &&
        set_option(socket, ZMQ_HANDSHAKE_IVL, 0) && // Or a stalled service would seem to refuse.
        set_option(socket, ZMQ_IPV6, strchr(self->endpoint, '[') != NULL) &&
        set_key(socket, ZMQ_CURVE_SERVERKEY, self->keys.server) &&
        set_key(socket, ZMQ_CURVE_PUBLICKEY, self->keys.public) &&
        set_key(socket, ZMQ_CURVE_SECRETKEY, self->keys.secret) && open_events(self) &&
        zmq_connect(socket, self->endpoint) == 0) {
        self->state = LINE_CONNECTING;
        return true;
    }
    int error = errno;
    client_line_close(self);
    errno = error;
    return false;
}

void client_line_close(tp360_client *self) {
    if (self->socket) {
        zmq_socket_monitor(self->socket, NULL, 0);
        zmq_close(self->socket);
    }
    if (self->events)
        zmq_close(self->events);
    self->socket = self->events = NULL;
    self->state = LINE_BROKEN;
    self->has_broken = false;
}

void client_line_move_on(tp360_client *self) {
    self->rejections = self->state == LINE_REJECTED ? self->rejections + 1 : 0;
    client_line_close(self);
    self->endpoint_number = (self->endpoint_number + 1) % self->endpoints.count;
    self->endpoint = self->endpoints.names[self->endpoint_number];
    if (self->endpoints.count > 1)
        self->key_is_unknown = false;
}

static void take_event(tp360_client *self, uint16_t event) {
    unsigned *failures = &self->failed_handshakes[self->endpoint_number];
    if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) {
        self->state = LINE_UP;
        *failures = 0;
        self->key_is_unknown = false;
    } else if (self->state == LINE_REJECTED) {
        return;
    } else if (event & FAILED_HANDSHAKES) {
        self->key_is_unknown = event == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH;
        bool is_final =
            event != ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL || ++*failures >= HANDSHAKE_TRIES;
        self->state = is_final ? LINE_REJECTED : LINE_BROKEN;
    } else {
        self->has_broken |= self->state == LINE_UP;
        self->state = LINE_BROKEN;
    }
}

void client_line_watch(tp360_client *self) {
    // An event is two frames: its number and a value, then the endpoint.
    uint16_t event;
    while (self->events && zmq_recv(self->events, &event, sizeof event, ZMQ_DONTWAIT) >= 0) {
        int more = 0;
        zmq_getsockopt(self->events, ZMQ_RCVMORE, &more, &(size_t){sizeof more});
        if (more)
            take_event(self, event);
    }
}
