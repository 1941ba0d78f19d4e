#include "emu360/base/random.h"
#include "emu360/isa/isa.h"
#include "tests/asm/check.h"

#include <stdio.h>

Test(instructions, every_shape_and_short_form) {
    static const example examples[] = {
        {" LR 1,2| SPM 3| SVC 35| BR 14| BCR 8,1| NOPR 0", "1812 0430 0A23 07FE 0781 0700"},
        {" L 1,2(3,4)| L 1,2(,4)| L 1,2(3)| LA 1,4095", "58134002 58104002 58130002 41100FFF"},
        {" STM 14,12,12(13)| SLL 1,2| ICM 1,B'0111',0(2)", "90ECD00C 89100002 BF172000"},
        {" MVI 1(2),C' '| CLI 0(1),-1| TS 4(5)| STCK 0(1)", "92402001 95FF1000 93005004 B2051000"},
        {" MVC 1(256,2),3(4)| MVC 0(0,1),0(2)| CLC 0(,1),0(2)",
         "D2FF20014003 D20010002000 D50010002000"},
        {" PACK 0(8,1),2(16,3)| SRP 0(4,1),64-2,5", "F27F10003002 F0351000003E"},
        {" USING *,9| MVC A,B| MVC A+1(2),B| AP B,A|A DS CL5|B DS PL3",
         "D20490129017 D20190139017 FA2490179012"},
        {" USING *,9| BNE *+4| B X(2)|X LA 1,L'*", "47709004 47F29008 41100004"},
        {" XREAD 0(1)| XPRNT 0(2,3),(4)| XDUMP| XDUMP 0(1),8",
         "E00100000050 E02230004000 E16000000000 E06100000008"},
        {" DC C'A'| LR 1,1| CNOP 2,8| DC X'1'| CNOP 0,4", "C100 1811 070007000700 0100"},
    };
    FOR_EACH(each, examples) {
        expect_code(each->source, each->expected, NULL);
    }
}

Test(instructions, each_one_assembles_from_its_disassembly) {
    random_stream random = {1964};
    for (operation each = OP_INVALID + 1; each < OP_COUNT; each++) {
        const instruction_info *info = &instruction_infos[each];
        if (info->shape == SHAPE_NONE || info->shape == SHAPE_AREA)
            continue;
        uint8_t bytes[8];
        store_be64(bytes, random_next(&random));
        uint8_t fields = info->shape == SHAPE_S                                    ? 0
                         : info->shape == SHAPE_R || info->shape == SHAPE_RS_SHIFT ? 0x40
                                                                                   : 0x44;
        store_be16(bytes, info->opcode | (fields & (bytes[1] | 0x40)));
        char source[DISASSEMBLY_BYTES + 1] = " ", expected[16];
        size_t length = disassemble(bytes, source + 1);
        for (size_t at = 0; at < length; at++)
            snprintf(expected + 2 * at, 3, "%02X", bytes[at]);
        cr_expect(strncmp(source, " DC", 3) != 0);
        expect_code(source, expected, NULL);
    }
}

Test(instructions, base_registers) {
    static const example examples[] = {
        {"S CSECT| USING S,3,4| LA 1,S+4095| LA 1,S+4096", "41103FFF 41104000"},
        {"S CSECT| USING S,3| USING S+8,2| LA 1,S+8| LA 1,S+4", "41102000 41103004"},
        {"S CSECT| USING S,5| USING S,4| LA 1,S| DROP 5| LA 1,S", "41105000 41104000"},
        {"S CSECT| USING S,5| PUSH USING| DROP| USING S,6| LA 1,S| POP USING| LA 1,S",
         "41106000 41105000"},
        {"OLD USING D,1|NEW USING D,2| MVC NEW.F,OLD.F| DROP OLD|D DSECT| DS H|F DS CL3",
         "D20220021002"},
        {"S CSECT| USING S,12| USING D,AREA| L 1,F|AREA DS 2F|D DSECT| DS F|F DS F", "5810C008"},
        {" USING D,0| L 1,F|D DSECT| DS 4F|F DS F", "58100010"},
        {" USING 0,7| LA 1,8", "41107008"},
    };
    FOR_EACH(each, examples) {
        expect_code(each->source, each->expected, NULL);
    }
}

