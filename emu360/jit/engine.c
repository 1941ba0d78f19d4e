// The loop between translated code and the interpreter. Translated code goes from region to region
// by itself, so in the usual run this loop turns once: in at one supervisor call, out at the next.
#include "emu360/jit/engine.h"

#include "emu360/base/memory.h"
#include "emu360/cpu/interpreter.h"
#include "emu360/jit/code_cache.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

struct engine {
    storage *main_storage;
    bool strict_360;
    code_cache *cache; // NULL if it only interprets.
    engine_statistics statistics;
};

engine *engine_new(storage *main_storage, engine_options options) {
    engine *self = allocate(sizeof *self);
    self->main_storage = main_storage;
    self->strict_360 = options.strict_360;
    self->cache = options.interpret ? NULL : code_cache_new(main_storage, options);
    return self;
}

void engine_destroy(engine *self) {
    if (!self)
        return;
    code_cache_destroy(self->cache);
    free(self);
}

static inline uint32_t run_region(engine *self, cpu_state *cpu, int64_t *budget, uint32_t offset) {
    const translation_context *context = &self->cache->context;
    self->statistics.translated_instructions += (uint64_t)*budget;
    context->memory.directory->code_changed = 0;
    uint32_t word = context->routines.enter(cpu, budget, context->memory.code.executable + offset);
    self->statistics.translated_instructions -= (uint64_t)*budget;
    return word;
}

static cpu_stop interpret_one(engine *self, cpu_state *cpu, int64_t *budget) {
    int64_t allowance = 1;
    cpu_stop stop = interpreter_run(self->main_storage, cpu, self->strict_360, &allowance);
    *budget -= 1 - allowance;
    self->statistics.interpreted_instructions++;
    return stop;
}

// Copied whole. Set byte by byte, it would go through memory and stall the host on every return.
static inline cpu_stop stop_from(uint32_t word) {
    uint64_t head = word & ~(uint32_t)EXIT_CODE_CHANGED;
    cpu_stop stop = {0};
    memcpy(&stop, &head, sizeof head);
    return stop;
}

static uint64_t instructions_executed(const engine *self) {
    return self->statistics.translated_instructions + self->statistics.interpreted_instructions;
}

// Goes on from an exit that is no interruption.
__attribute__((noinline)) static cpu_stop run_on(engine *self, cpu_state *cpu, int64_t *budget,
                                                 uint32_t word) {
    const uint32_t *entries = self->cache->context.memory.directory->entries;
    bool is_detour = false;
    for (;;) {
        if (exit_reason_of(word) == EXIT_WRONG_GUESS)
            code_cache_distrust(self->cache, cpu->address, exit_code_of(word));
        if (*budget <= 0)
            return stop_from(0);
        uint32_t address = cpu->address, offset = 0;
        if (exit_reason_of(word) == EXIT_INTERPRET)
            is_detour = true;
        else if (!(offset = entries[address]))
            offset = code_cache_visit(self->cache, cpu, is_detour, instructions_executed(self));
        if (offset) {
            word = run_region(self, cpu, budget, offset);
            if (exit_is_interruption(word))
                return stop_from(word);
            is_detour = false;
            continue;
        }
        cpu_stop stop = interpret_one(self, cpu, budget);
        if (stop.reason != STOP_BUDGET)
            return stop;
        word = EXIT_CONTINUE;
        is_detour &= cpu->address - address <= INSTRUCTION_MAX_BYTES;
    }
}

__attribute__((noinline)) static cpu_stop run_interpreting(engine *self, cpu_state *cpu,
                                                           int64_t *budget) {
    int64_t before = *budget;
    cpu_stop stop = interpreter_run(self->main_storage, cpu, self->strict_360, budget);
    self->statistics.interpreted_instructions += (uint64_t)(before - *budget);
    return stop;
}

cpu_stop engine_run(engine *self, cpu_state *cpu, int64_t *budget) {
    assert(cpu->address <= ADDRESS_MASK && cpu->condition_code <= 3);
    code_cache *cache = self->cache;
    if (!cache)
        return run_interpreting(self, cpu, budget);
    cache->guest_is_running = true;
    uint32_t offset = cache->context.memory.directory->entries[cpu->address];
    uint32_t word = offset && *budget > 0 ? run_region(self, cpu, budget, offset) : EXIT_CONTINUE;
    if (exit_is_interruption(word)) {
        cache->guest_is_running = false;
        return stop_from(word);
    }
    cpu_stop stop = run_on(self, cpu, budget, word);
    cache->guest_is_running = false;
    return stop;
}

engine_statistics engine_get_statistics(const engine *self) {
    engine_statistics statistics = self->statistics;
    if (self->cache) {
        statistics.translations = self->cache->translations;
        statistics.translated_instructions -= self->cache->context.surcharges;
    }
    return statistics;
}
