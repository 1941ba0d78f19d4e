// Compile, link and go; libraries; and programs that use stored data sets.
#include "tests/jcl/rig.h"

#define QUIET_JOB "//TEST JOB MSGCLASS=X\n"
#define SAY(text) ENTER " WTO '" text "'\n" LEAVE " END\n"
#define GO(source) QUIET_JOB "//S EXEC ASMFCLG\n//ASM.SYSIN DD *\n" source " END\n"

Test(programs, compile_link_and_go) {
    job_report report = expect_job(
        GO(ENTER
           " OPEN (IN,,OUT,OUTPUT)\nNEXT GET IN,LINE\n PUT OUT,LINE\n B NEXT\n"
           "DONE CLOSE (IN,,OUT)\n" LEAVE "LINE DC CL120' '\n"
           "IN DCB DDNAME=SYSIN,MACRF=GM,DSORG=PS,EODAD=DONE\n"
           "OUT DCB DDNAME=SYSPRINT,MACRF=PM,DSORG=PS,RECFM=F,LRECL=120\n") "//GO.SYSPRINT DD "
                                                                            "SYSOUT=A,DCB=BLKSIZE="
                                                                            "1089\n//GO.SYSIN DD "
                                                                            "*\nfirst\nsecond\n",
        "0 0 0");
    cr_expect_str_eq(report.output, "first\nsecond\n");
    EXPECT_IN(report.listings, "SOURCE STATEMENT");
    EXPECT_IN(report.log, "IEF285I   &&GOSET                                      DELETED");
}

Test(programs, have_all_the_usual_procedures) {
    static const char *const cases[][2] = {
        {"ASMFC", "0"}, {"ASMFCL", "0 0"}, {"ASMFCG", "0 0"}, {"ASMCLG", "0 0 0"},
        {"ASMAC", "0"}, {"ASMACL", "0 0"}, {"ASMACG", "0 0"}, {"ASMACLG", "0 0 0"}};
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        buffer deck = {0};
        buffer_printf(&deck, QUIET_JOB "// EXEC %s,MAC1='SYS1.AMODGEN'\n%s", cases[at][0],
                      SAY("HI"));
        job_report report = expect_job(keep_text(&deck), cases[at][1]);
        cr_expect_eq(!strstr(report.log, "\nHI\n"), !strchr(cases[at][0], 'G'));
        cr_expect_str_eq(report.output, "");
    }
}

Test(programs, say_where_they_fail) {
    EXPECT_IN(expect_job(GO("A CSECT\n MNOTE 12,'NO'\n"), "12 - -").log, "SYSIN:2:");
    EXPECT_IN(expect_job(GO(ENTER " AP SAVE(4),SAVE(4) BAD DATA\n" LEAVE), "0 0 S0C7").log,
              "BAD DATA");
    expect_job(QUIET_JOB "// EXEC PGM=IFOX00\n// EXEC PGM=IEWL\n", "20 16");
    job_report report =
        run_job_with(GO(".A ACTR 99\n AGO .A\n"), (rig_options){.cpu_limit_ns = 1000000});
    cr_expect_str_eq(report.codes, "S322 - -");
}

Test(programs, come_from_libraries) {
    expect_job(QUIET_JOB "// EXEC PGM=IEBGENER\n//SYSUT2 DD DSN=MY.MAC(GREET),DISP=(,CATLG)\n"
                         "//SYSUT1 DD *\n MACRO\n GREET\n WTO 'SUB &SYSPARM'\n MEND\n"
                         "//A EXEC ASMFCL,MAC='MY.MAC',PARM.ASM='SYSPARM(V1)'\n"
                         "SUB CSECT\n USING *,15\n GREET\n SR 15,15\n BR 14\n END\n"
                         "//LKED.SYSLMOD DD DSN=MY.LOAD,DISP=(,CATLG),SPACE=(TRK,(1,1,1))\n"
                         "//LKED.SYSIN DD *\n ALIAS OTHER\n NAME SUB(R)\n"
                         "//B EXEC ASMFCL,PARM.LKED=RENT\nMAIN CSECT\n USING *,15\n L 15,=V(SUB)\n"
                         " BR 15\n END\n//LKED.SYSLIB DD DSN=MY.LOAD,DISP=SHR\n"
                         "//LKED.SYSLMOD DD DSN=SYS2.LINKLIB(CALLER),DISP=SHR\n",
               "0 0 0 0 0");
    job_report report = expect_job(JOB "//JOBLIB DD DSN=MY.LOAD,DISP=SHR\n// EXEC PGM=OTHER\n"
                                       "// EXEC PGM=CALLER\n"
                                       "// EXEC PGM=SUB\n//STEPLIB DD DSN=SYS1.LINKLIB,DISP=SHR\n",
                                   "0 0 S806");
    EXPECT_IN(report.log, "SUB V1\nSUB V1\n");
    EXPECT_IN(expect_job(JOB "//JOBLIB DD DSN=NO.LOAD,DISP=SHR\n// EXEC PGM=X\n", "JCL").log,
              "JOBLIB - DATA SET NOT FOUND");
    cr_assert_eq(DATASET("get", "MY.LOAD(SUB)", scratch_path("SUB.mod")).status, 0);
    cr_expect_str_eq(process_run(ARGUMENTS(tp360_path, "run", scratch_path("SUB.mod")), NULL).out,
                     "SUB V1\n");
    cr_assert_eq(DATASET("put", scratch_path("SUB.mod"), "SYS2.LINKLIB(RENAMED)").status, 0);
    expect_job(JOB "// EXEC PGM=RENAMED\n", "0");
}

