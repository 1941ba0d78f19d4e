#include "emu360/jit/engine.h"

#include "emu360/base/memory.h"
#include "emu360/cpu/interpreter.h"

#include <stdlib.h>

struct engine {
    storage *main_storage;
    engine_options options;
    engine_statistics statistics;
};

engine *engine_new(storage *main_storage, engine_options options) {
    engine *self = allocate(sizeof *self);
    self->main_storage = main_storage;
    self->options = options;
    return self;
}

void engine_destroy(engine *self) {
    free(self);
}

cpu_stop engine_run(engine *self, cpu_state *cpu, int64_t *budget) {
    int64_t before = *budget;
    cpu_stop stop = interpreter_run(self->main_storage, cpu, self->options.strict_360, budget);
    self->statistics.interpreted_instructions += (uint64_t)(before - *budget);
    return stop;
}

engine_statistics engine_get_statistics(const engine *self) {
    return self->statistics;
}
