// What the translator promises beyond right results, which the twins check on every run: what stays
// translated, what is not translated twice, and what happens when the host says no.
#include "emu360/asm/assembler.h"
#include "emu360/jit/x86.h"
#include "emu360/link/linker.h"
#include "tests/jit/twins.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    PLENTY = 1000000
};

static twins machines;

static void require_translator(void) {
    if (!x86_host_is_suitable())
        cr_skip_test("this host has no translator");
}

TestSuite(directed, .init = require_translator);

// The source has register 12 as its base, and is placed at the start of the code.
static void load(const char *statements) {
    buffer source = {0}, diagnostics = {0};
    buffer_printf(&source, "TEST CSECT\n USING TEST,12\n%s END\n", statements);
    assembly *object = assemble("test.asm", buffer_span(&source), &(assembler_options){0});
    cr_assert_eq(object->severity, 0, "%s", buffer_text(&object->diagnostics));
    link_input input = {.name = "test", .deck = buffer_span(&object->deck)};
    int return_code;
    load_module *module = link_module(
        &input, 1, &(link_options){.name = "TEST", .diagnostics = &diagnostics}, &return_code);
    cr_assert(module && module->length <= AREA_BYTES);
    uint8_t image[AREA_BYTES];
    load_module_place(module, image, CODE_AREA);
    twins_write(&machines, CODE_AREA, image, module->length);
    machines.cpu.address = CODE_AREA;
    load_module_destroy(module);
    assembly_destroy(object);
    buffer_free(&source);
    buffer_free(&diagnostics);
}

static void start(const char *statements) {
    machines = twins_open((engine_options){0});
    load(statements);
}

static engine_statistics run_to_svc(void) {
    cr_assert_eq(twins_run(&machines, PLENTY).reason, STOP_SVC);
    return engine_get_statistics(machines.jit);
}

// Runs the program, which must settle into a few regions that hand over nothing.
static void expect_steady(const char *statements, uint64_t most_translations) {
    start(statements);
    engine_statistics counts = run_to_svc();
    cr_expect_leq(counts.translations, most_translations);
    cr_expect_lt(counts.interpreted_instructions, 40);
    cr_expect_geq(counts.translated_instructions, 3000);
    twins_close(&machines);
}

Test(directed, data_between_instructions_costs_no_translation) {
    expect_steady(" LA 3,1000\n"
                  "LOOP L 2,COUNT\n B ON\nCOUNT DC F'0'\n"
                  "ON LA 2,1(,2)\n ST 2,COUNT\n BCT 3,LOOP\n SVC 0\n",
                  2);
    cr_expect_eq(machines.cpu.gpr[2], 1000);
}

Test(directed, data_that_looks_like_reachable_code_is_learnt_once) {
    expect_steady(" LA 3,1000\n"
                  "LOOP AP SUM,=P'1'\n BP ON\nSUM DC PL4'1812181'\n"
                  "ON BCT 3,LOOP\n SVC 0\n",
                  4);
}

Test(directed, a_loop_that_patches_its_own_branch_settles) {
    expect_steady(" LA 3,1000\n"
                  "LOOP XI SWITCH+1,X'F0'\nSWITCH NOP SKIP\n LA 2,1(,2)\n"
                  "SKIP BCT 3,LOOP\n SVC 0\n",
                  3);
    cr_expect_eq(machines.cpu.gpr[2], 500);
}

Test(directed, a_patched_length_or_immediate_stays_translated) {
    expect_steady(" LA 3,1000\n"
                  "LOOP STC 3,SET+1\n STC 3,MOVE+1\nSET MVI 0(13),0\nMOVE MVC 300(0,13),0(13)\n"
                  " BCT 3,LOOP\n SVC 0\n",
                  4);
}

Test(directed, a_patched_address_is_obeyed_without_translating_again) {
    start(" LA 3,1000\n"
          "LOOP STH 3,ADD+2\nADD LA 4,0\n AR 2,4\n BCT 3,LOOP\n SVC 0\n");
    cr_expect_leq(run_to_svc().translations, 4);
    cr_expect_eq(machines.cpu.gpr[2], 500500);
    twins_close(&machines);
}

