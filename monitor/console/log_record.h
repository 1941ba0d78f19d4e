// What a part of the monitor has to tell the operator. Whoever writes the log chooses its form.
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef enum {
    LEVEL_INFO,
    LEVEL_WARNING,
    LEVEL_ERROR
} log_level;

typedef struct {
    const char *name;
    const char *text; // NULL for a number.
    uint64_t number;
} log_field;

// The message and the texts of fields are UTF-8, and may hold anything that a client sent.
typedef struct {
    log_level level;
    const char *event;   // A constant word, such as "abend".
    const char *message; // Complete without the fields.
    const log_field *fields;
    size_t field_count;
} log_record;

typedef void (*log_writer)(void *context, const log_record *record);
