// One case of the comparison: all the state that an instruction can see or change, laid out as
// driver.s reads it. Running a trial turns the state before into the state after.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/random.h"
#include "emu360/isa/isa.h"
#include "emu360/jit/engine.h"

// Operands lie in two windows. Each spans two blocks, which may differ in key.
enum {
    CODE_ADDRESS = 0x640,
    TARGET_ADDRESS = CODE_ADDRESS + 0x10,  // Of an EX.
    LANDING_ADDRESS = CODE_ADDRESS + 0x20, // Of branches: a run of SVCs.
    DATA_ADDRESS = 0x680,
    DATA_BYTES = 0x300,
    MAIN_BYTES = DATA_ADDRESS + DATA_BYTES - CODE_ADDRESS,
    TOP_ADDRESS = 0xFFFF00,
    TOP_BYTES = 0x120, // It wraps, and ends short of the old PSWs.
};

typedef struct {
    uint8_t gpr[16][4];
    uint8_t fpr[4][8];
    uint8_t psw[8];  // In basic-control mode. Afterwards, the old PSW.
    uint8_t keys[3]; // Of the first, second and last blocks, in the high half.
    uint8_t reason;  // Afterwards, a stop_reason.
    uint8_t unused[4];
    uint8_t main[MAIN_BYTES];
    uint8_t top[TOP_BYTES];
} trial;

enum {
    FIRST_TRIAL_ADDRESS = 0x1000,
    MOST_TRIALS_IN_A_RUN = (STORAGE_BYTES - 2 * FIRST_TRIAL_ADDRESS) / sizeof(trial),
};

static inline uint8_t *trial_byte(trial *self, uint32_t address) {
    uint32_t above_top = (address - TOP_ADDRESS) & ADDRESS_MASK;
    return above_top < TOP_BYTES ? &self->top[above_top] : &self->main[address - CODE_ADDRESS];
}

// The instruction on trial: the first one, or its target if that is an EX.
static inline const uint8_t *trial_instruction(const trial *self) {
    bool is_executed = instruction_identify(self->main) == OP_EX;
    return self->main + (is_executed ? TARGET_ADDRESS - CODE_ADDRESS : 0);
}

// OP_INVALID gives an unassigned opcode.
void trial_generate(trial *self, operation which, random_stream *random);

void trials_run_on_hercules(trial *trials, size_t count);
void trial_run(trial *self, storage *memory, engine *runner);

// Appends the state before and what differs after.
void trial_describe(buffer *out, const trial *before, const trial *ours, const trial *theirs);

// Whether the architecture permits both results. docs/cpu.md lists the reasons.
bool trial_difference_is_allowed(const trial *before, const trial *ours, const trial *theirs);
