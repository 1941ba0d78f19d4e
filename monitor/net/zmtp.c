#include "monitor/net/zmtp.h"

#include <strings.h>

enum {
    SIGNATURE_END_AT = 9,
    MAJOR_VERSION_AT = 10,
    SIGNATURE_BYTES = 11, // With that version.
    OLD_SOCKET_TYPE_AT = 11,
    OLD_GREETING_BYTES = 12,
    MECHANISM_AT = 12,
    MECHANISM_BYTES = 20,
    GREETING_BYTES = 64,

    // In version 2.
    OLD_VERSION = 1,
    OLD_REQ = 3,
    OLD_DEALER = 5,
    OLD_ROUTER = 6,

    // A frame's flags.
    MORE = 1,
    LONG = 2,
    COMMAND = 4,
    SHORT_HEADER_BYTES = 2,
    LONG_HEADER_BYTES = 9,

    PROPERTY_LENGTH_BYTES = 4,
    PING_LIFE_BYTES = 2,
    PING_CONTEXT_LIMIT_BYTES = 16,
    // The most in a handshake, and in a message besides its largest frame.
    EXTRAS_LIMIT_BYTES = 64 << 10,
};

static const uint8_t greeting[GREETING_BYTES] = "\xFF\0\0\0\0\0\0\0\1\x7F\3\1NULL";

static const char wrong_type[] = "a type of socket that cannot talk to a ROUTER; use DEALER or REQ";
static const char malformed[] = "a malformed handshake";

static zmtp_event greets(const void *bytes, size_t length) {
    return (zmtp_event){.kind = ZMTP_GREETS, .body = {bytes, length}};
}

static zmtp_event fault(const char *what) {
    return (zmtp_event){.kind = ZMTP_FAULT, .fault = what};
}

static byte_span cut(byte_span *from, size_t length) {
    byte_span front = {from->data, length};
    from->data += length;
    from->length -= length;
    return front;
}

static bool spells(byte_span text, const char *word) {
    return text.length == strlen(word) &&
           strncasecmp((const char *)text.data, word, text.length) == 0;
}

// A name follows a byte that holds its length.
static bool cut_name(byte_span *from, byte_span *name) {
    if (!from->length || from->data[0] >= from->length)
        return false;
    size_t length = cut(from, 1).data[0];
    *name = cut(from, length);
    return true;
}

static bool cut_property(byte_span *from, byte_span *name, byte_span *value) {
    if (!cut_name(from, name) || from->length < PROPERTY_LENGTH_BYTES)
        return false;
    size_t length = load_be32(cut(from, PROPERTY_LENGTH_BYTES).data);
    if (length > from->length)
        return false;
    *value = cut(from, length);
    return true;
}

// Each part is judged as it comes, since a stranger may wait for an answer before it sends more.
// The bytes stay in the input, as the start of the greeting.
static zmtp_event take_signature(zmtp_session *self, byte_span input) {
    static const uint8_t type_and_no_name[] = {OLD_ROUTER, 0, 0};
    const uint8_t *given = input.data;
    if ((input.length && given[0] != greeting[0]) ||
        (input.length > SIGNATURE_END_AT && !(given[SIGNATURE_END_AT] & 1)) ||
        (input.length > MAJOR_VERSION_AT && given[MAJOR_VERSION_AT] < OLD_VERSION))
        return fault("a greeting that is not ZeroMQ's; versions before 3.2 need --router library");
    if (input.length < SIGNATURE_BYTES)
        return (zmtp_event){.kind = ZMTP_NEEDS_MORE};
    self->phase = ZMTP_GREETING;
    self->is_version_2 = given[MAJOR_VERSION_AT] == OLD_VERSION;
    return self->is_version_2
               ? greets(type_and_no_name, sizeof type_and_no_name)
               : greets(greeting + SIGNATURE_BYTES, GREETING_BYTES - SIGNATURE_BYTES);
}

static zmtp_event take_old_greeting(zmtp_session *self, byte_span *input) {
    if (input->length < OLD_GREETING_BYTES)
        return (zmtp_event){.kind = ZMTP_NEEDS_MORE};
    uint8_t type = cut(input, OLD_GREETING_BYTES).data[OLD_SOCKET_TYPE_AT];
    if (type != OLD_DEALER && type != OLD_REQ && type != OLD_ROUTER)
        return fault(wrong_type);
    self->phase = ZMTP_HANDSHAKE;
    return greets(NULL, 0);
}

static zmtp_event take_greeting(zmtp_session *self, byte_span *input) {
    static const char ready[] = "\4\51\5READY\13Socket-Type\0\0\0\6ROUTER\10Identity\0\0\0\0";
    _Static_assert(sizeof ready - 1 == SHORT_HEADER_BYTES + '\51', "the header has the length");
    if (input->length < GREETING_BYTES)
        return (zmtp_event){.kind = ZMTP_NEEDS_MORE};
    const uint8_t *given = cut(input, GREETING_BYTES).data;
    if (memcmp(given + MECHANISM_AT, greeting + MECHANISM_AT, MECHANISM_BYTES) != 0)
        return fault("offering a key or a password to a service without --keys");
    self->phase = ZMTP_HANDSHAKE;
    return greets(ready, sizeof ready - 1);
}

