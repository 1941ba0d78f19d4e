// The basic access method.
#include "tests/run/support.h"

Test(basic, fixed_blocks_end_with_a_short_one) {
    const char *main =
        program("a.asm",
                " OPEN (IN,,OUT,OUTPUT)|NEXT READ R,SF,IN,AREA| CHECK R| L 1,R+16| LH 2,IN+62|"
                " SH 2,14(1)| XPRNT AREA,(2)| STH 2,OUT+62| WRITE W,SF,OUT,AREA| WAIT ECB=W| CHECK "
                "W| B NEXT",
                "IN DCB DDNAME=SYSIN,MACRF=R,RECFM=FB,LRECL=2,BLKSIZE=6,EODAD=DONE|"
                "OUT DCB DDNAME=OUT,MACRF=W,RECFM=FB,LRECL=2,BLKSIZE=6|AREA DS CL6");
    expect_output(RUN("A\nBB\nCC\nDD\n", main, dd("OUT", "out")), "A BBCC\nDD\n");
    EXPECT_FILE("out", "A\nBB\nCC\nDD\n");
}

Test(basic, variable_blocks_hold_the_records_that_fit) {
    const char *main = program(
        "a.asm",
        " OPEN (IN,,OUT,OUTPUT)| LA 2,AREA|NEXT READ R,SF,IN,(2),'S',MF=E| CHECK R| LH 3,AREA|"
        " XDECO 3,N| XPRNT N+10,2| WRITE W,SF,OUT,(2)| CHECK W| B NEXT",
        "IN DCB DDNAME=SYSIN,MACRF=R,RECFM=VB,LRECL=12,BLKSIZE=16,EODAD=DONE| READ R,SF,MF=L|"
        "OUT DCB DDNAME=OUT,MACRF=W,RECFM=VB,LRECL=12,BLKSIZE=16|AREA DS 4F|N DS CL12");
    expect_output(RUN("A\nBB\nCCCCC\nD\n", main, dd("OUT", "out")), "15\n13\n 9\n");
    EXPECT_FILE("out", "A\nBB\nCCCCC\nD\n");
}

Test(basic, undefined_blocks_have_their_own_lengths_and_reads_may_overlap) {
    const char *main = program(
        "a.asm",
        " OPEN (F,OUTIN)| WRITE W1,SF,F,TEXT,2| CHECK W1| LA 2,5| WRITE W2,SF,F,TEXT,(2)| CHECK W2|"
        " CLOSE (F,REREAD),TYPE=T| READ R1,SF,F,ONE,'S'| READ R2,SF,F,TWO,'S'| READ "
        "R3,SF,F,TWO,'S'|"
        " CHECK R1| CHECK R2| XPRNT ONE,16| CHECK R3| ABEND 1",
        "F DCB DDNAME=F,MACRF=(R,W),RECFM=U,BLKSIZE=8,NCP=3,EODAD=DONE|TEXT DC C'A CDE'|"
        "ONE DC 8C'.'|TWO DC 8C'.'");
    expect_output(RUN(NULL, main, dd("F", "work")), "A ......A CDE...\n");
    EXPECT_FILE("work", "A\nA CDE\n");
}

Test(basic, point_returns_to_what_note_saw) {
    const char *main = program(
        "a.asm",
        " OPEN F| LA 2,100|SKIP BAL 9,TAKE| BCT 2,SKIP| NOTE F| ST 1,PLACE| BAL 9,TAKE| BAL 9,TAKE|"
        " POINT F,PLACE| BAL 9,SHOW| MVI PLACE+3,1| POINT F,PLACE| BAL 9,SHOW| POINT F,=F'1'|"
        " BAL 9,SHOW| B DONE|TAKE READ R,SF,F,AREA| CHECK R| BR 9|SHOW READ R,SF,MF=E| CHECK R|"
        " XPRNT AREA,8| BR 9",
        "F DCB DDNAME=F,MACRF=RP,RECFM=FB,LRECL=4,BLKSIZE=8|AREA DS CL8|PLACE DS F");
    buffer lines = {0};
    for (int number = 1; number <= 300; number++)
        buffer_printf(&lines, "%d\r\n", number);
    scratch_file("text", buffer_text(&lines));
    buffer_free(&lines);
    expect_output(RUN(NULL, main, dd("F", "text")), "199 200\n201 202\n1   2\n");
}

Test(basic, a_write_after_point_ends_the_file_there) {
    const char *main = program(
        "a.asm",
        " OPEN (F,OUTPUT)| LA 2,=C'ABC'| BAL 9,GIVE| BAL 9,GIVE| NOTE F| ST 1,PLACE| BAL 9,GIVE|"
        " POINT F,PLACE| LA 2,=C'Z'| BAL 9,GIVE| B DONE|GIVE WRITE W,SF,F,(2)| CHECK W| LA 2,1(2)| "
        "BR 9",
        "F DCB DDNAME=F,MACRF=WP,RECFM=F,BLKSIZE=1|PLACE DS F");
    expect_output(RUN(NULL, main, dd("F", "text")), "");
    EXPECT_FILE("text", "A\nZ\n");
    expect_output(RUN(NULL, main, dd("F", "data.bin")), "");
    EXPECT_FILE("data.bin", "\xC1\xE9");
}

Test(basic, updates_a_block_in_place) {
    const char *main =
        program("a.asm",
                " OPEN (F,UPDAT)|NEXT READ R,SF,F,AREA,MF=E| CHECK R| MVI AREA+8,C'*'|"
                " WRITE R,SF,MF=E| CHECK R| B NEXT",
                "F DCB DDNAME=F,MACRF=(R,W),RECFM=VB,LRECL=12,BLKSIZE=16,EODAD=DONE|AREA DS 4F| "
                "READ R,SF,MF=L");
    scratch_file("text", "A\nBB\nCCCCC\nD\n");
    expect_output(RUN(NULL, main, dd("F", "text")), "");
    EXPECT_FILE("text", "*\nBB\n*CCCC\n*\n");
}

Test(basic, errors_surface_at_check) {
    static const char code[] = " OPEN F| READ R,SF,F,AREA| WTO 'READ'| CHECK R| B DONE|"
                               "ERROR LA 15,16| B LEAVE";
    process_result result =
        RUN("LONG\n", program("a.asm", code, "F DCB DDNAME=SYSIN,MACRF=R,BLKSIZE=2|AREA DS CL2"));
    EXPECT_ABEND(result, "ABEND S001", "CHECK R");
    cr_expect_str_eq(result.out, "READ\n");
    const char *main =
        program("a.asm", code, "F DCB DDNAME=SYSIN,MACRF=R,BLKSIZE=2,SYNAD=ERROR|AREA DS CL2");
    EXPECT_ERROR(RUN("LONG\n", main), 16, "standard input:1:");
    EXPECT_ABEND(RUN("", main), "ABEND S337");
    main = program("a.asm", " OPEN (F,OUTPUT)| WRITE W,SF,F,BLOCK",
                   "F DCB DDNAME=SYSPRINT,MACRF=W,RECFM=VB|BLOCK DC H'10,0,7,0,0'");
    EXPECT_ABEND(RUN(NULL, main), "ABEND S002", "not whole records");
}
