// The JIT, with protection on and in time slices, against the interpreter, Hercules, QEMU and C, on
// programs with their data beside their code. Times are by the wall clock, as the other machines
// have no better, and include translation. Every result is checked.
#include "bench/core/kernels.h"
#include "bench/core/machines.h"
#include "bench/support/report.h"
#include "emu360/asm/assembler.h"
#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "emu360/jit/engine.h"
#include "tests/support/process.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    PROGRAM_ADDRESS = 0x20000,
    PROGRAM_BYTES = 0x10000,
    EXIT_ADDRESS = 0x1000,
    TASK_KEY = 8,
    SLICE_INSTRUCTIONS = 100000,
    TASKS = 64,
    SUPERVISOR_CALLS = 2000000,
    KERNEL_LIMIT = 16,
    QEMU_ENOUGH_MS = 100,
    HELLO_RUNS = 21,
};

typedef enum {
    ON_JIT,
    ON_INTERPRETER,
    ON_HERCULES,
    ON_QEMU,
    ON_QEMU_APART, // With the data on a page of its own.
    IN_C,
    MACHINE_COUNT,
} machine;

typedef struct {
    const kernel *kernel;
    load_module *module;
    uint32_t passes, expected;
    uint32_t data_offset;                // Of the first word that the program changes.
    uint32_t qemu_passes[MACHINE_COUNT]; // As many as a run has been found to need.
    const char *qemu_fault;
    samples time_ms[MACHINE_COUNT];
    samples million_per_s;
} entrant;

typedef struct {
    entrant entrants[KERNEL_LIMIT];
    size_t count;
} field;

static double now_ns(void) {
    return (double)monotonic_ns();
}

