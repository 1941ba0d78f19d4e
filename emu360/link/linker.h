// The linkage editor: object decks and control statements in, load modules out.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/failure.h"
#include "emu360/link/library.h"

enum {
    LINK_INPUT_LIMIT_BYTES = 256 << 20 // All that one run reads, includes too.
};

typedef struct {
    const char *name; // For messages.
    // 80-byte cards: one or more object modules, and control statements. Control statements as
    // host text and a saved load module (module_file.h) are recognized too.
    byte_span deck;
    const source_line *lines; // May be none. They are copied.
    size_t line_count;
    const load_module *module; // Instead of `deck`: a module to link again.
    const char *member;        // Its name among `call_inputs`; may be NULL.
} link_input;

typedef enum {
    LINK_FILE_READ,
    LINK_FILE_ABSENT,
    LINK_FILE_FAILED,
} link_file_result;

// The files behind DD names, for INCLUDE, LIBRARY and automatic calls (SYSLIB).
typedef struct link_files {
    // `member` is empty for a sequential file. Sets `why` unless the file was read.
    link_file_result (*read)(struct link_files *self, const char *dd_name, const char *member,
                             buffer *contents, failure *why);
} link_files;

typedef struct {
    const char *name; // Of the module, unless a NAME statement gives one.
    module_usability usability;
    // For automatic library call, by any name that a module defines or else by its own, and
    // for members that INCLUDE finds nowhere else. May be NULL.
    const library *call_library;
    buffer *map;         // Gets the module map; may be NULL.
    buffer *diagnostics; // Gets one line for each warning and error.
    link_files *files;   // May be NULL.
    bool only_loadable;  // OL
    bool no_calls;       // NCAL: search no library; an unresolved name is only a warning.
    bool let;            // LET: return code 8 still gives a module.
    // The module is meant to be linked again: unresolved names draw no message, and leave it
    // marked not executable.
    bool partial;
    // Searched like `call_library`, and before it. A primary input may be among them.
    const link_input *call_inputs;
    size_t call_input_count;
} link_options;

// Returns NULL if the return code is 8 or more.
load_module *link_module(const link_input *inputs, size_t input_count, const link_options *options,
                         int *return_code);

// For input in which NAME statements end several modules. Adds each sound one to `output`, and
// returns the highest return code.
int link_modules(const link_input *inputs, size_t input_count, const link_options *options,
                 library *output);
