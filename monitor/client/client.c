// A client's life, and bare messages.
#include "monitor/client/client.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    ARENA_SLACK_BYTES = 4096,
    RECEIVES_PER_WATCH = 1024,
};

static _Thread_local char creation_problem[CLIENT_TEXT_BYTES];

// One context gives one I/O thread, however many clients there are.
static struct {
    pthread_mutex_t lock;
    void *context;
    size_t users;
} shared = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void *acquire_context(void) {
    pthread_mutex_lock(&shared.lock);
    if (shared.users++ == 0 && (shared.context = zmq_ctx_new()))
        zmq_ctx_set(shared.context, ZMQ_MAX_SOCKETS, zmq_ctx_get(shared.context, ZMQ_SOCKET_LIMIT));
    void *context = shared.context;
    pthread_mutex_unlock(&shared.lock);
    return context;
}

static void release_context(void) {
    pthread_mutex_lock(&shared.lock);
    if (--shared.users == 0 && shared.context)
        while (zmq_ctx_term(shared.context) != 0 && errno == EINTR) {
        }
    pthread_mutex_unlock(&shared.lock);
}

static tp360_client *give_up(tp360_client *self, int error, const char *what, const char *name,
                             const char *cause) {
    snprintf(creation_problem, sizeof creation_problem, "%s'%.512s'%s", what, name, cause);
    tp360_client_destroy(self);
    errno = error;
    return NULL;
}

tp360_client *tp360_client_new_with_key(const char *endpoint, const char *key_file) {
    endpoint = text_or_empty(endpoint);
    key_file = text_or_empty(key_file ? key_file : secure_getenv(TP360_KEY_VARIABLE));
    tp360_client *self = calloc(1, sizeof *self);
    if (self)
        self->context = acquire_context();
    if (!self || !(self->endpoint_text = strdup(endpoint)))
        return give_up(self, ENOMEM, "no memory for a client of ", endpoint, "");
    char cause[128];
    const char *fault = *key_file ? client_keys_read(&self->keys, key_file) : NULL;
    if (fault) {
        snprintf(cause, sizeof cause, ": %s", fault);
        return give_up(self, EACCES, "cannot use the key file ", key_file, cause);
    }
    if (!endpoints_split(&self->endpoints, self->endpoint_text))
        return give_up(self, EINVAL, "there are over 64 endpoints, or 8 KiB, in ", endpoint, "");
    static const char advice[] = " is not an endpoint; write it like " TP360_DEFAULT_ENDPOINT;
    for (size_t at = 0; at < self->endpoints.count; at++)
        if (!endpoint_is_well_formed(self->endpoints.names[at]))
            return give_up(self, EINVAL, "", self->endpoints.names[at], advice);
    self->endpoint = self->endpoints.names[0];
    if (client_line_open(self))
        return self;
    if (errno == EINVAL)
        return give_up(self, EINVAL, "", self->endpoint, advice);
    int error = errno;
    snprintf(cause, sizeof cause, ": %s", zmq_strerror(error));
    return give_up(self, error, "cannot open a socket for ", endpoint, cause);
}

tp360_client *tp360_client_new(const char *endpoint) {
    return tp360_client_new_with_key(endpoint, NULL);
}

void tp360_client_destroy(tp360_client *self) {
    if (!self)
        return;
    call_table_destroy(self->calls);
    client_line_close(self);
    release_context();
    explicit_bzero(&self->keys, sizeof self->keys);
    free(self->endpoint_text);
    free(self->arena.memory);
    free(self);
}

const char *tp360_problem(tp360_client *self) {
    if (!self)
        return creation_problem;
    client_line_watch(self);
    const char *before = "no reply from ", *after = "; is 'tp360 serve' running there?";
    if (self->state == LINE_UP) {
        after = " in time, though it is connected";
    } else if (self->key_is_unknown) {
        before = "the key was rejected by ";
        after = ": it is not on the service's list, or has been revoked";
    } else if (self->state == LINE_REJECTED && *self->keys.secret) {
        before = "the key was rejected by ";
        after = ": it was made for another service, or this one runs without keys";
    } else if (self->state == LINE_REJECTED) {
        before = "the handshake was refused by ";
        after = ": if that is tp360, it wants a key; name a key file with --key or TP360_KEY";
    }
    bool is_unreached = self->state != LINE_UP && self->state != LINE_REJECTED;
    snprintf(self->problem, sizeof self->problem, "%s%.512s%s%s", before, self->endpoint,
             is_unreached && self->endpoints.count > 1 ? " or the other endpoints" : "", after);
    return self->problem;
}

