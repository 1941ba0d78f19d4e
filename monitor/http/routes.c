// Every route but the static files stands for a Request, so the dispatcher knows nothing of HTTP.
#include "monitor/http/routes.h"

#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/http/address.h"
#include "monitor/http/transaction_json.h"
#include "monitor/log/json_text.h"

#include <assert.h>
#include <ctype.h>
#include <inttypes.h>
#include <microhttpd.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#define JSON "application/json"

enum {
    OPERAND_LIMIT_BYTES = 16,
    REPLY_SLACK_BYTES = 1024,
    MORE_FOLLOWS = 4 // A return code.
};

static const struct route {
    const char *path; // A * stands for letters and digits, which become the request's data.
    const char *code; // NULL if the body holds the request.
    const char *content_type;
    bool open_to_all;
} routes[] = {
    {"/api/transactions", NULL, JSON, false},
    {"/api/status", "$STATUS", JSON, false},
    {"/api/jobs/*/output", "$OUTPUT", "text/plain; charset=utf-8", false},
    {"/metrics", "$METRICS", "text/plain; version=0.0.4; charset=utf-8", false},
    {"/health", "$HEALTH", JSON, true},
};

void call_refuse(http_call *self, unsigned status, const char *reason) {
    self->status = status;
    self->content_type = JSON;
    buffer_printf(&self->answer, "{\"error\":");
    json_append_text(&self->answer, reason);
    buffer_printf(&self->answer, "}\n");
}

static bool path_matches(const char *pattern, const char *path, byte_span *operand) {
    size_t fixed = strcspn(pattern, "*"), length = 0;
    if (!pattern[fixed] || strncmp(pattern, path, fixed) != 0)
        return !pattern[fixed] && strcmp(pattern, path) == 0;
    while (isalnum((unsigned char)path[fixed + length]))
        length++;
    if (!length || length > OPERAND_LIMIT_BYTES ||
        strcmp(pattern + fixed + 1, path + fixed + length) != 0)
        return false;
    *operand = (byte_span){(const uint8_t *)path + fixed, length};
    return true;
}

// A proxy in front may have taken the encryption off, so https is our own either way.
static bool is_own_origin(const http_site *site, const http_head *head) {
    const char *host = strncmp(head->origin, "https://", 8) == 0 ? head->origin + 8
                       : !site->encrypted && strncmp(head->origin, "http://", 7) == 0
                           ? head->origin + 7
                           : NULL;
    return host && head->host && strcasecmp(host, head->host) == 0;
}

static bool is_json(const char *content_type) {
    return content_type && strcspn(content_type, "; \t") == strlen(JSON) &&
           strncasecmp(content_type, JSON, strlen(JSON)) == 0;
}

// Basic, with the token as the password, lets a browser ask its user for it.
static bool extract_token(const char *authorization, buffer *token) {
    const char *value = authorization + strcspn(authorization, " ");
    value += strspn(value, " ");
    if (strncasecmp(authorization, "Bearer ", 7) == 0) {
        buffer_append(token, value, strlen(value));
        return true;
    }
    if (strncasecmp(authorization, "Basic ", 6) != 0 || !base64_decode(value, token))
        return false;
    const uint8_t *colon = memchr(token->data, ':', token->length);
    if (!colon)
        return false;
    token->length -= (size_t)(colon + 1 - token->data);
    memmove(token->data, colon + 1, token->length);
    return true;
}

static bool authenticate(http_call *self, http_site *site, const char *authorization) {
    buffer token = {0};
    bool given = authorization && extract_token(authorization, &token) && token.length;
    if (given)
        token_hash(buffer_span(&token), self->errand.credential);
    buffer_free(&token);
    return given && key_view_find(&site->clients, self->errand.credential);
}

static bool check_method(http_call *self, const char *method) {
    bool posts = self->route && !self->route->code;
    if (posts ? strcmp(method, "POST") == 0
              : strcmp(method, "GET") == 0 || strcmp(method, "HEAD") == 0)
        return true;
    self->allowed_methods = posts ? "POST" : "GET, HEAD";
    return false;
}

