// The edges of branching, addressing, fixed point and logic.
#include "tests/cpu/example.h"

#include <criterion/criterion.h>

Test(branching, link_holds_length_condition_mask_and_address) {
    EXAMPLE("CC=2 MASK=5", "R14=65001002", RR(BALR, 14, 0));
    EXAMPLE("CC=1 MASK=F", "R14=9F001004 TO=200", RX(BAL, 14, 0x200, 0, 0));
    EXAMPLE("CC=3 400=05E0", "R14=B0001004", RX(EX, 0, 0x400, 0, 0));
    EXAMPLE("400=45E00204", "R14=80001004 TO=204", RX(EX, 0, 0x400, 0, 0));
    EXAMPLE("CC=3 MASK=F R14=FFFFFFFF", "R14=1002", RR(BASR, 14, 0));
    EXAMPLE("CC=3 MASK=F", "R14=1004 TO=200", RX(BAS, 14, 0x200, 0, 0));
}

Test(branching, target_is_found_before_the_register_changes) {
    EXAMPLE("R14=FF000204", "R14=40001002 TO=204", RR(BALR, 14, 14));
    EXAMPLE("R3=204", "R3=80001004 TO=206", RX(BAL, 3, 2, 0, 3));
    EXAMPLE("R3=204", "R3=203 TO=204", RX(BCT, 3, 0, 0, 3));
    EXAMPLE("R3=204", "R3=203 TO=204", RR(BCTR, 3, 3));
    EXAMPLE("R2=204 R4=2", "R2=206 TO=204", RS(BXH, 2, 4, 0, 2));
    EXAMPLE("R2=204 R4=2 R5=300", "R2=206 TO=204", RS(BXLE, 2, 4, 0, 2));
}

Test(branching, register_zero_means_no_branch) {
    EXAMPLE("R0=200", "R1=40001002", RR(BALR, 1, 0));
    EXAMPLE("R0=200", "R1=FFFFFFFF", RR(BCTR, 1, 0));
    EXAMPLE("R0=200", "", RR(BCR, 15, 0));
}

Test(branching, index_is_compared_signed_with_the_old_limit) {
    EXAMPLE("R1=FFFFFFF0 R2=1 R3=5", "R1=FFFFFFF1 TO=200", RS(BXLE, 1, 2, 0x200, 0));
    EXAMPLE("R1=7FFFFFFF R2=1", "R1=80000000", RS(BXH, 1, 2, 0x200, 0));
    EXAMPLE("R2=1 R3=5", "R3=6 TO=200", RS(BXH, 3, 2, 0x200, 0));
    EXAMPLE("R3=4 R4=64", "R1=4 TO=200", RS(BXLE, 1, 3, 0x200, 0));
    EXAMPLE("R1=1 R3=4 R4=64", "R1=5", RS(BXLE, 1, 3, 0x200, 0));
}

Test(addressing, sums_and_operands_wrap) {
    EXAMPLE("R2=FFFFFF R3=7F000002 404=11223344", "R1=11223344", RX(L, 1, 0x403, 2, 3));
    EXAMPLE("R2=FFFFFE FFFFFE=11223344", "R1=11223344", RX(L, 1, 0, 0, 2));
    EXAMPLE("R1=11223344 R2=FFFFFD", "FFFFFD=11223344", RX(ST, 1, 0, 0, 2));
    EXAMPLE("R2=FFFFFE 400=C1C2C3C4", "FFFFFE=C1C2C3C4", SS(MVC, 0x2000, 4, 0x400));
    EXAMPLE("R2=FFFFFE FFFFFE=5C", "FFFFFF=5C5C5C5C", SS(MVC, 0x2001, 4, 0x2000));
    EXAMPLE("R2=FFFFFE FFFFFF=01020304", "FFFFFE=01020304", SS(MVC, 0x2000, 4, 0x2001));
    EXAMPLE("R2=FFFFFE FFFFFE=F1F2C3", "400=123C", DECIMAL(PACK, 0x400, 2, 0x2000, 3));
    EXAMPLE("R2=FFFFFE 400=123C", "FFFFFE=F1F2C3", DECIMAL(UNPK, 0x2000, 3, 0x400, 2));
    EXAMPLE("R2=FFFFFE 400=1234 0=0C", "FFFFFE=01234C", DECIMAL(MVO, 0x2000, 3, 0x400, 2));
    EXAMPLE("R0=100 400=11223344", "R1=11223344", RX(L, 1, 0x400, 0, 0));
}

