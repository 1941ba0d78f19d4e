// Decoding of the messages in tp360.proto into memory that the caller reuses.
#pragma once

#include "tp360.pb-c.h"

#include <stdbool.h>

// Fixed memory for one decoded message, so that decoding allocates nothing and a hostile message
// cannot make it grow. Each decode overwrites the one before.
typedef struct {
    uint8_t *memory; // Aligned as by malloc.
    size_t size, used;
} message_arena;

// For decoders. NULL if it does not fit.
void *message_arena_take(message_arena *arena, size_t size);

// These return NULL if the frame is malformed or does not fit. In the result no text is NULL, and
// non-empty data is followed by a NUL.
Tp360__V1__Request *request_decode(message_arena *arena, const void *frame, size_t length);
Tp360__V1__Reply *reply_decode(message_arena *arena, const void *frame, size_t length);

// For a text field of a decoded message: false if it had a NUL inside, and so reads cut short.
bool message_text_is_whole(const char *text);
