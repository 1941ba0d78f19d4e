// A user's file, told apart by its content and brought to the form that the linkage editor reads.
#pragma once

#include "emu360/asm/assembler.h"
#include "emu360/link/linker.h"
#include "monitor/programs/build.h"

typedef struct {
    buffer bytes;        // As it was saved.
    assembly *assembled; // NULL unless it is source.
    link_input input;
} program_file;

// Macros and COPY members come from the options' folders, then the source's own, then ours.
assembly *program_assemble(const char *path, byte_span source, assembler_options options);

// Reads the file and assembles it if it is source. Release it whatever the result.
bool program_file_read(program_file *self, const char *path, const build_options *options,
                       buffer *diagnostics);
// A saved load module is not linked again: it keeps its aliases, its overlay tree and, unless
// `linking` asks for more, its usability. Returns NULL after an error.
load_module *program_file_link(const program_file *self, const link_options *linking);
void program_file_release(program_file *self);
