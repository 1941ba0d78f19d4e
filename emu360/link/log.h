// The linkage editor's messages, and the return code that they add up to.
#pragma once

#include "emu360/base/buffer.h"

#include <stdbool.h>

enum {
    LINK_WARNING = 4,
    LINK_ERROR = 8,   // LET overrides it.
    LINK_SEVERE = 12, // No module can come of it.
};

typedef struct {
    const char *file;
    size_t number; // Of the line or card; 0 for the file as a whole.
    bool is_card;
} link_place;

typedef struct {
    buffer *out; // May be NULL.
    link_place place;
    int return_code;
    size_t message_count;
} link_log;

void log_message(link_log *self, int severity, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Logs a severe error and yields false.
#define log_refusal(self, ...) (log_message(self, LINK_SEVERE, __VA_ARGS__), false)