Test(addressing, instructions_wrap) {
    EXAMPLE("R2=FFFFFE FFFFFE=411000070A00", "R1=7 TO=2", RR(BCR, 15, 2));
}

Test(addressing, load_address_has_24_bits_and_keeps_the_condition) {
    EXAMPLE("R2=FF123456 CC=3", "R1=123457", RX(LA, 1, 1, 0, 2));
    EXAMPLE("R1=FFFFFF CC=1", "R1=0", RX(LA, 1, 1, 1, 0));
}

Test(characters, overlapping_fields_go_a_byte_at_a_time) {
    EXAMPLE("400=40", "401=404040404040404040", SS(MVC, 0x401, 9, 0x400));
    EXAMPLE("400=010203", "403=01020301020301020301", SS(MVC, 0x403, 10, 0x400));
    EXAMPLE("400=00010203", "400=01020303", SS(MVC, 0x400, 3, 0x401));
    EXAMPLE("400=1A2B3C4D", "401=2A3A4A", SS(MVN, 0x401, 3, 0x400));
    EXAMPLE("400=1A2B3C4D", "401=1B1C1D", SS(MVZ, 0x401, 3, 0x400));
    EXAMPLE("400=7FFEFDFB", "401=7E7C78 CC=1", SS(NC, 0x401, 3, 0x400));
    EXAMPLE("400=010204081020408000", "401=03070F1F3F7FFFFF CC=1", SS(OC, 0x401, 8, 0x400));
    EXAMPLE("400=01010101", "401=000100 CC=1", SS(XC, 0x401, 3, 0x400));
    EXAMPLE("400=010203 CC=3", "400=000000 CC=0", SS(XC, 0x400, 3, 0x400));
}

Test(characters, translate_and_test_changes_parts_of_two_registers) {
#define TABLE "R1=AABBCCDD R2=11223344 CC=3 505=77 "
    EXAMPLE(TABLE "400=010203", "CC=0", SS(TRT, 0x400, 3, 0x500));
    EXAMPLE(TABLE "400=010505", "R1=AA000401 R2=11223377 CC=1", SS(TRT, 0x400, 3, 0x500));
    EXAMPLE(TABLE "400=010205", "R1=AA000402 R2=11223377 CC=2", SS(TRT, 0x400, 3, 0x500));
}

Test(characters, long_moves_and_comparisons) {
    EXAMPLE("R2=FF000400 R3=EE000004 R4=DD000500 R5=5C000002 500=C1C2",
            "400=C1C25C5C R2=404 R3=EE000000 R4=502 R5=5C000000 CC=2", RR(MVCL, 2, 4));
    EXAMPLE("R2=401 R3=4 R4=400 R5=4 400=C1", "CC=3", RR(MVCL, 2, 4));
    EXAMPLE("R2=7FE R3=4 R5=5C000000", "7FE=5C5C R2=800 R3=2 CC=2 CHECK=4", RR(MVCL, 2, 4));
    EXAMPLE("R2=400 R3=3 R4=500 R5=40000001 400=C14041 500=C1",
            "R2=402 R3=1 R4=501 R5=40000000 CC=2", RR(CLCL, 2, 4));
    EXAMPLE("500=010203", "400=030201", SS(MVCIN, 0x400, 3, 0x502));
}

Test(execute, changes_a_copy_of_its_target) {
    EXAMPLE("R1=FFFFFF02 400=D20105000600 600=C1C2C3C4C5", "500=C1C2C3C4", RX(EX, 1, 0x400, 0, 0));
    EXAMPLE("R0=3 400=D20005000600 600=C1C2C3C4", "500=C1", RX(EX, 0, 0x400, 0, 0));
    EXAMPLE("R1=D 400=0A00", "SVC=D", RX(EX, 1, 0x400, 0, 0));
    EXAMPLE("", "CHECK=6", RX(EX, 0, 0x401, 0, 0));
    EXAMPLE("400=44000200", "CHECK=3", RX(EX, 0, 0x400, 0, 0));
    EXAMPLE("400=FA0005000500", "CHECK=7", RX(EX, 0, 0x400, 0, 0));
}

