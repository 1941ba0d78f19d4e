// Card format, the ways that people save files, and libraries.
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "tests/asm/check.h"
#include "tests/support/process.h"

#include <stdlib.h>

// Two lines, the first padded to column 71 and followed by `mark`.
static char *two_lines(const char *first, const char *mark, const char *second) {
    return format_text("%-71s%s|%s", first, mark, second);
}

static void expect_two_lines(const char *first, const char *mark, const char *second,
                             const char *text) {
    char *source = two_lines(first, mark, second);
    expect_text(source, text, NULL);
    free(source);
}

Test(source, continuation_and_sequence_columns) {
    expect_two_lines(" DC C'A'", " 00000010", " DC C'B'", "AB");
    expect_two_lines(" DC C'A',  remark", "X00000010", "               C'B' remark", "AB");
    expect_two_lines(" DC C'A'  remark", "X", "                    more remarks", "A");
    expect_two_lines(" DC C'A'", "X", "", "A");
    expect_two_lines(" DC CL2'A", "X", "               B'", "A ");
    expect_two_lines(" DC C'A',", "X", "\t\tC'B'", "AB");
    expect_two_lines("* comment", "X", "               DC C'A'| DC C'B'", "B");
    expect_two_lines(" AIF (1 EQ 1 AND", "X", "               2 EQ 2).B| DC C'A'|.B DC C'B'", "B");
    expect_text(" ICTL 5,41,6|1234 DC C'A',                            X|     C'B'|"
                "     DC C'C'|     END",
                "ABC", NULL);
}

Test(source, remarks_and_comments_may_run_past_column_71) {
    expect_two_lines(" DC C'A' it's a long remark", "that runs on and on", " DC C'B'", "AB");
    expect_two_lines("* a long comment", "that runs on and on", "\t\tDC C'B'", "B");
    expect_text("************************************************************************| DC C'B'",
                "B", NULL);
}

Test(source, misplaced_continuations_are_explained) {
    static const struct {
        const char *first, *mark, *second;
        int severity;
        const char *words;
    } cases[] = {
        {" DC C'A", "LONG TEXT'", " DC C'B'", 4, "1:72: warning: the operands run past column 71"},
        {" DC C'A',", "X", "         C'B'", 8, "does not start in column 16"},
        {" DC C'A',", "X", "                 C'B'", 8, "2:16: warning: this continuation starts"},
    };
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        char *source = two_lines(cases[at].first, cases[at].mark, cases[at].second);
        expect_message(source, cases[at].severity, cases[at].words, NULL);
        free(source);
    }
}

Test(source, sequence_checking) {
    char *source = format_text(" ISEQ 73,80|%-72sA9|%-72s10|%-72s10| ISEQ|%-72s05", "*", " DC C'A'",
                               " DC C'B'", "*");
    assembly *result = assemble_lines(source, NULL);
    const char *messages = buffer_text(&result->diagnostics);
    cr_expect(strstr(messages, "test.asm:4:73: warning: this line is out of the sequence") ==
              messages);
    cr_expect_null(strstr(messages + 1, "test.asm"));
    assembly_destroy(result);
    free(source);
}

Test(source, unsupported_assist_instructions_are_named) {
    expect_message(" XGET 0,80", 8, "ASSIST's XGET is not supported; use a DCB with OPEN and GET",
                   NULL);
    expect_message(" XPUT 0,80", 8, "ASSIST's XPUT is not supported; use a DCB with OPEN and PUT",
                   NULL);
    expect_message(" XLIMD 0,80", 8, "ASSIST's XLIMD is not supported", NULL);
}

Test(source, each_program_of_a_batch_has_its_own_symbols) {
    expect_message("A CSECT|X DS F| END|* NEXT|B CSECT| DC A(X)| END", 8, "6:7: error", NULL);
}

Test(source, nothing_is_dropped_without_a_word) {
    expect_message("A CSECT| END|.PAST ANOP|B CSECT", 4, "4:3: warning: this comes after END",
                   NULL);
    char *source = format_text(" DC F'1',%05000dF'1'", 1);
    expect_message(source, 8, "longer than the limit of 4096 bytes", NULL);
    free(source);
}

Test(source, a_character_outside_ascii_takes_one_column) {
    char *source = format_text(" DC C'\xC2\xAC\xC2\xA7',%63sX|%15sC'A'", "\xE2\x80\x94  ", "");
    expect_code(source, "5FB5C1", NULL);
    free(source);
}

