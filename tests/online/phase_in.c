// New versions of modules under running transactions.
#include "tests/online/rig.h"

#include "monitor/online/census.h"
#include "tests/support/process.h"

#include <stdio.h>

// It waits a second if there is a message, then returns its number.
static void write_main(int number) {
    char source[512];
    snprintf(source, sizeof source,
             "MAIN CSECT\n USING MAIN,12\n LR 12,15\n LR 11,14\n CLI 7(1),0\n BE DONE\n"
             " STIMER WAIT,BINTVL=SECOND\nDONE LA 15,%d\n BR 11\nSECOND DC F'100'\n END\n",
             number);
    scratch_file("app/main.asm", source);
}

static rig *start_with(const char *usability) {
    char manifest[512];
    snprintf(manifest, sizeof manifest,
             "[transaction GO]\nmodule = MAIN\n[transaction VIA]\nmodule = OUTER\n"
             "[module MAIN]\nsource = main.asm\nusability = %s\n"
             "[module OUTER]\nsource = outer.asm\n[module ALONE]\nsource = alone.asm\n",
             usability);
    scratch_file("app/manifest.ini", manifest);
    scratch_file("app/outer.asm", "OUTER CSECT\n USING OUTER,15\n L 15,=V(MAIN)\n BR 15\n END\n");
    scratch_file("app/alone.asm", "ALONE CSECT\n BR 14\n END\n");
    write_main(1);
    return rig_start(scratch_path("app"), (online_limits){0});
}

static uint32_t version_run_by(rig *self, const char *code) {
    const rig_reply *reply = rig_call(self, "", 0, code, "");
    cr_assert_eq(reply->status, STATUS(DONE), "%s", reply->message);
    return reply->return_code;
}

static void begin_two_slow_ones(rig *self) {
    rig_send(self, "", 0, "GO", "slow");
    rig_send(self, "", 0, "GO", "slow");
    rig_settle(self);
}

Test(phase_in, running_tasks_finish_on_their_version_whatever_the_usability) {
    static const char *const usabilities[] = {"reenterable", "serially-reusable", "not-reusable"};
    for (size_t at = 0; at < COUNT_OF(usabilities); at++) {
        rig *self = start_with(usabilities[at]);
        begin_two_slow_ones(self);
        module_use use = online_module_status(self->region, 0).use;
        cr_assert(use.waiters == (at == 1) && use.users == 2 - use.waiters);
        write_main(2);
        cr_assert_str_eq(rig_command(self, "phase in main", true),
                         "MAIN version 2 is in use\nOUTER version 2 is in use\n");
        cr_assert_eq(online_module_status(self->region, 0).users_of_other_versions, use.users);
        cr_assert_eq(version_run_by(self, "GO"), 2);
        cr_assert_eq(version_run_by(self, "VIA"), 2);
        rig_pass_ms(self, 3000);
        cr_assert(rig_receive(self)->return_code == 1 && rig_receive(self)->return_code == 1);

        begin_two_slow_ones(self);
        rig_command(self, "phase back", true);
        cr_assert_eq(version_run_by(self, "GO"), 1);
        cr_assert_eq(version_run_by(self, "VIA"), 1);
        rig_pass_ms(self, 3000);
        cr_assert(rig_receive(self)->return_code == 2 && rig_receive(self)->return_code == 2);
        rig_stop(self);
    }
}

Test(phase_in, a_faulty_module_or_command_changes_nothing) {
    rig *self = start_with("reenterable");
    write_main(2);
    scratch_file("app/alone.asm", "ALONE CSECT\n BR NOWHERE\n END\n");
    assert_contains(rig_command(self, "phase in *", false), "alone.asm:2");
    assert_contains(rig_command(self, "pi main,gone", false), "no [module gone]");
    assert_contains(rig_command(self, "pi", false), "name the modules");
    assert_contains(rig_command(self, "phase back main", false), "no earlier version");
    cr_assert_eq(version_run_by(self, "GO"), 1);

    rig_command(self, "phase in main", true);
    rig_command(self, "phase in outer", true);
    assert_contains(rig_command(self, "phase back main", false), "OUTER came in with it");
    assert_contains(rig_command(self, "display modules", true), "OUTER           3");
    rig_begin_command(self, "phase in main"); // A stop waits for the build.
    rig_stop(self);
}

Test(phase_in, no_request_fails_through_many_versions) {
    rig *self = start_with("reenterable");
    for (int number = 2; number <= 12; number++) {
        write_main(number);
        for (rig_begin_command(self, "phase in main"); !self->call_finished; rig_turn(self)) {
            rig_send(self, "", 0, "GO", "slow");
            self->now_ns += 50 * NS_PER_MS;
        }
    }
    rig_pass_ms(self, 2000);
    for (uint32_t latest = 1; rig_unread_count(self);) {
        const rig_reply *reply = rig_receive(self);
        cr_assert(reply->status == STATUS(DONE) && reply->return_code >= latest);
        latest = reply->return_code;
    }
    for (uint32_t number = 12; number >= 5; number--) {
        cr_assert_eq(version_run_by(self, "GO"), number);
        rig_command(self, "phase back outer", true);
    }
    cr_assert_eq(version_run_by(self, "GO"), 1); // Eight are kept, and the first.
    rig_stop(self);
}
