// The command line, the exit status, and the step's dealings with the standard streams.
#include "tests/run/support.h"

#include <signal.h>
#include <unistd.h>

static const char tp360[] = PROGRAM("tp360");

#define EXAMPLE(file) SOURCE_ROOT "/examples/" file

Test(examples, give_what_the_guide_shows_on_both_engines) {
    static const char *const engines[] = {"--engine=jit", "--engine=interp"};
    for (size_t at = 0; at < COUNT_OF(engines); at++) {
        expect_output(RUN(NULL, EXAMPLE("hello.asm"), engines[at]), "HELLO, WORLD\n");
        expect_output(RUN("10 20 30\n-18\n", EXAMPLE("sum.asm"), engines[at]),
                      " TOTAL          42\n");
        expect_output(
            RUN(NULL, EXAMPLE("fares.asm"), "--dd", "TICKETS=" EXAMPLE("tickets.txt"), engines[at]),
            "RIVERA/ANA              329.00\nOKAFOR/CHIDI          1,180.50\n"
            "LINDQVIST/MAJA           89.99\nTOTAL                 1,599.49\n");
    }
}

#ifdef __x86_64__
Test(examples, are_named_in_the_perf_map) {
    setenv("TP360_PERF_MAP", "1", true);
    process program = process_start(ARGUMENTS(tp360, "run", (EXAMPLE("sum.asm"))), "1\n");
    char path[64];
    snprintf(path, sizeof path, "/tmp/perf-%ld.map", (long)program.id);
    cr_assert_eq(process_finish(&program, 0).status, 0);
    buffer map = {0};
    failure why;
    cr_assert(file_read(path, SIZE_MAX, &map, &why));
    unlink(path);
    cr_expect(strstr(buffer_text(&map), " s360_SUM+0\n"));
    buffer_free(&map);
}
#endif

Test(examples, are_the_programs_in_the_guide) {
    static const char *const files[] = {EXAMPLE("hello.asm"), EXAMPLE("sum.asm"),
                                        EXAMPLE("fares.asm")};
    buffer guide = {0};
    failure why;
    cr_assert(file_read(SOURCE_ROOT "/docs/first-program.md", SIZE_MAX, &guide, &why));
    for (size_t at = 0; at < COUNT_OF(files); at++) {
        buffer source = {0};
        cr_assert(file_read(files[at], SIZE_MAX, &source, &why));
        cr_expect_not_null(strstr(buffer_text(&guide), buffer_text(&source)), "%s", files[at]);
        buffer_free(&source);
    }
    buffer_free(&guide);
}

Test(command, exits_with_the_return_code_capped) {
    cr_expect_eq(RUN(NULL, program("a.asm", " LA 15,12| B LEAVE", "")).status, 12);
    cr_expect_eq(RUN(NULL, program("a.asm", " LA 15,256| B LEAVE", "")).status, 254);
    cr_expect_eq(RUN(NULL, program("a.asm", " L 15,=F'-1'| B LEAVE", "")).status, 254);
    cr_expect_eq(RUN(NULL, program("a.asm", " L 15,=F'4100'| B LEAVE", "")).status, 4); // 12 bits.
    // Register 15 is never set, and the entry point is at no round address.
    expect_output(RUN(NULL, scratch_file("b.asm", "B CSECT\n DS 3F\nGO BR 14\n END GO\n")), "");
}

Test(command, a_program_that_cannot_be_built_does_not_run) {
    process_result result = RUN(NULL, program("a.asm", " WTO 'RAN'| L 1,NOWHERE", ""));
    EXPECT_ERROR(result, 255, "a.asm:8:", "NOWHERE");
    cr_expect_str_eq(result.out, "");
    EXPECT_ERROR(RUN(NULL, program("a.asm", " CALL ABSENT", "")), 255, "ABSENT");
    EXPECT_ERROR(RUN(NULL, scratch_path("none.asm")), 255, "cannot read", "none.asm");
    const char *job = scratch_file("job.jcl", "//A JOB\n//S EXEC PGM=B\n");
    EXPECT_ERROR(RUN(NULL, program("a.asm", "", ""), job), 255, "this is JCL");
}

