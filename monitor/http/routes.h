// What the gateway makes of a request, apart from any socket. A call goes through call_begin with
// its headers, call_add_body, and call_end; then, if it is still unanswered, its errand goes to the
// dispatcher, and call_take_reply makes the answer from what comes back.
#pragma once

#include "monitor/http/exchange.h"
#include "monitor/http/static_files.h"
#include "monitor/security/key_ring.h"

enum {
    BODY_LIMIT_BYTES = 512 << 10
};

typedef struct {
    const char *web_folder; // NULL for none.
    const char *host_names; // May be NULL.
    bool encrypted;
    key_view clients; // Without a ring, nobody needs a token.
} http_site;

// An absent header is NULL.
typedef struct {
    const char *method, *path;
    const char *offset; // Of the query.
    const char *host, *origin, *content_type, *authorization;
} http_head;

// A zeroed struct is a new call.
typedef struct {
    errand errand;
    const struct route *route;
    bool binary;
    buffer body;

    unsigned status; // 0 until there is an answer.
    const char *content_type;
    const char *allowed_methods; // With 405.
    bool is_partial;             // More follows, at a higher offset.
    buffer answer;
    static_file file; // The answer instead, if it has a content type.
} http_call;

void call_begin(http_call *self, http_site *site, const http_head *head);
void call_add_body(http_call *self, byte_span more);
void call_end(http_call *self);
void call_take_reply(http_call *self);

void call_refuse(http_call *self, unsigned status, const char *reason);
void call_free(http_call *self);
