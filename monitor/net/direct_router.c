// A ROUTER that reads and writes its connections on the caller's thread. Between two looks a peer
// is read at most twice, and only when it has no whole message left: so the work of a turn is
// bounded, and a peer that sends too fast waits in its own connection. A peer is removed only in
// its hearing.
#include "monitor/net/router.h"

#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "monitor/net/listener.h"
#include "monitor/net/peer_output.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/timerfd.h>
#include <unistd.h>

enum {
    EVENTS_PER_LOOK = 256,
    ACCEPTS_PER_LOOK = 32,
    MESSAGES_PER_HEARING = 8,
    TICK_MS = 250,
};

typedef struct {
    router common; // Its descriptor is an epoll's.
    router_options options;
    event_log *log;
    int listener;
    int ticker; // It runs while a handshake is under way or the listener rests.
    bool is_ticking, listener_rests;
    peer_table peers;
    peer *first_to_hear, *last_to_hear;
    unsigned heard_count; // Messages of the first.
    peer_output output;
    bulk_io reader;
    uint8_t scratch[STREAM_READ_BYTES];
} direct_router;

static bool watch(const direct_router *self, int operation, int descriptor, uint32_t events) {
    return epoll_ctl(self->common.descriptor, operation, descriptor,
                     &(struct epoll_event){.events = events, .data.fd = descriptor}) == 0;
}

// ---- Output

static peer_output *output_of(router *common) {
    return &((direct_router *)common)->output;
}

static bool direct_send(router *common, byte_span route, byte_span frame) {
    return peer_output_send(output_of(common), route, frame);
}

static bool direct_entrust(router *common, store_position needs, byte_span route, byte_span frame) {
    return peer_output_entrust(output_of(common), needs, route, frame);
}

static void direct_settle(router *common, store_position durable) {
    peer_output_settle(output_of(common), durable);
}

static void direct_flush(router *common) {
    peer_output_flush(output_of(common));
}

// ---- New connections

static void set_ticking(direct_router *self, bool ticks) {
    struct timespec period = {.tv_nsec = ticks ? TICK_MS * NS_PER_MS : 0};
    if (ticks != self->is_ticking)
        timerfd_settime(self->ticker, 0, &(struct itimerspec){period, period}, NULL);
    self->is_ticking = ticks;
}

static void set_listener_rest(direct_router *self, bool rests) {
    if (rests != self->listener_rests)
        watch(self, EPOLL_CTL_MOD, self->listener, rests ? 0 : EPOLLIN);
    self->listener_rests = rests;
}

static void welcome(direct_router *self, int descriptor) {
    if (!watch(self, EPOLL_CTL_ADD, descriptor, EPOLLIN)) {
        close(descriptor);
        return;
    }
    peer *added = peer_add(&self->peers, descriptor);
    added->session.frame_limit_bytes = (size_t)self->options.frame_mb << 20;
    added->greeting_deadline_ns = monotonic_ns() + self->options.greeting_s * NS_PER_S;
    zmtp_put_signature(&added->wire.output);
    peer_output_greet(&self->output, added, (byte_span){0});
}

static void accept_peers(direct_router *self) {
    set_ticking(self, true);
    for (unsigned count = 0; count < ACCEPTS_PER_LOOK; count++) {
        int descriptor = accept4(self->listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (descriptor >= 0) {
            welcome(self, descriptor);
            continue;
        }
        // The caller stays in the backlog, so the listener would be ready again at once.
        if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM) {
            event_log_print(self->log, LEVEL_WARNING, "peer", "new connections must wait: %s",
                            strerror(errno));
            set_listener_rest(self, true);
        }
        return;
    }
}

static void tick(direct_router *self) {
    uint64_t ticks, now_ns = monotonic_ns();
    if (read(self->ticker, &ticks, sizeof ticks) < 0)
        return;
    bool any_greets = false;
    for (size_t at = 0; at < self->peers.capacity; at++) {
        const peer *each = peer_at(&self->peers, at);
        if (!each || each->session.phase == ZMTP_TRAFFIC)
            continue;
        any_greets = true;
        if (now_ns >= each->greeting_deadline_ns)
            shutdown(each->wire.descriptor, SHUT_RDWR);
    }
    set_listener_rest(self, false);
    set_ticking(self, any_greets);
}

// ---- Input

static void queue_for_hearing(direct_router *self, peer *from) {
    if (from->awaits_hearing)
        return;
    from->awaits_hearing = true;
    from->next_to_hear = NULL;
    *(self->first_to_hear ? &self->last_to_hear->next_to_hear : &self->first_to_hear) = from;
    self->last_to_hear = from;
}

static peer *end_hearing(direct_router *self) {
    peer *heard = self->first_to_hear;
    self->first_to_hear = heard->next_to_hear;
    self->heard_count = 0;
    heard->awaits_hearing = false;
    return heard;
}

// They share the scratch area. One that has more, or has ended, is read again in its hearing.
static void read_together(direct_router *self, peer *const *peers, size_t count) {
    if (count < BULK_LEAST)
        return;
    socket_transfer reads[BULK_LIMIT];
    size_t share = STREAM_READ_BYTES / count;
    for (size_t at = 0; at < count; at++)
        reads[at] =
            (socket_transfer){peers[at]->wire.descriptor, self->scratch + at * share, share, 0};
    bulk_read(&self->reader, reads, count);
    for (size_t at = 0; at < count; at++) {
        if (reads[at].done)
            stream_add_input(&peers[at]->wire, (byte_span){reads[at].bytes, reads[at].done});
        peers[at]->is_readable = reads[at].done == 0 || reads[at].done == share;
    }
}

