// Other machines that run the kernels' machine code. Each times itself, so its start is left out.
#pragma once

#include "emu360/link/linker.h"

typedef struct {
    const load_module *module; // Entered as its source says, and returning through R14.
    uint32_t passes;
    // Set by a run.
    uint32_t result;
    double elapsed_ns;
} kernel_run;

// A bare System/370, in the problem state with a protection key. At most 16 runs.
void hercules_run(kernel_run *runs, size_t count);

// A Linux process, with a page boundary `page_offset` bytes into the module.
// False if QEMU stops it, as it does at an instruction that it lacks.
bool qemu_run(kernel_run *run, uint32_t page_offset);
