// The macro assembler. It keeps no state between calls, so any thread may use it.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/failure.h"
#include "emu360/link/load_module.h"

typedef struct {
    const char *const *macro_folders; // Searched in order, for macros and COPY members.
    size_t macro_folder_count;
    const char *sysparm; // May be NULL.
    bool strict_360;
    bool want_listing;
    // These two may be NULL. The first is asked for a macro or COPY member before the folders are
    // searched, and appends its text. If there is no such member it leaves `why` empty.
    bool (*read_member)(void *context, const char *name, buffer *text, failure *why);
    bool (*must_stop)(void *context); // Asked now and then.
    void *context;
} assembler_options;

typedef struct {
    int severity;       // 0 clean, 4 warnings, 8 or more errors.
    buffer deck;        // 80-byte cards.
    buffer diagnostics; // Text for the user, each with file, line, column and the source line.
    buffer listing;
    source_line *lines;
    size_t line_count;
} assembly;

// `source` is the file as it was saved; `file_name` is for messages. Never returns NULL.
assembly *assemble(const char *file_name, byte_span source, const assembler_options *options);
void assembly_destroy(assembly *self);
