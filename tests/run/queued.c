// OPEN, CLOSE and the queued access method.
#include "tests/run/support.h"

Test(queued, copies_each_format_between_text_and_binary) {
    static const struct {
        const char *operands, *bytes;
        size_t length;
    } formats[] = {
        {",RECFM=F,BLKSIZE=3", "\xC1\xC2\x40\x40\x40\x40\xF1\xF2\xF3", 9},
        {",RECFM=FB,LRECL=3,BLKSIZE=6", "\xC1\xC2\x40\x40\x40\x40\xF1\xF2\xF3", 9},
        {",RECFM=VB,LRECL=7,BLKSIZE=100", "\0\6\0\0\xC1\xC2\0\4\0\0\0\7\0\0\xF1\xF2\xF3", 17},
    };
    scratch_file("text", "AB\n\n123\n");
    for (size_t at = 0; at < COUNT_OF(formats); at++) {
        const char *copy = copy_program(formats[at].operands, formats[at].operands);
        expect_output(RUN(NULL, copy, dd("IN", "text"), dd("OUT", "data,binary")), "");
        expect_bytes("data", formats[at].bytes, formats[at].length);
        expect_output(RUN(NULL, copy, dd("IN", "data"), "--dd=OUT=-"), "AB\n\n123\n");
    }
}

Test(queued, undefined_records_are_lines_or_runs_of_bytes) {
    const char *copy = copy_program(",RECFM=U,BLKSIZE=4", ",RECFM=U,BLKSIZE=4");
    expect_output(RUN("A\nBCDE\nFG\n", copy, "--dd=IN=-", dd("OUT", "data.bin")), "");
    EXPECT_FILE("data.bin", "\xC1\xC2\xC3\xC4\xC5\xC6\xC7");
    expect_output(RUN(NULL, copy, dd("IN", "data.bin"), "--dd=OUT=-"), "ABCD\nEFG\n");
}

Test(queued, locate_mode_keeps_the_record_before_and_writes_the_last_at_the_end) {
    const char *main =
        program("a.asm",
                " OPEN (IN,INPUT,OUT,OUTPUT)| LA 3,=C'--'|NEXT GET IN| LR 2,1| PUT OUT|"
                " MVC 0(4,1),=H'8,0'| MVC 4(2,1),0(3)| MVC 6(2,1),0(2)| LR 3,2| B NEXT|"
                "EOF CLOSE IN| FREEPOOL IN",
                "IN DCB DDNAME=SYSIN,MACRF=GL,LRECL=2,EODAD=EOF|"
                "OUT DCB DDNAME=SYSPRINT,MACRF=PL,RECFM=VB,LRECL=20");
    expect_output(RUN("AA\nBB\nCC\n", main), "--AA\nAABB\nBBCC\n");
}

Test(queued, putx_updates_in_place) {
    const char *main = program("a.asm",
                               " OPEN (F,UPDAT)|NEXT GET F| CLI 0(1),C'B'| BNE NEXT|"
                               " MVC 1(3,1),=C'NEW'| PUTX F| B NEXT|EOF CLOSE F",
                               "F DCB DDNAME=F,MACRF=(GL,PL),RECFM=FB,LRECL=4,EODAD=EOF");
    scratch_file("text", "A\nB\nCCCC\nB2\n");
    expect_output(RUN(NULL, main, dd("F", "text")), "");
    EXPECT_FILE("text", "A\nBNEW\nCCCC\nBNEW\n");
    SCRATCH_BYTES("data", "\xC2\0\0\0\xC1\1\2\3");
    expect_output(RUN(NULL, main, dd("F", "data")), "");
    EXPECT_FILE("data", "\xC2\xD5\xC5\xE6\xC1\1\2\3");
    EXPECT_ABEND(RUN("B\n", main, "--dd=F=-"), "ABEND S213", "cannot be updated");
}

Test(queued, putx_passes_a_record_on_and_relse_skips_a_block) {
    const char *main = program(
        "a.asm", " OPEN (IN,,OUT,OUTPUT)|NEXT GET IN| PUTX OUT,IN| TRUNC OUT| RELSE IN| B NEXT",
        "IN DCB DDNAME=SYSIN,MACRF=GL,RECFM=FB,LRECL=1,BLKSIZE=3,EODAD=DONE|"
        "OUT DCB DDNAME=SYSPRINT,MACRF=PM,LRECL=1");
    expect_output(RUN("1\n2\n3\n4\n5\n6\n7\n8\n", main), "1\n4\n7\n");
}

