// From a frame to a queued transaction, or to a refusal.
#include "monitor/online/region.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"

#include <stdlib.h>
#include <xxhash.h>

enum {
    ADMITTED_LIMIT = 65536,
    ADMITTED_LIMIT_BYTES = 64 << 20,
    SPARE_LIMIT = 2048,
    KEPT_BUFFER_BYTES = 4096,
    ARENA_SLACK_BYTES = 4096,
    SHOWN_CODE_BYTES = 16,
};

static byte_span text_span(const char *text) {
    return (byte_span){(const uint8_t *)text, strlen(text)};
}

static transaction *transaction_new(online *region) {
    transaction *self = region->spares;
    if (self) {
        region->spares = self->next;
        region->spare_count--;
        return self;
    }
    self = allocate(sizeof *self);
    self->region = region;
    self->unit.manager = &region->units;
    return self;
}

static void transaction_free(transaction *self) {
    unit_free(&self->unit);
    buffer_free(&self->route);
    buffer_free(&self->input);
    buffer_free(&self->saved_work_area);
    buffer_free(&self->reply);
    free(self);
}

static void recycle(transaction *self) {
    online *region = self->region;
    if (region->spare_count == SPARE_LIMIT ||
        self->input.capacity + self->reply.capacity + self->saved_work_area.capacity >
            3 * KEPT_BUFFER_BYTES) {
        transaction_free(self);
        return;
    }
    self->next = region->spares;
    region->spares = self;
    region->spare_count++;
}

void free_spare_transactions(online *self) {
    for (transaction *spare = self->spares, *next; spare; spare = next) {
        next = spare->next;
        transaction_free(spare);
    }
}

void transaction_retire(transaction *self) {
    online *region = self->region;
    if (self->next_of_terminal)
        queue_append(&region->startable, self->next_of_terminal);
    else if (has_terminal(self))
        key_table_remove(&region->busy_terminals, &self->terminal);
    region->admitted_count--;
    region->admitted_bytes -= self->input.length;
    recycle(self);
}

static void enqueue(online *region, transaction *self) {
    region->admitted_count++;
    region->admitted_bytes += self->input.length;
    transaction *before = NULL;
    if (has_terminal(self)) {
        key_table *terminals = &region->busy_terminals;
        self->terminal.hash = key_table_hash(terminals, self->terminal.key);
        key_node *latest = key_table_find(terminals, self->terminal.key, self->terminal.hash);
        if (latest) {
            key_table_remove(terminals, latest);
            before = (transaction *)((uint8_t *)latest - offsetof(transaction, terminal));
        }
        key_table_add(terminals, &self->terminal);
    }
    if (before)
        before->next_of_terminal = self;
    else
        queue_append(&region->startable, self);
}

static bool take_input(transaction *self, const wire_request *request, failure *why) {
    byte_span data = {request->data.data, request->data.len};
    self->input.length = 0;
    if (request->binary) {
        buffer_append(&self->input, data.data, data.length);
        return true;
    }
    size_t taken = ebcdic_from_utf8(&self->input, data);
    if (taken == data.length)
        return true;
    uint32_t character;
    const uint8_t *rest = data.data + taken;
    size_t length = utf8_decode((byte_span){rest, data.length - taken}, &character);
    if (!length)
        return fail(why, "byte %zu of the data is not UTF-8; set binary to send other bytes",
                    taken + 1);
    return fail(why, "the character %.*s (U+%04X) is not in code page 037; use Latin-1 characters",
                (int)length, (const char *)rest, character);
}

static bool admit(online *region, byte_span route, const wire_request *request,
                  const transaction_type *type, failure *why) {
    transaction *self = transaction_new(region);
    if (!take_input(self, request, why)) {
        recycle(self);
        return false;
    }
    self->type = type;
    self->unit.arrival_number = region->counts.requests;
    self->unit.restarts = 0;
    self->route.length = 0;
    buffer_append(&self->route, route.data, route.length);
    self->binary = request->binary;
    self->sequence = request->sequence;
    self->content_hash =
        XXH3_64bits_withSeed(self->input.data, self->input.length,
                             load_be64(type->code.ebcdic) ^ (uint64_t)self->binary << 63);
    self->expiry_ns = UINT64_MAX;
    if (request->timeout_ms)
        self->expiry_ns = region->options.time->monotonic_ns(region->options.time) +
                          request->timeout_ms * NS_PER_MS;
    size_t name_bytes = strlen(request->terminal);
    memcpy(self->terminal_key + 1, request->terminal, name_bytes + 1);
    self->terminal.key = (byte_span){self->terminal_key, 1 + name_bytes};
    self->next_of_terminal = NULL;
    enqueue(region, self);
    return true;
}

