// Decks, source lines, messages, the listing and the command.
#include "emu360/base/ebcdic.h"
#include "emu360/base/text.h"
#include "tests/asm/check.h"
#include "tests/support/process.h"

#include <stdlib.h>
#include <unistd.h>

// The first 72 columns, as hexadecimal with 'text' between apostrophes; the rest must be blank.
static void expect_card(const assembly *result, size_t index, const char *description) {
    uint8_t expected[72];
    memset(expected, EBCDIC_BLANK, sizeof expected);
    size_t used = 0;
    bool is_text = false;
    for (const char *at = description; *at; at++) {
        if (*at == '\'') {
            is_text = !is_text;
        } else if (is_text) {
            expected[used++] = ebcdic_from_latin1[(uint8_t)*at];
        } else if (*at != ' ') {
            expected[used++] = strtoul((char[]){at[0], at[1], 0}, NULL, 16);
            at++;
        }
    }
    cr_assert_leq((index + 1) * 80, result->deck.length);
    cr_expect_arr_eq(result->deck.data + index * 80, expected, sizeof expected, "%s", description);
}

Test(output, the_deck_has_every_kind_of_item) {
    assembly *result = assemble_lines(
        " PUNCH ' FIRST'|ID TITLE 'T'| DC H'1'|MAIN CSECT| ENTRY GO| EXTRN EXT| WXTRN WEAK"
        "|GO DC A(GO,GO+4,EXT-MAIN),V(SUB),AL3(WEAK),X'0',Q(REG)| CXD|REG DXD 3H|AREA COM| DS 3F"
        "|MAP DSECT| DC V(UNUSED),A(GO)| REPRO| it's data| END GO",
        NULL);
    cr_expect_str_empty(buffer_text(&result->diagnostics));
    expect_card(result, 0, "' FIRST'");
    expect_card(result, 1,
                "02 'ESD      ' 0030 '  ' 0001 '        ' 04 000000 40 000002"
                "'MAIN    ' 00 000008 40 00001C 'EXT     ' 02 000000");
    expect_card(result, 2,
                "02 'ESD      ' 0030 '  ' 0004 'WEAK    ' 0A 000000 '    '"
                "'SUB     ' 02 000000 '    ' 'REG     ' 06 000000 01 000006");
    expect_card(result, 3,
                "02 'ESD      ' 0020 '  ' 0007 'AREA    ' 05 000000 40 00000C"
                "'GO      ' 01 000008 40 000002");
    expect_card(result, 4, "02 'TXT ' 000000 '  ' 0002 '  ' 0001 0001");
    expect_card(result, 5,
                "02 'TXT ' 000008 '  ' 001C '  ' 0002 00000008 0000000C FFFFFFF8 00000000"
                "00000000 00000000 00000000");
    expect_card(result, 6, "' it' 7D 's data'");
    expect_card(result, 7,
                "02 'RLD      ' 0034 '    ' 00020002 0D000008 0C00000C 00030002 0C000010"
                "00020002 0E000010 00050002 1C000014 00040002 08000018 00060002 2C00001C");
    expect_card(result, 8, "02 'RLD      ' 0008 '    ' 00000002 3C000020");
    expect_card(result, 9, "02 'END ' 000008 '      ' 0002");
    cr_expect_eq(result->deck.length, 800);
    char sequence[9];
    cr_expect_str_eq(ebcdic_name(sequence, result->deck.data + 792, 8), "ID000008");
    assembly_destroy(result);
}

Test(output, generated_bytes_lead_back_to_the_call) {
    assembly *result = assemble_lines(
        " MACRO| TWO| LR 1,1| LR 2,2| MEND|A CSECT| DS F|B CSECT| BR 14| TWO remark", NULL);
    cr_assert_eq(result->line_count, 2);
    const source_line *call = &result->lines[1];
    cr_expect_str_eq(call->section, "B");
    cr_expect(call->offset == 2 && call->length == 4 && call->line == 10);
    cr_expect_str_eq(call->file, "test.asm");
    cr_expect_str_eq(call->text, " TWO remark");
    assembly_destroy(result);
}

