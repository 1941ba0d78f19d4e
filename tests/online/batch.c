// The master file from a job step, beside transactions.
#include "tests/online/job.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/random.h"

#include <stdio.h>

static rig *start_with(job *night) {
    rig *host = rig_start(LEDGER_FOLDER, (online_limits){0});
    rig_do(host, "Aa010000Aa020000");
    job_start(night, host);
    return host;
}

Test(batch, an_abend_backs_out_to_the_last_commit_and_a_normal_end_commits) {
    job night;
    rig *host = start_with(&night);
    cr_assert_eq(job_do(&night, ADD, "b01kept"), 0);
    cr_assert_str_eq(rig_do(host, "Rb02----"), "4b02----");
    cr_assert_eq(job_do(&night, COMMIT, ""), 0);
    cr_assert_eq(store_durable(host->master), store_committed(host->master));
    job_do(&night, ADD, "b02lost");
    cr_assert_str_eq(rig_do(host, "Bb00----"), "0b01kept");
    cr_assert_eq(job_finish(&night, FAIL), USER_ABEND(42));

    job_start(&night, host);
    job_do(&night, DATE, "");
    cr_assert_eq(task_cpu(night.top)->gpr[3], 15736);
    job_do(&night, ADD, "b03last");
    cr_assert_eq(job_finish(&night, RETURN), 0);
    cr_assert_str_eq(rig_do(host, "Bb00----"), "0b01kept\n0b03last");
    rig_stop(host);
}

Test(batch, a_transaction_takes_a_jobs_hold_at_once_and_the_job_is_told) {
    job night;
    rig *host = start_with(&night);
    job_do(&night, UPDATE, "a01lost");
    job_do(&night, UPDATE, "a02lost");
    assert_contains(rig_command(host, "display holds", true), "'a01' held by job NIGHT");
    cr_assert_str_eq(rig_do(host, "Ha01----Ua01mine"), "0a010000\n0a01mine");
    cr_assert_eq(job_do(&night, READ, "a02"), CONFLICT);
    cr_assert_eq(job_do(&night, ADD, "a03lost"), CONFLICT);
    cr_assert_eq(job_do(&night, COMMIT, ""), CONFLICT);
    assert_gets(&night, HOLD, "a01", "a01mine");

    // A conflict that the program never hears of must not pass for success.
    job_do(&night, UPDATE, "a01lost");
    rig_do(host, "Ha01----");
    cr_assert_eq(job_finish(&night, RETURN), SYSTEM_ABEND(0x6FA));
    cr_assert_str_eq(rig_do(host, "Ba00----"), "0a01mine\n0a020000");
    rig_stop(host);
}

Test(batch, what_a_job_read_or_browsed_must_still_be_true_at_its_commit) {
    job night;
    rig *host = start_with(&night);
    cr_assert_eq(job_do(&night, BROWSE, "a02"), 4);
    job_do(&night, ADD, "b01lost");
    rig_do(host, "Aa03born");
    cr_assert_eq(job_do(&night, COMMIT, ""), CONFLICT);

    job_do(&night, READ, "a01");
    rig_do(host, "Ua011111");
    cr_assert_eq(job_do(&night, COMMIT, ""), 0); // It only read, and saw one true state.

    rig_send(host, "", 0, "DO", "Ra01----W---0010");
    rig_settle(host);
    job_do(&night, UPDATE, "a01lost");
    cr_assert_eq(job_do(&night, COMMIT, ""), CONFLICT);
    rig_pass_ms(host, 20);
    cr_assert_str_eq(rig_receive(host)->data, "0a011111");
    cr_assert_eq(online_get_counts(host->region).transactions.restarts, 0);
    cr_assert_eq(job_finish(&night, RETURN), 0);
    cr_assert_str_eq(rig_do(host, "Ra01----Rb01----"), "0a011111\n4b01----");
    rig_stop(host);
}

static void lose_twice(job *night) {
    for (int count = 0; count < 2; count++) {
        job_do(night, UPDATE, "a01lost");
        rig_do(night->host, "Ha01----");
        cr_assert_eq(job_do(night, COMMIT, ""), CONFLICT);
    }
}

