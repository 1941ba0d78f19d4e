// ASSIST's input and output, carriage control, and dumps.
#include "tests/run/support.h"

static const char *echo_program(void) {
    return program("echo.asm", "NEXT XREAD CARD| BC 4,DONE| XPRNT CARD,80| B NEXT", "CARD DS CL80");
}

Test(assist, reads_cards_to_the_end) {
    expect_output(RUN("one\n\n1\t2\r\nlast", echo_program()), "one\n\n1       2\nlast\n");
    scratch_file("cards", "FILED\n");
    expect_output(RUN("TYPED\n", echo_program(), dd("FT05F001", "cards")), "FILED\n");
}

Test(assist, a_short_xread_takes_the_start_but_a_line_longer_than_a_card_is_an_error) {
    const char *main = program("a.asm",
                               " XREAD AREA,3| XPRNT AREA,5| LA 2,90| XREAD AREA,(2)|"
                               " XPRNT AREA+84,1",
                               "AREA DC 90C'*'");
    char lines[128];
    snprintf(lines, sizeof lines, "ABCDEF\n%85s\n", "Z");
    expect_output(RUN(lines, main), "ABC**\nZ\n");
    EXPECT_ABEND(RUN(lines, echo_program()), "ABEND S001", "standard input:2:", "85 characters");
}

Test(assist, data_cards_may_follow_the_program) {
    const char *deck =
        scratch_file("deck.asm", "$JOB ASSIST\nA CSECT\n USING *,15\nNEXT XREAD CARD\n"
                                 " BNZR 14\n XPRNT CARD,80\n B NEXT\nCARD DS CL80\n END\n"
                                 "$ENTRY\nONE\n2\n$STOP\n");
    expect_output(RUN("UNUSED\n", deck), "ONE\n2\n");
}

Test(assist, punches_to_syspunch_or_else_with_the_print) {
    const char *main = program("a.asm", " XPNCH =C'1CARD',5| XPRNT =C' LINE',5", "");
    expect_output(RUN(NULL, main, "--asa"), "1CARD\nLINE\n");
    expect_output(RUN(NULL, main, dd("SYSPUNCH", "deck")), " LINE\n");
    EXPECT_FILE("deck", "1CARD\n");
}

Test(assist, carriage_control_is_printed_or_obeyed) {
    static const char lines[] = "1TOP\n ONE\n0TWO\n-THREE\n+_____\n";
    expect_output(RUN(lines, echo_program()), lines);
    static const char page[] = "\fTOP\nONE\n\nTWO\n\n\nTHREE\r_____\n";
    expect_output(RUN(lines, echo_program(), "--asa"), page);
    expect_output(
        RUN(lines, copy_program("", ",RECFM=FBA,LRECL=80"), "--dd=IN=-", dd("OUT", "out"), "--asa"),
        "");
    EXPECT_FILE("out", page);
    expect_output(RUN(lines, copy_program("", ",RECFM=FB"), "--dd=IN=-", "--dd=OUT=-", "--asa"),
                  lines);
}

Test(assist, machine_carriage_control_moves_the_paper_after_the_line) {
    const char *main = program("a.asm",
                               " OPEN (P,OUTPUT)| PUT P,=X'8B40'| PUT P,=X'11C1'|"
                               " PUT P,=X'09C2'",
                               "P DCB DDNAME=SYSPRINT,MACRF=PM,RECFM=FM,LRECL=2");
    expect_output(RUN(NULL, main, "--asa"), "\fA\n\nB\n");
    expect_output(RUN(NULL, main), "\n A\n B\n");
}

Test(assist, all_printing_keeps_its_order) {
    const char *main = program("a.asm",
                               " OPEN (P,OUTPUT)| XPRNT =C'1',1| PUT P,=C'2'| WTO '3'|"
                               " XPRNT =C'4',1| CLOSE P| OPEN (P,OUTPUT)| PUT P,=C'5'",
                               "P DCB DDNAME=SYSPRINT,MACRF=PM,RECFM=F,LRECL=1");
    expect_output(RUN(NULL, main), "1\n2\n3\n4\n5\n");
    expect_output(RUN(NULL, main, dd("SYSPRINT", "print")), "3\n");
    EXPECT_FILE("print", "1\n2\n4\n5\n");
}

