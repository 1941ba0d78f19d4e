#include "monitor/protocol/quick.h"

#include <string.h>

enum {
    NUMBER = 0,
    BYTES = 2,
    FIELD_OVERHEAD_BYTES = 1 + 10, // A tag and the longest number.
    REPLY_FIELDS = 7,
};

#define TAG(field, type) ((field) << 3 | (type))

// Once `at` has passed a malformed field it is NULL, and no further field is found.
typedef struct {
    const uint8_t *at, *end;
    message_arena *arena;
} reader;

static inline uint64_t take_number(reader *self, uint8_t tag) {
    if (!self->at || self->at == self->end || *self->at != tag)
        return 0;
    uint64_t number = 0;
    self->at++;
    for (unsigned shift = 0; shift < 63 && self->at < self->end; shift += 7) {
        number |= (uint64_t)(*self->at & 0x7F) << shift;
        if (*self->at++ < 0x80)
            return number;
    }
    self->at = NULL;
    return 0;
}

// `extra` is what protobuf-c asks for beyond the length: 1 for a text, and 0 for bytes.
static inline ProtobufCBinaryData take_bytes(reader *self, uint8_t tag, size_t extra) {
    const uint8_t *start = self->at;
    uint64_t length = take_number(self, tag);
    if (!length) {
        self->at = self->at == start ? start : NULL; // Encoders leave an empty field out.
        return (ProtobufCBinaryData){0};
    }
    bool is_whole = self->at - start <= 4 && length <= (size_t)(self->end - self->at);
    uint8_t *copy = is_whole ? message_arena_take(self->arena, length + extra) : NULL;
    if (!copy) {
        self->at = NULL;
        return (ProtobufCBinaryData){0};
    }
    memcpy(copy, self->at, length);
    copy[length] = 0;
    self->at += length;
    return (ProtobufCBinaryData){length, copy};
}

static inline char *take_text(reader *self, uint8_t tag) {
    uint8_t *text = take_bytes(self, tag, 1).data;
    return text ? (char *)text : (char *)protobuf_c_empty_string;
}

Tp360__V1__Request *request_decode_quickly(message_arena *arena, const void *frame, size_t length) {
    arena->used = 0;
    Tp360__V1__Request *request = length ? message_arena_take(arena, sizeof *request) : NULL;
    if (!request)
        return request_decode(arena, frame, length);
    reader fields = {frame, (const uint8_t *)frame + length, arena};
    *request = (Tp360__V1__Request)TP360__V1__REQUEST__INIT;
    request->terminal = take_text(&fields, TAG(1, BYTES));
    request->sequence = take_number(&fields, TAG(2, NUMBER));
    request->code = take_text(&fields, TAG(3, BYTES));
    request->data = take_bytes(&fields, TAG(4, BYTES), 0);
    request->binary = take_number(&fields, TAG(5, NUMBER)) != 0;
    request->timeout_ms = (uint32_t)take_number(&fields, TAG(6, NUMBER));
    return fields.at == fields.end ? request : request_decode(arena, frame, length);
}

static uint8_t *put_number(uint8_t *out, uint8_t tag, uint64_t number) {
    if (!number)
        return out;
    for (*out++ = tag; number >= 0x80; number >>= 7)
        *out++ = (uint8_t)(number | 0x80);
    *out++ = (uint8_t)number;
    return out;
}

static uint8_t *put_bytes(uint8_t *out, uint8_t tag, const void *bytes, size_t length) {
    return length ? mempcpy(put_number(out, tag, length), bytes, length) : out;
}

static size_t length_of(const char *text) {
    return text && *text ? strlen(text) : 0;
}

static uint8_t *put_text(uint8_t *out, uint8_t tag, const char *text) {
    return put_bytes(out, tag, text, length_of(text));
}

size_t reply_room_bytes(const Tp360__V1__Reply *reply) {
    return REPLY_FIELDS * FIELD_OVERHEAD_BYTES + length_of(reply->terminal) + reply->data.len +
           length_of(reply->abend_code) + length_of(reply->message);
}

size_t reply_encode(const Tp360__V1__Reply *reply, uint8_t *frame) {
    uint8_t *out = put_text(frame, TAG(1, BYTES), reply->terminal);
    out = put_number(out, TAG(2, NUMBER), reply->sequence);
    out = put_number(out, TAG(3, NUMBER), reply->status);
    out = put_bytes(out, TAG(4, BYTES), reply->data.data, reply->data.len);
    out = put_number(out, TAG(5, NUMBER), reply->return_code);
    out = put_text(out, TAG(6, BYTES), reply->abend_code);
    return (size_t)(put_text(out, TAG(7, BYTES), reply->message) - frame);
}
