// Tarantool, spoken to in its binary protocol: a length, a header map and a body map.
#include "bench/bookings/peer.h"

#include <msgpuck.h>
#include <signal.h>
#include <sys/stat.h>

enum {
    GREETING_BYTES = 128,
    LENGTH_BYTES = 5,
    OVERHEAD_BYTES = 64, // More than a call takes, or an argument, besides its text.
    MSGPACK_UINT32 = 0xCE,
    REQUEST_CALL = 0x0A,
    KEY_CODE = 0x00,
    KEY_SYNC = 0x01,
    KEY_TUPLE = 0x21,
    KEY_FUNCTION_NAME = 0x22,
    KEY_DATA = 0x30,
    KEY_ERROR_TEXT = 0x31,
};

static size_t greeting_length(byte_span in) {
    return in.length >= GREETING_BYTES ? GREETING_BYTES : 0;
}

static void encode(buffer *out, const stored_call *call, uint32_t ticket) {
    size_t room = OVERHEAD_BYTES;
    for (const argument *given = call->arguments; given < call->arguments + call->count; given++)
        room += OVERHEAD_BYTES + (given->text ? given->value : 0);
    buffer_reserve(out, room);
    char *start = (char *)out->data + out->length, *at = mp_encode_map(start + LENGTH_BYTES, 2);
    at = mp_encode_uint(mp_encode_uint(at, KEY_CODE), REQUEST_CALL);
    at = mp_encode_uint(mp_encode_uint(at, KEY_SYNC), ticket);
    at = mp_encode_uint(mp_encode_map(at, 2), KEY_FUNCTION_NAME);
    at = mp_encode_str(at, call->function, (uint32_t)strlen(call->function));
    at = mp_encode_array(mp_encode_uint(at, KEY_TUPLE), call->count);
    for (const argument *given = call->arguments; given < call->arguments + call->count; given++)
        at = given->text ? mp_encode_str(at, given->text, (uint32_t)given->value)
                         : mp_encode_uint(at, given->value);
    *(uint8_t *)start = MSGPACK_UINT32;
    store_be32(start + 1, (uint32_t)(at - start - LENGTH_BYTES));
    out->length += (size_t)(at - start);
}

static void decode_map(const char **at, answer *found) {
    for (uint32_t left = mp_decode_map(at); left; left--) {
        uint64_t key = mp_decode_uint(at);
        if (key == KEY_CODE) {
            found->is_error = mp_decode_uint(at) != 0;
        } else if (key == KEY_SYNC) {
            found->ticket = (uint32_t)mp_decode_uint(at);
        } else if (key == KEY_ERROR_TEXT || (key == KEY_DATA && mp_decode_array(at) == 1)) {
            uint32_t length;
            found->text.data = (const uint8_t *)mp_decode_str(at, &length);
            found->text.length = length;
        } else {
            mp_next(at);
        }
    }
}

static size_t decode(byte_span in, answer *found) {
    if (in.length < LENGTH_BYTES || in.length - LENGTH_BYTES < load_be32(in.data + 1))
        return 0;
    const char *at = (const char *)in.data + LENGTH_BYTES;
    decode_map(&at, found);
    decode_map(&at, found);
    return LENGTH_BYTES + load_be32(in.data + 1);
}

static process start(const char *port) {
    const char *folder = scratch_path("tarantool");
    mkdir(folder, 0700);
    return process_start(ARGUMENTS("tarantool", PEER_SOURCE("tarantool.lua"), folder, port), NULL);
}

const peer tarantool_peer = {
    .name = "Tarantool",
    .speech = {STREAM_METHODS, .greeting_length = greeting_length, .encode = encode,
               .decode = decode},
    .start = start,
    .stop_signal = SIGKILL,
};
