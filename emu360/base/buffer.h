// A growing run of bytes. A zeroed struct is an empty buffer; set `length` to 0 to reuse one.
#pragma once

#include "emu360/base/bytes.h"

#include <stdarg.h>

typedef struct {
    uint8_t *data;
    size_t length;
    size_t capacity;
} buffer;

// Makes room for `more` bytes and a terminator after the present length.
void buffer_reserve(buffer *self, size_t more);

// Lengthens the buffer and returns the new bytes, which the caller fills.
static inline uint8_t *buffer_extend(buffer *self, size_t more) {
    if (!self->data || self->capacity - self->length <= more)
        buffer_reserve(self, more);
    self->length += more;
    return self->data + self->length - more;
}

static inline void buffer_append(buffer *self, const void *bytes, size_t length) {
    if (length)
        memcpy(buffer_extend(self, length), bytes, length);
}

static inline void buffer_append_byte(buffer *self, uint8_t byte) {
    *buffer_extend(self, 1) = byte;
}

static inline byte_span buffer_span(const buffer *self) {
    return (byte_span){self->data, self->length};
}

void buffer_printf(buffer *self, const char *format, ...) __attribute__((format(printf, 2, 3)));
void buffer_vprintf(buffer *self, const char *format, va_list arguments);

// The contents as a C string, valid until the buffer changes.
char *buffer_text(buffer *self) __attribute__((returns_nonnull));

void buffer_free(buffer *self);
