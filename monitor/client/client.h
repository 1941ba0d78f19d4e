// The inside of a client. This library runs in other people's programs, so it uses nothing of
// emu360/base, which aborts when memory runs out.
#pragma once

#include "monitor/client/endpoints.h"
#include "monitor/client/tp360.h"
#include "monitor/protocol/messages.h"

#include <time.h>
#include <zmq.h>

enum {
    CLIENT_KEY_CHARACTERS = 40,
    CLIENT_TEXT_BYTES = 1024,
};

// CURVE keys in Z85; all empty for none.
typedef struct {
    char server[CLIENT_KEY_CHARACTERS + 1];
    char public[CLIENT_KEY_CHARACTERS + 1];
    char secret[CLIENT_KEY_CHARACTERS + 1];
} client_keys;

typedef enum {
    LINE_CONNECTING,
    LINE_UP,
    LINE_BROKEN,   // It was up, or its handshake failed: worth another try with a new socket.
    LINE_REJECTED, // The service will not have this client.
} line_state;

typedef struct call_table call_table;

struct tp360_client {
    void *context;
    void *socket, *events; // NULL after a failure to open them.
    char *endpoint_text;   // Split, for `endpoints`.
    endpoint_list endpoints;
    const char *endpoint, *answering_endpoint; // In use, and of the last result's reply.
    size_t endpoint_number;
    size_t rejections; // By one endpoint after another, just before this one.
    client_keys keys;
    line_state state, reviewed_state; // Now, and when the calls were last looked at.
    bool has_broken; // Since the socket was opened, whatever ZeroMQ has done about it.
    bool key_is_unknown;
    unsigned failed_handshakes[ENDPOINT_LIMIT]; // In a row.
    unsigned empty_receives;
    message_arena arena;
    call_table *calls; // Made by the first call.
    char problem[CLIENT_TEXT_BYTES];
};

static inline int64_t client_clock_us(clockid_t which) {
    struct timespec now;
    clock_gettime(which, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static inline int64_t client_now_ms(void) {
    return client_clock_us(CLOCK_MONOTONIC) / 1000;
}

static inline const char *text_or_empty(const char *text) {
    return text ? text : "";
}

// key_file.c. Returns NULL, or what is wrong with the file.
const char *client_keys_read(client_keys *keys, const char *path);

// line.c. Opening replaces any present socket, and with it all that is queued there.
bool client_line_open(tp360_client *self);
void client_line_close(tp360_client *self);
// Closes the socket. The next one goes to the next endpoint.
void client_line_move_on(tp360_client *self);
// Brings `state` up to date.
void client_line_watch(tp360_client *self);

// client.c. False if the frame is not a reply.
bool client_decode(tp360_client *self, zmq_msg_t *frame, tp360_reply *reply);

// calls.c
void call_table_destroy(call_table *self);
