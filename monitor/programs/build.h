// From a user's file to a load module: assemble it if it is source, then link it.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/link/library.h"

typedef struct {
    const char *name; // Of the module. NULL: the file's name in upper case, less its extension.
    module_usability usability;
    const char *const *macro_folders; // Searched before the supplied macro library.
    size_t macro_folder_count;
    bool strict_360;
    const library *call_library; // For automatic library call; may be NULL.
    buffer *listing;             // Gets the assembler's listing and the module map; may be NULL.
    buffer *data_cards;          // Gets what follows $ENTRY in an ASSIST deck; may be NULL.
} build_options;

// The module name for a file: its name in upper case, less folder and extension. Returns false if
// that had to be shortened or changed to make a valid name.
bool program_name_from_path(const char *path, char name[NAME_BYTES + 1]);

// Appends warnings and errors to `diagnostics`, and returns NULL after an error.
load_module *program_build(const char *path, const build_options *options, buffer *diagnostics);