Test(open, fills_the_dcb_from_the_dd_and_the_open_exit_and_close_undoes_it) {
    const char *main = program(
        "a.asm",
        " MVC BEFORE,IN| USING IHADCB,2| LA 2,IN| OPEN ((2),,OTHER)| TM DCBOFLGS,DCBOFOPN| BZ BAD|"
        " TM OTHER+48,X'10'| BZ BAD| CLC DCBLRECL,=H'10'| BNE BAD| CLC DCBBLKSI,=H'50'| BNE BAD|"
        " CLI DCBRECFM,X'90'| BNE BAD| CLOSE ((2))| CLC IN+26(62),BEFORE+26| BE DONE|BAD ABEND 1|"
        "EXIT LH 3,82(1)| MH 3,=H'5'| STH 3,62(1)| BR 14",
        "IN DCB DDNAME=IN,MACRF=GM,EXLST=LIST|OTHER DCB DDNAME=SYSIN,MACRF=GM|"
        "LIST DC X'85',AL3(EXIT)|BEFORE DS CL96| DCBD DSORG=PS");
    scratch_file("in", "");
    expect_output(RUN(NULL, main, dd("IN", "in,recfm=fb,lrecl=10")), "");
}

Test(open, dcb_has_ibms_layout) {
    const char *main = program(
        "a.asm",
        " CLC Q+20(76),QSAM| BNE LEAVE| CLC B+48(4),=X'02002424'| BNE LEAVE|"
        " LA 15,AFTER-B-88| B LEAVE",
        "Q dcb ddname=in,dsorg=ps,macrf=(gl,pl),recfm=vba,lrecl=137,blksize=882,eropt=skp,bufno=3|"
        "B DCB DDNAME=X,DSORG=PS,MACRF=(RP,WP)|AFTER EQU *|"
        "QSAM DC X'0300000100004000',F'1,1',X'54000000',CL8'IN',X'02004848',F'1,1,882,0,1,1,1,137'|"
        " DC X'40000001',F'0,1'");
    expect_output(RUN(NULL, main), "");
}

Test(open, list_and_execute_forms_serve_a_reenterable_program) {
    const char *main = scratch_file(
        "a.asm", "A CSECT\n STM 14,12,12(13)\n LR 12,15\n USING A,12\n GETMAIN R,LV=104\n LR 2,1\n"
                 " MVC 0(104,2),MODEL\n LA 3,8(2)\n OPEN ((3),OUTPUT),MF=(E,(2))\n PUT (3),=C'OK'\n"
                 " CLOSE ((3)),MF=(E,4(2))\n RETURN (14,12),RC=0\nMODEL OPEN (,),MF=L\n"
                 " CLOSE (),MF=L\n DCB DDNAME=SYSPRINT,MACRF=PM,LRECL=2\n END\n");
    expect_output(RUN(NULL, main, "--rent=A"), "OK\n");
}

Test(open, a_data_set_is_read_back_extended_and_replaced) {
    const char *main = program(
        "a.asm",
        " OPEN (OUT,OUTPUT)| PUT OUT,=C'ONE'| CLOSE OUT| OPEN (OUT,EXTEND)| PUT OUT,=C'TWO'|"
        " CLOSE (OUT,REREAD)| OPEN IN|NEXT GET IN,AREA| XPRNT AREA,4| B NEXT",
        "OUT DCB DDNAME=W,MACRF=PM,LRECL=3|IN DCB DDNAME=W,MACRF=GM,DCBE=X|X DCBE EODAD=DONE|"
        "AREA DC C'....'");
    scratch_file("work", "OLD");
    expect_output(RUN(NULL, main, dd("W", "work,MOD")), "OLD.\nONE.\nTWO.\n");
    expect_output(RUN(NULL, main, dd("W", "work")), "ONE.\nTWO.\n");
    expect_output(RUN(NULL, main, "--dd=W=DUMMY"), "");
}

Test(open, a_file_that_is_both_input_and_output_is_not_lost) {
    scratch_file("both", "A  \r\nB\r\n");
    expect_output(RUN(NULL, copy_program("", ""), dd("IN", "both"), dd("OUT", "both")), "");
    EXPECT_FILE("both", "A\nB\n");
    scratch_file("both", "A\nTOO LONG\nB\n");
    EXPECT_ABEND(
        RUN(NULL, copy_program(",LRECL=2", ",LRECL=2"), dd("IN", "both"), dd("OUT", "both")),
        "ABEND S001");
    EXPECT_FILE("both", "A\nTOO LONG\nB\n");
}

Test(open, two_dcbs_cannot_write_one_file_at_once) {
    const char *main =
        program("a.asm", " OPEN (ONE,OUTPUT,TWO,OUTPUT)| PUT ONE,=C'1'| WTO '2'| PUT TWO,=C'3'",
                "ONE DCB DDNAME=ONE,MACRF=PM,LRECL=1|TWO DCB DDNAME=SYSOUT,MACRF=PM,LRECL=1");
    EXPECT_ABEND(RUN(NULL, main, dd("ONE", "out"), dd("SYSOUT", "out")), "S213",
                 "already being written as ONE");
    expect_output(RUN(NULL, main, "--dd=ONE=/dev/stdout"), "1\n2\n3\n");
}