static load_module *build(const char *name) {
    char *path = format_text(SOURCE_ROOT "/bench/core/kernels/%s.asm", name);
    buffer source = {0}, diagnostics = {0};
    failure why;
    report_require(file_read(path, 1 << 20, &source, &why), "%s", why.text);
    assembly *object = assemble(path, buffer_span(&source), &(assembler_options){0});
    report_require(object->severity == 0, "%s", buffer_text(&object->diagnostics));
    link_input input = {.name = name, .deck = buffer_span(&object->deck)};
    int return_code;
    load_module *module = link_module(
        &input, 1, &(link_options){.name = "KERNEL", .diagnostics = &diagnostics}, &return_code);
    report_require(module, "%s", buffer_text(&diagnostics));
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

static uint32_t first_change(const load_module *module, storage *after) {
    storage *before = storage_with(module);
    const uint8_t *was = storage_bytes(before) + PROGRAM_ADDRESS;
    const uint8_t *is = storage_bytes(after) + PROGRAM_ADDRESS;
    uint32_t offset = 0;
    while (offset < module->length && was[offset] == is[offset])
        offset++;
    storage_destroy(before);
    return offset & ~3U;
}

static void time_engine(entrant *self, machine which) {
    storage *memory = storage_with(self->module);
    engine *core = engine_new(memory, (engine_options){.interpret = which == ON_INTERPRETER});
    cpu_state cpu = state_at_entry(self->passes);
    cpu_stop stop;
    double start_ns = now_ns();
    do {
        int64_t budget = SLICE_INSTRUCTIONS;
        stop = engine_run(core, &cpu, &budget);
    } while (stop.reason == STOP_BUDGET);
    double elapsed_ns = now_ns() - start_ns;
    report_require(stop.reason == STOP_SVC && cpu.gpr[0] == self->expected, "%s: wrong result",
                   self->kernel->name);
    samples_add(&self->time_ms[which], elapsed_ns / 1e6);
    engine_statistics counts = engine_get_statistics(core);
    double instructions =
        (double)(counts.translated_instructions + counts.interpreted_instructions);
    if (which == ON_JIT)
        samples_add(&self->million_per_s, 1000 * instructions / elapsed_ns);
    self->data_offset = first_change(self->module, memory);
    engine_destroy(core);
    storage_destroy(memory);
}

static void time_c(entrant *self) {
    double start_ns = now_ns();
    self->expected = self->kernel->in_c(self->passes);
    samples_add(&self->time_ms[IN_C], (now_ns() - start_ns) / 1e6);
}

// A store into a page of code can cost QEMU so much that all the passes would take hours. So it
// runs as many as take a while, and its time is scaled up. No time is noted where it fails.
static void time_qemu(entrant *self, machine which) {
    uint32_t *passes = &self->qemu_passes[which];
    for (*passes += !*passes;; *passes = *passes < self->passes / 8 ? *passes * 8 : self->passes) {
        kernel_run run = {.module = self->module, .passes = *passes};
        bool has_ended = qemu_run(&run, which == ON_QEMU_APART ? self->data_offset : 0);
        if (!has_ended || run.result != self->kernel->in_c(*passes)) {
            self->qemu_fault = has_ended ? "gives a wrong result" : "stops with a signal";
            return;
        }
        if (run.elapsed_ns / 1e6 >= QEMU_ENOUGH_MS || *passes == self->passes) {
            samples_add(&self->time_ms[which], run.elapsed_ns / 1e6 * self->passes / *passes);
            return;
        }
    }
}

static void time_hercules(field *self) {
    kernel_run runs[KERNEL_LIMIT];
    for (size_t at = 0; at < self->count; at++)
        runs[at] = (kernel_run){self->entrants[at].module, .passes = self->entrants[at].passes};
    hercules_run(runs, self->count);
    for (size_t at = 0; at < self->count; at++) {
        entrant *each = &self->entrants[at];
        report_require(runs[at].result == each->expected, "%s: wrong result on Hercules",
                       each->kernel->name);
        samples_add(&each->time_ms[ON_HERCULES], runs[at].elapsed_ns / 1e6);
    }
}

static void run_round(field *self, bool wants_peers) {
    for (entrant *each = self->entrants; each < self->entrants + self->count; each++) {
        time_c(each);
        time_engine(each, ON_INTERPRETER);
        time_engine(each, ON_JIT);
        if (wants_peers)
            time_qemu(each, ON_QEMU);
        if (wants_peers && each->kernel->has_data_last)
            time_qemu(each, ON_QEMU_APART);
    }
    if (wants_peers)
        time_hercules(self);
}

// How many times as long as the JIT the machine took, in each round.
static samples against_jit(const entrant *self, machine which) {
    samples ratios = self->time_ms[which];
    for (size_t at = 0; at < ratios.count; at++)
        ratios.values[at] /= self->time_ms[ON_JIT].values[at];
    return ratios;
}

typedef struct {
    double mean, least; // The mean is geometric.
} speed_up;

// Over the kernels that the machine ran. Against C, over the integer kernels.
static speed_up summarize(const field *self, machine which) {
    double logs = 0, count = 0, least = NAN;
    for (const entrant *each = self->entrants; each < self->entrants + self->count; each++) {
        samples ratios = against_jit(each, which);
        if (!ratios.count || (which == IN_C && !each->kernel->is_integer))
            continue;
        logs += log(samples_median(&ratios));
        least = fmin(least, samples_median(&ratios));
        count++;
    }
    return (speed_up){exp(logs / count), least};
}

#define OTHER_MACHINES "Interpreter|Hercules|QEMU|QEMU, data apart|C, -O2"

static void report_kernels(const field *self) {
    report_table("Time, ms|JIT|" OTHER_MACHINES);
    for (const entrant *each = self->entrants; each < self->entrants + self->count; each++)
        report_row(each->kernel->name, each->time_ms, MACHINE_COUNT);
    report_table("Time over the JIT's|" OTHER_MACHINES "|JIT, million instructions/s");
    for (const entrant *each = self->entrants; each < self->entrants + self->count; each++) {
        samples row[MACHINE_COUNT];
        for (machine which = ON_INTERPRETER; which < MACHINE_COUNT; which++)
            row[which - 1] = against_jit(each, which);
        row[MACHINE_COUNT - 1] = each->million_per_s;
        report_row(each->kernel->name, row, MACHINE_COUNT);
    }
}

static void report_peers(const field *self) {
    for (const entrant *each = self->entrants; each < self->entrants + self->count; each++)
        if (each->qemu_fault)
            report_note("On %s, QEMU %s.", each->kernel->name, each->qemu_fault);
    report_bar bars[KERNEL_LIMIT];
    for (size_t at = 0; at < self->count; at++)
        bars[at] = (report_bar){self->entrants[at].kernel->name, 0,
                                against_jit(&self->entrants[at], ON_HERCULES)};
    report_bars("hercules", "The JIT against Hercules: times as fast", bars, self->count);
    speed_up hercules = summarize(self, ON_HERCULES);
    report_at_least("Geometric mean against Hercules", hercules.mean, "times as fast", 10);
    report_at_least("The worst kernel against Hercules", hercules.least, "times as fast", 2);
    report_at_least("Geometric mean against QEMU", summarize(self, ON_QEMU).mean, "times as fast",
                    3);
    report_at_least("The same, with QEMU's data on a page apart",
                    summarize(self, ON_QEMU_APART).mean, "times as fast", 3);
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
    report_require(tasks[0].gpr[1] == SUPERVISOR_CALLS / TASKS, "svc: wrong result");
    engine_destroy(core);
    storage_destroy(memory);
    load_module_destroy(module);
    return elapsed_ns / SUPERVISOR_CALLS;
}

static double hello_ms(void) {
    double times_ms[HELLO_RUNS];
    for (size_t at = 0; at < HELLO_RUNS; at++) {
        double start_ns = now_ns();
        process_result result = process_run(
            ARGUMENTS((PROGRAM("tp360")), "run", (SOURCE_ROOT "/examples/hello.asm")), NULL);
        times_ms[at] = (now_ns() - start_ns) / 1e6;
        report_require(result.status == 0 && strstr(result.out, "HELLO"), "hello: %s", result.err);
    }
    return median_of(times_ms, HELLO_RUNS);
}

static void enter(field *self, const kernel *which) {
    report_require(self->count < KERNEL_LIMIT, "too many kernels");
    self->entrants[self->count++] =
        (entrant){which, build(which->name), .passes = which->passes * (report_is_quick() ? 1 : 3)};
}

int main(int count, char **arguments) {
    static field self;
    bool wants_peers = true;
    for (int at = 1; at < count; at++) {
        const kernel *which = kernels;
        while (which < kernels + kernel_count && strcmp(arguments[at], which->name) != 0)
            which++;
        if (which < kernels + kernel_count) {
            enter(&self, which);
        } else if (strcmp(arguments[at], "--ours") == 0) {
            wants_peers = false;
        } else {
            puts("Usage: core [--ours] [KERNEL...]\n"
                 "  --ours  Leave out Hercules and QEMU. The kernels are in bench/core/kernels.");
            return strcmp(arguments[at], "--help") == 0 ? 0 : 2;
        }
    }
    for (size_t left = self.count ? 0 : kernel_count; left; left--)
        enter(&self, &kernels[kernel_count - left]);
    report_title("The S/360 core");
    for (int round = 0; round < 3; round++)
        run_round(&self, wants_peers);
    report_kernels(&self);
    if (wants_peers)
        report_peers(&self);
    report_figure("Geometric mean against the interpreter", summarize(&self, ON_INTERPRETER).mean,
                  "times as fast");
    double against_c = summarize(&self, IN_C).mean;
    if (!isnan(against_c))
        report_at_most("Geometric mean of integer kernels against C", 1 / against_c,
                       "times as slow", 2);
    report_figure("Into translated code and out at an SVC", supervisor_call_ns(), "ns");
    report_at_most("tp360 run of hello world, from source", hello_ms(), "ms", 30);
    for (size_t at = 0; at < self.count; at++)
        load_module_destroy(self.entrants[at].module);
    return 0;
}