Test(directed, literals_in_protected_storage_give_the_interpreters_results) {
    static const char *const operations[] = {"L", "LH", "A", "AH", "AL", "S", "SH", "SL", "N",
                                             "O", "X",  "C", "CH", "CL", "M", "MH", "D"};
    static const uint32_t values[] = {0, 1, 0x7F0000, 0xFF80007F, 0x7FFFFFFF, 1U << 31, ~0U};
    machines = twins_open((engine_options){.eager = true});
    twins_set_key(&machines, CODE_AREA, AREA_BYTES, 0);
    for (size_t row = 0; row < 2 * COUNT_OF(operations) * COUNT_OF(values); row++) {
        unsigned number = row % 2 ? 2 : 8; // One has a host register.
        char source[160];
        snprintf(source, sizeof source,
                 " %s %u,WORD\n BC 10,ON\n LA 5,1(,5)\nON SVC 0\n DS 0F\nWORD DC X'%08X'\n",
                 operations[row / 2 / COUNT_OF(values)], number,
                 values[row / 2 % COUNT_OF(values)]);
        load(source);
        for (size_t at = 0; at < COUNT_OF(values) * COUNT_OF(values); at++) {
            machines.cpu.address = CODE_AREA;
            machines.cpu.gpr[number] = values[at % COUNT_OF(values)];
            machines.cpu.gpr[number + 1] = values[at / COUNT_OF(values)];
            twins_run(&machines, PLENTY);
        }
    }
    engine_statistics counts = engine_get_statistics(machines.jit);
    cr_expect_lt(3 * counts.interpreted_instructions, counts.translated_instructions);
    twins_close(&machines);
}

Test(directed, a_literal_that_changes_is_read_anew) {
    start(" B GO\nWORD DC F'5'\nGO L 2,WORD\n SVC 0\n LA 3,1(,2)\n ST 3,WORD\n B GO\n");
    twins_set_key(&machines, CODE_AREA, AREA_BYTES, 0);
    uint64_t translations = run_to_svc().translations;
    twins_write(&machines, CODE_AREA + 7, "\x06", 1);
    machines.cpu.address = CODE_AREA;
    cr_expect_eq(run_to_svc().translations, translations + 1);
    cr_expect_eq(machines.cpu.gpr[2], 6);
    machines.cpu.key = 0;
    for (uint32_t expected = 7; expected < 100; expected++) {
        run_to_svc();
        cr_assert_eq(machines.cpu.gpr[2], expected);
        machines.cpu.address = CODE_AREA;
        machines.cpu.key = TASK_KEY;
        translations = run_to_svc().translations;
        cr_assert_eq(machines.cpu.gpr[2], expected);
        machines.cpu.key = 0;
    }
    cr_expect_leq(translations, 8);
    twins_close(&machines);
}

Test(directed, a_base_register_may_come_with_another_top_byte) {
    start(" B ON\nON SVC 0\n");
    for (uint32_t top = 0; top < 256; top += 64) {
        machines.cpu.address = CODE_AREA;
        machines.cpu.gpr[12] = top << 24 | CODE_AREA;
        cr_expect_eq(run_to_svc().translations, 1);
    }
    twins_close(&machines);
}

Test(directed, a_called_operation_may_replace_the_next_instruction) {
    start(" MVI 0(13),0\n LA 1,3\n EX 1,MOVE\nNEXT LA 2,1\n SVC 0\n"
          "MOVE MVC NEXT(0),OTHER\nOTHER LA 2,7\n");
    run_to_svc();
    cr_expect_eq(machines.cpu.gpr[2], 7);
    twins_close(&machines);
}

Test(directed, the_usual_subjects_of_ex_are_translated) {
    expect_steady(" LA 3,1000\n"
                  "LOOP LA 4,15\n NR 4,3\n STC 3,40(4,13)\n"
                  " EX 4,MOVE\n EX 4,COMPARE\n EX 4,PACKING\n EX 4,SCAN\n EX 4,TESTING\n"
                  " EX 0,ADDING\n BCT 3,LOOP\n SVC 0\n"
                  "MOVE MVC 0(0,13),40(13)\nCOMPARE CLC 0(0,13),41(13)\n"
                  "PACKING PACK 80(8,13),0(0,13)\nSCAN TRT 0(0,13),0(13)\n"
                  "TESTING TM 0(13),0\nADDING AR 5,3\n",
                  2);
}

