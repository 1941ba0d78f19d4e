// The request decoder and all behind it. The input is a few requests, each after a byte of flags
// and one of length. Each must get exactly one well-formed reply, and only what its sender may
// have.
#include "tests/fuzz/region_rig.h"

#include "emu360/base/text.h"
#include "monitor/protocol/messages.h"

#include <stdlib.h>

enum {
    REQUEST_LIMIT = 8,
    // Flags.
    POWERLESS = 1,
    NAMED = 2,
    TAKES_THE_REST = 4,
    CODE_SHIFT = 4, // The high bits choose a code to put in front, which the frame may override.
};

static bool answered[REQUEST_LIMIT];

static bool is_text(const char *field) {
    return utf8_is_valid((byte_span){(const uint8_t *)field, strlen(field)});
}

// The route is the request's number and its flags.
static void check_reply(byte_span route, byte_span frame) {
    assert(route.length == 2 && !answered[route.data[0]]);
    answered[route.data[0]] = true;
    message_arena arena = {allocate(frame.length + 1024), frame.length + 1024, 0};
    const Tp360__V1__Reply *reply = reply_decode(&arena, frame.data, frame.length);
    assert(reply && reply->status >= TP360__V1__STATUS__DONE &&
           reply->status <= TP360__V1__STATUS__EXPIRED);
    assert(reply->status == TP360__V1__STATUS__DONE || *reply->message);
    // Other languages' decoders reject a reply whose strings are not UTF-8.
    assert(is_text(reply->terminal) && is_text(reply->message) && is_text(reply->abend_code));
    assert(!(route.data[1] & POWERLESS) || reply->status != TP360__V1__STATUS__ABENDED);
    free(arena.memory);
}

static void submit(region_rig *rig, uint8_t number, uint8_t flags, byte_span bytes) {
    static const char *const codes[16] = {"DO",     "ECHO",    "BRIEF",    "$VIEW",   "$SCAN",
                                          "$CLOSE", "$STATUS", "$METRICS", "$HEALTH", "$PING"};
    static const permissions everything = EVERY_PERMISSION, nothing;
    const char *code = codes[flags >> CODE_SHIFT];
    buffer joined = {0};
    if (code)
        buffer_printf(&joined, "\032%c%s", (char)strlen(code), code);
    buffer_append(&joined, bytes.data, bytes.length);
    // With no slack after it, so that reading past its end is seen.
    uint8_t *frame = allocate(1 + joined.length);
    memcpy(frame + 1, buffer_text(&joined), joined.length);
    const uint8_t route[] = {number, flags};
    answered[number] = false;
    rig_submit(rig,
               &(sender){.route = {route, sizeof route},
                         .identity = {(const uint8_t *)"alice", flags & NAMED ? 5 : 0},
                         .may = flags & POWERLESS ? &nothing : &everything},
               (byte_span){frame + 1, joined.length});
    free(frame);
    buffer_free(&joined);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static region_rig *rig;
    if (!rig)
        rig = rig_new(check_reply);
    for (uint8_t number = 0; number < REQUEST_LIMIT && size >= 2; number++) {
        size_t length = data[0] & TAKES_THE_REST || data[1] > size - 2 ? size - 2 : data[1];
        submit(rig, number, data[0], (byte_span){data + 2, length});
        data += 2 + length;
        size -= 2 + length;
    }
    rig_await_replies(rig);
    return 0;
}
