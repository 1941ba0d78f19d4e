// Two machines with the same contents: one runs the JIT, the other the interpreter. Whatever the
// test does to one it does to both, and any difference in what they do fails the test.
#pragma once

#include "emu360/isa/isa.h"
#include "emu360/jit/engine.h"

// Four areas in TASK_KEY. The rest of storage is in key 0.
enum {
    TASK_KEY = 8,
    AREA_BYTES = 4096,
    LOW_AREA = 0,
    CODE_AREA = 0x20000,
    DATA_AREA = 0x30000,
    TOP_AREA = STORAGE_BYTES - AREA_BYTES,
};

typedef struct {
    storage *translated, *interpreted;
    engine *jit;
    bool strict_360;
    cpu_state cpu;       // Of both, between runs.
    uint64_t seed;       // For messages.
    bool read_the_clock; // STCK has run, so they differ from here on.
    uint64_t executed[OP_COUNT];
} twins;

// Register 12 points to the code, and 13 to the data.
twins twins_open(engine_options options);
// Compares all of storage first.
void twins_close(twins *self);

void twins_write(twins *self, uint32_t address, const void *bytes, size_t length);
void twins_set_key(twins *self, uint32_t address, uint32_t length, uint8_t key);
// Runs the JIT, then the interpreter for as many instructions, and compares.
cpu_stop twins_run(twins *self, int64_t budget);