Test(directed, calls_and_returns_chain) {
    expect_steady(" LA 3,1000\n"
                  "LOOP BAL 14,SUB\n BAL 14,SUB\n L 15,=A(FAR)\n BALR 14,15\n BCT 3,LOOP\n SVC 0\n"
                  "SUB LA 2,1(,2)\n B 0(,14)\n"
                  "FAR STM 14,12,12(13)\n LM 14,12,12(13)\n BR 14\n",
                  9);
    cr_expect_eq(machines.cpu.gpr[2], 2000);
}

Test(directed, masked_overflow_stays_translated) {
    expect_steady(" LA 3,1000\n"
                  "LOOP A 2,=F'2000000001'\n BO SKIP\n LA 4,1(,4)\n"
                  "SKIP A 5,=F'2000000001'\n BCT 3,LOOP\n SVC 0\n",
                  3);
}

Test(directed, tasks_share_a_translation_whatever_their_data_and_key) {
    start("AGAIN MVC 0(8,13),=C'RESERVED'\n ST 13,8(,13)\n SVC 0\n B AGAIN\n");
    twins_set_key(&machines, DATA_AREA + STORAGE_BLOCK_BYTES, STORAGE_BLOCK_BYTES, 9);
    for (uint32_t task = 0; task < 200; task++) {
        machines.cpu.gpr[13] = DATA_AREA + 16 * task;
        machines.cpu.key = storage_key(machines.translated, machines.cpu.gpr[13]);
        run_to_svc();
    }
    engine_statistics counts = engine_get_statistics(machines.jit);
    cr_expect_eq(counts.translations, 2);
    cr_expect_lt(counts.interpreted_instructions, 10);
    machines.cpu.key = TASK_KEY;
    cr_expect_eq(twins_run(&machines, PLENTY).code, CHECK_PROTECTION);
    twins_close(&machines);
}

Test(directed, a_pointer_with_flags_in_its_top_byte_stays_inside_storage) {
    start("LOOP MVI 0(2),7\n LA 2,1(,2)\n BCT 3,LOOP\n SVC 0\n");
    const uint32_t pointers[] = {DATA_AREA, 0xFF000000 | (DATA_AREA + 100), ADDRESS_MASK - 4};
    for (size_t i = 0; i < COUNT_OF(pointers); i++) {
        machines.cpu.address = CODE_AREA;
        machines.cpu.gpr[2] = pointers[i];
        machines.cpu.gpr[3] = 50;
        run_to_svc();
        cr_expect_eq(storage_bytes(machines.translated)[(pointers[i] + 49) & ADDRESS_MASK], 7);
    }
    twins_close(&machines);
}

Test(directed, a_program_check_in_a_hot_loop_is_precise) {
    start("LOOP LA 2,1(,2)\n LTR 2,2\n ST 2,0(,13)\n LA 13,4(,13)\n SR 3,3\n B LOOP\n");
    cpu_stop stop = twins_run(&machines, PLENTY);
    cr_expect_eq(stop.code, CHECK_PROTECTION);
    cr_expect_eq(machines.cpu.address - stop.instruction_length, CODE_AREA + 6);
    cr_expect_eq(machines.cpu.gpr[2], AREA_BYTES / 4 + 1);
    cr_expect_eq(machines.cpu.condition_code, 2);
    twins_close(&machines);
}

Test(directed, every_endless_loop_stops_for_the_budget) {
    const char *const loops[] = {" B *\n",
                                 " BR 12\n",
                                 " BAL 14,*\n",
                                 " EX 0,*+4\n BR 12\n",
                                 " L 1,=A(*)\n BR 1\n",
                                 " LA 1,2\n BCT 1,*-4\n"};
    machines = twins_open((engine_options){.eager = true});
    for (size_t i = 0; i < COUNT_OF(loops); i++) {
        load(loops[i]);
        cr_expect_eq(twins_run(&machines, 1000).reason, STOP_BUDGET, "%s", loops[i]);
    }
    twins_close(&machines);
}

