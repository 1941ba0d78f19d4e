#include "emu360/base/buffer.h"

#include "emu360/base/memory.h"

#include <stdio.h>
#include <stdlib.h>

void buffer_reserve(buffer *self, size_t more) {
    self->data = grow_array(self->data, &self->capacity, self->length + more + 1, 1);
}

void buffer_vprintf(buffer *self, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, arguments);
    if (length > 0)
        vsnprintf((char *)buffer_extend(self, (size_t)length), (size_t)length + 1, format, again);
    va_end(again);
}

void buffer_printf(buffer *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(self, format, arguments);
    va_end(arguments);
}

char *buffer_text(buffer *self) {
    buffer_reserve(self, 0);
    self->data[self->length] = 0;
    return (char *)self->data;
}

void buffer_free(buffer *self) {
    free(self->data);
    *self = (buffer){0};
}
