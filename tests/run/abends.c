// The abend report.
#include "tests/run/support.h"

Test(abend, names_the_code_place_line_instruction_operands_and_registers) {
    const char *main = program("pay.asm", " WTO 'BEFORE'| L 7,=X'CAFEF00D'| AP SUM,JUNK",
                               "SUM DC PL2'12'|JUNK DC C'A '");
    process_result translated = RUN(NULL, main), interpreted = RUN(NULL, main, "--engine=interp");
    EXPECT_ABEND(translated, "ABEND S0C7: data exception at PAY+", "pay.asm:9: AP SUM,JUNK",
                 "Instruction  FA11", "Operand 1    X'012C'", "Operand 2    X'C140'", "CAFEF00D\n");
    cr_expect_str_eq(translated.out, "BEFORE\n");
    cr_expect_str_eq(translated.err, interpreted.err);
}

Test(abend, follows_save_areas_and_links_in_order) {
    const char *main = program("main.asm", " CALL MIDDLE", "");
    const char *middle = program("middle.asm", " LINK EP=INNER", "");
    const char *inner = program("inner.asm", " CALL LEAF", "");
    const char *leaf = scratch_file("leaf.asm", "LEAF CSECT\n SR 1,1\n DR 0,1\n BR 14\n END\n");
    process_result result = RUN(NULL, main, middle, inner, leaf);
    EXPECT_ABEND(result, "ABEND S0C9", "(section LEAF+2)", "leaf.asm:3");
    static const char *const chain[] = {"inner.asm:7: CALL LEAF", "LINK to INNER from MAIN+",
                                        "middle.asm:7", "called from MAIN+", "main.asm:7"};
    const char *rest = result.err;
    for (size_t at = 0; at < COUNT_OF(chain); at++) {
        rest = strstr(rest, chain[at]);
        cr_assert_not_null(rest, "no %s in:\n%s", chain[at], result.err);
    }
}

Test(abend, user_codes_executed_instructions_and_wild_branches) {
    EXPECT_ABEND(RUN(NULL, program("a.asm", " ABEND 42", "")), "ABEND U0042", "a.asm:7: ABEND 42");
    EXPECT_ABEND(RUN(NULL, program("a.asm", " EX 0,BAD", "BAD MVI 0,1")), "ABEND S0C4",
                 "Executes     92010000  MVI");
    EXPECT_ABEND(RUN(NULL, program("a.asm", " SR 15,15| BALR 14,15", "")), "ABEND S0C1",
                 "address 000000", "a.asm:8: BALR 14,15");
}

Test(abend, survives_a_save_area_chain_that_loops) {
    EXPECT_ABEND(RUN(NULL, program("a.asm", " BAL 14,*+4| ST 14,12(13)| ST 13,4(13)| DC H'0'", "")),
                 "ABEND S0C1", "and more");
}

Test(abend, of_a_subtask_is_reported_but_leaves_the_exit_status) {
    const char *main = program("a.asm", " ATTACH EP=B,ECB=ECB| ST 1,TCB| WAIT ECB=ECB| DETACH TCB",
                               "ECB DC F'0'|TCB DS F");
    EXPECT_ERROR(RUN(NULL, main, program("b.asm", " ABEND 7", "")), 0,
                 "Subtask B ended abnormally with U0007", "attached by task A");
}
