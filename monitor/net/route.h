// A route is the way back to a request's sender: the peer's identity and the request's envelope,
// as frames that each follow a length byte.
#pragma once

#include "emu360/base/bytes.h"

#include <stdbool.h>

enum {
    ROUTE_LIMIT_BYTES = 1024
};

// Takes the frames that come before a message's last one.
typedef struct {
    size_t identity_bytes;
    size_t length;   // Of the route: to the first empty frame, or else the identity alone.
    size_t gathered; // Of the frames so far.
    bool has_overflowed;
    uint8_t bytes[ROUTE_LIMIT_BYTES];
} route_builder;

// For another message of the same peer.
static inline void route_restart(route_builder *self) {
    self->length = self->gathered = self->identity_bytes;
    self->has_overflowed = false;
}

// The identity has 1 to 255 bytes.
static inline void route_begin(route_builder *self, byte_span identity) {
    self->bytes[0] = (uint8_t)identity.length;
    memcpy(self->bytes + 1, identity.data, identity.length);
    self->identity_bytes = 1 + identity.length;
    route_restart(self);
}

static inline void route_add(route_builder *self, byte_span frame) {
    self->has_overflowed |=
        frame.length > UINT8_MAX || self->gathered + 1 + frame.length > ROUTE_LIMIT_BYTES;
    if (self->has_overflowed)
        return;
    self->bytes[self->gathered] = (uint8_t)frame.length;
    memcpy(self->bytes + self->gathered + 1, frame.data, frame.length);
    self->gathered += 1 + frame.length;
    if (!frame.length && self->length == self->identity_bytes)
        self->length = self->gathered;
}

static inline byte_span route_so_far(const route_builder *self) {
    return (byte_span){self->bytes, self->length};
}

// Whether there was nothing but an envelope that ends with an empty frame, or nothing at all.
static inline bool route_took_all(const route_builder *self) {
    return self->length == self->gathered && !self->has_overflowed;
}

static inline byte_span route_identity(byte_span route) {
    return (byte_span){route.data + 1, route.data[0]};
}

static inline byte_span route_envelope(byte_span route) {
    return (byte_span){route.data + 1 + route.data[0], route.length - 1 - route.data[0]};
}