Test(command, refuses_bad_options_by_name) {
    const char *main = program("a.asm", "", "");
    static const char *const cases[][2] = {
        {"--engine=fast", "jit or interp"},
        {"--dd=IN", "NAME=PATH"},
        {"--dd=IN=a,LRECL=X", "LRECL=X"},
        {"--dd=IN=a,RECFM=BF", "RECFM=BF"},
        {"--dd=IN=a,LRCL=80", "LRCL=80"},
        {"--dd=TOOLONGNAME=a", "1 to 8"},
        {"--rent=OTHER", "OTHER"},
        {"--parm=5€", "character 2"},
        {"--time=0", "seconds"},
        {"--maclib=/nonexistent", "not a folder"},
        {"--frob", "--frob"},
        {"--parm", "needs a value"},
    };
    for (size_t at = 0; at < COUNT_OF(cases); at++)
        EXPECT_ERROR(RUN(NULL, main, cases[at][0]), 2, cases[at][1]);
    cr_expect_not_null(strstr(RUN(NULL, "--help").out, "--dd NAME=PATH"));
}

Test(command, passes_the_parm) {
    const char *main = program("a.asm",
                               " TM 0(1),X'80'| BNO LEAVE| L 2,0(1)| LH 3,0(2)| XDECO 3,N|"
                               " XPRNT N+9,3| LTR 3,3| BZ DONE| XPRNT 2(2),(3)",
                               "N DS CL12");
    expect_output(RUN(NULL, main, "--parm", "-Señor, 1"), "  9\n-Señor, 1\n");
    expect_output(RUN(NULL, main), "  0\n");
}

Test(command, files_call_each_other_by_any_name_they_define) {
    const char *main = program("my-first-program.asm", " CALL INNER| LINK EP=LINKED",
                               " ENTRY WORDS|WORDS DC C'FROM MAIN'");
    const char *inner = scratch_file("my-first-subroutines.asm",
                                     "INNER CSECT\n USING *,15\n L 1,=V(WORDS)\n XPRNT 0(1),9\n"
                                     " BR 14\n END\n");
    const char *linked = program("linked.asm", " WTO 'LINKED'", "");
    expect_output(RUN(NULL, main, inner, linked), "FROM MAIN\nLINKED\n");
    EXPECT_ERROR(RUN(NULL, linked, scratch_file("other/LINKED.asm", " END\n")), 255, "rename one");
}

Test(command, takes_object_decks_and_load_modules) {
    const char *deck = scratch_path("sub.obj"), *module = scratch_path("saved.mod");
    const char *source = program("sub.asm", " WTO 'SUB'", "");
    cr_assert_eq(process_run(ARGUMENTS(tp360, "asm", source, "-o", deck), NULL).status, 0);
    cr_assert_eq(process_run(ARGUMENTS(tp360, "link", deck, "-o", module), NULL).status, 0);
    const char *main = program("a.asm", " CALL SUB| LINK EP=SAVED", "");
    expect_output(RUN(NULL, main, deck, module), "SUB\nSUB\n");
}

Test(command, rent_and_reus_mark_modules) {
    const char *main = program("a.asm", " LINK EP=COUNT| LINK EP=COUNT| B LEAVE", "");
    const char *count = scratch_file("count.asm", "C CSECT\n USING *,15\n L 1,N\n LA 1,1(1)\n"
                                                  " ST 1,N\n LR 15,1\n BR 14\nN DC F'0'\n END\n");
    cr_expect_eq(RUN(NULL, main, count).status, 1);
    cr_expect_eq(RUN(NULL, main, count, "--reus", "count").status, 2);
    EXPECT_ABEND(RUN(NULL, main, count, "--rent", "COUNT"), "ABEND S0C4");
}

Test(command, a_users_macro_wins_and_strict_360_holds) {
    scratch_file("macros/WTO.MAC", " MACRO\n WTO &T\n XPRNT =C'MINE',4\n MEND\n");
    expect_output(RUN(NULL, program("a.asm", " WTO 'X'", ""), "--maclib", scratch_path("macros")),
                  "MINE\n");
    const char *unaligned = program("b.asm", " L 1,1(,13)", "");
    expect_output(RUN(NULL, unaligned), "");
    EXPECT_ABEND(RUN(NULL, unaligned, "--strict-360"), "ABEND S0C6");
}

Test(command, traces_and_lists) {
    const char *main = program("a.asm", " LA 3,7| LTR 3,3", "");
    process_result result = RUN(NULL, main, "--trace", "--listing", "-");
    EXPECT_ERROR(result, 0, "a.asm:7", "41300007      LA    3,7(0,0)  R3=00000007\n",
                 "3,3  CC=2\n");
    cr_expect_not_null(strstr(result.out, " LTR 3,3"));
}

Test(command, stops_an_endless_loop_at_the_time_limit) {
    EXPECT_ABEND(RUN(NULL, program("a.asm", "SPIN B SPIN", ""), "--time", "0.05"), "ABEND S322",
                 "SPIN B SPIN");
}