Test(execute, code_may_change_the_next_instruction) {
    EXAMPLE("R12=1000", "1007=09 R1=9", SI(MVI, 7, 12, 9), RX(LA, 1, 1, 0, 0));
    EXAMPLE("R12=1000", "1005=F0 CC=1 TO=200", SI(OI, 5, 12, 0xF0), RX(BC, 0, 0x200, 0, 0));
    EXAMPLE("R12=1000 R2=5 400=1B", "1006=1B R1=FFFFFFFB CC=1", SS(MVC, 0xC006, 1, 0x400),
            RR(AR, 1, 2));
}

Test(fixed_point, divide_refuses_what_does_not_fit) {
    EXAMPLE("R3=7", "CHECK=9", RR(DR, 2, 4));
    EXAMPLE("R3=80000000 R4=1", "CHECK=9", RR(DR, 2, 4));
    EXAMPLE("R2=FFFFFFFF R3=80000000 R4=1", "R2=0", RR(DR, 2, 4));
    EXAMPLE("R2=FFFFFFFF R3=80000000 R4=FFFFFFFF", "CHECK=9", RR(DR, 2, 4));
    EXAMPLE("R2=80000000 R4=FFFFFFFF", "CHECK=9", RR(DR, 2, 4));
    EXAMPLE("R2=80000000 400=FFFFFFFF", "CHECK=9", RX(D, 2, 0x400, 0, 0));
    EXAMPLE("R2=FFFFFFFF R3=FFFFFFF9 400=00000002 CC=3", "R3=FFFFFFFD", RX(D, 2, 0x400, 0, 0));
}

Test(fixed_point, pairs_must_be_even) {
    EXAMPLE("", "CHECK=6", RR(MR, 3, 4));
    EXAMPLE("", "CHECK=6", RR(DR, 15, 4));
    EXAMPLE("", "CHECK=6", RX(M, 1, 0x400, 0, 0));
    EXAMPLE("", "CHECK=6", RX(D, 1, 0x400, 0, 0));
    EXAMPLE("", "CHECK=6", RS(SLDA, 1, 0, 1, 0));
    EXAMPLE("", "CHECK=6", RS(SLDL, 1, 0, 1, 0));
    EXAMPLE("", "CHECK=6", RS(SRDA, 1, 0, 1, 0));
    EXAMPLE("", "CHECK=6", RS(SRDL, 1, 0, 1, 0));
}

Test(fixed_point, multiplying_never_overflows_or_sets_the_condition) {
    EXAMPLE("R2=9 R3=3 400=FFFFFFFE CC=3", "R2=FFFFFFFF R3=FFFFFFFA", RX(M, 2, 0x400, 0, 0));
    EXAMPLE("R3=80000000 CC=1", "R2=40000000 R3=0", RR(MR, 2, 3));
    EXAMPLE("R1=40000001 400=0004 MASK=8", "R1=4", RX(MH, 1, 0x400, 0, 0));
}

Test(fixed_point, shift_counts_have_six_bits) {
    EXAMPLE("R1=FFFFFFFF CC=2", "R1=0", RS(SLL, 1, 0, 32, 0));
    EXAMPLE("R1=FFFFFFFF R2=3F CC=1", "R1=0", RS(SRL, 1, 0, 0, 2));
    EXAMPLE("R1=1", "R1=2", RS(SLL, 1, 0, 65, 0));
    EXAMPLE("R1=80000000", "R1=FFFFFFFF CC=1", RS(SRA, 1, 0, 40, 0));
    EXAMPLE("R1=7FFFFFFF R2=20 CC=3", "R1=0 CC=0", RS(SRA, 1, 0, 0, 2));
    EXAMPLE("R3=1 CC=3", "R2=80000000 R3=0", RS(SLDL, 2, 0, 63, 0));
    EXAMPLE("R2=80000000 CC=3", "R2=0 R3=1", RS(SRDL, 2, 0, 63, 0));
}

