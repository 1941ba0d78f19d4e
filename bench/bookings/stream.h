// The client of every peer: one TCP connection, with requests pipelined and written in batches. It
// calls functions stored in the peer, each of which returns one text. A dialect supplies the bytes.
#pragma once

#include "emu360/base/buffer.h"
#include "loadgen/transport.h"

typedef struct {
    const char *text; // NULL for a number.
    uint64_t value;   // The number, or the length of the text.
} argument;

typedef struct {
    const char *function;
    const argument *arguments;
    uint32_t count;
} stored_call;

typedef struct {
    byte_span text;
    bool is_error;
    uint32_t ticket; // That of the oldest call, for a dialect that answers in order to leave alone.
} answer;

typedef struct {
    transport methods; // STREAM_METHODS.
    // May be NULL. What to say on connecting, and the length of the peer's whole greeting or 0.
    void (*greet)(buffer *out);
    size_t (*greeting_length)(byte_span in);
    void (*encode)(buffer *out, const stored_call *call, uint32_t ticket);
    // Returns the length of the first answer, or 0 if it is not yet whole.
    size_t (*decode)(byte_span in, answer *found);
} dialect;

// The endpoint is a port on 127.0.0.1. A request is a booking of the book mix or else a probe.
void *stream_open(const transport *methods, const char *endpoint);
void stream_close(void *connection);
bool stream_send(void *connection, const tp360_request *request);
bool stream_receive(void *connection, tp360_reply *reply, int wait_ms);
int stream_descriptor(const void *connection);

#define STREAM_METHODS                                                                             \
    { stream_open, stream_close, stream_send, stream_receive, stream_descriptor, NULL, true }

// Calls a function with one text and waits. The result lasts until the next use of the connection.
const char *stream_call(void *connection, const char *function, const char *text);
