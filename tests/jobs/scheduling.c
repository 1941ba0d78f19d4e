// Which job starts when, and the console's say in it.
#include "emu360/base/text.h"
#include "tests/jobs/shop.h"

#define QUICK "\n//S EXEC PGM=IEFBR14\n"
#define HANGS "\n//S EXEC PGM=DOES,PARM=H\n"

Test(scheduling, by_class_then_priority_then_arrival_or_else_sequential) {
    service shop = shop_start("initiators = none\n");
    static const char jobs[] =
        "//A1 JOB PRTY=1" QUICK "//A9 JOB PRTY=9" QUICK "//A9TOO JOB PRTY=9" QUICK
        "//B0 JOB CLASS=B,PRTY=0" QUICK "//RAISED JOB PRTY=0" QUICK;
    shop_submit(&shop, jobs);
    shop_submit(&shop, "//HELD JOB TYPRUN=HOLD,PRTY=14" QUICK "//OTHER JOB CLASS=C" QUICK);
    assert_has(shop_command(&shop, "change priority raised to 15"), "from 0 to 14");
    assert_has(shop_command(&shop, "E RAISED,PRTY=14"), "RAISED   A   14 queued");
    assert_has(shop_command(&shop, "S INIT,BA"), "Initiator 1 started for classes BA");
    shop_output(&shop, 1);
    assert_has(shop_command(&shop, "d other"), "waiting for an initiator of its class");
    shop_command(&shop, "change class other a");
    shop_output(&shop, 7);
    shop_command(&shop, "release held");
    shop_output(&shop, 6);
    cr_assert_str_eq(shop_starts(&shop), "B0 RAISED A9 A9TOO A1 OTHER HELD ");

    shop_command(&shop, "set scheduling sequential");
    shop_command(&shop, "stop initiator");
    shop_command(&shop, "H Q");
    shop_command(&shop, "start initiator");
    shop_command(&shop, "start initiator");
    shop_submit(&shop, jobs);
    assert_has(shop_command(&shop, "d q"), "A           4       0       0");
    shop_command(&shop, "A Q");
    shop_output(&shop, 12);
    assert_has(shop_starts(&shop), "HELD A1 A9 A9TOO B0 RAISED ");
    shop_stop(&shop);
}

Test(scheduling, a_job_waits_for_its_resources_while_others_go_on) {
    service shop = shop_start("job-storage-kb = 4096\nunits = 1\nmost-initiators = 4\n");
    assert_has(shop_command(&shop, "s init"), "maximum of 4");
    shop_submit(&shop, "//MAKE JOB" QUICK "//D DD DSN=PAY,DISP=(NEW,CATLG)\n"
                       "//READER1 JOB" HANGS "//D DD DSN=PAY,DISP=SHR\n"
                       "//READER2 JOB" HANGS "//D DD DSN=PAY,DISP=SHR\n"
                       "//WRITER JOB" QUICK "//D DD DSN=PAY,DISP=OLD\n"
                       "//READER3 JOB" QUICK "//D DD DSN=PAY,DISP=SHR\n");
    shop_await(&shop, "d a", "READER2");
    shop_submit(&shop, "//LARGE JOB REGION=3M" QUICK "//TAPE JOB" QUICK "//T EXEC PGM=DOES,PARM=H\n"
                       "//D DD DSN=T,DISP=(NEW,KEEP),UNIT=TAPE,VOL=SER=REEL1\n"
                       "//FREE JOB" QUICK);
    shop_output(&shop, 8);
    assert_has(shop_command(&shop, "d writer"), "waiting for data set PAY");
    assert_has(shop_command(&shop, "d reader3"), "waiting for data set PAY");
    assert_has(shop_command(&shop, "d large"), "waiting for storage");
    assert_has(shop_command(&shop, "d r"), "IEF233A MOUNT REEL1 FOR TAPE, STEP 2");
    assert_lacks(shop_command(&shop, "mount ../up"), "is mounted");
    assert_has(shop_command(&shop, "mount reel1"), "REEL1 is mounted on unit 1");
    shop_await(&shop, "d a", "TAPE");
    assert_has(shop_command(&shop, "m reel2"), "unload one first");
    assert_has(shop_command(&shop, "unload reel1"), "TAPE is using it");
    shop_command(&shop, "c tape");
    shop_output(&shop, 7);
    shop_command(&shop, "cancel reader1");
    assert_has(shop_output(&shop, 6), "COND CODE 0000");
    shop_command(&shop, "C JOB00003,DUMP");
    shop_output(&shop, 5);
    cr_assert_str_eq(shop_starts(&shop), "MAKE READER1 READER2 FREE TAPE LARGE WRITER READER3 ");
    shop_stop(&shop);
}

