// The JIT against the interpreter, on programs with their data beside their code, with protection
// on and in time slices. Times are this thread's CPU time, and include translation. An argument
// names the one kernel to run.
#include "bench/core/kernels.h"
#include "bench/support/report.h"
#include "emu360/asm/assembler.h"
#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "emu360/jit/engine.h"
#include "emu360/link/linker.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    PROGRAM_ADDRESS = 0x20000,
    PROGRAM_BYTES = 0x10000,
    EXIT_ADDRESS = 0x1000,
    TASK_KEY = 8,
    SLICE_INSTRUCTIONS = 100000,
    ROUNDS = 5,
    TASKS = 64,
    SUPERVISOR_CALLS = 2000000,
};

static void require(bool holds, const char *name, const char *complaint) {
    if (!holds) {
        fprintf(stderr, "%s: %s\n", name, complaint);
        exit(1);
    }
}

static double now_ns(void) {
    return (double)clock_read_ns(CLOCK_THREAD_CPUTIME_ID);
}

static load_module *build(const char *name) {
    char *path = format_text(SOURCE_ROOT "/bench/core/kernels/%s.asm", name);
    buffer source = {0}, diagnostics = {0};
    failure why;
    require(file_read(path, 1 << 20, &source, &why), name, why.text);
    assembly *object = assemble(path, buffer_span(&source), &(assembler_options){0});
    require(object->severity == 0, name, buffer_text(&object->diagnostics));
    link_input input = {.name = name, .deck = buffer_span(&object->deck)};
    int return_code;
    load_module *module = link_module(
        &input, 1, &(link_options){.name = "KERNEL", .diagnostics = &diagnostics}, &return_code);
    require(module, name, buffer_text(&diagnostics));
    assembly_destroy(object);
    buffer_free(&source);
    buffer_free(&diagnostics);
    free(path);
    return module;
}

static storage *storage_with(const load_module *module) {
    storage *memory = storage_new();
    storage_set_key(memory, PROGRAM_ADDRESS, PROGRAM_BYTES, TASK_KEY);
    load_module_place(module, storage_modify(memory, PROGRAM_ADDRESS, module->length),
                      PROGRAM_ADDRESS);
    store_be16(storage_modify(memory, EXIT_ADDRESS, 2), 0x0A03); // SVC 3
    return memory;
}

static cpu_state state_at_entry(uint32_t passes) {
    return (cpu_state){.gpr = {[1] = passes, [14] = EXIT_ADDRESS, [15] = PROGRAM_ADDRESS},
                       .address = PROGRAM_ADDRESS,
                       .key = TASK_KEY};
}

static double time_engine(const kernel *which, const load_module *module, bool interpret,
                          uint32_t expected, double *instructions) {
    storage *memory = storage_with(module);
    engine *core = engine_new(memory, (engine_options){.interpret = interpret});
    cpu_state cpu = state_at_entry(which->passes);
    cpu_stop stop;
    double start_ns = now_ns();
    do {
        int64_t budget = SLICE_INSTRUCTIONS;
        stop = engine_run(core, &cpu, &budget);
    } while (stop.reason == STOP_BUDGET);
    double elapsed_ns = now_ns() - start_ns;
    require(stop.reason == STOP_SVC && cpu.gpr[0] == expected, which->name, "wrong result");
    engine_statistics counts = engine_get_statistics(core);
    *instructions = (double)(counts.translated_instructions + counts.interpreted_instructions);
    engine_destroy(core);
    storage_destroy(memory);
    return elapsed_ns;
}

typedef struct {
    double speed_up;  // Over the interpreter.
    double slow_down; // Against C.
    double million_per_s;
} comparison;

static comparison compare(const kernel *which) {
    load_module *module = build(which->name);
    double c_ns[ROUNDS], jit_ns[ROUNDS], interpreter_ns[ROUNDS], instructions = 0;
    for (int round = 0; round < ROUNDS; round++) {
        double start_ns = now_ns();
        uint32_t expected = which->in_c(which->passes);
        c_ns[round] = now_ns() - start_ns;
        interpreter_ns[round] = time_engine(which, module, true, expected, &instructions);
        jit_ns[round] = time_engine(which, module, false, expected, &instructions);
    }
    load_module_destroy(module);
    double jit = median_of(jit_ns, ROUNDS);
    return (comparison){median_of(interpreter_ns, ROUNDS) / jit, jit / median_of(c_ns, ROUNDS),
                        1000 * instructions / jit};
}

static void report_kernel(const kernel *which, comparison result) {
    char name[80];
    snprintf(name, sizeof name, "%s: JIT", which->name);
    report_figure(name, result.million_per_s, "million instructions/s");
    snprintf(name, sizeof name, "%s: JIT against the interpreter", which->name);
    if (which == &kernels[0])
        report_at_least(name, result.speed_up, "times as fast", 5);
    else
        report_figure(name, result.speed_up, "times as fast");
    snprintf(name, sizeof name, "%s: JIT against C", which->name);
    if (which->is_integer)
        report_figure(name, result.slow_down, "times as slow");
}

// Tasks take turns, and each runs as far as its next supervisor call.
static double supervisor_call_ns(void) {
    load_module *module = build("svc");
    storage *memory = storage_with(module);
    engine *core = engine_new(memory, (engine_options){0});
    cpu_state tasks[TASKS];
    for (size_t i = 0; i < TASKS; i++)
        tasks[i] = state_at_entry(0);
    double start_ns = now_ns();
    for (size_t i = 0; i < SUPERVISOR_CALLS; i++) {
        int64_t budget = SLICE_INSTRUCTIONS;
        engine_run(core, &tasks[i % TASKS], &budget);
    }
    double elapsed_ns = now_ns() - start_ns;
    require(tasks[0].gpr[1] == SUPERVISOR_CALLS / TASKS, "svc", "wrong result");
    engine_destroy(core);
    storage_destroy(memory);
    load_module_destroy(module);
    return elapsed_ns / SUPERVISOR_CALLS;
}

int main(int count, char **arguments) {
    report_title("The S/360 core");
    double speed_up_logs = 0, slow_down_logs = 0, integer_kernels = 0;
    for (const kernel *which = kernels; which < kernels + kernel_count; which++) {
        if (count > 1 && strcmp(arguments[1], which->name) != 0)
            continue;
        comparison result = compare(which);
        report_kernel(which, result);
        speed_up_logs += log(result.speed_up);
        slow_down_logs += which->is_integer ? log(result.slow_down) : 0;
        integer_kernels += which->is_integer;
    }
    if (count > 1)
        return 0;
    report_figure("Geometric mean against the interpreter",
                  exp(speed_up_logs / (double)kernel_count), "times as fast");
    report_at_most("Geometric mean of integer kernels against C",
                   exp(slow_down_logs / integer_kernels), "times as slow", 2);
    report_figure("Into translated code and out at an SVC", supervisor_call_ns(), "ns");
    return 0;
}
