// The service's ROUTER socket. No call blocks.
#pragma once

#include "emu360/base/bytes.h"
#include "emu360/base/failure.h"

// ZeroMQ drops the connection of a peer that announces a larger frame.
enum {
    FRAME_LIMIT_BYTES = 64 << 20
};

typedef struct router router;

router *router_new(const char *endpoint, failure *why);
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
    bool well_formed; // One frame, after at most an envelope that ends with an empty one.
} router_message;

bool router_receive(router *self, router_message *message);
// A reply to a peer that has gone, or has stopped reading, is dropped.
void router_send(router *self, byte_span route, byte_span frame);

// The descriptor signals changes only: sleep on it just after router_receive has returned false
// with no send since, or after router_has_input has.
int router_descriptor(const router *self);
bool router_has_input(router *self);