Test(fixed_point, left_shifts_keep_the_sign) {
    EXAMPLE("R1=40000001", "R1=2 CC=3", RS(SLA, 1, 0, 1, 0));
    EXAMPLE("R1=FFFFFFFF", "R1=80000000 CC=1", RS(SLA, 1, 0, 31, 0));
    EXAMPLE("R1=FFFFFFFF", "R1=80000000 CC=3", RS(SLA, 1, 0, 32, 0));
    EXAMPLE("R1=80000001 MASK=8", "R1=80000002 CC=3 CHECK=8", RS(SLA, 1, 0, 1, 0));
    EXAMPLE("R3=1", "R3=0 CC=3", RS(SLDA, 2, 0, 63, 0));
    EXAMPLE("R2=FFFFFFFF R3=FFFFFFFF", "R2=80000000 R3=0 CC=1", RS(SLDA, 2, 0, 63, 0));
}

Test(fixed_point, overflow_completes_and_then_interrupts) {
    EXAMPLE("R1=7FFFFFFF R2=1 MASK=7", "R1=80000000 CC=3", RR(AR, 1, 2));
    EXAMPLE("R1=7FFFFFFF R2=1 MASK=8", "R1=80000000 CC=3 CHECK=8", RR(AR, 1, 2));
    EXAMPLE("R1=80000000 400=0001 MASK=8", "R1=7FFFFFFF CC=3 CHECK=8", RX(SH, 1, 0x400, 0, 0));
    EXAMPLE("R2=80000000", "R1=80000000 CC=3", RR(LCR, 1, 2));
    EXAMPLE("R2=80000000 MASK=8", "R1=80000000 CC=3 CHECK=8", RR(LPR, 1, 2));
    EXAMPLE("R2=80000000 MASK=8", "R1=80000000 CC=1", RR(LNR, 1, 2));
}

Test(fixed_point, logical_sums_tell_the_carry) {
    EXAMPLE("CC=3", "CC=0", RR(ALR, 1, 2));
    EXAMPLE("R2=1", "R1=1 CC=1", RR(ALR, 1, 2));
    EXAMPLE("R1=FFFFFFFF 400=00000001", "R1=0 CC=2", RX(AL, 1, 0x400, 0, 0));
    EXAMPLE("R1=FFFFFFFF R2=2", "R1=1 CC=3", RR(ALR, 1, 2));
    EXAMPLE("", "CC=2", RR(SLR, 1, 2));
    EXAMPLE("R1=1 400=00000002", "R1=FFFFFFFF CC=1", RX(SL, 1, 0x400, 0, 0));
    EXAMPLE("R1=2 R2=1", "R1=1 CC=3", RR(SLR, 1, 2));
}

Test(fixed_point, register_ranges_wrap_and_halfwords_extend) {
    EXAMPLE("R15=F R0=A R1=1", "400=0000000F0000000A00000001", RS(STM, 15, 1, 0x400, 0));
    EXAMPLE("R15=400 400=0000000F0000000A", "R15=F R0=A", RS(LM, 15, 0, 0, 15));
    EXAMPLE("400=8000", "R1=FFFF8000", RX(LH, 1, 0x400, 0, 0));
    EXAMPLE("R1=1 400=FFFE", "R1=FFFFFFFF CC=1", RX(AH, 1, 0x400, 0, 0));
    EXAMPLE("R1=1 400=FFFE", "R1=3 CC=2", RX(SH, 1, 0x400, 0, 0));
    EXAMPLE("R1=FFFE 400=FFFE", "CC=2", RX(CH, 1, 0x400, 0, 0));
    EXAMPLE("R1=3 400=FFFE", "R1=FFFFFFFA", RX(MH, 1, 0x400, 0, 0));
    EXAMPLE("R1=11223344 400=FF", "R1=112233FF", RX(IC, 1, 0x400, 0, 0));
}

