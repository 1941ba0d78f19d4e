// A job step on one monitor, beside transactions on another.
#include "tests/online/job.h"
#include "tests/site/pair.h"

TestSuite(batch, .timeout = 60);

Test(batch, a_commit_that_loses_is_reported_and_can_be_redone) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    rig_do(site.other, "Aa010000");
    job night;
    job_start(&night, site.one);
    assert_gets(&night, HOLD, "a01", "a010000");
    job_do(&night, UPDATE, "a01lost");
    rig_do(site.other, "Ia01----");
    cr_assert_eq(job_do(&night, COMMIT, ""), CONFLICT);
    assert_gets(&night, HOLD, "a01", "a010001");
    job_do(&night, UPDATE, "a01kept");
    cr_assert_eq(job_do(&night, COMMIT, ""), 0);
    cr_assert_str_eq(rig_do(site.other, "Ra01----"), "0a01kept");

    job_do(&night, UPDATE, "a01lost");
    rig_do(site.other, "Ua01wins");
    cr_assert_eq(job_finish(&night, RETURN), SYSTEM_ABEND(0x6FA));
    cr_assert_str_eq(rig_do(site.one, "Ra01----"), "0a01wins");
    pair_stop(&site);
}

Test(batch, a_step_that_only_reads_sees_all_that_came_before_it_and_cannot_lose) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    rig_do(site.one, "Aa01old1");
    job night;
    job_start(&night, site.one);
    rig_do(site.other, "Ua01new1");
    assert_gets(&night, READ, "a01", "a01new1");
    rig_do(site.other, "Ua01last");
    rig_do(site.one, "Rb01----");
    cr_assert_eq(job_finish(&night, RETURN), 0);
    pair_stop(&site);
}

Test(batch, a_view_has_every_monitors_commits_and_does_not_move) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    job night;
    job_start(&night, site.one);
    rig_do(site.other, "Aa01old1Aa02old2");
    cr_assert_eq(job_do(&night, VIEW, ""), 0);
    rig_do(site.other, "Ua01new1Da02----");
    pair_query(&site, "SELECT tp360.fold(true)");
    assert_gets(&night, READ, "a02", "a02old2");
    assert_gets(&night, BROWSE, "a00", "a01old1");
    job_do(&night, SUSPEND, "");
    assert_gets(&night, READ, "a01", "a01new1");
    cr_assert_eq(job_finish(&night, RETURN), 0);
    pair_stop(&site);
}
