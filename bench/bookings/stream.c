#include "bench/bookings/stream.h"

#include "bench/support/report.h"
#include "emu360/base/memory.h"

#include <arpa/inet.h>
#include <assert.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    TICKET_LIMIT = 1024, // Calls under way on one connection.
    READ_BYTES = 65536,
    GREETING_WAIT_MS = 10000,
    CALL_WAIT_MS = 300000,
    RETURN_CODE_DECLINED = 8,
    SEPARATOR_BYTES = sizeof "§" - 1,
    DATE_AND_CITIES_BYTES = sizeof "15JANJFKLAX" - 1,
};

typedef struct {
    char terminal[16];
    uint64_t sequence;
    bool is_awaited;
} ticket;

typedef struct {
    const dialect *speech;
    int socket;
    buffer out, in, reply_text;
    size_t taken; // Of `in`.
    bool has_just_read;
    uint32_t next_ticket, oldest_ticket;
    ticket tickets[TICKET_LIMIT];
} stream;

// So few bytes are under way that this never waits for long.
static bool flush(stream *self) {
    for (size_t done = 0; done < self->out.length;) {
        ssize_t sent =
            send(self->socket, self->out.data + done, self->out.length - done, MSG_NOSIGNAL);
        if (sent < 0)
            return false;
        done += (size_t)sent;
    }
    self->out.length = 0;
    return true;
}

static byte_span unread(const stream *self) {
    return (byte_span){self->in.data + self->taken, self->in.length - self->taken};
}

static bool fill(stream *self, int wait_ms) {
    if (wait_ms && poll(&(struct pollfd){self->socket, POLLIN, 0}, 1, wait_ms) != 1)
        return false;
    self->in.length -= self->taken;
    memmove(self->in.data, self->in.data + self->taken, self->in.length);
    self->taken = 0;
    buffer_reserve(&self->in, READ_BYTES);
    ssize_t length = recv(self->socket, self->in.data + self->in.length, READ_BYTES, MSG_DONTWAIT);
    self->in.length += length > 0 ? (size_t)length : 0;
    return length > 0;
}

static bool shake_hands(stream *self) {
    if (self->speech->greet)
        self->speech->greet(&self->out);
    if (!flush(self))
        return false;
    while (self->speech->greeting_length &&
           !(self->taken = self->speech->greeting_length(unread(self))))
        if (!fill(self, GREETING_WAIT_MS))
            return false;
    return true;
}

void *stream_open(const transport *methods, const char *endpoint) {
    stream *self = allocate(sizeof *self);
    self->speech = (const dialect *)methods;
    self->socket = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    buffer_reserve(&self->in, READ_BYTES);
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)strtoul(endpoint, NULL, 10)),
                                  .sin_addr = {htonl(INADDR_LOOPBACK)}};
    setsockopt(self->socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (connect(self->socket, (struct sockaddr *)&address, sizeof address) == 0 &&
        shake_hands(self))
        return self;
    int cause = errno;
    stream_close(self);
    errno = cause;
    return NULL;
}

void stream_close(void *connection) {
    stream *self = connection;
    close(self->socket);
    buffer_free(&self->out);
    buffer_free(&self->in);
    buffer_free(&self->reply_text);
    free(self);
}

int stream_descriptor(const void *connection) {
    return ((const stream *)connection)->socket;
}

static void start_call(stream *self, const stored_call *call, const char *terminal,
                       uint64_t sequence) {
    for (uint32_t tried = 0; self->tickets[self->next_ticket].is_awaited; tried++) {
        assert(tried < TICKET_LIMIT);
        self->next_ticket = (self->next_ticket + 1) % TICKET_LIMIT;
    }
    ticket *issued = &self->tickets[self->next_ticket];
    *issued = (ticket){.sequence = sequence, .is_awaited = true};
    memcpy(issued->terminal, terminal, strnlen(terminal, sizeof issued->terminal - 1));
    self->speech->encode(&self->out, call, self->next_ticket);
    self->next_ticket = (self->next_ticket + 1) % TICKET_LIMIT;
}