Test(logic, tests_and_the_program_mask) {
    EXAMPLE("400=FF CC=3", "CC=0", SI(TM, 0x400, 0, 0));
    EXAMPLE("400=0F CC=3", "CC=0", SI(TM, 0x400, 0, 0xF0));
    EXAMPLE("400=0F", "CC=1", SI(TM, 0x400, 0, 0x18));
    EXAMPLE("400=0F", "CC=3", SI(TM, 0x400, 0, 0x05));
    EXAMPLE("400=7F CC=3", "400=FF CC=0", SI(TS, 0x400, 0, 0));
    EXAMPLE("400=80", "400=FF CC=1", SI(TS, 0x400, 0, 0));
    EXAMPLE("R1=E9FFFFFF", "CC=2 MASK=9", RR(SPM, 1, 0));
}

Test(interruptions, old_address_is_that_of_the_next_instruction) {
    EXAMPLE("", "R1=1 CHECK=1 PSW=1006 ILC=2", RX(LA, 1, 1, 0, 0), 0x00, 0x00);
    EXAMPLE("", "CHECK=1 PSW=1006 ILC=6", 0xFF, 0, 0, 0, 0, 0);
    EXAMPLE("", "CHECK=2 PSW=1004 ILC=4", SI(LPSW, 0x400, 0, 0));
    EXAMPLE("R15=201", "R14=40001002 CHECK=6 PSW=203 ILC=2", RR(BALR, 14, 15));
}

Test(interruptions, a_protected_byte_prevents_the_whole_store) {
    EXAMPLE("R1=11223344", "CHECK=4", RX(ST, 1, 0x7FD, 0, 0));
    EXAMPLE("R1=11223344", "7FC=11223344", RX(ST, 1, 0x7FC, 0, 0));
    EXAMPLE("R1=11223344 KEY=0", "7FE=11223344", RX(ST, 1, 0x7FE, 0, 0));
    EXAMPLE("R1=1 R2=2", "CHECK=4", RS(STM, 1, 2, 0x7FC, 0));
    EXAMPLE("400=C1C2", "CHECK=4", SS(MVC, 0x7FF, 2, 0x400));
    EXAMPLE("CC=2", "CHECK=4", SI(OI, 0x800, 0, 1));
    EXAMPLE("800=11223344", "R1=11223344", RX(L, 1, 0x800, 0, 0));
}

Test(strict_360, operands_must_be_aligned) {
    EXAMPLE("401=11223344", "R1=11223344", RX(L, 1, 0x401, 0, 0));
    EXAMPLE("STRICT=1 404=11223344", "R1=11223344", RX(L, 1, 0x404, 0, 0));
    EXAMPLE("STRICT=1", "CHECK=6", RX(L, 1, 0x402, 0, 0));
    EXAMPLE("STRICT=1 R1=1", "CHECK=6", RX(STH, 1, 0x401, 0, 0));
    EXAMPLE("STRICT=1", "CHECK=6", RS(LM, 1, 2, 0x402, 0));
    EXAMPLE("STRICT=1", "CHECK=6", RX(CVD, 1, 0x404, 0, 0));
    EXAMPLE("STRICT=1", "CHECK=6", RX(LD, 0, 0x404, 0, 0));
    EXAMPLE("STRICT=1 400=58100502", "CHECK=6", RX(EX, 0, 0x400, 0, 0));
    EXAMPLE("", "CHECK=6", RS(CS, 1, 2, 0x402, 0));
    EXAMPLE("", "CHECK=6", RS(CDS, 2, 4, 0x404, 0));
}

Test(strict_360, later_instructions_are_unknown) {
    for (operation each = OP_INVALID + 1; each < OP_COUNT; each++) {
        const instruction_info *info = &instruction_infos[each];
        const uint8_t code[INSTRUCTION_MAX_BYTES] = {info->opcode >> 8, info->opcode & 0xFF};
        if (info->level == LEVEL_S370)
            run_example(info->mnemonic, 0, "STRICT=1", "CHECK=1",
                        (byte_span){code, instruction_length(code[0])});
    }
}
