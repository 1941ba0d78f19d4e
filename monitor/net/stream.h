// A connected socket that does not block, with the bytes that wait on each side of it.
#pragma once

#include "emu360/base/buffer.h"

#include <stdbool.h>

enum {
    STREAM_READ_BYTES = 64 << 10
};

typedef struct {
    int descriptor;
    buffer input, output;
    byte_span unused;     // The end of `input`. The owner moves it on.
    size_t written_bytes; // Of `output`.
    bool is_deaf;         // A write has failed. What the peer has sent can still be read.
} stream;

// Both add to `unused`, which may move.
void stream_add_input(stream *self, byte_span bytes);
// False at the end of the input.
bool stream_read(stream *self, uint8_t scratch[STREAM_READ_BYTES]);
// Gives back the memory of a large input that is nearly all used. `unused` may move.
void stream_trim_input(stream *self);

static inline size_t stream_unwritten_bytes(const stream *self) {
    return self->output.length - self->written_bytes;
}

// As much as the kernel takes.
void stream_write(stream *self);
void stream_close(stream *self);
