// The queues across crashes, resends and clients.
#include "emu360/base/text.h"
#include "monitor/client/tp360.h"
#include "tests/jobs/shop.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#define ADDS "\n//S EXEC PGM=DOES,PARM=M\n"

static tp360_status submit_as(const service *shop, uint64_t sequence, const char *cards) {
    tp360_client *client = tp360_client_new(shop->endpoint);
    tp360_request request = {.terminal = "desk",
                             .sequence = sequence,
                             .code = "$SUBMIT",
                             .data = cards,
                             .length = strlen(cards)};
    tp360_reply reply;
    cr_assert(tp360_send(client, &request) && tp360_receive(client, &reply, 60000));
    tp360_client_destroy(client);
    return reply.status;
}

static void await_count(const service *shop, unsigned count) {
    for (int tries = 0; shop_count(shop) != count; tries++) {
        cr_assert(tries < 3000, "%s", shop_command(shop, "d n"));
        usleep(30000); // Any faster, and the job's threads would give way to it.
    }
}

Test(queues, each_job_runs_at_most_once_across_a_crash_and_a_stop) {
    static const char stream[] = "//DONE JOB" ADDS "//CUT JOB\n//FIRST EXEC PGM=IEFBR14\n"
                                 "//S EXEC PGM=DOES,PARM=MCMH\n//NEXT JOB" ADDS "//HELD JOB" ADDS;
    service shop = shop_start("initiators = A\n");
    cr_assert_eq(submit_as(&shop, 1, stream), TP360_DONE);
    cr_assert_eq(submit_as(&shop, 1, stream), TP360_DONE);
    assert_has(shop_command(&shop, "h held"), "HELD held");
    await_count(&shop, 2);
    process_finish(&shop.server, SIGKILL);

    shop = shop_start("initiators = A\n");
    cr_assert_eq(submit_as(&shop, 1, stream), TP360_DONE);
    cr_assert_eq(submit_as(&shop, 1, "//OTHER JOB" ADDS), TP360_REFUSED);
    assert_has(shop_output(&shop, 1), "IEF404I DONE - ENDED");
    assert_has(shop_output(&shop, 2), "CUT FIRST - STEP WAS EXECUTED");
    assert_has(shop_output(&shop, 2), "INTERRUPTED");
    shop_output(&shop, 3);
    cr_assert_str_eq(shop_ask(&shop, "$JOBS", ""), "JOB00001 DONE     A    7 ended RC=0000\n"
                                                   "JOB00002 CUT      A    7 ended INTERRUPTED\n"
                                                   "JOB00003 NEXT     A    7 ended RC=0000\n"
                                                   "JOB00004 HELD     A    7 held\n");
    cr_assert_eq(shop_count(&shop), 3);
    shop_submit(&shop, "//STOPPED JOB\n//S EXEC PGM=DOES,PARM=MCH\n//GONE JOB" ADDS);
    await_count(&shop, 4);
    shop_command(&shop, "cancel gone");
    assert_has(shop_output(&shop, 6), "JOB NOT RUN - cancelled by the operator");
    assert_has(shop_command(&shop, "purge gone"), "purged");
    shop_stop(&shop);

    shop = shop_start("");
    assert_has(shop_command(&shop, "d stopped"), "ended INTERRUPTED");
    assert_has(shop_submit(&shop, "//LAST JOB" ADDS), "JOB00007");
    shop_stop(&shop);
}

static void overwrite(const char *name, long offset, int byte) {
    FILE *file = fopen(scratch_path(name), "r+b");
    cr_assert(file && fseek(file, offset, SEEK_SET) == 0 && fputc(byte, file) == byte);
    fclose(file);
}