Test(instructions, literals_are_shared_and_sorted_by_alignment) {
    expect_code(" USING *,9| IC 1,=C'a'| IC 1,=C'A'| LH 1,=H'2'| L 1,=F'4'| L 2,=F'4'| LD 0,=D'0'",
                "43109026 43109027 48109024 58109020 58209020 68009018"
                "0000000000000000 00000004 0002 81 C1",
                NULL);
    expect_code(" USING *,9| L 1,=A(*)| L 1,=A(*)| LTORG| IC 1,=X'0102'+1| LTORG",
                "58109008 5810900C 00000000 00000004 43109019 ........ 0102", NULL);
    expect_code("A CSECT| DC X'1'|B CSECT| DC A(=C'Z')",
                "01.............. E9.............. 00000008", NULL);
}

Test(instructions, layout_follows_forward_references) {
    static const example examples[] = {
        {" DC AL1(A)|A EQU B+1|B EQU C*2|C EQU Y-X|X DS CL3|Y EQU *", "07"},
        {" DS CL(L'X)|X DC C'AB'", ".... C1C2"},
        {"T DC 4X'0'| ORG T+1| DC X'7'| ORG| DC X'8'| ORG *,4,1| DC X'9'", "0007000008........09"},
        {"S CSECT| DC X'1'|DATA LOCTR|X DC X'2'|S LOCTR| DC AL1(X-S)", "010202"},
        {"S CSECT| DC X'1'|A LOCTR| DC H'2'|D DSECT|S CSECT| DC X'3'|S LOCTR| DC X'4,5'",
         "010405..000203"},
        {"A START 9| DC A(A)|B CSECT| DC A(*)|A CSECT| DC X'1'",
         "................................ 00000010 01...... 00000018"},
        {"X EQU 5,7,C'P'|Y EQU Z+1|Z DS CL9| ORG Z| DC AL1(X,L'X,L'Y,7/2,7/0,-2*-3)",
         "050709030006"},
    };
    FOR_EACH(each, examples) {
        expect_code(each->source, each->expected, NULL);
    }
}

Test(instructions, faults_are_named) {
    static const example examples[] = {
        {" LR 1,16", "the register is 16; it must be 0 to 15"},
        {" LR R1,R2", "R1 is not defined; the YREGS macro"},
        {" LR 1, 2", "the first blank ends the operands"},
        {" LR 1,2,3", "expected the end of the operands"},
        {" MR 1,2", "needs an even register"},
        {" LER 1,2", "0, 2, 4 and 6"},
        {" L 1,X|X DS F", "no USING gives a base register for X"},
        {" USING *,1| L 1,X| DS 4100C|X DS F", "9 bytes beyond the reach"},
        {" USING *,1| L 1,X(2,3)|X DS F", "must be a number, not an address"},
        {" LA 1,4096", "the displacement is 4096"},
        {" USING *,1| MVC X,X|X DS CL257", "the implied length is 257"},
        {" L 1,F'1'", "for a literal, write =F"},
        {"X DS F| DC A(X*2)", "cannot be multiplied"},
        {"X DS F|X DS F", "X is already defined, at test.asm:1"},
        {"A EQU B|B EQU A", "rests on itself"},
        {"A DS (B-A+1)C|B DS C", "has not settled"},
        {"A CSECT|B CSECT| ORG A", "in the current section"},
        {"1X DS F", "not a valid name"},
        {"BR 14", "BR starts in column 1"},
        {" LHI 1,1", "LHI is an instruction of ESA/390"},
        {" LGR 1,1", "LGR is an instruction of z/Architecture"},
        {" FROB 1", "FROB is not an instruction"},
        {" POP USING", "no PUSH"},
        {" CNOP 1,4", "CNOP needs"},
        {"LONG_NAME_1 CSECT|LONG_NAME_2 CSECT", "are both LONG_NAM"},
    };
    FOR_EACH(each, examples) {
        expect_message(each->source, 8, each->expected, NULL);
    }
}

Test(instructions, strict_360) {
    const assembler_options strict = {.strict_360 = true};
    const char *unaligned = " USING *,1| L 1,*+2";
    expect_message(" MVCL 2,4", 8, "MVCL is an S/370 instruction", &strict);
    expect_message(unaligned, 4, "a multiple of 4", &strict);
    expect_code(unaligned, "58101002", NULL);
}
