// Several files that make one program: each becomes a load module, and may call the others by name.
#pragma once

#include "monitor/programs/build.h"

typedef struct {
    const char *path;
    char name[NAME_BYTES + 1]; // Of its module.
    module_usability usability;
} program_member;

// Names each member after its file. Names that had to be shortened are kept apart by a number;
// two files that really have one name are an error.
bool program_set_name(program_member *members, size_t count, buffer *diagnostics);

// Builds them all, with automatic library call among them; `options` gives neither name nor
// usability. A NAME statement in a file changes its member's name. Returns NULL after an error.
library *program_set_build(program_member *members, size_t count, const build_options *options,
                           buffer *diagnostics);