Test(queues, bounds_damage_and_newer_formats_are_named) {
    service shop = shop_start("initiators = none\nqueued-jobs = 3\n");
    buffer large = {0};
    buffer_printf(&large, "//LARGE JOB\n//S EXEC PGM=IEBGENER\n//SYSIN DD DUMMY\n"
                          "//SYSPRINT DD DUMMY\n//SYSUT2 DD SYSOUT=A\n//SYSUT1 DD *\n");
    for (int card = 1; card <= 3000; card++)
        buffer_printf(&large, "%060d\n", card);
    shop_submit(&shop, "//ONE JOB" ADDS "//TWO JOB" ADDS);
    const char *path = scratch_file("large.jcl", buffer_text(&large));
    buffer_free(&large);
    cr_assert_str_eq(shop_run(&shop, "submit", ARGUMENTS(path)).out, "JOB00003 LARGE submitted\n");
    cr_assert_eq(submit_as(&shop, 1, "//FOUR JOB" ADDS), TP360_BUSY);
    cr_assert_eq(submit_as(&shop, 2, "no cards\n"), TP360_REFUSED);
    shop_stop(&shop);

    overwrite("data/spool/JOB00001/record", 22, '?');
    overwrite("data/spool/JOB00002/deck", 3, '?');
    shop = shop_start("");
    assert_has(shop_command(&shop, "d msg"), "JOB00001/record is damaged");
    assert_has(shop_output(&shop, 2), "JOB00002/deck is damaged");
    assert_has(shop_output(&shop, 3), "0003000\n");
    cr_assert_eq(shop_count(&shop), 0);
    shop_stop(&shop);

    overwrite("data/spool/JOB00003/record", 11, 2);
    process_result refused =
        process_run(ARGUMENTS((PROGRAM("tp360")), "serve", "--data", scratch_path("data"), "--app",
                              (SHOP_FOLDER), "--listen", "tcp://127.0.0.1:*", "--http", "off"),
                    NULL);
    cr_assert_neq(refused.status, 0);
    assert_has(refused.err, "JOB00003/record has format 2");
}

// The service gets a time zone in which the hour is this, counted from one fixed midnight.
static service start_at_hour(time_t start_s, int hour) {
    char zone[32];
    snprintf(zone, sizeof zone, "ZZZ%+d", (int)(start_s / 3600 % 24) - hour);
    setenv("TZ", zone, 1);
    return shop_start("");
}

Test(queues, a_daily_job_is_submitted_once_a_day) {
    time_t start_s = time(NULL);
    service shop = start_at_hour(start_s, 3);
    cr_assert_str_eq(shop_ask(&shop, "$JOBS", ""), "");
    shop_stop(&shop);
    shop = start_at_hour(start_s, 13);
    shop_await(&shop, "d noon", "ended RC=0000");
    assert_has(shop_command(&shop, "purge noon"), "purged");
    process_finish(&shop.server, SIGKILL);
    shop = start_at_hour(start_s, 20);
    assert_has(shop_command(&shop, "start job noon"), "JOB00002 NOON");
    shop_output(&shop, 2);
    cr_assert_eq(shop_count(&shop), 2);
    shop_stop(&shop);
}

static const char *add_client(const char *name, const char *role) {
    char file[32];
    snprintf(file, sizeof file, "%s.key", name);
    process_result result =
        process_run(ARGUMENTS((PROGRAM("tp360")), "keys", "add", "--keys", scratch_path("keys"),
                              name, role, "--out", scratch_path(file)),
                    NULL);
    cr_assert_eq(result.status, 0, "%s", result.err);
    return scratch_path(file);
}

Test(queues, output_is_the_submitters_and_commands_are_the_operators) {
    const char *ana = add_client("ana", "--submit"), *ben = add_client("ben", "--submit");
    const char *operator_key = add_client("olga", "--operate");
    service shop = service_start(ARGUMENTS("--data", scratch_path("data"), "--app", (SHOP_FOLDER),
                                           "--keys", scratch_path("keys")));
    setenv("TP360_KEY", ana, 1);
    shop_submit(&shop, "//MINE JOB" ADDS);
    assert_has(shop_output(&shop, 1), "IEF404I MINE");
    assert_has(shop_ask(&shop, "$SUBMIT", "// HOLD Q\n//SLY JOB" ADDS), "operator's permission");
    cr_assert_eq(shop_run(&shop, "console", ARGUMENTS("d a")).status, 255);
    setenv("TP360_KEY", ben, 1);
    static const char *const codes[] = {"$OUTPUT", "$WAIT", "$CANCEL"};
    for (size_t at = 0; at < COUNT_OF(codes); at++)
        assert_has(shop_ask(&shop, codes[at], "JOB00001"), "no such job");
    cr_assert_str_eq(shop_ask(&shop, "$JOBS", ""), "");
    setenv("TP360_KEY", operator_key, 1);
    assert_has(shop_command(&shop, "d mine"), "Submitted by ana");
    assert_has(shop_command(&shop, "d sly"), "NOT FOUND");
    shop_stop(&shop);
    buffer audit = {0};
    failure why;
    cr_assert(file_read(scratch_path("data/audit.log"), 1 << 24, &audit, &why));
    assert_has(buffer_text(&audit), "\"identity\":\"olga\",\"text\":\"d mine\"");
    buffer_free(&audit);
}
