// A real service with the ledger's programs and a few web files, and bare clients of both kinds.
#pragma once

#include "monitor/protocol/messages.h"
#include "tests/support/service.h"

#include <criterion/criterion.h>

enum {
    PATIENCE_MS = 60000
};

#define TP360 (PROGRAM("tp360"))
#define JSON_TYPE "Content-Type: application/json\r\n"

#define assert_has(text, part)                                                                     \
    do {                                                                                           \
        const char *whole = (text);                                                                \
        cr_assert_not_null(strstr(whole, part), "'%.2000s' lacks '%s'", whole, part);              \
    } while (0)

// The text lives until exit.
const char *text(const char *format, ...) __attribute__((format(printf, 1, 2)));
const char *file_text(const char *path);
// For a loop that waits: sleeps a moment, and fails the test once its patience is used up.
void wait_a_little(unsigned *waits);

const char *site_application(void);
// With HTTP, and these further options.
service site_start(const char *const options[]);
// Checks that it exits 0, which under the sanitizers covers leaks, and returns its log.
const char *site_stop(service *self);

// `address` is an endpoint or a URL on 127.0.0.1.
int tcp_connect(const char *address);
bool tcp_send(int connection, const void *data, size_t length);

typedef struct {
    int status; // 0 if the connection closed first.
    const char *head, *body;
} http_answer;

// `line` is the method and the path. Each header ends with CRLF; Host is added if it is absent.
int http_begin(const service *target, const char *line, const char *headers, const char *body);
http_answer http_finish(int connection);
http_answer http_get(const service *target, const char *path, const char *headers);
http_answer http_post(const service *target, const char *headers, const char *json);

typedef struct {
    void *context, *socket;
    message_arena arena;
} dealer;

dealer dealer_new(void);
// `key_path` may be NULL.
void dealer_connect(dealer *self, const service *target, const char *key_path);
void dealer_close(dealer *self);
void dealer_send(dealer *self, const char *terminal, uint64_t sequence, const char *code,
                 const char *data);
// The reply is valid until the next.
const Tp360__V1__Reply *dealer_call(dealer *self, const char *terminal, uint64_t sequence,
                                    const char *code, const char *data);
#define STATUS(name) TP360__V1__STATUS__##name
