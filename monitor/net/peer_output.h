// What the direct router writes to its peers, by itself or through the courier.
#pragma once

#include "monitor/net/peers.h"

// The owner sets the first four, and zeroes the rest.
typedef struct {
    const peer_table *peers;
    int poller;       // The epoll that watches them.
    courier *carrier; // May be NULL.
    size_t peer_limit_bytes;

    size_t *to_flush; // Descriptors, since a peer may go meanwhile.
    size_t flush_count, flush_capacity;
    size_t unread_bytes, entrusted_bytes;
    store_position entrusted_needs;
} peer_output;

// As the router's methods of these names.
bool peer_output_send(peer_output *self, byte_span route, byte_span frame);
bool peer_output_entrust(peer_output *self, store_position needs, byte_span route, byte_span frame);
void peer_output_settle(peer_output *self, store_position durable);
void peer_output_flush(peer_output *self);

// Adds to the handshake, which leaves at the flush. `bytes` may be empty.
void peer_output_greet(peer_output *self, peer *to, byte_span bytes);
void peer_output_pong(peer_output *self, peer *to, byte_span context);
// When the connection can take more.
void peer_output_write(peer_output *self, peer *to);
// Before the peer is removed.
void peer_output_forget(peer_output *self, peer *gone);
// Gives what is queued a moment to leave.
void peer_output_close(peer_output *self);
