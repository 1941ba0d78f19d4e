// The reader and interpreter on their own.
#include "emu360/base/ebcdic.h"
#include "tests/jcl/rig.h"

static jcl_stream *stream;

static void forget_stream(void) {
    jcl_stream_destroy(stream);
    stream = NULL;
}

TestSuite(reader, .fini = forget_stream);

static const jcl_job *read_any(const char *deck) {
    forget_stream();
    stream = jcl_read((byte_span){(const uint8_t *)deck, strlen(deck)},
                      &(jcl_options){.file_name = "t.jcl", .user = "ana.r"});
    cr_assert(stream->job_count, "%s", stream->errors);
    return stream->jobs;
}

static const jcl_job *read_job(const char *deck) {
    const jcl_job *job = read_any(deck);
    cr_assert(!job->error_count, "%s", job->errors);
    return job;
}

static const char *text_of(byte_span bytes) {
    buffer text = {0};
    buffer_append(&text, bytes.data, bytes.length);
    return keep_text(&text);
}

static const char *parm_of(const jcl_step *step) {
    buffer text = {0};
    utf8_from_ebcdic(&text, step->parm);
    return keep_text(&text);
}

// Each DD statement as NAME=what it is.
static const char *dds_of(const jcl_step *step) {
    static const char *const kinds[] = {"", "*", "SYSOUT", "DUMMY"};
    buffer text = {0};
    for (size_t at = 0; at < step->dd_count; at++)
        buffer_printf(&text, "%s%s=%s%s", at ? " " : "", step->dds[at].name,
                      kinds[step->dds[at].kind], step->dds[at].data_set);
    return keep_text(&text);
}

Test(reader, takes_a_deck_from_mvs) {
    const jcl_job *job = read_job(
        "/*PRIORITY 15\r\n"
        "//PAY      JOB (1,'A B'),'O''HARA',CLASS=C,MSGCLASS=H,                 X00000100\r\n"
        "//* A comment between the cards.\r\n"
        "//  NOTIFY=&SYSUID,USER=ANA,PASSWORD=SECRET,TIME=(1,30),   a remark    X00000200\r\n"
        "//  REGION=2M,TYPRUN=HOLD              a remark that goes on           X00000300\r\n"
        "//             in the next card\r\n"
        "/*JOBPARM LINES=10\r\n"
        "//OUT OUTPUT DEFAULT=YES\r\n"
        "\r\n"
        "//s1 exec pgm=tax,parm='Mixed',region=64k\r\n"
        "//new dd dsname=&sysuid..data(m),disp=(,catlg,delete),unit=sysda,\r\n"
        "//   vol=ser=work01,space=(trk,(1,1,1)),dcb=(recfm=vba,lrecl=137,bufno=2)\r\n"
        "//p\xC2\xA0 dd sysout=*,outlim=5\r\n"
        "//\r\n");
    cr_expect_str_eq(job->name, "PAY");
    cr_expect_str_eq(job->programmer, "O'HARA");
    cr_expect(job->job_class == 'C' && job->priority == 14 && job->time_limit_s == 90);
    cr_expect(job->run_type == TYPE_HOLD && job->steps->region_bytes == 2 << 20);
    cr_expect_str_eq(parm_of(job->steps), "Mixed");
    cr_expect_str_eq(dds_of(job->steps), "NEW=ANAR.DATA P=SYSOUT");
    const jcl_dd *dd = job->steps->dds;
    cr_expect(dd->normal == DISPOSE_CATALOG && dd->abnormal == DISPOSE_DELETE && dd->partitioned);
    cr_expect(dd->format.flags == 0x54 && dd->format.record_bytes == 137 && !dd->removable);
    cr_expect(dd[1].output_class == 'H' && dd[1].line_limit == 5);
    EXPECT_NOT_IN(job->listing, "SECRET");
}

Test(reader, joins_strings_and_lets_typed_lines_run_on) {
    const jcl_job *job = read_job(
        JOB "//A EXEC PGM=X,PARM='ONE                                            TWOX00000100\n"
            "//              THREE'\n"
            "//B EXEC PGM=X,PARM=(A,'B,C''D',E=(1,2),'&&')\n"
            "//C EXEC PGM=X,PARM='a line that was typed with no thought of the columns, so long'\n"
            "//D DD DSN=A2345678.B2345678.C2345678.D2345678,UNIT=SYSDA,SPACE=(TRK,1),DISP=SHR\n");
    cr_expect_str_eq(parm_of(job->steps),
                     "ONE                                            TWO THREE");
    cr_expect_str_eq(parm_of(job->steps + 1), "A,B,C'D,E=(1,2),&");
    EXPECT_IN(parm_of(job->steps + 2), "columns, so long");
    cr_expect_eq(job->steps[2].dds->status, STATUS_SHARED);
}

