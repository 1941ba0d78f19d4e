// The service's ROUTER socket. No call blocks. There are two kinds: the library's, and a direct one
// that speaks the same protocol on the caller's thread but knows no CURVE.
#pragma once

#include "monitor/net/courier.h"
#include "monitor/security/key_ring.h"

typedef struct router router;

typedef struct {
    const char *endpoint;
    bool wants_library;  // Even where the direct kind would do.
    uint32_t frame_mb;   // A peer that announces a larger frame loses its connection.
    uint32_t unread_mb;  // Of replies that one peer has not taken.
    uint32_t greeting_s; // For a new peer to finish its handshake.
    courier *carrier;    // It outlives the router. NULL: nothing can be entrusted.
} router_options;

// With `keys`, only clients on the ring can connect, over CURVE. It and the log outlive the router.
// `bell` is an event descriptor that makes the caller receive.
router *router_new(const router_options *options, key_ring *keys, event_log *log, int bell,
                   failure *why);

// Whether only this machine can reach the endpoint.
bool endpoint_is_local(const char *endpoint);

// Valid until the next receive.
typedef struct {
    byte_span route; // See route.h.
    byte_span frame;
    uint64_t peer;    // The same for all messages of one connection.
    bool well_formed; // One frame, after at most an envelope that ends with an empty one.
} router_message;

// The owner's turn is: look, then any number of receives and sends, then flush.
typedef struct {
    // Gives queued replies a moment to leave.
    void (*destroy)(router *self);
    void (*look)(router *self);
    bool (*receive)(router *self, router_message *message);
    // With keys: the public key that the sender of that message has proved to be its own.
    const char *(*sender_key)(router *self);
    // A reply to a peer that has gone, or has stopped reading, is dropped, and the result is false.
    bool (*send)(router *self, byte_span route, byte_span frame);
    // Takes a reply that is to leave once `needs` is durable, or declines it. A group's replies are
    // offered together, between two flushes, and only after the last group's have been settled.
    // After one is declined, so is the rest for that peer. Both are NULL in the library's.
    bool (*entrust)(router *self, store_position needs, byte_span route, byte_span frame);
    // Before other replies that have become durable are sent.
    void (*settle)(router *self, store_position durable);
    void (*flush)(router *self);
    bool (*has_input)(router *self);
} router_methods;

enum {
    ENDPOINT_LIMIT_BYTES = 256,
    CONNECT_BACKLOG = 4096,
    LINGER_MS = 500,
    // When this many peers' worth of replies is unread in all, each peer may add little to it.
    UNREAD_TOTAL_IN_PEERS = 16,
};

struct router {
    const router_methods *methods;
    int descriptor; // Sleep on it only just after has_input has returned false.
    char endpoint[ENDPOINT_LIMIT_BYTES]; // With a wildcard port filled in.
};

// Both return NULL with errno set.
router *library_router_new(const router_options *options, key_ring *keys, event_log *log, int bell);
router *direct_router_new(const router_options *options, event_log *log);