Test(source, modern_typing) {
    expect_code(
        "\xEF\xBB\xBF"
        "main\tcsect\r|main\tamode\t31\r|main\trmode\tany\r|\r|\tusing\tMain,15\r|"
        "  * indented comment\r|a_long_name_with_underscores\tb\tA_LONG_NAME_with_underscores",
        "47F0F000", NULL);
    expect_code("\xC2\xA0\xC2\xA0LR\xC2\xA0"
                "1,2",
                "1812", NULL);
    expect_code("$JOB ASSIST| LR 1,2| END|$ENTRY|12 'data", "1812", NULL);
}

static void expect_saved_file(byte_span saved, const char *code, const char *words) {
    assembly *result = assemble("test.asm", saved, &(assembler_options){0});
    char *found = loaded_text(result);
    cr_expect_str_eq(found, code);
    cr_expect(*words ? strstr(buffer_text(&result->diagnostics), words) != NULL
                     : !result->severity);
    free(found);
    assembly_destroy(result);
}

#define SAVED(text) ((byte_span){(const uint8_t *)(text), sizeof(text) - 1})

Test(source, other_encodings_and_files_that_are_no_program) {
    uint8_t cards[160];
    ebcdic_pad(cards, 80, " LR 1,2");
    ebcdic_pad(cards + 80, 80, " END");
    expect_saved_file((byte_span){cards, sizeof cards}, "1812", "");
    expect_saved_file(SAVED(" DC C'\xAC'\r END"), "5F", "");
    expect_saved_file(SAVED("\xFF\xFE \0E\0N\0D\0"), "", "");
    expect_saved_file(SAVED(" USING *,1\n IC 1,=X'7'"), "43101008........07", "no END statement");
    expect_saved_file(SAVED("* nothing\n"), "", "has no statements");
    expect_saved_file(SAVED(" LR 1,2\nab\0\0\0"), "", "line 2 has a NUL byte");
}

static const assembler_options *libraries(void) {
    static const char *folders[2];
    static const assembler_options options = {.macro_folders = folders, .macro_folder_count = 2};
    scratch_file("own/BARE", " MACRO\n BARE &A\n DC C'&A'\n MEND\n");
    scratch_file("own/lower.mac", "* header\n MACRO\n LOWER\n COPY PART\n MEND\ntrailing text\n");
    scratch_file("own/BOTH.MAC", " MACRO\n BOTH\n DC C'OWN'\n MEND\n");
    scratch_file("own/XDUMP.mac", " MACRO\n XDUMP\n DC C'MACRO'\n MEND\n");
    scratch_file("own/part.cpy", " DC C'P'\n.IN DC C'Q'\nLATE EQU 0,7\n");
    scratch_file("own/QUIT.cpy", " MEXIT\n");
    scratch_file("own/SELF.copy", " COPY SELF\n");
    scratch_file("own/BROKEN.mac", " DC C'A'\n");
    scratch_file("own/word", "#!/bin/sh\n");
    scratch_file("OUTSIDE", " DC C'A'\n");
    scratch_file("supplied/BOTH.mac", " MACRO\n BOTH\n DC C'SUPPLIED'\n MEND\n");
    scratch_file("supplied/WORD.mac", " MACRO\n WORD &A,&B\n DC C'&A',C&B\n MEND\n");
    scratch_file("supplied/REGS.mac",
                 " MACRO\n&N REGS\nR1 EQU C'1'\nR2 EQU C'2'\n&N EQU 0\n MEND\n");
    folders[0] = scratch_path("own");
    folders[1] = scratch_path("supplied");
    return &options;
}

Test(source, libraries) {
    static const example examples[] = {
        {" BARE Mixed| bare Mixed| LOWER| BOTH| XDUMP", "MixedMIXEDPQOWNMACRO"},
        {" WORD up,'kept'", "UPkept"},
        {" MACRO| BOTH| DC C'SOURCE'| MEND| BOTH", "SOURCE"},
        {"&L SETA L'LATE| AGO .IN| COPY ABSENT| COPY PART| DC C'&L'", "Q7"},
        {"&M SETC 'PART'| COPY &M", "PQ"},
        {" MACRO| M &A| DC C'A'| COPY &A| DC C'B'| MEND| M QUIT", "A"},
        {"R1 EQU C'A'|X REGS|Y REGS|R2 EQU C'B'| DC AL1(R1,R2)", "AB"},
    };
    static const example faults[] = {
        {" COPY ../OUTSIDE", "no macro folder has a member"},
        {" ../OUTSIDE", "no macro of that name"},
        {" COPY SELF", "SELF copies itself"},
        {" BROKEN", "does not start with MACRO"},
        {"X REGS|X REGS", "X is already defined"},
    };
    const assembler_options *options = libraries();
    FOR_EACH(each, examples) {
        expect_text(each->source, each->expected, options);
    }
    FOR_EACH(each, faults) {
        expect_message(each->source, 8, each->expected, options);
    }
}
