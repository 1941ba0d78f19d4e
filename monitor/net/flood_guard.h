// Disconnects a peer that never ends its message. ZeroMQ limits frames and finished messages,
// but keeps any number of frames of an unfinished one, and shows none of them to the receiver.
#pragma once

#include "monitor/log/event_log.h"

#include <stdatomic.h>

enum {
    FLOOD_SLOTS = 1 << 16
};

// What the receiving thread tells the guard's. It does so only while `wanted` is set, which is
// seldom, so that most messages pay for nothing but that test.
typedef struct {
    atomic_bool wanted;
    atomic_bool spoke[FLOOD_SLOTS]; // A message came whole from a descriptor, modulo the size.
    atomic_uint rounds;             // Every peer with a whole message has had its turn.
    unsigned messages;              // The receiver's own.
} flood_evidence;

static inline bool flood_evidence_is_wanted(const flood_evidence *self) {
    return atomic_load_explicit(&self->wanted, memory_order_relaxed);
}

// `descriptor` is that of a message's connection, or -1 if no message was waiting.
void flood_evidence_add(flood_evidence *self, int descriptor);

typedef struct flood_guard flood_guard;

// All of it outlives the guard.
typedef struct {
    void *context, *socket; // The socket is not bound yet.
    size_t message_limit_bytes;
    flood_evidence *evidence;
    int bell; // An event descriptor that makes the receiving thread look for messages.
    event_log *log;
} flood_guard_options;

// NULL, with errno set, if ZeroMQ has no socket to spare.
flood_guard *flood_guard_new(const flood_guard_options *options);
// Stop the socket's monitor, close it and terminate the context first; that ends the guard's
// thread.
void flood_guard_destroy(flood_guard *self);