Test(reader, delimits_in_stream_data) {
    const jcl_step *step = read_job(JOB "//S EXEC PGM=X\n//A DD *\none\n\n/*\n//B DD *\ntwo\n"
                                        "//C DD DATA\n//X JOB\n/*\n//D DD DATA,DLM='$$'\n/*\n$$\n"
                                        "//e dd *,dlm=zz\n//\nzz\nimplied\n\n")
                               ->steps;
    const char *const expected[] = {"one\n\n", "two\n", "//X JOB\n", "/*\n", "//\n", "implied\n"};
    cr_assert_str_eq(dds_of(step), "A=* B=* C=* D=* E=* SYSIN=*");
    for (size_t at = 0; at < COUNT_OF(expected); at++)
        cr_expect_str_eq(text_of(step->dds[at].data), expected[at]);
}

#define PROCEDURE                                                                                  \
    JOB "//P PROC HLQ=DEF,EMPTY=\n"                                                                \
        "//ONE EXEC PGM=A,PARM=&HLQ&EMPTY\n"                                                       \
        "//IN DD DSN=&HLQ..IN,DISP=SHR,DCB=(RECFM=FB,LRECL=80)\n"                                  \
        "// DD DSN=SECOND,DISP=SHR\n"                                                              \
        "//OUT DD SYSOUT=A\n"                                                                      \
        "//TWO EXEC PGM=B,PARM=KEPT,COND=(4,LT,ONE)\n"                                             \
        "//LIN DD DSN=*.ONE.IN,DISP=SHR\n"                                                         \
        "// DD DDNAME=SYSIN\n"                                                                     \
        "// PEND\n"

Test(reader, expands_procedures_with_their_defaults) {
    const jcl_job *job = read_job(PROCEDURE "//S1 EXEC P\n//S2 EXEC PROC=P,HLQ='MY.OWN'\n");
    cr_assert_eq(job->step_count, 4);
    cr_expect_str_eq(job->steps[3].title, "S2 TWO");
    cr_expect_str_eq(dds_of(job->steps), "IN=DEF.IN =SECOND OUT=SYSOUT");
    cr_expect_str_eq(dds_of(job->steps + 3), "LIN=MY.OWN.IN =DUMMY");
    cr_expect_str_eq(parm_of(job->steps + 2), "MY.OWN");
    cr_expect_eq(job->steps[3].condition.tests->first_step, 2);
    EXPECT_IN(job->listing, "++ONE EXEC");
}

Test(reader, merges_overrides) {
    const jcl_job *job =
        read_job(PROCEDURE "//S EXEC P,PARM=FIRST,COND.TWO=EVEN,TIME=2\n"
                           "//IN DD DCB=LRECL=100\n// DD\n// DD DSN=THIRD,DISP=OLD\n"
                           "//ONE.OUT DD DSN=&&T\n//ADDED DD DUMMY\n"
                           "//TWO.SYSIN DD *\nCARD\n//LAST DD DSN=NULLFILE\n"
                           "//N EXEC PGM=C\n//R DD DSN=*.S.ONE.OUT,DISP=OLD\n");
    cr_expect_str_eq(dds_of(job->steps), "IN=DEF.IN =SECOND =THIRD OUT=&&T ADDED=DUMMY");
    cr_expect_str_eq(dds_of(job->steps + 1), "LIN=DEF.IN =* LAST=DUMMY");
    cr_expect_str_eq(dds_of(job->steps + 2), "R=&&T");
    cr_expect(job->steps->dds->format.record_bytes == 100 && job->steps->dds->format.flags == 0x90);
    cr_expect_str_eq(parm_of(job->steps), "FIRST");
    cr_expect_str_eq(parm_of(job->steps + 1), "");
    const jcl_step *two = job->steps + 1;
    cr_expect(two->condition.even && !two->condition.test_count && two->time_limit_s == 120);
    cr_assert_eq(job->claim_count, 3);
    cr_expect(!job->claims[0].exclusive && !job->claims[1].exclusive && job->claims[2].exclusive);
}

Test(reader, divides_jobs_and_commands) {
    read_job("// DISPLAY A\n//ONE JOB\n// EXEC PGM=A\n//\n//LOST EXEC PGM=B\n/*$DQ\n"
             "//TWO JOB\n// COMMAND 'D Q'\n// EXEC PGM=\n");
    cr_assert(stream->job_count == 2 && stream->command_count == 3 && !stream->error_count);
    cr_expect_eq(stream->jobs->step_count, 1);
    EXPECT_IN(stream->jobs->listing, "t.jcl:5: warning");
    cr_expect_str_eq(stream->commands[0].text, "DISPLAY A");
    cr_expect_str_eq(stream->commands[2].text, "D Q");
    const jcl_job *second = stream->jobs + 1;
    jcl_stream *again = jcl_read(second->source, &(jcl_options){"t.jcl", second->line, NULL, NULL});
    EXPECT_IN(second->errors, "t.jcl:9: ");
    cr_expect_str_eq(again->jobs->errors, second->errors);
    jcl_stream_destroy(again);
}

#define STEP JOB "//S EXEC PGM=X\n"