Test(open, a_missing_dd_leaves_the_dcb_closed) {
    EXPECT_ABEND(RUN(NULL, copy_program("", ""), "--dd=OUT=-"), "IEC130I IN DD STATEMENT MISSING",
                 "ABEND S0C1", "the DCB for IN, which is not open", "GET IN,AREA");
    const char *main =
        program("a.asm",
                " DEVTYPE =CL8'SYSIN',AREA| LR 2,15| DEVTYPE =CL8'NONE',AREA| AR 2,15|"
                " RDJFCB IN| XPRNT AREA,44| LR 15,2| B LEAVE",
                "IN DCB DDNAME=IN,MACRF=GM,EXLST=LIST|LIST DC X'87',AL3(AREA)|AREA DS CL176");
    process_result result = RUN(NULL, main, dd("IN", "some.txt"));
    cr_expect_eq(result.status, 4, "%s", result.err);
    cr_expect_str_eq(result.out, "some.txt\n");
}

Test(queued, gives_the_documented_abends) {
    static const char *const cases[][3] = {
        {" OPEN D| GET D,AREA| GET D,AREA", "MACRF=GM", "S337"},
        {" OPEN D|AGAIN GET D,AREA| B AGAIN", "MACRF=GM,EODAD=AGAIN", "S001"},
        {" OPEN (D,OUTPUT)", "MACRF=GM", "S013"},
        {" OPEN (D,RDBACK)", "MACRF=GM", "S013"},
        {" OPEN D", "MACRF=GM,RECFM=FB,LRECL=80,BLKSIZE=100", "S013"},
        {" OPEN D", "MACRF=GM,RECFM=VB,LRECL=80,BLKSIZE=80", "S013"},
        {" OPEN D| GET D,16", "MACRF=GM", "S0C4"},
        {" LA 2,512| OPEN ((2))", "MACRF=GM", "S0C4"},
        {" OPEN D| GET D| PUTX D", "MACRF=GL", "S001"},
        {" OPEN (D,EXTEND)| PUT D,=H'99,0'", "MACRF=PM,RECFM=V,LRECL=20", "S002"},
        {" OPEN (D,EXTEND)| PUT D,AREA", "MACRF=PM,RECFM=U", "S002"},
    };
    scratch_file("file", "ONE\n");
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        char data[128];
        snprintf(data, sizeof data, "D DCB DDNAME=D,%s|AREA DS CL80", cases[at][1]);
        EXPECT_ABEND(RUN(NULL, program("a.asm", cases[at][0], data), dd("D", "file")),
                     cases[at][2]);
    }
    const char *copy = copy_program("", "");
    EXPECT_ABEND(RUN(NULL, copy, dd("IN", "absent"), "--dd=OUT=-"), "S213", "absent: No such file");
    EXPECT_ABEND(RUN(NULL, copy, dd("IN", ""), "--dd=OUT=-"), "S213", "Is a directory");
}

Test(queued, synad_and_eropt_decide_about_a_faulty_record) {
    static const char *const cases[][2] = {{"EROPT=ACC", "AA\nBB\nCC\n"},
                                           {"EROPT=SKP", "AA\nCC\n"},
                                           {"EROPT=SKP,SYNAD=ERROR", "AA\nstandard input:2\nCC\n"},
                                           {"SYNAD=ERROR", "AA\nstandard input:2\n"}};
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        char data[128];
        snprintf(data, sizeof data, "D DCB DDNAME=SYSIN,MACRF=GM,LRECL=2,EODAD=DONE,%s|AREA DS CL2",
                 cases[at][0]);
        process_result result = RUN(
            "AA\nBBB\nCC\n", program("a.asm",
                                     " OPEN D|NEXT GET D,AREA| XPRNT AREA,2| B NEXT|"
                                     "ERROR SYNADAF ACSMETH=QSAM| XPRNT 50(1),16| SYNADRLS| BR 14",
                                     data));
        EXPECT_ERROR(result, at == 3 ? 255 : 0, "standard input:2: the line has 3 characters");
        cr_expect_str_eq(result.out, cases[at][1]);
    }
}

Test(queued, a_subtasks_files_are_closed_when_it_abends) {
    const char *subtask = program("b.asm", " OPEN (D,OUTPUT)| PUT D| MVC 0(4,1),=C'LAST'| ABEND 1",
                                  "D DCB DDNAME=W,MACRF=PL,LRECL=4");
    const char *main = program("a.asm",
                               " ATTACH EP=B,ECB=ECB| ST 1,TCB| WAIT ECB=ECB| DETACH TCB|"
                               " OPEN D| GET D| XPRNT 0(1),4",
                               "ECB DC F'0'|TCB DS F|D DCB DDNAME=W,MACRF=GL");
    cr_expect_str_eq(RUN(NULL, main, subtask, dd("W", "work")).out, "LAST\n");
}
