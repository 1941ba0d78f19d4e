// Errands between the gateway's thread and the dispatcher's. Neither takes a lock or waits.
#pragma once

#include "monitor/security/secrets.h"

#include <stdatomic.h>

// From errand_post until it comes back from errand_collect, only the dispatcher touches it.
typedef struct errand {
    struct errand *next;
    buffer frame;                          // A Request on the way in, a Reply on the way back.
    char credential[TOKEN_HASH_BYTES + 1]; // Empty where the service has no keys.
    uint8_t route[9]; // A zero, with which no route of ZeroMQ's starts, and a serial number.
} errand;

typedef struct {
    errand *_Atomic posted, *_Atomic answered; // Stacks.
    int dispatcher_bell, gateway_bell;         // Event descriptors; the owner closes them.
    // The dispatcher's alone: the errands that it has taken, each at its serial modulo `capacity`.
    errand **taken;
    size_t capacity; // More than can be out at once.
    uint64_t last_serial;
} exchange;

// ---- The gateway's thread

void errand_post(exchange *self, errand *request);
// A list of all that have been answered.
errand *errand_collect(exchange *self);

// ---- The dispatcher's thread

static inline bool exchange_has_errands(const exchange *self) {
    return atomic_load_explicit(&self->posted, memory_order_acquire);
}

static inline bool is_errand_route(byte_span route) {
    return route.data[0] == 0;
}

// A list of all that have been posted, oldest first. Read `next` before answering.
errand *errand_take(exchange *self);
void errand_answer(exchange *self, byte_span route, byte_span frame);