static void pack_system_request(http_call *self, byte_span operand, const char *offset_text) {
    uint64_t offset = 0;
    if (offset_text && !parse_unsigned(offset_text, 0, INT64_MAX, &offset)) {
        call_refuse(self, MHD_HTTP_BAD_REQUEST, "offset is a number of bytes");
        return;
    }
    buffer data = {0};
    buffer_append(&data, operand.data, operand.length);
    if (offset)
        buffer_printf(&data, " %" PRIu64, offset);
    Tp360__V1__Request request = TP360__V1__REQUEST__INIT;
    request.code = (char *)self->route->code;
    request.data = (ProtobufCBinaryData){data.length, data.data};
    request_append(&self->errand.frame, &request);
    buffer_free(&data);
}

static void open_file(http_call *self, const http_site *site, const char *path) {
    if (site->web_folder && static_file_open(site->web_folder, path, &self->file)) {
        self->status = MHD_HTTP_OK;
        self->content_type = self->file.content_type;
    } else {
        call_refuse(self, MHD_HTTP_NOT_FOUND,
                    site->web_folder ? "there is no such route or file"
                                     : "this application has no web files; see /api/status");
    }
}

void call_begin(http_call *self, http_site *site, const http_head *head) {
    byte_span operand = {0};
    for (size_t at = 0; at < COUNT_OF(routes) && !self->route; at++)
        if (path_matches(routes[at].path, head->path, &operand))
            self->route = &routes[at];
    bool has_keys = site->clients.ring;
    if (!has_keys && head->host && !http_host_is_known(head->host, site->host_names))
        call_refuse(self, MHD_HTTP_FORBIDDEN, "the Host is not one of this service's http-hosts");
    else if (head->origin && !is_own_origin(site, head))
        call_refuse(self, MHD_HTTP_FORBIDDEN, "pages from other origins may not use this service");
    else if (!check_method(self, head->method))
        call_refuse(self, MHD_HTTP_METHOD_NOT_ALLOWED, "this path takes another method");
    else if (!self->route)
        open_file(self, site, head->path);
    else if (has_keys && !self->route->open_to_all &&
             !authenticate(self, site, head->authorization))
        call_refuse(self, MHD_HTTP_UNAUTHORIZED,
                    "this needs 'Authorization: Bearer TOKEN', with a token that is allowed");
    else if (self->route->code)
        pack_system_request(self, operand, head->offset);
    else if (!is_json(head->content_type))
        call_refuse(self, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, "the Content-Type must be " JSON);
}

void call_add_body(http_call *self, byte_span more) {
    if (self->status || self->route->code)
        return;
    if (more.length > BODY_LIMIT_BYTES - self->body.length)
        call_refuse(self, MHD_HTTP_CONTENT_TOO_LARGE, "the body is larger than 512 KiB");
    else
        buffer_append(&self->body, more.data, more.length);
}

void call_end(http_call *self) {
    failure why;
    if (!self->status && !self->route->code &&
        !request_from_json(buffer_span(&self->body), &self->errand.frame, &self->binary, &why))
        call_refuse(self, MHD_HTTP_BAD_REQUEST, why.text);
    buffer_free(&self->body);
}

static unsigned http_status_of(Tp360__V1__Status status) {
    return status == TP360__V1__STATUS__DENIED    ? MHD_HTTP_FORBIDDEN
           : status == TP360__V1__STATUS__REFUSED ? MHD_HTTP_NOT_FOUND
                                                  : MHD_HTTP_SERVICE_UNAVAILABLE;
}

void call_take_reply(http_call *self) {
    const buffer *frame = &self->errand.frame;
    message_arena arena = {.size = frame->length + REPLY_SLACK_BYTES};
    arena.memory = reallocate(NULL, arena.size);
    const Tp360__V1__Reply *reply = reply_decode(&arena, frame->data, frame->length);
    assert(reply);
    self->status = MHD_HTTP_OK;
    self->content_type = self->route->content_type;
    self->is_partial = self->route->code && reply->return_code == MORE_FOLLOWS;
    if (!self->route->code)
        reply_to_json(reply, self->binary, &self->answer);
    else if (reply->status == TP360__V1__STATUS__DONE)
        buffer_append(&self->answer, reply->data.data, reply->data.len);
    else
        call_refuse(self, http_status_of(reply->status), reply->message);
    free(arena.memory);
}

void call_free(http_call *self) {
    if (self->file.content_type)
        close(self->file.descriptor);
    buffer_free(&self->errand.frame);
    buffer_free(&self->body);
    buffer_free(&self->answer);
    *self = (http_call){0};
}
