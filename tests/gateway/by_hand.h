// A ZeroMQ peer on a bare socket, for what the library will not send or does not show.
#pragma once

#include "tests/gateway/support.h"

#include "emu360/base/buffer.h"

enum {
    MORE = 1,
    LONG_FRAME = 2,
    COMMAND = 4,
    LONG_HEADER_BYTES = 9,
    GREETING_BYTES = 64,
};

// Runs the statement for each value of --router.
#define FOR_EACH_ROUTER(kind)                                                                      \
    for (const char *const *kinds = ARGUMENTS("direct", "library"), *(kind); ((kind) = *kinds);    \
         kinds++)

int connect_to(const char *endpoint);
// The greeting and READY of a socket of that type. The name may be empty.
void put_handshake(buffer *to, const char *type, const char *name);
void put_frame(buffer *to, uint8_t flags, byte_span body);
void put_request(buffer *to, const char *code, const char *data);
// Sends and frees it.
void send_all(int connection, buffer *bytes);

// Reads the service's greeting and READY.
void read_handshake(int connection);
// A DEALER that has done its handshake.
int connect_by_hand(const service *site, const char *name);
// Replaces `body`, and returns the flags without LONG_FRAME.
uint8_t read_frame(int connection, buffer *body);
// The next frame is a whole reply that holds the text.
void expect_reply(int connection, const char *part);
// Reads until the service hangs up, and closes the connection.
void expect_hang_up(int connection);
