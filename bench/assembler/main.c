// Assembles a generated program of 50,000 lines, and one a fifth of that size. Its routines mix
// instructions, constants and literals with its own macros and the supplied structured ones.
// Each assembly has a process of its own, so that its peak memory can be read.
#include "bench/support/report.h"
#include "emu360/asm/assembler.h"
#include "emu360/base/clock.h"
#include "emu360/base/paths.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    LARGE_LINES = 50000,
    SMALL_LINES = LARGE_LINES / 5,
    ROUNDS = 5
};

static const char opening[] = "         MACRO\n"
                              "&NAME    CLEAR &FIELD,&WITH=C' '\n"
                              "&NAME    MVI   &FIELD,&WITH\n"
                              "         AIF   (L'&FIELD EQ 1).DONE\n"
                              "         MVC   &FIELD+1(L'&FIELD-1),&FIELD\n"
                              ".DONE    MEND\n"
                              "         MACRO\n"
                              "&NAME    CODES\n"
                              "         LCLA  &I\n"
                              "&NAME    DS    0F\n"
                              ".NEXT    ANOP\n"
                              "&I       SETA  &I+1\n"
                              "         DC    CL4'&SYSLIST(&I,1)',F'&SYSLIST(&I,2)'\n"
                              "         AIF   (&I LT N'&SYSLIST).NEXT\n"
                              "         MEND\n"
                              "         YREGS\n"
                              "ACCOUNT  DSECT\n"
                              "STATUS   DS    C\n"
                              "HOLDER   DS    CL30\n"
                              "BALANCE  DS    PL8\n"
                              "NEXT     DS    A\n";

// Each ~ stands for the routine's number.
static const char routine[] = "*        Post the interest of a chain of accounts.\n"
                              "*        On entry register 1 points to the first one.\n"
                              "POST~ CSECT\n"
                              "         SAVE  (14,12),,*\n"
                              "         LR    R12,R15\n"
                              "         USING POST~,R12\n"
                              "         ST    R13,SAVE~+4         Chain the save areas\n"
                              "         LA    R13,SAVE~\n"
                              "         LR    R2,R1\n"
                              "         USING ACCOUNT,R2\n"
                              "         ZAP   SUM~,=P'0'\n"
                              "         DO    WHILE=(LTR,R2,R2,NZ)\n"
                              "           IF  (CLI,STATUS,EQ,C'A'),AND,(CP,BALANCE,GT,=P'0')\n"
                              "             ZAP WORK~,BALANCE\n"
                              "             MP  WORK~,=P'1.0325'   This year's rate\n"
                              "             SRP WORK~,64-4,5       Round to cents\n"
                              "             ZAP BALANCE,WORK~\n"
                              "             AP  SUM~,BALANCE\n"
                              "           ELSE\n"
                              "             CLEAR LINE~\n"
                              "             MVC LINE~(L'HOLDER),HOLDER\n"
                              "             CALL REPORT,(LINE~,SUM~),VL\n"
                              "           ENDIF\n"
                              "           L   R2,NEXT\n"
                              "         ENDDO\n"
                              "         LA    R3,TYPE~\n"
                              "         LA    R4,3\n"
                              "FIND~ CLC   0(4,R3),=C'SAVE'\n"
                              "         BE    EDIT~\n"
                              "         LA    R3,8(,R3)\n"
                              "         BCT   R4,FIND~\n"
                              "EDIT~ MVC   LINE~(8),=X'402020202021204B'\n"
                              "         ED    LINE~(8),SUM~+4\n"
                              "         L     R5,4(,R3)\n"
                              "         M     R4,=F'~'\n"
                              "         CVD   R5,WIDE~\n"
                              "         L     R13,4(,R13)\n"
                              "         RETURN (14,12),RC=0\n"
                              "         LTORG\n"
                              "TYPE~ CODES (CURR,1),(SAVE,2),(LOAN,3)\n"
                              "WIDE~ DS    D\n"
                              "RATE~ DC    D'3.25E-2',A(LINE~,END~-POST~)\n"
                              "SAVE~ DS    18F\n"
                              "WORK~ DS    PL16\n"
                              "SUM~  DS    PL8\n"
                              "LINE~ DC    CL80'NO ACCOUNT'\n"
                              "END~  EQU   *\n"
                              "         DROP  R2,R12\n";

typedef struct {
    double seconds, megabytes;
} cost;

static buffer generate(size_t least_lines) {
    buffer source = {0};
    buffer_printf(&source, "%s", opening);
    for (size_t lines = 0, number = 0; lines < least_lines; number++)
        for (const char *at = routine; *at; at++) {
            lines += *at == '\n';
            if (*at == '~')
                buffer_printf(&source, "%04zu", number);
            else
                buffer_append_byte(&source, (uint8_t)*at);
        }
    buffer_printf(&source, "         END\n");
    return source;
}

static int assemble_generated(size_t lines, bool want_listing) {
    const char *folder = installed_path("share/tp360/maclib");
    assembler_options options = {
        .macro_folders = &folder, .macro_folder_count = 1, .want_listing = want_listing};
    buffer source = generate(lines);
    assembly *result = assemble("generated.asm", buffer_span(&source), &options);
    fputs(buffer_text(&result->diagnostics), stderr);
    return result->severity;
}

static cost measure_once(size_t lines, bool want_listing) {
    fflush(stdout);
    uint64_t start_ns = monotonic_ns();
    pid_t child = fork();
    if (!child)
        _exit(assemble_generated(lines, want_listing));
    int status = 0;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) < 0 || status) {
        fputs("The generated program did not assemble cleanly.\n", stderr);
        exit(1);
    }
    return (cost){(double)(monotonic_ns() - start_ns) / NS_PER_S,
                  (double)usage.ru_maxrss * 1024 / 1e6};
}

static cost measure(size_t lines, bool want_listing) {
    double seconds[ROUNDS], megabytes[ROUNDS];
    for (size_t round = 0; round < ROUNDS; round++) {
        cost each = measure_once(lines, want_listing);
        seconds[round] = each.seconds;
        megabytes[round] = each.megabytes;
    }
    return (cost){median_of(seconds, ROUNDS), median_of(megabytes, ROUNDS)};
}

int main(void) {
    report_title("Assembler");
    cost small = measure(SMALL_LINES, false), large = measure(LARGE_LINES, false);
    cost listed = measure(LARGE_LINES, true);
    report_figure("10,000 lines", small.seconds * 1000, "ms");
    report_at_most("50,000 lines", large.seconds * 1000, "ms", 1000);
    report_at_most("50,000 lines, with a listing", listed.seconds * 1000, "ms", 1000);
    report_at_most("50,000 lines, peak memory", large.megabytes, "MB", 200);
    report_at_most("50,000 lines, peak memory with a listing", listed.megabytes, "MB", 200);
    report_at_most("time for 5 times the lines", large.seconds / small.seconds, "x", 6);
    report_at_most("memory for 5 times the lines", large.megabytes / small.megabytes, "x", 6);
    return 0;
}
