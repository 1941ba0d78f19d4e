// The linkage editor: object decks and control statements in, load modules out.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/link/library.h"

typedef struct {
    const char *name;         // For messages.
    byte_span deck;           // 80-byte cards: one or more object modules, and control statements.
    const source_line *lines; // May be none. They are copied.
    size_t line_count;
} link_input;

typedef struct {
    const char *name; // Of the module, unless a NAME statement gives one.
    module_usability usability;
    const library *call_library; // For automatic library call; may be NULL.
    buffer *map;                 // Gets the module map; may be NULL.
    buffer *diagnostics;         // Gets one line for each warning and error.
} link_options;

// Returns NULL if the return code is 8 or more.
load_module *link_module(const link_input *inputs, size_t input_count, const link_options *options,
                         int *return_code);
