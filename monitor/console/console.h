// The master scheduler's end of the operator's console: it runs commands from the table, audits
// them, and keeps the latest messages. The dispatcher's thread makes every call.
#pragma once

#include "emu360/base/clock.h"
#include "monitor/console/command_table.h"
#include "monitor/console/log_record.h"

enum {
    COMMAND_LIMIT_BYTES = 1024,
    UNFINISHED_COMMAND_LIMIT = 1024,
    CONSOLE_MESSAGE_LIMIT = 500,
};

typedef struct console console;

// All that it points to outlives the console.
typedef struct {
    command_table *commands; // Gets `help` and `display messages`.
    time_source *time;
    log_writer log; // Gets the event "command" for each one.
    void *context;
} console_options;

console *console_new(const console_options *options);
// Every command must have finished.
void console_destroy(console *self);

// Called once for each command, inside console_execute or later. With NULL, the command's output
// becomes messages.
typedef void (*command_finished)(void *context, bool succeeded, byte_span output);
// The caller has checked that `identity` may operate.
void console_execute(console *self, const char *identity, const char *line,
                     command_finished finished, void *context);

// Adds a message for the operator. It is cut to a few hundred bytes of one line.
void console_tell(console *self, const char *text);
// Appends the messages that are still kept, from number `first`, and returns the next number.
uint64_t console_read_messages(const console *self, uint64_t first, buffer *out);

// For handlers: appends a last line of output and finishes the call.
void operator_call_end(operator_call *call, bool succeeded, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
