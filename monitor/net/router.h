// The service's ROUTER socket. No call blocks.
#pragma once

#include "monitor/security/key_ring.h"

typedef struct router router;

typedef struct {
    const char *endpoint;
    uint32_t frame_mb;  // ZeroMQ drops the connection of a peer that announces a larger frame.
    uint32_t unread_mb; // Of large replies that one peer has not taken.
} router_options;

// With `keys`, only clients on the ring can connect, over CURVE. It and the log outlive the router.
// `bell` is an event descriptor that makes the caller receive.
router *router_new(const router_options *options, key_ring *keys, event_log *log, int bell,
                   failure *why);
// Gives queued replies a moment to leave.
void router_destroy(router *self);

// With a wildcard port filled in.
const char *router_endpoint(const router *self);
// Whether only this machine can reach the endpoint.
bool endpoint_is_local(const char *endpoint);

// Valid until the next receive.
typedef struct {
    byte_span route; // The way back to the sender.
    byte_span frame;
    uint64_t peer;    // The same for all messages of one connection.
    bool well_formed; // One frame, after at most an envelope that ends with an empty one.
} router_message;

bool router_receive(router *self, router_message *message);
// With keys: the public key that the sender of that message has proved to be its own.
const char *router_sender_key(router *self);
// A reply to a peer that has gone, or has stopped reading, is dropped, and the result is false.
bool router_send(router *self, byte_span route, byte_span frame);

// The descriptor signals changes only: sleep on it just after router_receive has returned false
// with no send since, or after router_has_input has.
int router_descriptor(const router *self);
bool router_has_input(router *self);
