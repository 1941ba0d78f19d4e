// What a job does, through `tp360 run` and through `tp360 submit`.
#include "emu360/base/text.h"
#include "tests/jobs/shop.h"

// A job that builds DOES and has these cards after it. They run it as PGM=*.MAKE.LKED.SYSLMOD.
static const char *deck_with(const char *job_operands, const char *cards) {
    buffer source = {0}, deck = {0};
    failure why;
    cr_assert(file_read(SHOP_FOLDER "/does.asm", 1 << 20, &source, &why));
    buffer_printf(&deck,
                  "//TRIAL JOB 1,'A. TESTER'%s\n//MAKE EXEC ASMFCL\n//ASM.SYSIN DD *\n%s/*\n%s",
                  job_operands, buffer_text(&source), cards);
    const char *path = scratch_file("trial.jcl", buffer_text(&deck));
    buffer_free(&source);
    buffer_free(&deck);
    return path;
}

#define DOES "EXEC PGM=*.MAKE.LKED.SYSLMOD,PARM="

static process_result run_deck(const char *path, const char *input) {
    return process_run(ARGUMENTS((PROGRAM("tp360")), "run", path), input);
}

Test(routes, both_give_the_same_steps_output_and_status) {
    const char *path = deck_with("", "//FOUR " DOES "4\n"
                                     "//SKIPPED " DOES "9,COND=(4,EQ,FOUR)\n"
                                     "//RESCUE " DOES "9,COND=ONLY\n"
                                     "//COPY EXEC PGM=IEBGENER\n//SYSIN DD DUMMY\n"
                                     "//SYSPRINT DD DUMMY\n//SYSUT2 DD SYSOUT=B\n"
                                     "//SYSUT1 DD *\nDéjà vu\n");
    service shop = shop_start("");
    process_result results[] = {run_deck(path, NULL),
                                shop_run(&shop, "submit", ARGUMENTS("--wait", path)),
                                shop_run(&shop, "submit", ARGUMENTS("--output", "JOB00001"))};
    for (size_t at = 0; at < COUNT_OF(results); at++) {
        cr_assert_eq(results[at].status, 4, "%s%s", results[at].out, results[at].err);
        assert_has(results[at].out, "IEF403I TRIAL - STARTED");
        assert_has(results[at].out, "IEF142I TRIAL FOUR - STEP WAS EXECUTED - COND CODE 0004");
        assert_has(results[at].out, "TRIAL SKIPPED - STEP WAS NOT RUN BECAUSE OF CONDITION CODES");
        assert_has(results[at].out, "TRIAL RESCUE - STEP WAS NOT RUN BECAUSE OF COND=ONLY");
        assert_has(results[at].out, "IEF374I STEP /FOUR    / STOP ");
        assert_has(results[at].err, "JOB00001 TRIAL ended: RC=0004");
        assert_has(results[at].out, "---- COPY SYSUT2 (SYSOUT=B) ----\nDéjà vu\n");
        cr_assert_str_eq(strstr(results[at].out, "\n---- MAKE"),
                         strstr(results[0].out, "\n---- MAKE"));
    }

    path = scratch_file("wrong.jcl", "//WRONG JOB\n//S EXEC PGM=IEFBR14\n//D DD DSM=A\n");
    process_result wrong[] = {run_deck(path, NULL), shop_run(&shop, "submit", ARGUMENTS(path))};
    for (size_t at = 0; at < COUNT_OF(wrong); at++) {
        cr_assert_eq(wrong[at].status, 255);
        assert_has(wrong[at].err, "wrong.jcl:3: IEF630I");
    }
    assert_has(shop_output(&shop, 2), "IEF452I WRONG - JOB NOT RUN - JCL ERROR");
    shop_stop(&shop);
}

Test(routes, after_an_abend_only_even_and_only_run) {
    process_result result = run_deck(deck_with("", "//FAIL " DOES "A\n//PLAIN " DOES "1\n"
                                                   "//EVEN " DOES "2,COND=EVEN\n"
                                                   "//ONLY " DOES "3,COND=ONLY\n"),
                                     NULL);
    cr_assert_eq(result.status, 255);
    assert_has(result.err, "ABEND U0042");
    assert_has(result.out, "IEF450I TRIAL FAIL - ABEND S000 U0042");
    assert_has(result.out, "IEF272I TRIAL PLAIN - STEP WAS NOT EXECUTED");
    assert_has(result.out, "TRIAL EVEN - STEP WAS EXECUTED - COND CODE 0002");
    assert_has(result.out, "TRIAL ONLY - STEP WAS EXECUTED - COND CODE 0003");
}

