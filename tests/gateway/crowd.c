// The scheduling policy that the dispatcher takes under a crowd of requests.
#include "monitor/crowd/crowd.h"

#include "emu360/base/clock.h"

#include <criterion/criterion.h>
#include <sched.h>

static int policy_after(crowd_watch *watch, uint64_t per_s) {
    crowd_watch_count(watch, per_s / 10, watch->window_start_ns + NS_PER_S / 10);
    return sched_getscheduler(0);
}

Test(crowd, the_policy_follows_the_rate) {
    if (sched_getscheduler(0) != SCHED_OTHER)
        cr_skip_test("the tests run under another policy");
    crowd_watch watch = {0};
    cr_assert_eq(policy_after(&watch, CROWD_PER_S - 10), SCHED_OTHER);
    cr_assert_eq(policy_after(&watch, CROWD_PER_S), SCHED_BATCH);
    cr_assert_eq(policy_after(&watch, CROWD_PER_S / 2), SCHED_BATCH);
    cr_assert_eq(policy_after(&watch, CROWD_PER_S / 2 - 10), SCHED_OTHER);
    cr_assert_eq(policy_after(&watch, CROWD_PER_S), SCHED_BATCH);
    crowd_watch_end(&watch);
    cr_assert_eq(sched_getscheduler(0), SCHED_OTHER);
}

Test(crowd, the_operators_policy_stays) {
    cr_assert_eq(sched_setscheduler(0, SCHED_IDLE, &(struct sched_param){0}), 0);
    crowd_watch watch = {0};
    cr_assert_eq(policy_after(&watch, CROWD_PER_S), SCHED_IDLE);
    cr_assert_eq(policy_after(&watch, 0), SCHED_IDLE);
}