static bool check_request(const wire_request *request, wire_reply *reply, failure *why) {
    byte_span terminal = text_span(request->terminal);
    reply->sequence = request->sequence;
    if (!message_text_is_whole(request->terminal) || !utf8_is_valid(terminal))
        return fail(why, "the terminal's name is not UTF-8 text, or holds a NUL");
    // Named even if too long, within reason, so that the client can match the refusal.
    if (terminal.length <= DATA_LIMIT_BYTES)
        reply->terminal = request->terminal;
    if (terminal.length > TERMINAL_NAME_LIMIT_BYTES)
        return fail(why, "the terminal's name has %zu bytes; the limit is %d", terminal.length,
                    TERMINAL_NAME_LIMIT_BYTES);
    if (request->data.len > DATA_LIMIT_BYTES)
        return fail(why, "the request is too large: its data has %zu bytes, and the limit is %d",
                    request->data.len, DATA_LIMIT_BYTES);
    if (!message_text_is_whole(request->code))
        return fail(why, "the transaction code holds a NUL");
    if (!*request->code)
        return fail(why, "the request has no transaction code");
    if (terminal.length && !request->sequence && *request->code != '$')
        return fail(why, "a request with a terminal needs a sequence above 0");
    return true;
}

static void explain_unknown_code(const application *app, const char *code, failure *why) {
    bool showable = strlen(code) <= SHOWN_CODE_BYTES && utf8_is_valid(text_span(code));
    failure_set(why, "unknown transaction code '%s'; the codes are", showable ? code : "...");
    for (size_t at = 0; at < app->transaction_count && at < 20; at++)
        failure_set(why, "%s %s", why->text, app->transactions[at].code.text);
}

static const char *reason_to_be_busy(const online *self) {
    if (self->draining)
        return "the service is stopping";
    if (self->admitted_count >= ADMITTED_LIMIT || self->admitted_bytes >= ADMITTED_LIMIT_BYTES)
        return "too many requests are waiting; send it again later";
    return NULL;
}

static void take_request(online *self, byte_span route, const wire_request *request) {
    wire_reply reply = TP360__V1__REPLY__INIT;
    failure why;
    reply.status = STATUS(REFUSED);
    reply.message = why.text;
    if (check_request(request, &reply, &why)) {
        if (*request->code == '$') {
            answer_system_code(self, route, request, &reply);
            return;
        }
        const transaction_type *type = application_transaction(self->options.app, request->code);
        const char *busy = reason_to_be_busy(self);
        if (!type) {
            explain_unknown_code(self->options.app, request->code, &why);
        } else if (busy) {
            reply.status = STATUS(BUSY);
            reply.message = (char *)busy;
            self->counts.busy++;
        } else if (admit(self, route, request, type, &why)) {
            return;
        }
    }
    reply_at_once(self, route, &reply);
}

void online_refuse(online *self, byte_span route, const char *message) {
    wire_reply reply = TP360__V1__REPLY__INIT;
    reply.status = STATUS(REFUSED);
    reply.message = (char *)message;
    reply_at_once(self, route, &reply);
}

void online_submit(online *self, byte_span route, byte_span frame) {
    self->counts.requests++;
    // An oversized request is decoded too, so that its refusal can name it.
    message_arena large = {.size = frame.length + ARENA_SLACK_BYTES};
    if (large.size > self->arena.size)
        large.memory = reallocate(NULL, large.size);
    const wire_request *request =
        request_decode(large.memory ? &large : &self->arena, frame.data, frame.length);
    if (request)
        take_request(self, route, request);
    else
        online_refuse(self, route, "the frame is malformed: it is not a tp360.v1.Request");
    free(large.memory);
}