// The next entry, less the character that names its kind.
static argument take_entry(const char **at, const char *end) {
    const char *start = *at + 1, *separator = memchr(start, *"§", (size_t)(end - start));
    assert(separator);
    *at = separator + SEPARATOR_BYTES;
    return (argument){start, (uint64_t)(separator - start)};
}

// A peer is spared the parsing of entries: it gets the fields, as its own clients would send them.
static void start_booking(stream *self, const tp360_request *request) {
    const char *at = request->data, *end = at + request->length;
    argument sell = take_entry(&at, end), name = take_entry(&at, end), phone = take_entry(&at, end);
    argument ticketing = take_entry(&at, end), received_from = take_entry(&at, end);
    size_t designator_bytes = sell.value - strlen("Y") - DATE_AND_CITIES_BYTES - strlen("NN1");
    const char *class = sell.text + designator_bytes;
    char flight[32];
    char *flight_end = mempcpy(flight, class + 1, DATE_AND_CITIES_BYTES);
    flight_end = mempcpy(flight_end, sell.text, designator_bytes);
    size_t surname_bytes = strcspn(name.text, "/");
    const argument arguments[] = {
        {request->terminal, strlen(request->terminal)},
        {NULL, request->sequence},
        {flight, (uint64_t)(flight_end - flight)},
        {class, 1},
        {NULL, (uint64_t)(sell.text[sell.value - 1] - '0')},
        {name.text, surname_bytes},
        {name.text + surname_bytes + 1, name.value - surname_bytes - 1},
        phone,
        ticketing,
        received_from,
    };
    start_call(self, &(stored_call){"book", arguments, COUNT_OF(arguments)}, request->terminal,
               request->sequence);
}

bool stream_send(void *connection, const tp360_request *request) {
    if (request->terminal) {
        start_booking(connection, request);
        return true;
    }
    start_call(connection, &(stored_call){"probe", &(argument){"?", 1}, 1}, "", 0);
    return flush(connection);
}

static bool take_answer(stream *self, tp360_reply *reply) {
    answer found = {.ticket = self->oldest_ticket};
    size_t length = self->speech->decode(unread(self), &found);
    if (!length)
        return false;
    self->taken += length;
    self->oldest_ticket = (self->oldest_ticket + 1) % TICKET_LIMIT;
    ticket *owner = &self->tickets[found.ticket % TICKET_LIMIT];
    owner->is_awaited = false;
    self->reply_text.length = 0;
    buffer_append(&self->reply_text, found.text.data, found.text.length);
    const char *text = buffer_text(&self->reply_text);
    *reply = (tp360_reply){.terminal = owner->terminal,
                           .sequence = owner->sequence,
                           .status = found.is_error ? TP360_ABENDED : TP360_DONE,
                           .data = text,
                           .length = found.text.length,
                           .return_code = strncmp(text, "OK ", 3) ? RETURN_CODE_DECLINED : 0,
                           .abend_code = "",
                           .message = text};
    return true;
}

bool stream_receive(void *connection, tp360_reply *reply, int wait_ms) {
    stream *self = connection;
    while (!take_answer(self, reply)) {
        // A second read would seldom find more, and if it would, the descriptor stays readable.
        bool may_read = wait_ms || !self->has_just_read;
        self->has_just_read = flush(self) && may_read && fill(self, wait_ms);
        if (!self->has_just_read)
            return false;
    }
    return true;
}

const char *stream_call(void *connection, const char *function, const char *text) {
    start_call(connection, &(stored_call){function, &(argument){text, strlen(text)}, 1}, "", 0);
    tp360_reply reply;
    report_require(stream_receive(connection, &reply, CALL_WAIT_MS), "no answer to %s", function);
    report_require(reply.status == TP360_DONE, "%s: %s", function, reply.message);
    return reply.data;
}
