// The loop between translated code and the interpreter. Translated code goes from region to region
// by itself, so in the usual run this loop turns once: in at one supervisor call, out at the next.
#include "emu360/jit/engine.h"

#include "emu360/base/memory.h"
#include "emu360/cpu/interpreter.h"
#include "emu360/jit/code_cache.h"

#include <assert.h>
#include <stdlib.h>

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

static host_exit run_region(engine *self, cpu_state *cpu, int64_t *budget, uint32_t offset) {
    const translation_context *context = &self->cache->context;
    int64_t before = *budget;
    context->memory.directory->code_changed = 0;
    host_exit exit = context->routines.enter(cpu, budget, context->memory.code.executable + offset);
    self->statistics.translated_instructions += (uint64_t)(before - *budget);
    return exit;
}

static cpu_stop interpret_one(engine *self, cpu_state *cpu, int64_t *budget) {
    int64_t allowance = 1;
    cpu_stop stop = interpreter_run(self->main_storage, cpu, self->strict_360, &allowance);
    *budget -= 1 - allowance;
    self->statistics.interpreted_instructions++;
    return stop;
}

static cpu_stop stop_for(stop_reason reason, host_exit exit) {
    return (cpu_stop){.reason = (uint8_t)reason,
                      .code = exit.code,
                      .instruction_length = exit.instruction_length};
}

static cpu_stop run_translating(engine *self, cpu_state *cpu, int64_t *budget) {
    const uint32_t *entries = self->cache->context.memory.directory->entries;
    bool must_interpret = false, is_detour = false;
    while (*budget > 0) {
        uint32_t address = cpu->address, offset = must_interpret ? 0 : entries[address];
        if (!offset && !must_interpret)
            offset = code_cache_visit(self->cache, cpu, is_detour);
        if (offset) {
            host_exit exit = run_region(self, cpu, budget, offset);
            if (exit.reason == EXIT_SVC)
                return stop_for(STOP_SVC, exit);
            if (exit.reason == EXIT_CHECK && exit.code)
                return stop_for(STOP_PROGRAM_CHECK, exit);
            if (exit.reason == EXIT_WRONG_GUESS)
                code_cache_distrust(self->cache, cpu->address, exit.code);
            must_interpret = is_detour = exit.reason == EXIT_INTERPRET;
            continue;
        }
        cpu_stop stop = interpret_one(self, cpu, budget);
        if (stop.reason != STOP_BUDGET)
            return stop;
        must_interpret = false;
        is_detour &= cpu->address - address <= INSTRUCTION_MAX_BYTES;
    }
    return (cpu_stop){.reason = STOP_BUDGET};
}

static cpu_stop run_interpreting(engine *self, cpu_state *cpu, int64_t *budget) {
    int64_t before = *budget;
    cpu_stop stop = interpreter_run(self->main_storage, cpu, self->strict_360, budget);
    self->statistics.interpreted_instructions += (uint64_t)(before - *budget);
    return stop;
}

cpu_stop engine_run(engine *self, cpu_state *cpu, int64_t *budget) {
    assert(cpu->address <= ADDRESS_MASK && cpu->condition_code <= 3);
    if (!self->cache)
        return run_interpreting(self, cpu, budget);
    self->cache->guest_is_running = true;
    cpu_stop stop = run_translating(self, cpu, budget);
    self->cache->guest_is_running = false;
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
