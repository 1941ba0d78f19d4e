// Random programs that get somewhere: most branches land on instructions and most operands are
// valid, while the rest go wrong in every way.
#pragma once

#include "emu360/base/random.h"
#include "tests/jit/twins.h"

enum {
    MAX_PROGRAM_INSTRUCTIONS = 300
};

typedef struct {
    random_stream random;
    uint32_t address;
    uint32_t count;
    uint8_t operations[MAX_PROGRAM_INSTRUCTIONS];
    uint16_t offsets[MAX_PROGRAM_INSTRUCTIONS + 1];
} random_program;

// Writes a new program and its data, and points the CPU at it.
void program_generate(random_program *self, twins *machines);
// Gives one instruction new operands, as the host.
void program_mutate(random_program *self, twins *machines);
// Sets the registers afresh, and the address to that of some instruction.
void program_restart(random_program *self, cpu_state *cpu);

static inline bool program_one_in(random_program *self, uint32_t times) {
    return random_below(&self->random, times) == 0;
}