Test(batch, after_two_conflicts_a_job_has_precedence_but_only_briefly) {
    job night;
    rig *host = start_with(&night);
    for (job_request request = READ; request <= HOLD; request++) {
        lose_twice(&night);
        job_do(&night, request, "a01");
        rig_send(host, "", 0, "DO", "Ua01late");
        rig_pass_ms(host, 4);
        cr_assert_eq(rig_unread_count(host), 0);
        job_do(&night, UPDATE, "a02wins");
        cr_assert_eq(job_do(&night, COMMIT, ""), 0);
        cr_assert_eq(rig_receive(host)->status, STATUS(DONE));

        lose_twice(&night);
        job_do(&night, request, "a01");
        rig_send(host, "", 0, "DO", "Ua01late");
        rig_pass_ms(host, 5);
        cr_assert_eq(rig_receive(host)->status, STATUS(DONE));
        cr_assert_eq(job_do(&night, UPDATE, "a02lost"), CONFLICT);
        job_do(&night, BACK, "");
        job_do(&night, COMMIT, "");
    }
    job_finish(&night, RETURN);
    rig_stop(host);
}

Test(batch, a_deadlock_ends_in_a_conflict_for_a_job) {
    job night, other;
    rig *host = start_with(&night);
    job_start(&other, host);
    job_do(&night, HOLD, "a01");
    job_do(&other, HOLD, "a02");
    job_tell(&night, HOLD, "a02");
    rig_pass_ms(host, 10);
    job_tell(&other, HOLD, "a01");
    rig_pass_ms(host, 200);
    cr_assert_eq(job_code(&night), CONFLICT);
    cr_assert_eq(job_code(&other), 0);
    cr_assert_eq(job_finish(&other, RETURN), 0);

    job_do(&night, BACK, "");
    job_do(&night, HOLD, "a01");
    rig_send(host, "", 0, "DO", "Ha02----W---0010Ua01mine");
    rig_settle(host);
    job_tell(&night, HOLD, "a02");
    rig_pass_ms(host, 11);
    cr_assert_eq(rig_receive(host)->status, STATUS(DONE));
    cr_assert_eq(job_code(&night), CONFLICT);
    cr_assert_eq(job_finish(&night, RETURN), SYSTEM_ABEND(0x6FA));
    rig_stop(host);
}

Test(batch, a_view_stands_still_while_holds_and_changes_are_live) {
    job night;
    rig *host = start_with(&night);
    cr_assert_eq(job_do(&night, RESUME, ""), 4);
    job_do(&night, VIEW, "");
    assert_gets(&night, BROWSE, "a00", "a010000");
    rig_do(host, "Ua011111Da02----Aa03bornAb01else");
    assert_gets(&night, READ, "a01", "a010000");
    assert_gets(&night, BROWSE, "a01", "a020000");
    cr_assert_eq(job_do(&night, BROWSE, "a02"), 4);
    cr_assert_eq(job_do(&night, READ, "a00"), 4);
    assert_gets(&night, HOLD, "a01", "a011111");
    job_do(&night, SUSPEND, "");
    assert_gets(&night, BROWSE, "a01", "a03born");
    job_do(&night, RESUME, "");
    cr_assert_eq(job_do(&night, READ, "a03"), 4);
    job_do(&night, END_VIEW, "");
    assert_gets(&night, READ, "a03", "a03born");
    job_do(&night, VIEW, "");
    cr_assert_eq(job_finish(&night, RETURN), 0);
    rig_stop(host);
}

Test(batch, no_update_of_a_hot_record_is_lost_between_jobs_and_transactions) {
    job night, other;
    rig *host = start_with(&night);
    job_start(&other, host);
    job_tell(&night, ACCRUE, "a01");
    job_tell(&other, ACCRUE, "a01");
    random_stream random = {7};
    unsigned sent = 0;
    while (!night.asks || !other.asks) {
        if (sent < 5000 && random_below(&random, 4) == 0) {
            rig_send(host, "", 0, "DO",
                     random_below(&random, 8) ? "Ia01----" : "Ra01----W---0001Ia01----");
            sent++;
        }
        host->now_ns += 100 * NS_PER_US;
        rig_turn(host);
    }
    cr_assert_lt(sent, 5000, "the jobs were starved");
    rig_pass_ms(host, 1000);
    cr_assert_eq(rig_unread_count(host), sent);
    for (unsigned count = 0; count < sent; count++)
        cr_assert_eq(rig_receive(host)->status, STATUS(DONE));
    char expected[16];
    snprintf(expected, sizeof expected, "0a01%04u", sent + 200);
    cr_assert_str_eq(rig_do(host, "Ra01----"), expected);
    cr_assert_geq(online_get_counts(host->region).batch_conflicts, 100);
    job_finish(&night, RETURN);
    job_finish(&other, RETURN);
    rig_stop(host);
}
