// From a frame to a queued transaction, or to a refusal.
#include "monitor/online/region.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/online/start_queue.h"
#include "monitor/protocol/quick.h"

#include <assert.h>
#include <stdlib.h>
#include <strings.h>
#include <xxhash.h>

enum {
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
        transaction_prefetch(self, region->spares);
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

transaction *latest_of_terminal(const online *self, byte_span key, uint64_t hash) {
    key_node *latest = key_table_find(&self->busy_terminals, key, hash);
    return latest ? (transaction *)((uint8_t *)latest - offsetof(transaction, terminal)) : NULL;
}

static size_t queued_bytes(const transaction *self) {
    return self->input.length + self->route.length;
}

void transaction_retire(transaction *self) {
    online *region = self->region;
    if (self->next_of_terminal) {
        latest_of_terminal(region, self->terminal.key, self->terminal.hash)->terminal_requests--;
        make_startable(self->next_of_terminal);
    } else if (has_terminal(self)) {
        key_table_remove(&region->busy_terminals, &self->terminal);
    }
    region->admitted_count--;
    region->admitted_bytes -= queued_bytes(self);
    self->peer->admitted_count--;
    self->peer->admitted_bytes -= queued_bytes(self);
    recycle(self);
}

// False if the terminal has too many requests queued.
static bool enqueue(online *region, transaction *self) {
    transaction *before = NULL;
    if (has_terminal(self)) {
        key_table *terminals = &region->busy_terminals;
        self->terminal.hash = key_table_hash(terminals, self->terminal.key);
        before = latest_of_terminal(region, self->terminal.key, self->terminal.hash);
        self->terminal_requests = before ? before->terminal_requests + 1 : 1;
        if (self->terminal_requests > region->options.limits.terminal_requests)
            return false;
        if (before)
            key_table_remove(terminals, &before->terminal);
        key_table_add(terminals, &self->terminal);
    }
    region->admitted_count++;
    region->admitted_bytes += queued_bytes(self);
    self->peer->admitted_count++;
    self->peer->admitted_bytes += queued_bytes(self);
    if (before)
        before->next_of_terminal = self;
    else
        make_startable(self);
    return true;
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

static void name_terminal(transaction *self, byte_span identity, const char *name) {
    size_t name_bytes = strlen(name);
    uint8_t *name_place = self->terminal_key + 1 + identity.length;
    self->terminal_key[0] = (uint8_t)identity.length;
    if (identity.length)
        memcpy(self->terminal_key + 1, identity.data, identity.length);
    memcpy(name_place, name, name_bytes + 1);
    self->terminal_name = (byte_span){name_place, name_bytes};
    self->terminal.key = (byte_span){self->terminal_key, 1 + identity.length + name_bytes};
}

// All but the input, which it has already.
static void describe(transaction *self, code_state *code, const sender *from,
                     const wire_request *request) {
    online *region = self->region;
    self->code = code;
    self->unit.arrival_number = ++region->arrivals;
    self->unit.restarts = 0;
    self->route.length = 0;
    buffer_append(&self->route, from->route.data, from->route.length);
    self->binary = request->binary;
    self->sequence = request->sequence;
    self->content_hash =
        XXH3_64bits_withSeed(self->input.data, self->input.length,
                             load_be64(code->type->code.ebcdic) ^ (uint64_t)self->binary << 63);
    self->arrival_ns = region->now_ns;
    self->expiry_ns =
        request->timeout_ms ? region->now_ns + request->timeout_ms * NS_PER_MS : UINT64_MAX;
    name_terminal(self, from->identity, request->terminal);
    self->next_of_terminal = NULL;
}

void admit_timed_transaction(online *self, code_state *code) {
    transaction *timed = transaction_new(self);
    timed->input.length = 0;
    timed->peer = &self->timed_work;
    describe(timed, code, &(sender){0}, &(wire_request)TP360__V1__REQUEST__INIT);
    enqueue(self, timed);
}

static bool check_request(const online *self, const wire_request *request, wire_reply *reply,
                          failure *why) {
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
    size_t limit_bytes =
        *request->code == '$' ? data_limit_of_code(self, request->code) : DATA_LIMIT_BYTES;
    if (request->data.len > limit_bytes)
        return fail(why, "the request is too large: its data has %zu bytes, and the limit is %zu",
                    request->data.len, limit_bytes);
    if (!message_text_is_whole(request->code))
        return fail(why, "the transaction code holds a NUL");
    if (!*request->code)
        return fail(why, "the request has no transaction code");
    if (terminal.length && !request->sequence && *request->code != '$')
        return fail(why, "a request with a terminal needs a sequence above 0");
    return true;
}

static bool may_send(const permissions *may, const transaction_type *type) {
    bool listed = may->all_codes;
    for (size_t at = 0; !listed && at < may->code_count; at++)
        listed = strcasecmp(may->codes[at], type->code.text) == 0;
    return listed && !type->internal;
}

static void explain_unknown_code(const application *app, const permissions *may, const char *code,
                                 failure *why) {
    bool showable = strlen(code) <= SHOWN_CODE_BYTES && utf8_is_valid(text_span(code));
    failure_set(why, "unknown transaction code '%s'", showable ? code : "...");
    for (size_t at = 0, shown = 0; at < app->transaction_count && shown < 20; at++)
        if (may_send(may, &app->transactions[at]))
            failure_set(why, "%s%s %s", why->text, shown++ ? "" : "; the codes are",
                        app->transactions[at].code.text);
}

static const char too_many[] = "too many requests are waiting; send it again later";

static const char *reason_to_take_none(const online *self) {
    const online_limits *limits = &self->options.limits;
    if (self->draining)
        return "the service is stopping";
    if (self->is_stalled)
        return stall_answer(self);
    if (self->admitted_count >= limits->queued_requests ||
        self->admitted_bytes >= (size_t)limits->queued_kb * 1024)
        return too_many;
    return NULL;
}

const char *online_busy_reason(const online *self) {
    const char *reason = reason_to_take_none(self);
    if (!reason && self->first_peer && peer_queue_is_slow(self, self->first_peer))
        return too_many;
    return reason;
}

// Returns false with the reply's status and message set.
static bool admit(online *self, code_state *code, const sender *from, const wire_request *request,
                  wire_reply *reply, failure *why) {
    peer_load *peer = peer_for(self, from->peer);
    const char *busy = reason_to_take_none(self);
    if (!busy && !peer_may_queue(self, peer))
        busy = too_many;
    if (!busy) {
        transaction *added = transaction_new(self);
        if (!take_input(added, request, why)) {
            recycle(added);
            return false;
        }
        added->peer = peer;
        describe(added, code, from, request);
        if (enqueue(self, added))
            return true;
        recycle(added);
        busy = "too many requests of this terminal are waiting; send it again later";
    }
    reply->status = STATUS(BUSY);
    reply->message = (char *)busy;
    code->counts.busy++;
    return false;
}

static bool take_request(online *self, const sender *from, const wire_request *request) {
    const application *app = self->options.app;
    wire_reply reply = TP360__V1__REPLY__INIT;
    failure why;
    reply.status = STATUS(REFUSED);
    reply.message = why.text;
    if (check_request(self, request, &reply, &why)) {
        if (*request->code == '$') {
            answer_system_code(self, from, request);
            return false;
        }
        const transaction_type *type = application_transaction(app, request->code);
        code_state *code = type ? &self->codes[type - app->transactions] : NULL;
        if (!type) {
            explain_unknown_code(app, from->may, request->code, &why);
        } else if (!may_send(from->may, type)) {
            reply.status = STATUS(DENIED);
            failure_set(&why, "%s may not send %s", type->internal ? "a client" : "this client",
                        type->code.text);
            code->counts.denied++;
        } else if (admit(self, code, from, request, &reply, &why)) {
            return true;
        }
    }
    reply_at_once(self, from->route, &reply);
    return false;
}

void online_refuse(online *self, byte_span route, const char *message) {
    wire_reply reply = TP360__V1__REPLY__INIT;
    reply.status = STATUS(REFUSED);
    reply.message = (char *)message;
    reply_at_once(self, route, &reply);
}

bool online_submit(online *self, const sender *from, byte_span frame) {
    assert(from->identity.length <= IDENTITY_LIMIT_BYTES);
    begin_turn(self);
    self->counts.requests++;
    // An oversized request is decoded too, so that its refusal can name it.
    message_arena large = {.size = frame.length + ARENA_SLACK_BYTES};
    if (large.size > self->arena.size)
        large.memory = reallocate(NULL, large.size);
    const wire_request *request =
        request_decode_quickly(large.memory ? &large : &self->arena, frame.data, frame.length);
    bool is_queued = request && take_request(self, from, request);
    if (!request)
        online_refuse(self, from->route, "the frame is malformed: it is not a tp360.v1.Request");
    free(large.memory);
    return is_queued;
}
