#include "monitor/net/stream.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    KEPT_BUFFER_BYTES = 32 << 10
};

void stream_add_input(stream *self, byte_span bytes) {
    if (self->unused.length && self->unused.data != self->input.data)
        memmove(self->input.data, self->unused.data, self->unused.length);
    self->input.length = self->unused.length;
    buffer_append(&self->input, bytes.data, bytes.length);
    self->unused = buffer_span(&self->input);
}

// Through the scratch area, so that a connection's own memory is no more than it has sent.
bool stream_read(stream *self, uint8_t scratch[STREAM_READ_BYTES]) {
    ssize_t length = recv(self->descriptor, scratch, STREAM_READ_BYTES, 0);
    if (length <= 0)
        return length < 0 && (errno == EAGAIN || errno == EINTR);
    stream_add_input(self, (byte_span){scratch, (size_t)length});
    return true;
}

void stream_trim_input(stream *self) {
    if (self->input.capacity <= KEPT_BUFFER_BYTES || self->unused.length > self->input.capacity / 8)
        return;
    buffer rest = {0};
    buffer_append(&rest, self->unused.data, self->unused.length);
    buffer_free(&self->input);
    self->input = rest;
    self->unused = buffer_span(&rest);
}

static void drop_written_bytes(stream *self) {
    size_t left = stream_unwritten_bytes(self);
    if (self->written_bytes <= left)
        return;
    memmove(self->output.data, self->output.data + self->written_bytes, left);
    self->output.length = left;
    self->written_bytes = 0;
    if (!left && self->output.capacity > KEPT_BUFFER_BYTES)
        buffer_free(&self->output);
}

void stream_write(stream *self) {
    if (!stream_unwritten_bytes(self))
        return;
    ssize_t length = send(self->descriptor, self->output.data + self->written_bytes,
                          stream_unwritten_bytes(self), MSG_NOSIGNAL);
    if (length >= 0) {
        self->written_bytes += (size_t)length;
    } else if (errno != EAGAIN && errno != EINTR) {
        self->is_deaf = true;
        self->written_bytes = self->output.length;
    }
    drop_written_bytes(self);
}

void stream_close(stream *self) {
    close(self->descriptor);
    buffer_free(&self->input);
    buffer_free(&self->output);
}
