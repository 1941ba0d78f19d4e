// The operator commands that the parts of the monitor offer, for the console to dispatch. The
// dispatcher's thread makes every call.
#pragma once

#include "emu360/base/buffer.h"

#include <stdbool.h>

// One use of a command. It belongs to the console, which keeps it until `finish`.
typedef struct operator_call {
    const char *operands; // What follows the command's words, with no blanks around it.
    buffer out;           // For the operator: lines of UTF-8, each ending with a line feed.
    // The handler calls this exactly once, before it returns or later.
    void (*finish)(struct operator_call *self, bool succeeded);
} operator_call;

// The texts outlive the table.
typedef struct {
    const char *name;       // Plain words, such as "display tasks".
    const char *short_form; // Such as "d t"; NULL for none.
    const char *operands;   // For help, such as "MODULE"; NULL for none.
    const char *help;       // One line.
    void (*handle)(void *context, operator_call *call);
    void *context;
} operator_command;

// A zeroed struct is an empty table.
typedef struct {
    operator_command *commands;
    size_t count, capacity;
} command_table;

void command_table_add(command_table *self, const operator_command *command);
void command_table_free(command_table *self);

// The command with the longest name or short form that starts the line, in either case; or NULL.
// `operands` gets the rest of the line, past any blanks and commas.
const operator_command *command_table_find(const command_table *self, const char *line,
                                           const char **operands);
