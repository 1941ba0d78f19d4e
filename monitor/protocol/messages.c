#include "monitor/protocol/messages.h"

#include <stdalign.h>
#include <stddef.h>
#include <string.h>

// Each piece has its size before it and a NUL after it.
void *message_arena_take(message_arena *arena, size_t size) {
    size_t start =
        (arena->used + sizeof size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    if (start >= arena->size || size >= arena->size - start)
        return NULL;
    memcpy(arena->memory + start - sizeof size, &size, sizeof size);
    arena->memory[start + size] = 0;
    arena->used = start + size + 1;
    return arena->memory + start;
}

static void *arena_allocate(void *context, size_t size) {
    return message_arena_take(context, size);
}

static void arena_free(void *context, void *memory) {
    (void)context, (void)memory;
}

static void *decode(const ProtobufCMessageDescriptor *type, message_arena *arena, const void *frame,
                    size_t length) {
    arena->used = 0;
    ProtobufCAllocator allocator = {arena_allocate, arena_free, arena};
    return protobuf_c_message_unpack(type, &allocator, length, frame);
}

Tp360__V1__Request *request_decode(message_arena *arena, const void *frame, size_t length) {
    return decode(&tp360__v1__request__descriptor, arena, frame, length);
}

Tp360__V1__Reply *reply_decode(message_arena *arena, const void *frame, size_t length) {
    return decode(&tp360__v1__reply__descriptor, arena, frame, length);
}

bool message_text_is_whole(const char *text) {
    if (text == protobuf_c_empty_string)
        return true;
    size_t size;
    memcpy(&size, text - sizeof size, sizeof size);
    return strlen(text) + 1 == size;
}
