#include "tests/gateway/support.h"

#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/http/transaction_json.h"

#include <arpa/inet.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>
#include <zmq.h>

#define LEDGER SOURCE_ROOT "/tests/online/ledger/"

enum {
    WAIT_MS = 10,
    OPTION_LIMIT = 24,
    ARENA_BYTES = 1 << 20
};

static const char *keep(buffer *contents) {
    static char **texts;
    static size_t count, capacity;
    texts = grow_array(texts, &capacity, count + 1, sizeof *texts);
    return texts[count++] = buffer_text(contents);
}

const char *text(const char *format, ...) {
    buffer made = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&made, format, arguments);
    va_end(arguments);
    return keep(&made);
}

const char *file_text(const char *path) {
    buffer contents = {0};
    failure why;
    cr_assert(file_read(path, 1 << 24, &contents, &why), "%s", why.text);
    return keep(&contents);
}

void wait_a_little(unsigned *waits) {
    cr_assert_lt(++*waits, PATIENCE_MS / WAIT_MS, "it did not happen in time");
    usleep(WAIT_MS * 1000);
}

const char *site_application(void) {
    scratch_file("site/web/index.html", "<h1>Home</h1>");
    scratch_file("site/web/parts/app.js", "start();");
    scratch_file("site/script.asm", file_text(LEDGER "script.asm"));
    scratch_file("site/echo.asm", file_text(LEDGER "echo.asm"));
    scratch_file("site/manifest.ini", "[application]\nweb = web\nwork_area = 16\n"
                                      "[transaction DO]\nmodule = SCRIPT\nwait_limit_ms = 60000\n"
                                      "[transaction ECHO]\nmodule = ECHO\n"
                                      "[module SCRIPT]\nsource = script.asm\nusability = rent\n"
                                      "[module ECHO]\nsource = echo.asm\n"
                                      "[file ITEMS]\nkey = 3\nrecord = 7\n");
    return scratch_path("site");
}

service site_start(const char *const options[]) {
    const char *all[OPTION_LIMIT] = {"--data", scratch_path("data"), "--app", site_application(),
                                     "--http", "127.0.0.1:0"};
    for (size_t count = 6; *options; count++)
        all[count] = *options++;
    return service_start(all);
}

const char *site_stop(service *self) {
    process_result result = process_finish(&self->server, SIGTERM);
    cr_assert_eq(result.status, 0, "%s", result.err);
    return result.err;
}

static uint16_t port_of(const char *address) {
    return (uint16_t)strtoul(strrchr(address, ':') + 1, NULL, 10);
}

int tcp_connect(const char *address) {
    struct sockaddr_in peer = {AF_INET, htons(port_of(address)), {htonl(INADDR_LOOPBACK)}, {0}};
    struct timeval patience = {.tv_sec = PATIENCE_MS / 1000};
    int connection = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    setsockopt(connection, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    cr_assert_eq(connect(connection, (struct sockaddr *)&peer, sizeof peer), 0);
    return connection;
}

bool tcp_send(int connection, const void *data, size_t length) {
    return send(connection, data, length, MSG_NOSIGNAL) == (ssize_t)length;
}

int http_begin(const service *target, const char *line, const char *headers, const char *body) {
    const char *host =
        strstr(headers, "Host:") ? "" : text("Host: 127.0.0.1:%u\r\n", port_of(target->url));
    const char *request =
        text("%s HTTP/1.1\r\n%s%sConnection: close\r\nContent-Length: %zu\r\n\r\n%s", line, host,
             headers, strlen(body), body);
    int connection = tcp_connect(target->url);
    cr_assert(tcp_send(connection, request, strlen(request)));
    return connection;
}

http_answer http_finish(int connection) {
    buffer received = {0};
    char piece[4096];
    for (ssize_t length; (length = read(connection, piece, sizeof piece)) > 0;)
        buffer_append(&received, piece, (size_t)length);
    close(connection);
    const char *all = keep(&received), *gap = strstr(all, "\r\n\r\n");
    if (!gap)
        return (http_answer){0, "", ""};
    return (http_answer){(int)strtol(all + strlen("HTTP/1.1"), NULL, 10),
                         text("%.*s", (int)(gap - all), all), gap + 4};
}

http_answer http_get(const service *target, const char *path, const char *headers) {
    return http_finish(http_begin(target, text("GET %s", path), headers, ""));
}

http_answer http_post(const service *target, const char *headers, const char *json) {
    return http_finish(http_begin(target, "POST /api/transactions", headers, json));
}

dealer dealer_new(void) {
    dealer self = {.context = zmq_ctx_new(), .arena = {allocate(ARENA_BYTES), ARENA_BYTES, 0}};
    self.socket = zmq_socket(self.context, ZMQ_DEALER);
    zmq_setsockopt(self.socket, ZMQ_RCVTIMEO, &(int){PATIENCE_MS}, sizeof(int));
    zmq_setsockopt(self.socket, ZMQ_LINGER, &(int){0}, sizeof(int));
    return self;
}

static void set_key(dealer *self, int option, const char *file, const char *name) {
    const char *line = strstr(file, name);
    cr_assert_not_null(line);
    cr_assert_eq(zmq_setsockopt(self->socket, option, line + strlen(name), 40), 0);
}

void dealer_connect(dealer *self, const service *target, const char *key_path) {
    if (key_path) {
        const char *file = file_text(key_path);
        set_key(self, ZMQ_CURVE_SERVERKEY, file, "\nserver_key ");
        set_key(self, ZMQ_CURVE_PUBLICKEY, file, "\npublic_key ");
        set_key(self, ZMQ_CURVE_SECRETKEY, file, "\nsecret_key ");
    }
    cr_assert_eq(zmq_connect(self->socket, target->endpoint), 0);
}

void dealer_close(dealer *self) {
    zmq_close(self->socket);
    zmq_ctx_term(self->context);
    free(self->arena.memory);
}

void dealer_send(dealer *self, const char *terminal, uint64_t sequence, const char *code,
                 const char *data) {
    Tp360__V1__Request request = TP360__V1__REQUEST__INIT;
    request.terminal = (char *)terminal;
    request.sequence = sequence;
    request.code = (char *)code;
    request.data = (ProtobufCBinaryData){strlen(data), (uint8_t *)data};
    buffer frame = {0};
    request_append(&frame, &request);
    cr_assert_eq(zmq_send(self->socket, frame.data, frame.length, 0), (int)frame.length);
    buffer_free(&frame);
}

const Tp360__V1__Reply *dealer_call(dealer *self, const char *terminal, uint64_t sequence,
                                    const char *code, const char *data) {
    dealer_send(self, terminal, sequence, code, data);
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    cr_assert_geq(zmq_msg_recv(&frame, self->socket, 0), 0, "no reply to %s", code);
    const Tp360__V1__Reply *reply =
        reply_decode(&self->arena, zmq_msg_data(&frame), zmq_msg_size(&frame));
    zmq_msg_close(&frame);
    cr_assert_not_null(reply);
    return reply;
}
