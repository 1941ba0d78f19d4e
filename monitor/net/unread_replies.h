// Bounds the bytes that wait for peers that do not read. ZeroMQ's own limit counts only messages.
#pragma once

#include "emu360/base/bytes.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <zmq.h>

enum {
    UNREAD_ACCOUNTS = 8192
};

typedef struct {
    uint64_t peer;
    atomic_size_t bytes; // At 0, the account is free.
} unread_account;

// It must outlive the ZeroMQ context, whose thread lowers the counts.
typedef struct {
    size_t peer_limit_bytes;
    atomic_size_t total_bytes;
    unread_account accounts[UNREAD_ACCOUNTS];
} unread_replies;

// Copies the frame into a message that counts against the peer until ZeroMQ is done with it. False
// if the peer has too much waiting.
bool unread_replies_add(unread_replies *self, uint64_t peer, byte_span frame, zmq_msg_t *message);
