#include "monitor/net/peer_output.h"

#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "monitor/net/router.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/epoll.h>

enum {
    EARLY_WRITE_BYTES = 64 << 10, // So much does not wait for the flush.
    ENTRUSTED_LIMIT_BYTES = 1 << 20,
};

static void count_output(peer_output *self, peer *to, size_t bytes) {
    self->unread_bytes += bytes - to->counted_bytes;
    to->counted_bytes = bytes;
}

void peer_output_write(peer_output *self, peer *to) {
    stream_write(&to->wire);
    size_t left = stream_unwritten_bytes(&to->wire);
    count_output(self, to, left);
    if (to->is_blocked != (left > 0))
        epoll_ctl(self->poller, EPOLL_CTL_MOD, to->wire.descriptor,
                  &(struct epoll_event){.events = left ? EPOLLIN | EPOLLOUT : EPOLLIN,
                                        .data.fd = to->wire.descriptor});
    to->is_blocked = left > 0;
}

static bool takes_output(const peer_output *self, const peer *to) {
    size_t limit_bytes = self->peer_limit_bytes;
    if (self->unread_bytes > UNREAD_TOTAL_IN_PEERS * limit_bytes)
        limit_bytes = EARLY_WRITE_BYTES;
    return !to->wire.is_deaf && stream_unwritten_bytes(&to->wire) <= limit_bytes;
}

static void note_output(peer_output *self, peer *to) {
    if (to->is_blocked) {
        count_output(self, to, stream_unwritten_bytes(&to->wire));
    } else if (stream_unwritten_bytes(&to->wire) > EARLY_WRITE_BYTES) {
        peer_output_write(self, to);
    } else if (!to->awaits_flush) {
        to->awaits_flush = true;
        self->to_flush = grow_array(self->to_flush, &self->flush_capacity, self->flush_count + 1,
                                    sizeof *self->to_flush);
        self->to_flush[self->flush_count++] = (size_t)to->wire.descriptor;
    }
}

static void output_rest_of_parcel(peer_output *self, peer *to) {
    const parcel *rest = to->entrusted;
    to->entrusted = NULL;
    if (rest->sent_bytes == rest->contents.length)
        return;
    buffer_append(&to->wire.output, rest->contents.data + rest->sent_bytes,
                  rest->contents.length - rest->sent_bytes);
    note_output(self, to);
}

// Before any other use of the connection's output. A parcel that has begun to leave is durable,
// and may have been cut within a frame. Any other waits for the end of its round.
static void recall_parcel(peer_output *self, peer *to) {
    if (!to->entrusted)
        return;
    courier_recall(self->carrier, to->entrusted);
    if (to->entrusted->sent_bytes)
        output_rest_of_parcel(self, to);
}

// Not for a peer with a name: its replies follow that to a new connection.
bool peer_output_entrust(peer_output *self, store_position needs, byte_span route,
                         byte_span frame) {
    peer *to = peer_find(self->peers, route_identity(route));
    if (!to || !self->carrier || self->entrusted_bytes > ENTRUSTED_LIMIT_BYTES)
        return false;
    if (!to->entrusted && !to->name.key.length && !to->wire.is_deaf &&
        !stream_unwritten_bytes(&to->wire))
        to->entrusted = courier_open_parcel(self->carrier, to->wire.descriptor);
    if (!to->entrusted)
        return false;
    zmtp_put_message(&to->entrusted->contents, route_envelope(route), frame);
    self->entrusted_bytes += route.length + frame.length;
    self->entrusted_needs = needs;
    return true;
}

void peer_output_settle(peer_output *self, store_position durable) {
    if (!self->entrusted_bytes)
        return;
    parcel *parcels;
    size_t count = courier_end_round(self->carrier, durable, &parcels);
    for (size_t at = 0; at < count; at++) {
        peer *to = peer_at(self->peers, (size_t)parcels[at].descriptor);
        if (to && to->entrusted)
            output_rest_of_parcel(self, to);
    }
    if (count)
        self->entrusted_bytes = 0;
}

bool peer_output_send(peer_output *self, byte_span route, byte_span frame) {
    peer *to = peer_find(self->peers, route_identity(route));
    if (!to || !takes_output(self, to))
        return false;
    recall_parcel(self, to);
    zmtp_put_message(&to->wire.output, route_envelope(route), frame);
    note_output(self, to);
    return true;
}

void peer_output_flush(peer_output *self) {
    for (size_t at = 0; at < self->flush_count; at++) {
        peer *to = peer_at(self->peers, self->to_flush[at]);
        if (!to)
            continue;
        to->awaits_flush = false;
        peer_output_write(self, to);
    }
    self->flush_count = 0;
    if (self->entrusted_bytes)
        courier_release(self->carrier, self->entrusted_needs);
}

void peer_output_greet(peer_output *self, peer *to, byte_span bytes) {
    buffer_append(&to->wire.output, bytes.data, bytes.length);
    note_output(self, to);
}

void peer_output_pong(peer_output *self, peer *to, byte_span context) {
    recall_parcel(self, to);
    if (takes_output(self, to))
        zmtp_put_pong(&to->wire.output, context);
    note_output(self, to);
}

void peer_output_forget(peer_output *self, peer *gone) {
    recall_parcel(self, gone);
    stream_write(&gone->wire);
    count_output(self, gone, 0);
}

static void for_each_peer(peer_output *self, void (*action)(peer_output *self, peer *to)) {
    for (size_t at = 0; at < self->peers->capacity; at++)
        if (peer_at(self->peers, at))
            action(self, peer_at(self->peers, at));
}

void peer_output_close(peer_output *self) {
    uint64_t end_ns = monotonic_ns() + LINGER_MS * NS_PER_MS;
    for_each_peer(self, recall_parcel);
    peer_output_flush(self);
    while (self->unread_bytes && monotonic_ns() < end_ns) {
        poll(NULL, 0, 1);
        for_each_peer(self, peer_output_write);
    }
    free(self->to_flush);
}
