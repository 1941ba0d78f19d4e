#include "tests/gateway/by_hand.h"

#include "monitor/http/transaction_json.h"

#include <errno.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

int connect_to(const char *endpoint) {
    if (strncmp(endpoint, "ipc://", 6) != 0)
        return tcp_connect(endpoint);
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", endpoint + 6);
    int connection = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    cr_assert_eq(connect(connection, (struct sockaddr *)&address, sizeof address), 0);
    return connection;
}

static void put_property(buffer *to, const char *name, const char *value) {
    buffer_printf(to, "%c%s", (char)strlen(name), name);
    store_be32(buffer_extend(to, 4), (uint32_t)strlen(value));
    buffer_printf(to, "%s", value);
}

void put_handshake(buffer *to, const char *type, const char *name) {
    static const char greeting[GREETING_BYTES] = "\xFF\0\0\0\0\0\0\0\0\x7F\3\0NULL";
    buffer ready = {0};
    buffer_append(to, greeting, sizeof greeting);
    buffer_printf(&ready, "\5READY");
    put_property(&ready, "X-Colour", "green");
    put_property(&ready, "Socket-Type", type);
    put_property(&ready, "Identity", name);
    put_frame(to, COMMAND, buffer_span(&ready));
    buffer_free(&ready);
}

void put_frame(buffer *to, uint8_t flags, byte_span body) {
    bool is_long = flags & LONG_FRAME || body.length > UINT8_MAX;
    buffer_append_byte(to, is_long ? flags | LONG_FRAME : flags);
    if (is_long)
        store_be64(buffer_extend(to, 8), body.length);
    else
        buffer_append_byte(to, (uint8_t)body.length);
    buffer_append(to, body.data, body.length);
}

void put_request(buffer *to, const char *code, const char *data) {
    Tp360__V1__Request request = TP360__V1__REQUEST__INIT;
    request.code = (char *)code;
    request.data = (ProtobufCBinaryData){strlen(data), (uint8_t *)data};
    buffer frame = {0};
    request_append(&frame, &request);
    put_frame(to, 0, buffer_span(&frame));
    buffer_free(&frame);
}

void send_all(int connection, buffer *bytes) {
    cr_assert(tcp_send(connection, bytes->data, bytes->length));
    buffer_free(bytes);
}

static void read_exactly(int connection, void *bytes, size_t length) {
    cr_assert(!length || recv(connection, bytes, length, MSG_WAITALL) == (ssize_t)length);
}

uint8_t read_frame(int connection, buffer *body) {
    uint8_t header[LONG_HEADER_BYTES];
    read_exactly(connection, header, 1);
    bool is_long = header[0] & LONG_FRAME;
    read_exactly(connection, header + 1, is_long ? 8 : 1);
    size_t length = is_long ? load_be64(header + 1) : header[1];
    body->length = 0;
    read_exactly(connection, buffer_extend(body, length), length);
    return header[0] & (uint8_t)~LONG_FRAME;
}

void read_handshake(int connection) {
    static const char type[] = "\13Socket-Type\0\0\0\6ROUTER";
    char greeting[GREETING_BYTES];
    buffer ready = {0};
    read_exactly(connection, greeting, sizeof greeting);
    cr_assert_str_eq(greeting + 9, "\x7F\3\1NULL");
    cr_assert_eq(read_frame(connection, &ready), COMMAND);
    cr_assert_not_null(memmem(ready.data, ready.length, type, sizeof type - 1));
    buffer_free(&ready);
}

int connect_by_hand(const service *site, const char *name) {
    int connection = connect_to(site->endpoint);
    buffer handshake = {0};
    put_handshake(&handshake, "DEALER", name);
    cr_assert(tcp_send(connection, handshake.data, GREETING_BYTES));
    read_handshake(connection);
    cr_assert(
        tcp_send(connection, handshake.data + GREETING_BYTES, handshake.length - GREETING_BYTES));
    buffer_free(&handshake);
    return connection;
}

void expect_reply(int connection, const char *part) {
    buffer reply = {0};
    cr_assert_eq(read_frame(connection, &reply), 0);
    cr_assert_not_null(memmem(reply.data, reply.length, part, strlen(part)), "no '%.40s'", part);
    buffer_free(&reply);
}

void expect_hang_up(int connection) {
    char ignored[4096];
    ssize_t length;
    while ((length = recv(connection, ignored, sizeof ignored, 0)) > 0) {
    }
    cr_assert(length == 0 || errno == ECONNRESET, "the connection stayed open");
    close(connection);
}
