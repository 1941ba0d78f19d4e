// The service's own coding of messages, against protobuf-c's.
#include "emu360/base/memory.h"
#include "emu360/base/random.h"
#include "monitor/protocol/quick.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum {
    TRIALS = 30000,
    TEXT_BYTES = 200,
    ARENA_BYTES = 4096,
};

static uint64_t any_number(random_stream *random) {
    return random_below(random, 4) ? random_next(random) >> random_below(random, 64) : 0;
}

static char *any_text(random_stream *random, char *text) {
    size_t length = random_below(random, random_below(random, 4) ? 6 : TEXT_BYTES);
    for (size_t at = 0; at < length; at++)
        text[at] = (char)(1 + random_below(random, 255));
    text[length] = 0;
    return text;
}

static ProtobufCBinaryData any_data(random_stream *random, char *text) {
    return (ProtobufCBinaryData){strlen(any_text(random, text)), (uint8_t *)text};
}

// A sound request, or one with a few bytes changed or its end cut off.
static size_t any_frame(random_stream *random, uint8_t *frame) {
    char texts[3][TEXT_BYTES];
    Tp360__V1__Request request = TP360__V1__REQUEST__INIT;
    request.terminal = any_text(random, texts[0]);
    request.sequence = any_number(random);
    request.code = any_text(random, texts[1]);
    request.data = any_data(random, texts[2]);
    request.binary = random_below(random, 2) == 1;
    request.timeout_ms = any_number(random);
    size_t length = tp360__v1__request__pack(&request, frame);
    for (uint32_t left = random_below(random, 3); left && length; left--)
        frame[random_below(random, length)] = random_below(random, 2) ? random_next(random) : 0;
    return random_below(random, 8) ? length : random_below(random, length + 1);
}

static bool same_text(const char *one, const char *other) {
    return strcmp(one, other) == 0 && message_text_is_whole(one) == message_text_is_whole(other);
}

static bool same_request(const Tp360__V1__Request *one, const Tp360__V1__Request *other) {
    if (!one || !other)
        return one == other;
    return same_text(one->terminal, other->terminal) && same_text(one->code, other->code) &&
           one->sequence == other->sequence && one->binary == other->binary &&
           one->timeout_ms == other->timeout_ms && one->data.len == other->data.len &&
           (!one->data.len || memcmp(one->data.data, other->data.data, one->data.len + 1) == 0);
}

Test(coding, requests_sound_or_not_decode_as_protobuf_c_has_them) {
    message_arena ours = {allocate(ARENA_BYTES), ARENA_BYTES, 0};
    message_arena theirs = {allocate(ARENA_BYTES), ARENA_BYTES, 0};
    random_stream random = {1};
    int decoded = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        uint8_t draft[ARENA_BYTES];
        size_t length = any_frame(&random, draft);
        // With nothing after it, so that a read past its end is seen.
        uint8_t *memory = allocate(1 + length), *frame = memcpy(memory + 1, draft, length);
        const Tp360__V1__Request *expected = request_decode(&theirs, frame, length);
        if (!same_request(request_decode_quickly(&ours, frame, length), expected))
            cr_assert_fail("trial %d", trial);
        decoded += expected != NULL;
        free(memory);
    }
    cr_assert(decoded > TRIALS / 3 && decoded < TRIALS);
    free(ours.memory);
    free(theirs.memory);
}

Test(coding, replies_encode_as_protobuf_c_has_them) {
    random_stream random = {2};
    for (int trial = 0; trial < TRIALS; trial++) {
        char texts[4][TEXT_BYTES];
        uint8_t ours[ARENA_BYTES], theirs[ARENA_BYTES];
        Tp360__V1__Reply reply = TP360__V1__REPLY__INIT;
        reply.terminal = any_text(&random, texts[0]);
        reply.sequence = any_number(&random);
        reply.status = random_below(&random, TP360__V1__STATUS__EXPIRED + 1);
        reply.data = any_data(&random, texts[1]);
        reply.return_code = any_number(&random);
        reply.abend_code = any_text(&random, texts[2]);
        reply.message = trial % 5 ? any_text(&random, texts[3]) : NULL;
        size_t length = tp360__v1__reply__pack(&reply, theirs);
        if (reply_encode(&reply, ours) != length || memcmp(ours, theirs, length) != 0 ||
            reply_room_bytes(&reply) < length)
            cr_assert_fail("trial %d", trial);
    }
}