const char *tp360_endpoint(const tp360_client *self) {
    return self->answering_endpoint ? self->answering_endpoint : self->endpoint;
}

bool tp360_is_connected(tp360_client *self) {
    client_line_watch(self);
    return self->state == LINE_UP;
}

bool tp360_send(tp360_client *self, const tp360_request *request) {
    Tp360__V1__Request message = TP360__V1__REQUEST__INIT;
    message.terminal = (char *)text_or_empty(request->terminal);
    message.sequence = request->sequence;
    message.code = (char *)text_or_empty(request->code);
    message.data = (ProtobufCBinaryData){request->length, (uint8_t *)request->data};
    message.binary = request->binary;
    message.timeout_ms = request->timeout_ms;
    zmq_msg_t frame;
    if (zmq_msg_init_size(&frame, tp360__v1__request__get_packed_size(&message)) != 0)
        return false;
    tp360__v1__request__pack(&message, zmq_msg_data(&frame));
    while (zmq_msg_send(&frame, self->socket, ZMQ_DONTWAIT) < 0)
        if (errno != EINTR) {
            zmq_msg_close(&frame);
            return false;
        }
    return true;
}

static bool make_room(message_arena *arena, size_t size) {
    if (size <= arena->size)
        return true;
    uint8_t *memory = realloc(arena->memory, size);
    if (memory)
        *arena = (message_arena){.memory = memory, .size = size};
    return memory != NULL;
}

bool client_decode(tp360_client *self, zmq_msg_t *frame, tp360_reply *reply) {
    size_t size = zmq_msg_size(frame);
    if (!size || !make_room(&self->arena, size + ARENA_SLACK_BYTES))
        return false;
    const Tp360__V1__Reply *message = reply_decode(&self->arena, zmq_msg_data(frame), size);
    if (!message)
        return false;
    *reply = (tp360_reply){
        .terminal = message->terminal,
        .sequence = message->sequence,
        .status = (tp360_status)message->status,
        .data = message->data.len ? (const char *)message->data.data : "",
        .length = message->data.len,
        .return_code = message->return_code,
        .abend_code = message->abend_code,
        .message = message->message,
    };
    return true;
}

// Skips frames that are not replies.
static bool take_reply(tp360_client *self, tp360_reply *reply) {
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    bool taken = false;
    while (!taken && zmq_msg_recv(&frame, self->socket, ZMQ_DONTWAIT) >= 0)
        taken = client_decode(self, &frame, reply);
    zmq_msg_close(&frame);
    // Often enough that unread events do not pile up.
    if (!taken && ++self->empty_receives % RECEIVES_PER_WATCH == 0)
        client_line_watch(self);
    return taken;
}

bool tp360_receive(tp360_client *self, tp360_reply *reply, int wait_ms) {
    int64_t deadline_ms = wait_ms > 0 ? client_now_ms() + wait_ms : 0;
    while (!take_reply(self, reply)) {
        int64_t left_ms = wait_ms > 0 ? deadline_ms - client_now_ms() : 0;
        if (left_ms <= 0 || !self->socket)
            return false;
        zmq_poll(&(zmq_pollitem_t){.socket = self->socket, .events = ZMQ_POLLIN}, 1, left_ms);
    }
    return true;
}

int tp360_descriptor(const tp360_client *self) {
    int descriptor = -1;
    size_t size = sizeof descriptor;
    zmq_getsockopt(self->socket, ZMQ_FD, &descriptor, &size);
    return descriptor;
}

uint64_t tp360_first_sequence(void) {
    return (uint64_t)client_clock_us(CLOCK_REALTIME);
}

const char *tp360_status_name(tp360_status status) {
    const ProtobufCEnumValue *value =
        protobuf_c_enum_descriptor_get_value(&tp360__v1__status__descriptor, (int)status);
    return value ? value->name : "UNKNOWN";
}
