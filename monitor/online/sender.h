// Who sent a request, and what they may do. The network layer vouches for it.
#pragma once

#include "emu360/base/bytes.h"

#include <stdbool.h>

enum {
    IDENTITY_LIMIT_BYTES = 64
};

typedef struct {
    bool all_codes;
    const char *const *codes; // Otherwise, the transaction codes that it may send; in either case.
    size_t code_count;
    bool may_submit;  // Batch jobs.
    bool may_operate; // Operator commands, and views of whole files.
    bool may_watch;   // Status and metrics.
} permissions;

#define EVERY_PERMISSION                                                                           \
    { .all_codes = true, .may_submit = true, .may_operate = true, .may_watch = true }

// Nothing in it need outlive the call that takes it.
typedef struct {
    byte_span route; // The way back; the region only keeps it and hands it to `send`.
    // The same for all requests of one connection. One peer gets only a share of the queue.
    uint64_t peer;
    // The client's lasting name, as text; empty for the anonymous client. It owns its terminals.
    byte_span identity;
    const permissions *may;
} sender;