Test(routes, run_takes_replies_from_standard_input_and_ends_endless_waits) {
    process_result result = run_deck(deck_with("", "//ASK " DOES "RR\n"), "Ana\n");
    assert_has(result.err, "WHO IS THERE?");
    assert_has(result.out, "HELLO Ana\n");
    assert_has(result.out, "standard input has ended");
    assert_has(result.err, "ABEND S522");
}

Test(routes, run_keeps_data_sets_between_jobs_and_with_data_between_runs) {
    const char *write = scratch_file("write", "//W JOB\n//S EXEC PGM=IEFBR14\n"
                                              "//D DD DSN=A.B,DISP=(NEW,CATLG)\n"
                                              "//R JOB\n//S EXEC PGM=IEFBR14\n"
                                              "//D DD DSN=A.B,DISP=SHR\n");
    const char *read = scratch_file("read", "//R JOB\n//S EXEC PGM=IEFBR14\n"
                                            "//D DD DSN=A.B,DISP=SHR\n//T EXEC PGM=IEFBR14\n");
    const char *data = scratch_path("kept");
    const char *tp360 = PROGRAM("tp360");
    cr_assert_eq(process_run(ARGUMENTS(tp360, "run", write, "--data", data), NULL).status, 0);
    cr_assert_eq(process_run(ARGUMENTS(tp360, "run", read, "--data", data), NULL).status, 0);
    process_result result = run_deck(read, NULL);
    cr_assert_eq(result.status, 255);
    assert_has(result.out, "IEF212I");
    assert_has(result.out, "IEF272I R T - STEP WAS NOT EXECUTED");
    assert_has(result.out, "IEF453I R - JOB FAILED - JCL ERROR");
}

Test(routes, limits_end_runaway_jobs) {
    service shop = shop_start("step-limit-s = 1\njob-lines = 500\n");
    shop_submit(&shop, "//SPIN JOB\n//S EXEC PGM=DOES,PARM=S\n"
                       "//LINES JOB\n//S EXEC PGM=DOES,PARM=P\n//OUT DD SYSOUT=A\n"
                       "//T EXEC PGM=DOES,PARM=1,COND=EVEN\n"
                       "//CHATTER JOB\n//S EXEC PGM=DOES,PARM=W,TIME=5\n"
                       "//GREEDY JOB REGION=64K\n//S EXEC PGM=DOES,PARM=G\n"
                       "//INTRUDER JOB\n//S EXEC PGM=DOES,PARM=I\n");
    assert_has(shop_output(&shop, 2), "IEF272I LINES T - STEP WAS NOT EXECUTED");
    assert_has(shop_output(&shop, 1), "CPU    0MIN 01.");
    assert_has(shop_output(&shop, 4), "ABEND S80A");
    assert_has(shop_output(&shop, 5), "ABEND S0C4");
    process_result chatter = shop_run(&shop, "submit", ARGUMENTS("--output", "3"));
    assert_has(chatter.err, "ABEND S722");
    assert_has(chatter.out + (4 << 20), "IEF404I CHATTER - ENDED"); // It came in two pieces.
    assert_has(shop_command(&shop, "d spin"), "ABEND S322");
    assert_has(shop_command(&shop, "d lines"), "ABEND S722");
    shop_stop(&shop);
}

Test(routes, a_step_commits_at_its_end_and_stays_below_transactions) {
    service shop = shop_start("");
    shop_submit(&shop, "//ADD JOB\n//S EXEC PGM=DOES,PARM=MM\n//T EXEC PGM=DOES,PARM=MCMA\n");
    assert_has(shop_output(&shop, 1), "ABEND U0042");
    shop_submit(&shop, "//EAGER JOB PRTY=14\n//S EXEC PGM=DOES,PARM=MS,DPRTY=(15,15)\n");
    shop_await(&shop, "display tasks", "EAGER");
    cr_assert_eq(shop_count(&shop), 3);
    cr_assert_eq(shop_run(&shop, "submit", ARGUMENTS("--cancel", "2")).status, 0);
    assert_has(shop_output(&shop, 2), "ABEND S222");
    cr_assert_eq(shop_count(&shop), 3);
    shop_stop(&shop);
}
