// A ROUTER's side of one connection in ZMTP, ZeroMQ's wire protocol: version 3 with the NULL
// mechanism (its RFCs 23 and 37), and version 2 (RFC 15). Version 1 has no signature, so a web
// page's POST could pass for it. This takes and gives bytes, and makes no system call.
#pragma once

#include "emu360/base/buffer.h"
#include "monitor/net/route.h"

typedef enum {
    ZMTP_SIGNATURE,
    ZMTP_GREETING,
    ZMTP_HANDSHAKE,
    ZMTP_TRAFFIC,
} zmtp_phase;

typedef struct {
    zmtp_phase phase;
    bool is_version_2;
    size_t frame_limit_bytes;
    size_t message_bytes; // Of the frames of an unfinished message.
    route_builder route;  // The owner begins it at ZMTP_READY.
} zmtp_session;

typedef enum {
    ZMTP_NEEDS_MORE,
    ZMTP_GREETS,  // Send `body`, the next part of our side of the handshake.
    ZMTP_READY,   // `body` is the name that the peer gives itself, of up to 255 bytes; or empty.
    ZMTP_MESSAGE, // `body` is its last frame, and the session's route has the others.
    ZMTP_PING,    // Send zmtp_put_pong with `body`.
    ZMTP_FLOOD,   // A message that does not end. After this and the next, hang up.
    ZMTP_FAULT,
} zmtp_event_kind;

typedef struct {
    zmtp_event_kind kind;
    byte_span body;    // Valid as long as the input.
    const char *fault; // What the peer did, after "a peer was disconnected for".
} zmtp_event;

// Moves `input` past what it has used. Call it again with the rest, and with whatever has come
// since.
zmtp_event zmtp_take(zmtp_session *self, byte_span *input);

void zmtp_put_signature(buffer *output); // First of all.
void zmtp_put_pong(buffer *output, byte_span context);
// The envelope is that of a route.
void zmtp_put_message(buffer *output, byte_span envelope, byte_span frame);