Test(command, shows_where_a_runaway_subtask_was) {
    const char *main = program("a.asm", " ATTACH EP=B,ECB=ECB| WAIT ECB=ECB", "ECB DC F'0'");
    EXPECT_ABEND(RUN(NULL, main, program("b.asm", "SPIN B SPIN", ""), "--time", "0.05"),
                 "ABEND S322", "Subtask      B was at B+", "SPIN B SPIN");
}

Test(command, links_the_programs_of_one_file) {
    const char *batch = SCRATCH_BYTES("a.asm", "A CSECT\n USING A,15\n L 15,X\n BR 15\n"
                                               "X DC V(B)\n END\n"
                                               "B CSECT\n USING B,15\n L 15,X\n BR 15\n"
                                               "X DC V(C)\n END\n"
                                               "C CSECT\nX ABEND 7\n END\ndata\n");
    EXPECT_ABEND(RUN(NULL, batch), "ABEND U0007", "a.asm:14: X ABEND 7");
}

Test(command, answers_wtor_from_standard_input) {
    const char *main = program("a.asm",
                               "ASK XC ECB,ECB| MVC NAME,=CL8' '| WTOR 'WHO?',NAME,8,ECB|"
                               " WAIT ECB=ECB| XPRNT NAME,8| CLI NAME,C'.'| BNE ASK",
                               "ECB DS F|NAME DS CL8");
    expect_output(RUN("Ana\r\n.\n", main), "WHO?\nAna\nWHO?\n.\n");
    EXPECT_ABEND(RUN("Ana\n", main), "ABEND S522", "standard input has ended");
}

Test(command, reports_a_deadlock) {
    static const char names[] = "Q DC CL8'Q'|ONE DC C'ONE'|TWO DC C'TWO'|ECB DC F'0'";
    const char *main =
        program("a.asm", " ENQ (Q,ONE,E,3)| ATTACH EP=B,ECB=ECB| WAIT ECB=ECB", names);
    const char *subtask = program("b.asm", " ENQ (Q,ONE,E,3)", names);
    EXPECT_ABEND(RUN(NULL, main, subtask), "Deadlock", "Task B", "ONE", "held by A", "ABEND S522");
}

Test(command, a_closed_pipe_ends_it_quietly_with_its_files_complete) {
    const char *main = program("a.asm", " OPEN (OUT,OUTPUT)| PUT OUT,=C'KEPT'|MORE WTO 'Y'| B MORE",
                               "OUT DCB DDNAME=OUT,MACRF=PM,LRECL=4");
    const char *script = "(\"$0\" run \"$1\" \"$2\"; echo $? >&2) | head -n 1";
    process_result result =
        process_run(ARGUMENTS("/bin/sh", "-c", script, tp360, main, dd("OUT", "out")), NULL);
    cr_expect_str_eq(result.out, "Y\n");
    cr_expect_str_eq(result.err, "141\n");
    EXPECT_FILE("out", "KEPT\n");
}

Test(command, output_that_cannot_be_written_is_a_failure) {
    const char *script = "\"$0\" run \"$1\" >/dev/full";
    const char *main = program("a.asm", " WTO 'LOST'", "");
    EXPECT_ERROR(process_run(ARGUMENTS("/bin/sh", "-c", script, tp360, main), NULL), 255,
                 "No space left");
    script = "\"$0\" run \"$1\" >&-";
    EXPECT_ERROR(process_run(ARGUMENTS("/bin/sh", "-c", script, tp360, main), NULL), 255,
                 "cannot write standard output");
    EXPECT_ABEND(RUN("A\n", copy_program("", ""), "--dd=IN=-", "--dd=OUT=/dev/full"), "ABEND SB37");
    main = program("b.asm", " OPEN (OUT,OUTPUT)| PUT OUT,SAVED", "OUT DCB DDNAME=OUT,MACRF=PM");
    EXPECT_ERROR(RUN(NULL, main, "--dd=OUT=/dev/full"), 255, "OUT: cannot write /dev/full");
}

Test(command, an_interrupt_shows_where_the_program_was, .timeout = 60) {
    const char *main = program("a.asm", " WTO 'UP'|SPIN B SPIN", "");
    process running = process_start(ARGUMENTS(tp360, "run", main), NULL);
    while (!*process_output(&running))
        usleep(20000);
    EXPECT_ERROR(process_finish(&running, SIGTERM), 128 + SIGTERM, "ABEND S222", "SPIN B SPIN");
}