Test(reader, names_the_line_and_the_cause) {
    static const char *const cases[][2] = {
        {JOB, "1: IEF607I"},
        {"//1BAD JOB\n", "1: IEF662I"},
        {"//J JOB PRTY=16\n", "1: IEF642I PRTY=16"},
        {JOB "//S EXCE PGM=X\n", "2: IEF605I"},
        {JOB "// S EXEC PGM=X\n", "2: IEF605I"},
        {JOB "//S EXEC NONE\n", "2: IEF612I PROCEDURE NOT FOUND: NONE"},
        {JOB "//S EXEC\n", "2: IEF632I"},
        {JOB "//S EXEC PGM=X,PARM='A\n", "2: IEF629I"},
        {JOB "//S EXEC PGM=X,COND=(4,LT\n", "2: IEF622I"},
        {JOB "//S EXEC PGM=X,COND=(4,LT,S)\n", "2: IEF645I"},
        {JOB "//D DD DUMMY\n", "2: IEF606I"},
        {STEP "//D DD DSN=A,\n//E DD DUMMY\n", "3: IEF621I"},
        {STEP "//D DD DSN=A,\n//  DSIP=SHR\n", "4: IEF630I UNIDENTIFIED KEYWORD DSIP"},
        {STEP "//D DD DSN=A\n//  DISP=SHR\n", "4: IEF605I"},
        {STEP "//D DD DSN=A,DISP=(OLD,KEPT)\n", "3: IEF642I"},
        {STEP "//D DD DSN=A,DSN=B\n", "3: IEF652I"},
        {STEP "//D DD DSN=*.NO.DD\n", "3: IEF645I"},
        {STEP "//D DD DSN=A(+1)\n", "3: IEF642I A(+1) is wrong: generation"},
        {STEP "//D DD DSN='../../x'\n", "3: IEF642I"},
        {STEP "//D DD DSN='/etc/passwd'\n", "3: IEF642I"},
        {STEP "//D DD DSN=A(../B)\n", "3: IEF642I"},
        {STEP "//D DD DSN=A,VOL=SER='../..'\n", "3: IEF642I"},
        {STEP "//D DD PATH='/etc/passwd'\n", "3: IEF630I"},
        {STEP "//X.D DD DUMMY\n", "3: IEF611I"},
        {STEP "// IF RC = 0 THEN\n", "3: IEFC022I"},
        {STEP "// IF T.RC = 0 THEN\n// ENDIF\n", "3: IEFC013I"},
        {PROCEDURE "//S EXEC P,HLX=A\n", "11: IEF657I THE SYMBOL HLX"},
        {PROCEDURE "//S EXEC P\n//SIX.D DD DUMMY\n", "12: IEF611I"},
        {JOB "//P PROC\n// EXEC P\n// PEND\n// EXEC P\n", "3: procedures are nested deeper"},
    };
    for (size_t at = 0; at < COUNT_OF(cases); at++)
        EXPECT_IN(read_any(cases[at][0])->errors, cases[at][1]);
}

// `codes` has what each step gives if it runs: a digit, or A for an abend.
static const char *steps_run(const char *deck, const char *codes) {
    const jcl_job *job = read_job(deck);
    jcl_step_result results[JCL_STEP_LIMIT] = {0};
    buffer names = {0};
    for (size_t at = 0; at < job->step_count; at++) {
        bool abends = codes[at] == 'A';
        if (jcl_step_verdict(job, at, results) != STEP_RUNS)
            continue;
        results[at] = (jcl_step_result){true, abends, abends ? 0x0C7000 : codes[at] - '0'};
        buffer_printf(&names, "%s", job->steps[at].name);
    }
    return keep_text(&names);
}

Test(reader, obeys_cond) {
    const char *deck = "//J JOB COND=(9,EQ)\n//A EXEC PGM=X\n//B EXEC PGM=X,COND=(4,LT)\n"
                       "//C EXEC PGM=X,COND=((0,NE,B),EVEN)\n//D EXEC PGM=X,COND=ONLY\n";
    cr_expect_str_eq(steps_run(deck, "4000"), "ABC");
    cr_expect_str_eq(steps_run(deck, "5000"), "AC");
    cr_expect_str_eq(steps_run(deck, "0100"), "AB");
    cr_expect_str_eq(steps_run(deck, "A000"), "ACD");
    cr_expect_str_eq(steps_run(deck, "9000"), "A");
}

Test(reader, obeys_if) {
    const char *deck =
        JOB "// SET MOST=4\n//A EXEC PGM=X\n// IF (RC > &MOST |\n//  A.RC = 1) THEN\n"
            "//B EXEC PGM=X\n// ELSE\n//C EXEC PGM=X\n// ENDIF\n"
            "// IF ABENDCC=S0C7 AND NOT B.RUN THEN\n//D EXEC PGM=X\n// ENDIF\n";
    cr_expect_str_eq(steps_run(deck, "0800"), "AC");
    cr_expect_str_eq(steps_run(deck, "1000"), "AB");
    cr_expect_str_eq(steps_run(deck, "8A00"), "AB");
    cr_expect_str_eq(steps_run(deck, "A000"), "AD");
}
