// libzmq's ROUTER socket, with the limits that it lacks.
#include "monitor/net/router.h"

#include "emu360/base/memory.h"
#include "monitor/net/authenticator.h"
#include "monitor/net/flood_guard.h"
#include "monitor/net/route.h"
#include "monitor/net/unread_replies.h"
#include "monitor/store/pages.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <zmq.h>

enum {
    UNREAD_REPLY_LIMIT = 65536, // For each peer.
    SMALL_REPLY_BYTES = 1024,   // These are bounded by their number alone.
};

typedef struct {
    router common;
    void *context, *socket;
    authenticator *doorkeeper;
    flood_guard *guard;
    zmq_msg_t frame;
    route_builder route;
    flood_evidence evidence;
    unread_replies unread;
    bool is_drained; // The last call on the socket was a receive that found nothing.
} library_router;

static bool set_option(const library_router *self, int option, int value) {
    return zmq_setsockopt(self->socket, option, &value, sizeof value) == 0;
}

static bool set_limits(const library_router *self, const router_options *options) {
    int64_t frame_limit = (int64_t)options->frame_mb << 20;
    // Keepalive is TCP's, because ZeroMQ's heartbeats can abort a process with a full queue.
    return set_option(self, ZMQ_ROUTER_MANDATORY, 1) && set_option(self, ZMQ_TCP_KEEPALIVE, 1) &&
           set_option(self, ZMQ_SNDHWM, UNREAD_REPLY_LIMIT) &&
           set_option(self, ZMQ_BACKLOG, CONNECT_BACKLOG) &&
           set_option(self, ZMQ_HANDSHAKE_IVL, (int)options->greeting_s * 1000) &&
           set_option(self, ZMQ_LINGER, LINGER_MS) &&
           zmq_setsockopt(self->socket, ZMQ_MAXMSGSIZE, &frame_limit, sizeof frame_limit) == 0;
}

static bool set_security(library_router *self, key_ring *keys, event_log *log) {
    // HANDOVER lets a client that names itself come back before its old connection is seen to die.
    // Among clients with keys, it would let one take over the replies of another.
    if (!keys)
        return set_option(self, ZMQ_ROUTER_HANDOVER, 1);
    // CURVE admits every key until the authenticator is there, so that comes first.
    self->doorkeeper = authenticator_new(self->context, keys, log);
    return self->doorkeeper && zmq_setsockopt(self->socket, ZMQ_ZAP_DOMAIN, "tp360", 5) == 0 &&
           set_option(self, ZMQ_CURVE_SERVER, 1) &&
           zmq_setsockopt(self->socket, ZMQ_CURVE_SECRETKEY, key_ring_server_key(keys)->secret_key,
                          KEY_TEXT_BYTES + 1) == 0;
}

// ZeroMQ binds addresses and interfaces, not host names.
static bool bind_endpoint(library_router *self, const char *endpoint) {
    static const char prefix[] = "tcp://localhost:";
    bool by_name = strncmp(endpoint, prefix, sizeof prefix - 1) == 0;
    size_t size = sizeof self->common.endpoint;
    snprintf(self->common.endpoint, size, "%s%s", by_name ? "tcp://127.0.0.1:" : "",
             by_name ? endpoint + sizeof prefix - 1 : endpoint);
    return set_option(self, ZMQ_IPV6, strchr(endpoint, '[') != NULL) &&
           zmq_bind(self->socket, self->common.endpoint) == 0 &&
           zmq_getsockopt(self->socket, ZMQ_LAST_ENDPOINT, self->common.endpoint, &size) == 0;
}

static void library_destroy(router *common) {
    library_router *self = (library_router *)common;
    zmq_msg_close(&self->frame);
    if (self->socket) {
        zmq_socket_monitor(self->socket, NULL, 0);
        zmq_close(self->socket);
    }
    while (zmq_ctx_term(self->context) != 0 && errno == EINTR) {
    }
    if (self->guard)
        flood_guard_destroy(self->guard);
    if (self->doorkeeper)
        authenticator_destroy(self->doorkeeper);
    free(self);
}

static bool receive_frame(library_router *self) {
    while (zmq_msg_recv(&self->frame, self->socket, ZMQ_DONTWAIT) < 0)
        if (errno != EINTR)
            return false;
    return true;
}

static uint64_t peer_of(const uint8_t *route) {
    uint64_t peer = 0;
    for (size_t at = 1; at <= route[0]; at++)
        peer = peer * 257 + route[at];
    return peer;
}