Test(assist, bytes_with_no_character_print_as_blanks_with_a_warning) {
    expect_output(RUN(NULL, program("a.asm", " XPRNT =X'C10000C200',5", "")), "A  B\n");
    process_result result = RUN(NULL, program("a.asm", " XPRNT =X'C1272CC2',4", ""));
    EXPECT_ERROR(result, 0, "standard output:1:2: warning: X'27'");
    cr_expect_str_eq(result.out, "A  B\n");
}

static void expect_printed(process_result result, const char *const texts[]) {
    cr_expect_eq(result.status, 0, "%s", result.err);
    for (; *texts; texts++)
        cr_expect_not_null(strstr(result.out, *texts), "no '%s' in:\n%s", *texts, result.out);
}

Test(assist, xdump_has_assists_layout) {
    const char *main = program("a.asm", " LM 0,3,=F'0,1,-2,3'| XDUMP| XDUMP TEXT,160",
                               " ORG A+256|TEXT DC CL32'Ab 1+'| DC 128X'00'");
    expect_printed(
        RUN(NULL, main),
        ARGUMENTS("0BEGIN XSNAP - CALL     1 AT C0",
                  " USER REGISTERS\n"
                  "0 REGS 0-7      00000000    00000001    FFFFFFFE    00000003    ",
                  "\n  REGS 8-15     ", "CALL     2 AT ",
                  "USER STORAGE\n                              CORE ADDRESSES SPECIFIED-     ",
                  "100   C18240F1 4E404040 40404040 40404040    40404040 40404040 40404040 "
                  "40404040   *Ab 1.                           *\n",
                  "SAME AS ABOVE"));
}

#define SNAP_DCB "D DCB DDNAME=SYSPRINT,DSORG=PS,RECFM=VBA,MACRF=(W),LRECL=125,BLKSIZE=882|"

Test(snap, dumps_what_is_asked_for) {
    const char *main =
        program("a.asm",
                " SNAP DCB=D| CH 15,=H'4'| BNE LEAVE| OPEN (D,OUTPUT)| L 5,=X'0BADCAFE'| LA 2,TWO|"
                " SNAP DCB=D,ID=7,PDATA=(PSW,REGS,SA),STORAGE=(ONE,ONE+3,(2),TWO+3),STRHDR=(H,H)|"
                " SNAP MF=(E,LIST),ID=9,DCB=D,STORAGE=(THREE,THREE)| B LEAVE",
                SNAP_DCB "H DC AL1(5),C'TITLE'|LIST SNAP STORAGE=(0,0),MF=L| ORG A+1024|"
                         "ONE DC CL64'FIRST'|TWO DC CL64'SECOND'|THREE DC CL32'THIRD'");
    expect_printed(RUN(NULL, main),
                   ARGUMENTS("ID = 007", "PSW", "0BADCAFE", "SAVE AREA", "0TITLE\n", "*FIRST",
                             "*SECOND", "ID = 009", "*THIRD"));
}

Test(dialects, a_pc370_program_runs) {
    const char *main = scratch_file(
        "a.mlc", " START 0\n REGS\nBEGIN BEGIN\n OI IN+10,X'08'\n OPEN IN\n OPEN OUT\n"
                 "LOOP GET IN,RECORD\n WTO NAME\n MVC CRLF,=X'0D25'\n PUT OUT,RECORD\n B LOOP\n"
                 "ATEND CLOSE IN\n CLOSE OUT\n RETURN\n"
                 "IN DCB LRECL=5,RECFM=F,MACRF=G,EODAD=ATEND,DDNAME='PEOPLE.DAT'\n"
                 "OUT DCB LRECL=5,RECFM=F,MACRF=P,DDNAME='REPORT.TXT'\n"
                 "RECORD DS 0CL5\nNAME DS CL3\nCRLF DS CL2\n END BEGIN\n");
    expect_output(RUN("ANA\r\nBO \r\n", main, "--dd=PEOPLE=-", dd("REPORT", "report")),
                  "ANA\nBO\n");
    EXPECT_FILE("report", "ANA\nBO\n");
}
