#include "monitor/net/authenticator.h"

#include "emu360/base/memory.h"

#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <zmq.h>

// The frames of a request, as ZeroMQ's RFC 27 has them.
enum {
    VERSION,
    REQUEST_ID,
    DOMAIN,
    ADDRESS,
    ROUTING_ID,
    MECHANISM,
    CLIENT_KEY,
    FRAME_COUNT
};

enum {
    FRAME_BYTES = 256,
    KEY_BYTES = 32
};

typedef struct {
    char text[FRAME_BYTES + 1];
    size_t length;
} short_frame;

struct authenticator {
    void *socket;
    key_view clients;
    event_log *log;
    pthread_t thread;
};

static bool receive_request(void *socket, short_frame frames[FRAME_COUNT + 1]) {
    memset(frames, 0, (FRAME_COUNT + 1) * sizeof *frames);
    int more = 1;
    size_t size = sizeof more;
    for (size_t at = 0; more;) {
        int length = zmq_recv(socket, frames[at].text, FRAME_BYTES, 0);
        if (length < 0 && errno == EINTR)
            continue;
        if (length < 0 || zmq_getsockopt(socket, ZMQ_RCVMORE, &more, &size) != 0)
            return false;
        frames[at].length = length < FRAME_BYTES ? (size_t)length : FRAME_BYTES;
        at += at < FRAME_COUNT;
    }
    return true;
}

static void send_part(void *socket, const char *data, size_t length, int flags) {
    while (zmq_send(socket, data, length, flags) < 0 && errno == EINTR) {
    }
}

static void answer(authenticator *self, const short_frame frames[FRAME_COUNT]) {
    char key[KEY_TEXT_BYTES + 1] = "";
    if (strcmp(frames[MECHANISM].text, "CURVE") == 0 && frames[CLIENT_KEY].length == KEY_BYTES)
        zmq_z85_encode(key, (const uint8_t *)frames[CLIENT_KEY].text, KEY_BYTES);
    bool allowed = key_view_find(&self->clients, key);
    if (!allowed) {
        log_field fields[] = {{"address", frames[ADDRESS].text, 0}, {"key", key, 0}};
        event_log_write(self->log, &(log_record){LEVEL_WARNING, "unknown_key",
                                                 "a client whose key is not allowed was refused",
                                                 fields, COUNT_OF(fields)});
    }
    send_part(self->socket, "1.0", 3, ZMQ_SNDMORE);
    send_part(self->socket, frames[REQUEST_ID].text, frames[REQUEST_ID].length, ZMQ_SNDMORE);
    send_part(self->socket, allowed ? "200" : "400", 3, ZMQ_SNDMORE);
    send_part(self->socket, "", 0, ZMQ_SNDMORE); // The status in words.
    send_part(self->socket, key, allowed ? KEY_TEXT_BYTES : 0, ZMQ_SNDMORE);
    send_part(self->socket, "", 0, 0); // Metadata.
}

static void *run_authenticator(void *context) {
    authenticator *self = context;
    short_frame frames[FRAME_COUNT + 1];
    while (receive_request(self->socket, frames))
        answer(self, frames);
    zmq_close(self->socket);
    return NULL;
}

authenticator *authenticator_new(void *context, key_ring *keys, event_log *log) {
    void *socket = zmq_socket(context, ZMQ_REP);
    if (!socket)
        return NULL;
    int linger_ms = 0;
    bool bound = zmq_setsockopt(socket, ZMQ_LINGER, &linger_ms, sizeof linger_ms) == 0 &&
                 zmq_bind(socket, "inproc://zeromq.zap.01") == 0;
    assert(bound);
    authenticator *self = allocate(sizeof *self);
    *self = (authenticator){.socket = socket, .clients = {.ring = keys}, .log = log};
    int error = pthread_create(&self->thread, NULL, run_authenticator, self);
    assert(!error);
    return self;
}

void authenticator_destroy(authenticator *self) {
    pthread_join(self->thread, NULL);
    key_view_close(&self->clients);
    free(self);
}
