// A load module as a file, with a format version and a checksum. docs/linker.md has the layout.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/failure.h"
#include "emu360/link/load_module.h"

// Whether the bytes start as a module file does.
bool module_file_recognize(byte_span file);

void module_file_encode(const load_module *module, buffer *out);

// Returns NULL if the file is damaged or of another version. `why` does not name the file.
load_module *module_file_decode(byte_span file, failure *why);