static void direct_look(router *common) {
    direct_router *self = (direct_router *)common;
    struct epoll_event events[EVENTS_PER_LOOK];
    int count = epoll_wait(common->descriptor, events, EVENTS_PER_LOOK, 0);
    peer *newcomers[BULK_LIMIT]; // They have no whole message left.
    size_t newcomer_count = 0;
    for (int at = 0; at < count; at++) {
        int descriptor = events[at].data.fd;
        peer *known = peer_at(&self->peers, (size_t)descriptor);
        if (descriptor == self->listener)
            accept_peers(self);
        if (descriptor == self->ticker)
            tick(self);
        if (known && events[at].events & EPOLLOUT)
            peer_output_write(&self->output, known);
        if (!known || events[at].events == EPOLLOUT)
            continue;
        known->is_readable = true;
        if (!known->awaits_hearing)
            newcomers[newcomer_count++] = known;
        queue_for_hearing(self, known);
        if (newcomer_count == BULK_LIMIT) {
            read_together(self, newcomers, newcomer_count);
            newcomer_count = 0;
        }
    }
    read_together(self, newcomers, newcomer_count);
}

static void hang_up(direct_router *self) {
    peer *gone = end_hearing(self);
    peer_output_forget(&self->output, gone);
    // Closing is not enough while a child process has a copy of the descriptor.
    watch(self, EPOLL_CTL_DEL, gone->wire.descriptor, 0);
    peer_remove(&self->peers, gone);
}

static void read_or_move_on(direct_router *self, peer *from) {
    if (!from->is_readable) {
        stream_trim_input(&end_hearing(self)->wire);
        return;
    }
    from->is_readable = false;
    if (!stream_read(&from->wire, self->scratch))
        hang_up(self);
}

static void handle(direct_router *self, peer *from, const zmtp_event *event) {
    switch (event->kind) {
    case ZMTP_NEEDS_MORE:
        read_or_move_on(self, from);
        break;
    case ZMTP_GREETS:
        peer_output_greet(&self->output, from, event->body);
        break;
    case ZMTP_READY:
        peer_identify(&self->peers, from, event->body);
        break;
    case ZMTP_PING:
        peer_output_pong(&self->output, from, event->body);
        break;
    default:
        event_log_print(self->log, LEVEL_WARNING, event->kind == ZMTP_FLOOD ? "flood" : "peer",
                        "a peer was disconnected for %s", event->fault);
        hang_up(self);
    }
}

static bool direct_receive(router *common, router_message *message) {
    direct_router *self = (direct_router *)common;
    if (self->heard_count == MESSAGES_PER_HEARING)
        queue_for_hearing(self, end_hearing(self));
    for (peer *from; (from = self->first_to_hear);) {
        zmtp_event event = zmtp_take(&from->session, &from->wire.unused);
        if (event.kind != ZMTP_MESSAGE) {
            handle(self, from, &event);
            continue;
        }
        self->heard_count++;
        *message = (router_message){.route = route_so_far(&from->session.route),
                                    .frame = event.body,
                                    .peer = from->number,
                                    .well_formed = route_took_all(&from->session.route)};
        return true;
    }
    return false;
}

static bool direct_has_input(router *common) {
    return ((const direct_router *)common)->first_to_hear;
}

static const char *direct_sender_key(router *common) {
    (void)common;
    return "";
}

// ---- Its life

static void direct_destroy(router *common) {
    direct_router *self = (direct_router *)common;
    peer_output_close(&self->output);
    peer_table_free(&self->peers);
    const int descriptors[] = {self->listener, self->ticker, common->descriptor};
    for (size_t at = 0; at < COUNT_OF(descriptors); at++)
        if (descriptors[at] >= 0)
            close(descriptors[at]);
    bulk_close(&self->reader);
    free(self);
}

static const router_methods direct_methods = {
    .destroy = direct_destroy,
    .look = direct_look,
    .receive = direct_receive,
    .sender_key = direct_sender_key,
    .send = direct_send,
    .entrust = direct_entrust,
    .settle = direct_settle,
    .flush = direct_flush,
    .has_input = direct_has_input,
};

router *direct_router_new(const router_options *options, event_log *log) {
    direct_router *self = allocate(sizeof *self);
    self->common.methods = &direct_methods;
    self->options = *options;
    self->log = log;
    peer_table_init(&self->peers);
    self->common.descriptor = epoll_create1(EPOLL_CLOEXEC);
    self->output = (peer_output){.peers = &self->peers,
                                 .poller = self->common.descriptor,
                                 .carrier = options->carrier,
                                 .peer_limit_bytes = (size_t)options->unread_mb << 20};
    self->ticker = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    self->listener = self->common.descriptor >= 0 && self->ticker >= 0
                         ? listener_open(options->endpoint, self->common.endpoint)
                         : -1;
    if (self->listener >= 0 && watch(self, EPOLL_CTL_ADD, self->listener, EPOLLIN) &&
        watch(self, EPOLL_CTL_ADD, self->ticker, EPOLLIN))
        return &self->common;
    int error = errno;
    direct_destroy(&self->common);
    errno = error;
    return NULL;
}
