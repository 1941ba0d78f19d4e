// The translations of one storage: when to make them, and when they must go.
#pragma once

#include "emu360/jit/engine.h"
#include "emu360/jit/translate.h"

#include <stdio.h>

// The guest bytes that a region was made from lie within these bounds.
typedef struct {
    uint32_t entry_address;
    uint32_t low;
    uint32_t high;
} region_bounds;

typedef struct {
    translation_context context;
    bool is_eager;
    bool guest_is_running; // So a store into code is the program's own, not the host's.
    uint64_t translations;
    uint64_t paid_up_at; // The count of executed instructions that pays for all translation so far.
    uint32_t gateway_bytes;
    address_notes *notes; // For each guest address.
    region_bounds *regions;
    size_t region_count;
    size_t region_capacity;
    uint8_t drops[STORAGE_BYTES / STORAGE_BLOCK_BYTES]; // Times that a store hit code, by block.
    region scratch;
    FILE *perf_map;
    address_namer *name_address;
    void *namer_context;
} code_cache;

// NULL if this host cannot run translated code.
code_cache *code_cache_new(storage *main_storage, engine_options options);
void code_cache_destroy(code_cache *self);

// For an address with no region. Returns the offset of a new one, or 0 if the instruction is better
// interpreted for now. `is_detour` says that it only follows one that was handed over.
// `executed` counts all instructions so far.
uint32_t code_cache_visit(code_cache *self, const cpu_state *cpu, bool is_detour,
                          uint64_t executed);

// Drops the region at the address. Its successors will not guess at this register.
void code_cache_distrust(code_cache *self, uint32_t address, unsigned guessed_register);
