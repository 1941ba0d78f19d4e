// Runs the cases in programs/: interpreted as job steps, and translated as transactions.
#include "tests/supervisor/rig/rig.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static void run_case(const rig_programs *programs, rig_case *chosen, engine_options engine,
                     bool as_transaction) {
    rig *machine = rig_new(programs, engine);
    rig_attach(machine, rig_step(machine, 4 << 20), chosen->module,
               (attach_options){.priority = 10,
                                .cpu_limit_ns = 5 * NS_PER_MS,
                                .wait_limit_ns = 60 * NS_PER_S,
                                .arrival_number = as_transaction});
    const char *log = rig_run(machine);
    cr_expect(strcmp(log, buffer_text(&chosen->expected)) == 0,
              "%s as a %s, %s:\n%s(%s)\nand not:\n%s", chosen->module,
              as_transaction ? "transaction" : "job",
              engine.interpret ? "interpreted" : "translated", log, machine->last_reason,
              buffer_text(&chosen->expected));
    cr_expect_eq(supervisor_get_statistics(machine->system).tasks, 0, "%s", chosen->module);
    rig_destroy(machine);
}

static void run_cases(const char *path) {
    setenv("TZ", "EST5", 1);
    rig_programs programs = rig_build(path);
    cr_assert(programs.case_count > 0);
    for (size_t i = 0; i < programs.case_count; i++) {
        rig_case *chosen = &programs.cases[i];
        // The strict pass shows that the macros use only the S/360's instructions and alignments.
        run_case(&programs, chosen, (engine_options){.interpret = true, .strict_360 = true}, false);
        run_case(&programs, chosen, (engine_options){.eager = true}, !chosen->job_only);
    }
    rig_programs_free(&programs);
}

Test(cases, examples_of_the_paper) {
    run_cases(TEST_PROGRAMS("paper"));
}

Test(cases, linkage) {
    run_cases(TEST_PROGRAMS("linkage"));
}

Test(cases, subtasks) {
    run_cases(TEST_PROGRAMS("subtasks"));
}

Test(cases, synchronization) {
    run_cases(TEST_PROGRAMS("synchronization"));
}

Test(cases, storage) {
    run_cases(TEST_PROGRAMS("storage"));
}

Test(cases, exits_and_messages) {
    run_cases(TEST_PROGRAMS("exits"));
}