Test(directed, long_moves_pay_for_their_length_but_count_once) {
    start(" LR 2,13\n LA 3,3200\n MVCL 2,4\n SVC 0\n");
    int64_t budget = 1000;
    engine_run(machines.jit, &machines.cpu, &budget);
    cr_expect_eq(budget, 1000 - 4 - 100);
    cr_expect_eq(engine_get_statistics(machines.jit).translated_instructions, 4);
    twins_close(&machines);
}

Test(directed, code_that_the_host_keeps_replacing_is_mostly_interpreted) {
    start(" LA 2,0\n SVC 0\n");
    for (unsigned version = 0; version < 1000; version++) {
        twins_write(&machines, CODE_AREA + 2, (uint8_t[]){version >> 8, version & 0xFF}, 2);
        machines.cpu.address = CODE_AREA;
        run_to_svc();
        cr_assert_eq(machines.cpu.gpr[2], version);
    }
    cr_expect_lt(engine_get_statistics(machines.jit).translations, 50);
    load(" LA 3,4000\n BCT 3,*\n SVC 0\n");
    cr_expect_geq(run_to_svc().translated_instructions, 3000, "a hot loop there is translated");
    twins_close(&machines);
}

Test(directed, a_program_that_is_always_somewhere_new_is_not_all_translated) {
    start(" L 2,=X'00100000'\n LA 3,4000\n SR 4,4\n"
          "LOOP BALR 14,2\n LA 2,2(,2)\n BCT 3,LOOP\n SVC 0\n");
    for (uint32_t i = 0; i < 4200; i++) // Each BZR 14 returns at once, yet starts a full region.
        twins_write(&machines, 0x100000 + 2 * i, (uint8_t[]){0x07, 0x8E}, 2);
    cr_expect_lt(run_to_svc().translations, 120);
    twins_close(&machines);
}

Test(directed, a_region_larger_than_the_cache_still_runs) {
    machines = twins_open((engine_options){.code_cache_bytes = 1, .eager = true});
    load(" LA 3,2\nLOOP DC 30X'D2FFD100D000'\n BCT 3,LOOP\n SVC 0\n"); // MVC 256(256,13),0(13)
    engine_statistics counts = run_to_svc();
    cr_expect_eq(counts.translated_instructions + counts.interpreted_instructions, 64);
    twins_close(&machines);
}

Test(directed, it_interprets_if_the_host_refuses_code_memory) {
    start(" LA 3,100\n BCT 3,*\n SVC 0\n");
    engine_destroy(machines.jit);
    struct rlimit files;
    getrlimit(RLIMIT_NOFILE, &files);
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, files.rlim_max});
    machines.jit = engine_new(machines.translated, (engine_options){0});
    setrlimit(RLIMIT_NOFILE, &files);
    engine_statistics counts = run_to_svc();
    cr_expect_eq(counts.interpreted_instructions, 102);
    cr_expect_eq(counts.translated_instructions, 0);
    twins_close(&machines);
}

static int lines_with(const char *path, const char *text) {
    FILE *file = fopen(path, "r");
    cr_assert_not_null(file);
    int count = 0;
    for (char line[512]; fgets(line, sizeof line, file);)
        count += strstr(line, text) != NULL;
    fclose(file);
    return count;
}

static void expect_code_is_never_writable(void) {
    start(" SVC 0\n");
    cr_expect_eq(run_to_svc().translated_instructions, 1);
    cr_expect_eq(lines_with("/proc/self/maps", " r-xs "), 1);
    cr_expect_eq(lines_with("/proc/self/maps", " rwx"), 0);
    twins_close(&machines);
}

Test(directed, no_mapping_is_writable_and_executable) {
    expect_code_is_never_writable();
}

Test(directed, the_perf_map_names_each_region) {
    setenv("TP360_PERF_MAP", "1", true);
    expect_code_is_never_writable();
    char path[64];
    snprintf(path, sizeof path, "/tmp/perf-%ld.map", (long)getpid());
    cr_expect_eq(lines_with(path, " s360_020000\n"), 1);
    unlink(path);
}
