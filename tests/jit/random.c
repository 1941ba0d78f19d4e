// Random programs on both engines. TP360_JIT_SEEDS=FIRST-LAST runs other seeds, or more.
#include "emu360/jit/x86.h"
#include "tests/jit/generator.h"

#include <criterion/criterion.h>
#include <inttypes.h>
#include <stdlib.h>

enum {
    DEFAULT_SEEDS = 24,
    PROGRAMS_PER_SEED = 40,
    RUNS_PER_PROGRAM = 40,
    SMALL_CACHE_BYTES = 24 << 10,
};

typedef struct {
    uint64_t executed[OP_COUNT];
    uint64_t checks[CHECK_FLOATING_DIVIDE + 1];
    engine_statistics statistics;
} tally;

static void disturb(random_program *program, twins *machines) {
    uint32_t offset = (machines->cpu.address - program->address) & ADDRESS_MASK;
    if (offset >= program->offsets[program->count] || program_one_in(program, 6))
        program_restart(program, &machines->cpu);
    if (program_one_in(program, 30))
        program_mutate(program, machines);
    if (program_one_in(program, 30))
        twins_set_key(machines, CODE_AREA, AREA_BYTES, program_one_in(program, 3) ? 0 : TASK_KEY);
    machines->cpu.key = program_one_in(program, 40) ? 3 : TASK_KEY;
    if (machines->seed % 16 == 5 && program_one_in(program, 4))
        machines->cpu.key = 0;
}

static void run_seed(uint64_t seed, tally *total) {
    twins machines = twins_open((engine_options){
        .eager = seed % 8 != 1,
        .strict_360 = seed % 8 == 2,
        .code_cache_bytes = seed % 8 == 3 ? SMALL_CACHE_BYTES : 0,
    });
    machines.seed = seed;
    random_program program = {.random = {seed}};
    for (int run = 0; run < PROGRAMS_PER_SEED * RUNS_PER_PROGRAM && !machines.read_the_clock;
         run++) {
        if (run % RUNS_PER_PROGRAM == 0)
            program_generate(&program, &machines);
        cpu_stop stop = twins_run(&machines, 1 + random_below(&program.random, 200));
        if (stop.reason == STOP_PROGRAM_CHECK)
            total->checks[stop.code]++;
        disturb(&program, &machines);
    }
    for (operation op = 0; op < OP_COUNT; op++)
        total->executed[op] += machines.executed[op];
    engine_statistics statistics = engine_get_statistics(machines.jit);
    total->statistics.translated_instructions += statistics.translated_instructions;
    total->statistics.interpreted_instructions += statistics.interpreted_instructions;
    total->statistics.translations += statistics.translations;
    twins_close(&machines);
}

// Guards against a generator that has stopped reaching things.
static void expect_coverage(const tally *total) {
    for (operation op = 0; op < OP_COUNT; op++)
        if (!(instruction_infos[op].flags & (PRIVILEGED | STOPS)) && op != OP_STCK)
            cr_expect(total->executed[op] > 0, "%s never ran", instruction_infos[op].mnemonic);
    for (program_check check = CHECK_OPERATION; check <= CHECK_DECIMAL_OVERFLOW; check++)
        cr_expect(total->checks[check] > 0 || check == CHECK_ADDRESSING, "no check %d", check);
    const engine_statistics *counts = &total->statistics;
    cr_expect(counts->translated_instructions > 3 * counts->interpreted_instructions);
    cr_log_info("%" PRIu64 " translated, %" PRIu64 " interpreted, %" PRIu64 " regions",
                counts->translated_instructions, counts->interpreted_instructions,
                counts->translations);
}

Test(random, both_engines_agree) {
    if (!x86_host_is_suitable())
        cr_skip_test("this host has no translator");
    char *range = getenv("TP360_JIT_SEEDS");
    uint64_t first = range ? strtoull(range, &range, 10) : 1;
    uint64_t last = !range ? DEFAULT_SEEDS : *range ? strtoull(range + 1, NULL, 10) : first;
    tally total = {0};
    for (uint64_t seed = first; seed <= last; seed++)
        run_seed(seed, &total);
    if (last - first + 1 >= DEFAULT_SEEDS)
        expect_coverage(&total);
}
