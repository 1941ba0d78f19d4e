// Timed transactions and daily jobs happen once for the whole site.
#include "monitor/online/occasions.h"
#include "tests/jobs/shop.h"
#include "tests/site/pair.h"
#include "tests/support/process.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

TestSuite(timed_work, .timeout = 60);

static uint64_t runs(const rig *self) {
    return online_code_counts(self->region, 0)->committed;
}

static bool is_at_rest(rig *self) {
    rig_turn(self);
    return online_is_idle(self->region);
}

Test(timed_work, a_timed_transaction_runs_once_an_interval_while_any_monitor_is_left) {
    scratch_file("app/tick.asm", "TICK CSECT\n SR 15,15\n BR 14\n END\n");
    scratch_file("app/manifest.ini", "[transaction TICK]\nmodule = TICK\nevery_s = 10\n"
                                     "[module TICK]\nsource = tick.asm\n");
    pair site = pair_start(scratch_path("app"), (online_limits){0});
    for (unsigned second = 1; second <= 65; second++) {
        site.one->now_ns += NS_PER_S;
        site.other->now_ns += NS_PER_S;
        for (bool at_rest = false; !at_rest;) {
            at_rest = second > 35 || is_at_rest(site.one);
            at_rest &= is_at_rest(site.other);
        }
        cr_assert_eq(runs(site.one) + runs(site.other), second / 10, "second %u", second);
    }
    pair_stop(&site);
}

static void keep_outcome(void *context, occasion_outcome outcome) {
    *(int *)context = (int)outcome;
}

static void claim_on_both(pair *site, int32_t day, int outcomes[2]) {
    outcomes[0] = outcomes[1] = -1;
    online_claim_occasion(site->one->region, "PURGE", day, keep_outcome, &outcomes[0]);
    online_claim_occasion(site->other->region, "PURGE", day, keep_outcome, &outcomes[1]);
    while (outcomes[0] < 0 || outcomes[1] < 0) {
        rig_turn(site->one);
        rig_turn(site->other);
    }
}

Test(timed_work, one_monitor_gets_each_days_job_and_keeps_it) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    int first[2], again[2];
    for (int32_t day = 100; day < 104; day++) {
        claim_on_both(&site, day, first);
        cr_assert(first[0] == OCCASION_OURS
                      ? first[1] == OCCASION_TAKEN
                      : first[0] == OCCASION_TAKEN && first[1] == OCCASION_OURS);
        claim_on_both(&site, day, again);
        cr_assert_arr_eq(again, first, sizeof first);
    }
    claim_on_both(&site, 102, again);
    cr_assert(again[0] == OCCASION_TAKEN && again[1] == OCCASION_TAKEN);
    pair_stop(&site);
}

// The monitor gets a time zone in which the hour is this.
static service start_at_hour(const char *folder, const char *url, time_t start_s, int hour) {
    char zone[32];
    snprintf(zone, sizeof zone, "ZZZ%+d", (int)(start_s / 3600 % 24) - hour);
    setenv("TZ", zone, 1);
    return service_start(
        ARGUMENTS("--data", scratch_path(folder), "--app", (SHOP_FOLDER), "--store", url));
}

Test(timed_work, a_daily_job_that_two_monitors_have_missed_is_submitted_by_one) {
    postgresql *server = postgresql_new(NULL);
    const char *url = postgresql_url(server);
    time_t start_s = time(NULL);
    service one = start_at_hour("one", url, start_s, 3);
    service other = start_at_hour("other", url, start_s, 3);
    shop_stop(&one);
    shop_stop(&other);
    one = start_at_hour("one", url, start_s, 13);
    shop_await(&one, "d noon", "ended RC=0000");
    other = start_at_hour("other", url, start_s, 13);
    usleep(500000); // Longer than a claim takes.
    cr_assert_str_eq(shop_ask(&other, "$JOBS", ""), "");
    cr_assert_eq(shop_count(&other), 1);
    shop_stop(&one);
    shop_stop(&other);
    postgresql_destroy(server);
}