static zmtp_event take_identity(zmtp_session *self, byte_span identity) {
    if (identity.length > UINT8_MAX)
        return fault(malformed);
    self->phase = ZMTP_TRAFFIC;
    return (zmtp_event){.kind = ZMTP_READY, .body = identity};
}

static zmtp_event take_ready(zmtp_session *self, uint8_t flags, byte_span body) {
    byte_span name, value, type = {0}, identity = {0};
    if (!(flags & COMMAND) || !cut_name(&body, &name) || !spells(name, "READY"))
        return fault(malformed);
    while (body.length) {
        if (!cut_property(&body, &name, &value))
            return fault(malformed);
        if (spells(name, "Socket-Type"))
            type = value;
        if (spells(name, "Identity"))
            identity = value;
    }
    if (!spells(type, "DEALER") && !spells(type, "REQ") && !spells(type, "ROUTER"))
        return fault(wrong_type);
    return take_identity(self, identity);
}

// Leaves the context in `command`.
static bool is_ping(byte_span *command) {
    byte_span name;
    if (!cut_name(command, &name) || !spells(name, "PING") || command->length < PING_LIFE_BYTES)
        return false;
    cut(command, PING_LIFE_BYTES);
    if (command->length > PING_CONTEXT_LIMIT_BYTES)
        command->length = PING_CONTEXT_LIMIT_BYTES;
    return true;
}

// True with the event, or else the frame was one that the owner need not hear of.
static bool take_traffic(zmtp_session *self, uint8_t flags, byte_span body, zmtp_event *event) {
    if (flags & COMMAND) {
        bool pings = is_ping(&body);
        *event = (zmtp_event){.kind = ZMTP_PING, .body = body};
        return pings;
    }
    if (!self->message_bytes)
        route_restart(&self->route);
    if (!(flags & MORE)) {
        self->message_bytes = 0;
        *event = (zmtp_event){.kind = ZMTP_MESSAGE, .body = body};
        return true;
    }
    route_add(&self->route, body);
    self->message_bytes += SHORT_HEADER_BYTES + body.length;
    *event = (zmtp_event){.kind = ZMTP_FLOOD, .fault = "a message that did not end"};
    return self->message_bytes > self->frame_limit_bytes + EXTRAS_LIMIT_BYTES;
}

zmtp_event zmtp_take(zmtp_session *self, byte_span *input) {
    if (self->phase == ZMTP_SIGNATURE)
        return take_signature(self, *input);
    if (self->phase == ZMTP_GREETING)
        return self->is_version_2 ? take_old_greeting(self, input) : take_greeting(self, input);
    while (input->length) {
        uint8_t flags = input->data[0];
        size_t header_bytes = flags & LONG ? LONG_HEADER_BYTES : SHORT_HEADER_BYTES;
        if (input->length < header_bytes)
            break;
        uint64_t length = flags & LONG ? load_be64(input->data + 1) : input->data[1];
        if (self->phase == ZMTP_HANDSHAKE && length > EXTRAS_LIMIT_BYTES)
            return fault("a handshake of more than 64 KiB");
        if (length > self->frame_limit_bytes)
            return fault("a frame larger than frame-mb");
        if (input->length - header_bytes < length)
            break;
        cut(input, header_bytes);
        byte_span body = cut(input, length);
        zmtp_event event;
        if (self->phase == ZMTP_HANDSHAKE)
            return self->is_version_2 ? take_identity(self, body) : take_ready(self, flags, body);
        if (take_traffic(self, flags, body, &event))
            return event;
    }
    return (zmtp_event){.kind = ZMTP_NEEDS_MORE};
}

static void put_header(buffer *output, uint8_t flags, size_t length) {
    bool is_long = length > UINT8_MAX;
    uint8_t *header = buffer_extend(output, is_long ? LONG_HEADER_BYTES : SHORT_HEADER_BYTES);
    header[0] = is_long ? flags | LONG : flags;
    if (is_long)
        store_be64(header + 1, length);
    else
        header[1] = (uint8_t)length;
}

void zmtp_put_signature(buffer *output) {
    buffer_append(output, greeting, SIGNATURE_BYTES);
}

void zmtp_put_pong(buffer *output, byte_span context) {
    static const char pong[] = "\4PONG";
    put_header(output, COMMAND, sizeof pong - 1 + context.length);
    buffer_append(output, pong, sizeof pong - 1);
    buffer_append(output, context.data, context.length);
}

void zmtp_put_message(buffer *output, byte_span envelope, byte_span frame) {
    for (byte_span part; cut_name(&envelope, &part);) {
        put_header(output, MORE, part.length);
        buffer_append(output, part.data, part.length);
    }
    put_header(output, 0, frame.length);
    buffer_append(output, frame.data, frame.length);
}
