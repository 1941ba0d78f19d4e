// The reference for what each instruction does, and the engine on hosts with no translator.
#pragma once

#include "emu360/cpu/cpu.h"
#include "emu360/cpu/storage.h"

enum {
    LONG_OPERAND_BYTES_PER_UNIT = 32
};

// Runs until an interruption, or until `*budget` is 0 or less. Each instruction takes 1 from the
// budget, even one that stops; EX and its target count as one. MVCL and CLCL take 1 more for
// each whole LONG_OPERAND_BYTES_PER_UNIT that they get through.
cpu_stop interpreter_run(storage *memory, cpu_state *cpu, bool strict_360, int64_t *budget);

// Runs one instruction. The reason is STOP_BUDGET if it does not stop.
cpu_stop interpreter_step(storage *memory, cpu_state *cpu, bool strict_360);