static byte_span last_frame(library_router *self) {
    return (byte_span){zmq_msg_data(&self->frame), zmq_msg_size(&self->frame)};
}

static bool receive_message(library_router *self, router_message *message) {
    if (!receive_frame(self))
        return false;
    route_begin(&self->route, last_frame(self));
    for (;;) {
        if (!receive_frame(self))
            return false;
        if (!zmq_msg_more(&self->frame))
            break;
        route_add(&self->route, last_frame(self));
    }
    *message = (router_message){.route = route_so_far(&self->route),
                                .frame = last_frame(self),
                                .peer = peer_of(self->route.bytes),
                                .well_formed = route_took_all(&self->route)};
    // Another core has just written the peer's next message, most likely right behind this one.
    const uint8_t *behind = message->frame.data + message->frame.length;
    prefetch_line(behind + CACHE_LINE_BYTES);
    prefetch_line(behind + 2 * CACHE_LINE_BYTES);
    return true;
}

static bool library_receive(router *common, router_message *message) {
    library_router *self = (library_router *)common;
    bool received = receive_message(self, message);
    self->is_drained = !received;
    if (flood_evidence_is_wanted(&self->evidence))
        flood_evidence_add(&self->evidence, received ? zmq_msg_get(&self->frame, ZMQ_SRCFD) : -1);
    return received;
}

static const char *library_sender_key(router *common) {
    library_router *self = (library_router *)common;
    const char *key = zmq_msg_gets(&self->frame, "User-Id");
    return key ? key : "";
}

static bool send_frame(const library_router *self, const uint8_t *data, size_t length, int flags) {
    while (zmq_send(self->socket, data, length, flags | ZMQ_DONTWAIT) < 0)
        if (errno != EINTR)
            return false;
    return true;
}

static bool send_route(const library_router *self, byte_span route) {
    // After a refused identity, the next frame would be taken for another peer's identity.
    for (size_t at = 0; at < route.length; at += 1U + route.data[at])
        if (!send_frame(self, route.data + at + 1, route.data[at], ZMQ_SNDMORE))
            return false;
    return true;
}

static bool send_large(library_router *self, byte_span route, byte_span frame) {
    zmq_msg_t message;
    if (!unread_replies_add(&self->unread, peer_of(route.data), frame, &message))
        return false;
    bool sent = send_route(self, route);
    while (sent && zmq_msg_send(&message, self->socket, ZMQ_DONTWAIT) < 0)
        sent = errno == EINTR;
    zmq_msg_close(&message);
    return sent;
}

static bool library_send(router *common, byte_span route, byte_span frame) {
    library_router *self = (library_router *)common;
    self->is_drained = false;
    if (frame.length > SMALL_REPLY_BYTES)
        return send_large(self, route, frame);
    return send_route(self, route) && send_frame(self, frame.data, frame.length, 0);
}

static bool library_has_input(router *common) {
    const library_router *self = (library_router *)common;
    if (self->is_drained)
        return false;
    int events = 0;
    size_t size = sizeof events;
    // An interrupted call says nothing, so the caller must look again.
    return zmq_getsockopt(self->socket, ZMQ_EVENTS, &events, &size) != 0 || (events & ZMQ_POLLIN);
}

static void leave_to_its_thread(router *common) {
    (void)common;
}

static const router_methods library_methods = {
    .destroy = library_destroy,
    .look = leave_to_its_thread,
    .receive = library_receive,
    .sender_key = library_sender_key,
    .send = library_send,
    .flush = leave_to_its_thread,
    .has_input = library_has_input,
};

router *library_router_new(const router_options *options, key_ring *keys, event_log *log,
                           int bell) {
    library_router *self = allocate(sizeof *self);
    self->common.methods = &library_methods;
    zmq_msg_init(&self->frame);
    self->unread.peer_limit_bytes = (size_t)options->unread_mb << 20;
    self->context = zmq_ctx_new();
    self->socket = zmq_socket(self->context, ZMQ_ROUTER);
    if (self->socket)
        self->guard = flood_guard_new(&(flood_guard_options){self->context, self->socket,
                                                             (size_t)options->frame_mb << 20,
                                                             &self->evidence, bell, log});
    if (self->guard && set_limits(self, options) && set_security(self, keys, log) &&
        bind_endpoint(self, options->endpoint) &&
        zmq_getsockopt(self->socket, ZMQ_FD, &self->common.descriptor, &(size_t){sizeof(int)}) == 0)
        return &self->common;
    int error = errno;
    library_destroy(&self->common);
    errno = error;
    return NULL;
}