Test(programs, get_the_loaders_parm) {
    expect_job(QUIET_JOB "// EXEC ASMFCG,PARM.GO='EP=B/ABC'\n"
                         "A CSECT\n DC H'0'\n ENTRY B\nB L 1,0(1)\n LH 15,0(1)\n BR 14\n END\n",
               "0 3");
}

Test(programs, cannot_name_host_files) {
    const char *secret = scratch_file("data/SECRET", " DC C'SECRET'\n");
    buffer deck = {0};
    buffer_printf(&deck,
                  QUIET_JOB "// EXEC ASMFC\n COPY SECRET\n COPY ../../SECRET\n END\n"
                            "// EXEC LKED\n INCLUDE %s\n INCLUDE SYSLIB(../../X)\n"
                            "//SYSLIB DD DSN=SYS1.LINKLIB,DISP=SHR\n",
                  secret);
    job_report report = run_job(keep_text(&deck));
    cr_expect(*report.codes != '0' && strstr(report.codes, " 1"), "%s", report.codes);
    EXPECT_NOT_IN(report.listings, "C'SECRET'");
}

// Writes 30,000 numbered records in locate mode, adds 1 to each in place, and checks them.
#define MANY_RECORDS                                                                               \
    ENTER " OPEN (OUT,OUTPUT)\n LA 2,0\nFILL PUT OUT\n ST 2,0(1)\n LA 2,1(2)\n C 2,MANY\n"         \
          " BL FILL\n CLOSE OUT\n OPEN (UPD,UPDAT)\nBUMP GET UPD\n L 2,0(1)\n LA 2,1(2)\n"         \
          " ST 2,0(1)\n PUTX UPD\n B BUMP\nBUMPED CLOSE UPD\n OPEN IN\n LA 2,0\n"                  \
          "CHECK GET IN\n LA 2,1(2)\n C 2,0(1)\n BE CHECK\nWRONG ABEND 1\n"                        \
          "CHECKED C 2,MANY\n BNE WRONG\n" LEAVE "MANY DC F'30000'\n"                              \
          "OUT DCB DDNAME=D,MACRF=PL,DSORG=PS,RECFM=FB,LRECL=100\n"                                \
          "UPD DCB DDNAME=D,MACRF=(GL,PL),DSORG=PS,EODAD=BUMPED\n"                                 \
          "IN DCB DDNAME=D,MACRF=GL,DSORG=PS,EODAD=CHECKED\n"

Test(transfers, leave_the_disk_to_the_worker) {
    job_report report = expect_job(GO(MANY_RECORDS) "//GO.D DD DSN=BIG,DISP=(,CATLG)\n", "0 0 0");
    cr_expect(report.transfer_count >= 20 && report.transfer_count < 80, "%zu",
              report.transfer_count);
    cr_expect_lt(report.own_transfer_bytes, 50000);
    EXPECT_IN(DATASET("list", "BIG").out, "FB      100     100      30000");
}

Test(transfers, outlast_a_cancel) {
    job_report report = run_job_with(GO(MANY_RECORDS) "//GO.D DD DSN=BIG,DISP=(,CATLG)\n",
                                     (rig_options){.cancels_in_transfer = true});
    cr_expect_str_eq(report.codes, "0 0 S222");
    EXPECT_IN(DATASET("list", "BIG").out, " 514");
}

Test(transfers, position_a_work_file) {
    job_report report = expect_job(
        GO(ENTER " OPEN (WORK,OUTIN)\n LA 2,1\nFILL ST 2,BLOCK\n WRITE W,SF,WORK,BLOCK\n CHECK W\n"
                 " C 2,=F'300'\n BNE ON\n NOTE WORK\n ST 1,PLACE\nON LA 2,1(2)\n C 2,=F'900'\n"
                 " BNH FILL\n POINT WORK,PLACE\n READ R,SF,WORK,BLOCK\n CHECK R\n"
                 " CLC BLOCK(4),=F'300'\n BNE WRONG\n WRITE X,SF,WORK,BLOCK\n CHECK X\n" LEAVE
                 "WRONG ABEND 1\nPLACE DS F\n LTORG\n"
                 "WORK DCB DDNAME=D,MACRF=(RP,WP),DSORG=PS,RECFM=F,BLKSIZE=2000\n"
                 "BLOCK DS XL2000\n") "//GO.D DD DSN=WORK,DISP=(,CATLG)\n",
        "0 0 0");
    cr_expect_lt(report.own_transfer_bytes, 50000);
    EXPECT_IN(DATASET("list", "WORK").out, " 301 ");
}

Test(transfers, serve_assist_and_end_endless_output) {
    job_report report = run_job_with(
        GO(ENTER " XREAD LINE+1,80\nAGAIN XPRNT LINE,81\n B AGAIN\n" LEAVE
                 "LINE DC CL81' '\n") "//GO.SYSPRINT DD SYSOUT=A\n//GO.SYSIN DD *\nagain\n",
        (rig_options){.line_limit = 9000});
    cr_expect_str_eq(report.codes, "0 0 S722");
    EXPECT_IN(report.output, " again\n again\n");
}

Test(transfers, keep_the_old_member_after_an_abend) {
    cr_assert_eq(DATASET("put", scratch_file("old", "old\n"), "LIB(M)").status, 0);
    expect_job(GO(ENTER " OPEN (OUT,OUTPUT)\n PUT OUT,SAVE\n ABEND 7\n" LEAVE
                        "OUT DCB DDNAME=D,MACRF=PM,DSORG=PS\n") "//GO.D DD DSN=LIB(M),DISP=SHR\n",
               "0 0 U0007");
    cr_expect_str_eq(DATASET("get", "LIB(M)").out, "old\n");
}
