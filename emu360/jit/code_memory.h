// The host memory for translations. The code is mapped twice, once to write and once to run, so no
// mapping allows both. The directory lies just before the code, in reach of a 32-bit offset.
#pragma once

#include "emu360/cpu/storage.h"
#include "emu360/jit/x86.h"

// What translated code reads and the engine writes. Only the pages in use take up memory.
typedef struct {
    // For each guest address, the offset in the code of the region that starts there, or 0. Every
    // jump between regions goes through here, so to clear an entry is to unchain its region.
    uint32_t entries[STORAGE_BYTES];
    uint32_t code_changed; // Not 0 once a store has dropped a region; it goes into the exit word.
} code_directory;

typedef struct {
    code_directory *directory;
    x86_code code;
} code_memory;

// False, with nothing to close, if the host refuses the memory.
bool code_memory_open(code_memory *self, uint32_t capacity_bytes, bool is_profiled);
void code_memory_close(code_memory *self);