Test(output, messages_show_the_place_in_the_order_of_the_source) {
    assembly *result =
        assemble_lines(" MACRO| M &R| LR &R,1| MEND|\tLR\t1,NONE| MNOTE 4,'NOTE'| M 16|"
                       " DC F'1',                                                              X|"
                       "               A(LOST)",
                       NULL);
    cr_expect_str_eq(buffer_text(&result->diagnostics),
                     "test.asm:5:19: error: NONE is not defined\n"
                     "     5 |         LR      1,NONE\n"
                     "       |                   ^\n"
                     "test.asm:6:2: warning: NOTE\n"
                     "     6 |  MNOTE 4,'NOTE'\n"
                     "       |  ^\n"
                     "test.asm:7:2: error: the register is 16; it must be 0 to 15\n"
                     "     7 |  M 16\n"
                     "       |  ^\n"
                     "       + in macro M, at test.asm:3:\n"
                     "       +          LR    16,1\n"
                     "test.asm:9:18: error: LOST is not defined\n"
                     "     9 |                A(LOST)\n"
                     "       |                  ^\n");
    assembly_destroy(result);
}

Test(output, the_listing) {
    assembly *result = assemble_lines(
        " MACRO| M &R| LR &R,1| MEND| TITLE 'THE TITLE'|S CSECT| USING S,15| M 2| PRINT NOGEN,DATA"
        "| M 3| MVC X,=C'AB'|X DC 5H'1'| PUSH PRINT| PRINT OFF|HIDDEN DS F| POP PRINT| B NONE",
        &(assembler_options){.want_listing = true});
    const char *listing = buffer_text(&result->listing);
    static const char *const shown[] = {
        "\fTHE TITLE ",
        "000000 1821                                9+  LR 2,1\n",
        "000004 D201 F00A F020   00000A 000020     13   MVC X,=C'AB'\n",
        "00000A 0001000100010001                   14  X DC 5H'1'\n000012 0001\n",
        "B NONE\n*** test.asm:17:4: error: NONE is not defined\n",
        "000020 C1C2                               21                 =C'AB'\n",
        "S         SD  0001 000000  000022\n",
        "NONE                         UNDEFINED     19\n",
        "X                    2 0000000A     14     13\n",
        "MESSAGES: 1    HIGHEST SEVERITY: 8\n",
    };
    for (size_t at = 0; at < COUNT_OF(shown); at++)
        cr_expect(strstr(listing, shown[at]), "%s\nis not in\n%s", shown[at], listing);
    cr_expect(!strstr(listing, "LR 3,1") && !strstr(listing, "HIDDEN DS"));
    assembly_destroy(result);
}

Test(output, the_command) {
    const char *tp360 = PROGRAM("tp360"), *deck = scratch_path("out.obj");
    const char *source = scratch_file("good.asm", " YREGS\n MINE\n MVCL R2,R4\n END\n");
    scratch_file("macros/MINE.mac", " MACRO\n MINE\n DC C'&SYSPARM'\n MEND\n");
    const char *macros = scratch_path("macros");

    process_result run = process_run(
        ARGUMENTS(tp360, "asm", source, "-o", deck, "--maclib", macros, "--strict-360"), NULL);
    cr_expect(run.status == 8 && strstr(run.err, "good.asm:3:2: error: MVCL"));
    cr_expect_neq(access(deck, F_OK), 0);

    run = process_run(ARGUMENTS(tp360, "asm", source, "-o", deck, "--maclib", macros, "--sysparm",
                                "AB", "--listing", "-"),
                      NULL);
    cr_expect(run.status == 0 && !*run.err && strstr(run.out, "000002 0E24"));
    assembly written = {0};
    failure why;
    cr_assert(file_read(deck, 1000, &written.deck, &why));
    expect_card(&written, 1, "02 'TXT ' 000000 '  ' 0004 '  ' 0001 'AB' 0E24");
    buffer_free(&written.deck);

    run = process_run(ARGUMENTS(tp360, "asm", source, "-o", source, "--maclib", macros), NULL);
    cr_expect(run.status == 16 && strstr(run.err, "is the source"));
    run = process_run(ARGUMENTS(tp360, "asm", source, "--maclib", deck), NULL);
    cr_expect(run.status == 2 && strstr(run.err, "is not a folder"));
    run = process_run(ARGUMENTS(tp360, "asm", scratch_path("absent.asm")), NULL);
    cr_expect(run.status == 16 && strstr(run.err, "cannot read"));
}