Test(scheduling, writers_print_in_priority_order_and_old_output_is_purged) {
    service shop = shop_start("kept-jobs = 3\ninitiators = *\n");
#define PUNCHES(hold)                                                                              \
    "\n//S EXEC PGM=IEBGENER\n//SYSIN DD DUMMY\n//SYSPRINT DD DUMMY\n//SYSUT2 DD SYSOUT=B" hold    \
    "\n//SYSUT1 DD *\nA CARD\n"
    shop_submit(&shop, "//FIRST JOB PRTY=14" QUICK);
    shop_output(&shop, 1);
    shop_submit(&shop, "//LOW JOB PRTY=1" PUNCHES(""));
    shop_output(&shop, 2);
    shop_submit(&shop, "//HIGH JOB PRTY=9" PUNCHES("") "//KEPT JOB" PUNCHES(",HOLD=YES"));
    assert_has(shop_output(&shop, 4), "A CARD");
    assert_has(shop_ask(&shop, "$OUTPUT", "1"), "no such job");
    shop_command(&shop, "start writer ba");
    shop_await(&shop, "d msg", "LOW - CLASS A PRINTED");
    const char *at = shop_command(&shop, "d msg");
    static const char *const order[] = {"HIGH - CLASS B", "LOW - CLASS B", "HIGH - CLASS A",
                                        "KEPT - CLASS A", "LOW - CLASS A"};
    assert_lacks(at, "KEPT - CLASS B");
    for (size_t next = 0; next < COUNT_OF(order); next++)
        cr_assert((at = strstr(at, order[next])), "%s", order[next]);
    buffer paper = {0};
    failure why;
    cr_assert(file_read(scratch_path("data/printers/1/JOB00003.HIGH.B.txt"), 999, &paper, &why));
    cr_assert_str_eq(buffer_text(&paper), "\n---- S SYSUT2 (SYSOUT=B) ----\nA CARD\n");
    buffer_free(&paper);
    assert_has(shop_command(&shop, "p wtr"), "Writer 1 stop");
    assert_has(shop_command(&shop, "purge high"), "purged");
    assert_lacks(shop_ask(&shop, "$JOBS", ""), "HIGH");
    shop_stop(&shop);
}

Test(scheduling, the_console_replies_explains_and_is_audited) {
    service shop = shop_start("");
    shop_submit(&shop, "// HOLD Q\n//ASK JOB\n//S EXEC PGM=DOES,PARM=RR\n");
    assert_has(shop_command(&shop, "d ask"), "waiting for the release of the queue");
    shop_command(&shop, "release queue");
    shop_await(&shop, "display requests", "JOB00001 *01 WHO IS THERE?");
    assert_has(shop_command(&shop, "r 2,x"), "open request");
    cr_assert_eq(shop_run(&shop, "console", ARGUMENTS("R 01,'O''Neil'")).status, 0);
    shop_await(&shop, "d r", "*02");
    cr_assert_eq(shop_run(&shop, "console", ARGUMENTS("reply", "2", "ana")).status, 0);
    assert_has(shop_output(&shop, 1), "IEE600I REPLY TO 01 IS: O'Neil\nHELLO O'Neil");
    assert_has(shop_command(&shop, "d msg"), "JOB00001 +HELLO ANA");

    process_result script =
        process_run(ARGUMENTS((PROGRAM("tp360")), "console", "--connect", shop.endpoint),
                    "help stop\r\n\r\n# A remark\nstart\ncancel \033[2Jnobody\nquit\nhold queue\n");
    cr_assert_eq(script.status, 1);
    assert_has(script.out, "p init  stop initiator");
    assert_lacks(script.out, "held");
    assert_has(script.err, "IEE305I COMMAND INVALID\ns init  start initiator");
    assert_has(script.err, "IEE341I ?[2JNOBODY NOT FOUND");
    shop_stop(&shop);
    buffer audit = {0};
    failure why;
    cr_assert(file_read(scratch_path("data/audit.log"), 1 << 24, &audit, &why));
    assert_has(buffer_text(&audit), "\"text\":\"HOLD Q\",\"outcome\":\"done\"");
    assert_has(buffer_text(&audit), "\"text\":\"start\",\"outcome\":\"failed\"");
    buffer_free(&audit);
}

Test(scheduling, a_step_is_rolled_out_for_one_of_higher_priority) {
    service shop = shop_start("");
    shop_submit(&shop, "//LOW JOB PRTY=0\n//S EXEC PGM=DOES,PARM=GGGGGGGGGGR\n");
    shop_await(&shop, "d r", "WHO IS THERE?");
    shop_submit(&shop, "//HIGH JOB PRTY=14\n//S EXEC PGM=DOES,PARM=GGGGGGGGGG\n");
    assert_has(shop_output(&shop, 2), "COND CODE 0000");
    shop_command(&shop, "r 1,again");
    assert_has(shop_output(&shop, 1), "HELLO AGAIN");
    shop_stop(&shop);
}
