// Transactions that the monitor submits by itself.
#include "tests/online/rig.h"

#include "tests/support/process.h"

// It takes a second, and asks to run again unless its serial number divides by 4.
static const char program[] = "TICK CSECT\n USING TICK,12\n LR 12,15\n LR 11,14\n"
                              " STIMER WAIT,BINTVL=SECOND\n MFSERIAL COUNTS\n SR 15,15\n"
                              " N 1,=F'3'\n BZR 11\n LA 15,4\n BR 11\nSECOND DC F'100'\n END\n";

Test(timed_work, it_runs_one_at_a_time_and_again_at_once_on_code_4) {
    scratch_file("app/tick.asm", program);
    scratch_file("app/manifest.ini", "[transaction TICK]\nmodule = TICK\nevery_s = 10\n"
                                     "[module TICK]\nsource = tick.asm\n"
                                     "[file COUNTS]\nkey = 1\nrecord = 1\n");
    rig *self = rig_start(scratch_path("app"), (online_limits){0});
    static const uint64_t steps[][2] = {{10900, 0}, {200, 1},   {1000, 2},
                                        {2000, 4},  {10800, 4}, {200, 5}};
    for (size_t at = 0; at < COUNT_OF(steps); at++) {
        rig_pass_ms(self, steps[at][0]);
        cr_assert_eq(online_code_counts(self->region, 0)->committed, steps[at][1], "step %zu", at);
    }
    online_drain(self->region);
    rig_pass_ms(self, 60000);
    cr_assert_eq(online_code_counts(self->region, 0)->committed, 6);
    cr_assert(online_is_idle(self->region));
    cr_assert_eq(self->reply_count, 0);
    rig_stop(self);
}
