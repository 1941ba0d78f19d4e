#include "monitor/client/tp360.h"

#include "monitor/protocol/messages.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <zmq.h>

enum {
    QUEUE_LIMIT = 65536,
    ARENA_BYTES = 1 << 20,
    RESEND_MS = 1000,
    BUSY_PAUSE_MS = 20,
};

struct tp360_client {
    void *socket;
    message_arena arena;
};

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
    if (--shared.users == 0)
        while (zmq_ctx_term(shared.context) != 0 && errno == EINTR) {
        }
    pthread_mutex_unlock(&shared.lock);
}

static bool set_option(void *socket, int option, int value) {
    return zmq_setsockopt(socket, option, &value, sizeof value) == 0;
}

tp360_client *tp360_client_new(const char *endpoint) {
    tp360_client *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->arena = (message_arena){.memory = malloc(ARENA_BYTES), .size = ARENA_BYTES};
    self->socket = zmq_socket(acquire_context(), ZMQ_DEALER);
    if (self->arena.memory && self->socket && set_option(self->socket, ZMQ_LINGER, 0) &&
        set_option(self->socket, ZMQ_SNDHWM, QUEUE_LIMIT) &&
        set_option(self->socket, ZMQ_RCVHWM, QUEUE_LIMIT) &&
        set_option(self->socket, ZMQ_TCP_KEEPALIVE, 1) &&
        set_option(self->socket, ZMQ_IPV6, strchr(endpoint, '[') != NULL) &&
        zmq_connect(self->socket, endpoint) == 0)
        return self;
    int error = errno;
    tp360_client_destroy(self);
    errno = error;
    return NULL;
}

void tp360_client_destroy(tp360_client *self) {
    if (!self)
        return;
    if (self->socket)
        zmq_close(self->socket);
    release_context();
    free(self->arena.memory);
    free(self);
}

static const char *or_empty(const char *text) {
    return text ? text : "";
}

bool tp360_send(tp360_client *self, const tp360_request *request) {
    Tp360__V1__Request message = TP360__V1__REQUEST__INIT;
    message.terminal = (char *)or_empty(request->terminal);
    message.sequence = request->sequence;
    message.code = (char *)or_empty(request->code);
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

static int64_t clock_us(clockid_t which) {
    struct timespec now;
    clock_gettime(which, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static int64_t now_ms(void) {
    return clock_us(CLOCK_MONOTONIC) / 1000;
}

// Skips frames that are not replies.
static bool take_reply(tp360_client *self, tp360_reply *reply) {
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    const Tp360__V1__Reply *message = NULL;
    while (!message && zmq_msg_recv(&frame, self->socket, ZMQ_DONTWAIT) >= 0)
        if (zmq_msg_size(&frame))
            message = reply_decode(&self->arena, zmq_msg_data(&frame), zmq_msg_size(&frame));
    zmq_msg_close(&frame);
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

static bool receive_until(tp360_client *self, tp360_reply *reply, int64_t deadline_ms) {
    while (!take_reply(self, reply)) {
        int64_t left_ms = deadline_ms - now_ms();
        if (left_ms <= 0)
            return false;
        zmq_poll(&(zmq_pollitem_t){.socket = self->socket, .events = ZMQ_POLLIN}, 1, left_ms);
    }
    return true;
}

bool tp360_receive(tp360_client *self, tp360_reply *reply, int wait_ms) {
    return wait_ms > 0 ? receive_until(self, reply, now_ms() + wait_ms) : take_reply(self, reply);
}

static bool receive_answer(tp360_client *self, const tp360_request *request, tp360_reply *reply,
                           int64_t deadline_ms) {
    while (receive_until(self, reply, deadline_ms)) {
        // The refusal of a frame that the service could not read names no request.
        bool unnamed = reply->status == TP360_REFUSED && !reply->sequence && !*reply->terminal;
        if (unnamed || (reply->sequence == request->sequence &&
                        strcmp(reply->terminal, or_empty(request->terminal)) == 0))
            return true;
    }
    return false;
}

bool tp360_call(tp360_client *self, const tp360_request *request, tp360_reply *reply, int wait_ms) {
    int64_t deadline_ms = now_ms() + wait_ms;
    if (!*or_empty(request->terminal))
        return tp360_send(self, request) && receive_answer(self, request, reply, deadline_ms);
    do {
        int64_t resend_ms = now_ms() + RESEND_MS;
        tp360_send(self, request);
        if (!receive_answer(self, request, reply,
                            resend_ms < deadline_ms ? resend_ms : deadline_ms))
            continue;
        if (reply->status != TP360_BUSY || now_ms() + BUSY_PAUSE_MS >= deadline_ms)
            return true;
        usleep(BUSY_PAUSE_MS * 1000);
    } while (now_ms() < deadline_ms);
    return false;
}

int tp360_descriptor(const tp360_client *self) {
    int descriptor = -1;
    size_t size = sizeof descriptor;
    zmq_getsockopt(self->socket, ZMQ_FD, &descriptor, &size);
    return descriptor;
}

uint64_t tp360_first_sequence(void) {
    return (uint64_t)clock_us(CLOCK_REALTIME);
}

const char *tp360_status_name(tp360_status status) {
    const ProtobufCEnumValue *value =
        protobuf_c_enum_descriptor_get_value(&tp360__v1__status__descriptor, (int)status);
    return value ? value->name : "UNKNOWN";
}
