// Runs S/360 code on a storage, translated or interpreted. The two give the same results.
#pragma once

#include "emu360/cpu/cpu.h"
#include "emu360/cpu/storage.h"

#include <stddef.h>

typedef struct engine engine;

// Describes a guest address for profiles, or returns false if it cannot.
typedef bool address_namer(void *context, uint32_t address, char *name, size_t size);

typedef struct {
    bool interpret;  // Never translate. Hosts other than x86-64 always interpret.
    bool strict_360; // Only the S/360 instruction set, with its alignment rules.
    bool eager;      // Translate at first sight, even where code is often replaced. For tests.
    uint32_t code_cache_bytes;   // 0 means 32 MiB. A full cache is emptied.
    address_namer *name_address; // May be NULL.
    void *namer_context;
} engine_options;

typedef struct {
    uint64_t translated_instructions;  // Executed as translated code.
    uint64_t interpreted_instructions; // Includes each one that translated code hands over.
    uint64_t translations;
} engine_statistics;

// The storage outlives the engine, and has only this one.
engine *engine_new(storage *main_storage, engine_options options);
void engine_destroy(engine *self);

// Runs until an interruption, or until `*budget` is 0 or less. Each instruction takes 1 from the
// budget, and MVCL and CLCL more for their length. Translated code looks at it only on backward
// branches and between regions, so it may overdraw by 200 instructions; with `interpret`, a budget
// of 1 runs exactly one instruction.
cpu_stop engine_run(engine *self, cpu_state *cpu, int64_t *budget);

// An engine that only interprets counts the budget that it takes.
engine_statistics engine_get_statistics(const engine *self);
