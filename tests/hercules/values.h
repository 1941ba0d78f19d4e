// Random operands, weighted to the values at which arithmetic goes wrong.
#pragma once

#include "emu360/base/bytes.h"
#include "emu360/base/random.h"

#include <stdbool.h>

#define PICK(random, ...)                                                                          \
    ((const uint32_t[]){                                                                           \
        __VA_ARGS__})[random_below(random, COUNT_OF(((const uint32_t[]){__VA_ARGS__})))]

static inline bool one_in(random_stream *random, uint32_t count) {
    return random_below(random, count) == 0;
}

uint32_t edge_word(random_stream *random);
uint64_t edge_floating(random_stream *random);
// One that nearly cancels `other`, or whose exponent is within reach of it.
uint64_t nearby_floating(random_stream *random, uint64_t other);

// Noise, or one byte with a few others here and there.
void fill_bytes(random_stream *random, uint8_t *bytes, size_t length);
// Now and then it has a bad digit or sign.
void fill_packed(random_stream *random, uint8_t *bytes, size_t length);
void fill_pattern(random_stream *random, uint8_t *bytes, size_t length);
void fill_edit_source(random_stream *random, uint8_t *bytes, size_t length);
