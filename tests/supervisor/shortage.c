// When storage runs short: idle modules go, then steps are rolled out, or the requester waits.
#include "emu360/base/ebcdic.h"
#include "tests/supervisor/fixture.h"

enum {
    MIB = 1 << 20
};

TestSuite(shortage, .init = fixture_start, .fini = fixture_finish);

static supervisor_statistics counters(void) {
    return supervisor_get_statistics(machine->system);
}

// The paper's last example.
Test(roll_out, a_rolled_out_step_ends_with_the_right_answer) {
    rig_programs paper = rig_build(TEST_PROGRAMS("paper"));
    machine = rig_new(&paper, (engine_options){0});
    machine->holds_replies = true;
    start_job(rig_step(machine, 0), "ROLLED", 2, 0);
    EXPECT_LOG("FILLED\n");
    start_job(rig_step(machine, 0), "URGENT", 6, 0);
    rig_settle(machine);
    cr_expect_eq(counters().roll_outs, 1);
    uint8_t reply[4];
    ebcdic_pad(reply, sizeof reply, "GO");
    cr_expect(supervisor_reply(machine->system, 1, (byte_span){reply, sizeof reply}));
    cr_expect_not(supervisor_reply(machine->system, 1, (byte_span){reply, sizeof reply}));
    rig_settle(machine);
    cr_expect_eq(counters().roll_ins, 0);
    // 1 + 2 + ... + 40,960 is X'32005000'.
    EXPECT_LOG("URGENT HAS ITS STORAGE\nURGENT RC 0\nC7D64040\n32005000\nROLLED S0C4\n");
    cr_expect_eq(counters().roll_ins, 1);
    rig_destroy(machine);
    rig_programs_free(&paper);
}

Test(shortage, an_idle_module_stays_until_its_space_is_needed) {
    start_job(first_step, "LARGE", 1, 0);
    start_job(first_step, "TAKES", 1, 8 * MIB);
    rig_run(machine);
    start_job(first_step, "LARGE", 1, 0);
    rig_run(machine);
    cr_expect_eq(counters().fetches, 2);
    start_job(first_step, "TAKES", 1, 11 * MIB);
    rig_run(machine);
    cr_expect_eq(counters().fetches, 2);
}

Test(shortage, idle_modules_go_before_any_step) {
    start_job(first_step, "SLEEPS", 1, 0);
    start_job(first_step, "TAKES", 1, 8);
    rig_settle(machine);
    start_job(first_step, "LARGE", 1, 0);
    rig_settle(machine);
    start_job(rig_step(machine, 0), "TAKES", 9, 14 * MIB);
    EXPECT_LOG("LARGE RC 0\nSLEEPS RC 0\nTAKES RC 0\nTAKES RC 0\n");
    cr_expect_eq(counters().roll_outs, 0);
    start_job(first_step, "LARGE", 1, 0);
    rig_run(machine);
    cr_expect_eq(counters().fetches, 4);
}

Test(shortage, only_the_lowest_step_that_is_needed_goes) {
    task *middle = start_job(first_step, "TAKES", 3, 6 * MIB);
    rig_settle(machine);
    start_job(rig_step(machine, 0), "SLEEPS", 0, 0);
    start_job(rig_step(machine, 0), "TAKES", 1, 6 * MIB);
    rig_settle(machine);
    start_job(rig_step(machine, 0), "TAKES", 9, 6 * MIB);
    rig_settle(machine);
    cr_expect_eq(counters().roll_outs, 1);
    cr_expect(task_fetchable(middle, task_cpu(middle)->gpr[2], 8));
    EXPECT_LOG("TAKES RC 0\nSLEEPS RC 0\nTAKES RC 0\nTAKES RC 0\n");
}

Test(shortage, a_requester_of_no_higher_priority_waits) {
    start_job(first_step, "TAKES", 5, 10 * MIB);
    start_job(rig_step(machine, 0), "TAKES", 5, 10 * MIB);
    rig_settle(machine);
    buffer text = {0};
    supervisor_describe_waits(machine->system, &text);
    cr_expect(strstr(buffer_text(&text), "for main storage"));
    buffer_free(&text);
    EXPECT_LOG("TAKES RC 0\nTAKES RC 0\n");
    cr_expect_eq(counters().roll_outs, 0);
}

Test(shortage, a_request_that_no_wait_can_meet_abends) {
    start_job(first_step, "SLEEPS", 5, 0);
    start_job(rig_step(machine, 0), "TAKES", 5, 16 * MIB - 8);
    EXPECT_LOG("TAKES S80A\nSLEEPS RC 0\n");
}

Test(shortage, two_steps_do_not_wait_for_each_other) {
    start_job(first_step, "GROWS", 5, 6 * MIB);
    start_job(rig_step(machine, 0), "GROWS", 5, 6 * MIB);
    rig_settle(machine);
    machine->now_ns += 2 * NS_PER_S;
    rig_settle(machine);
    cr_expect_str_eq(buffer_text(&machine->log), "GROWS S80A\n");
    step_destroy(machine->steps[--machine->step_count]);
    EXPECT_LOG("GROWS S80A\nGROWS RC 0\n");
}

Test(shortage, transactions_roll_a_job_out_and_it_comes_back) {
    start_job(rig_step(machine, 0), "TAKES", 1, 15 * MIB);
    rig_settle(machine);
    task_cpu(rig_transaction(machine, first_step, "TAKES"))->gpr[1] = MIB - 4096;
    EXPECT_LOG("TAKES RC 0\nTAKES RC 0\n");
    cr_expect_eq(counters().roll_ins, 1);
}

Test(shortage, a_rolled_out_step_can_be_cancelled) {
    start_job(rig_step(machine, 0), "TAKES", 1, 10 * MIB);
    rig_settle(machine);
    start_job(first_step, "TAKES", 9, 10 * MIB);
    rig_settle(machine);
    step_destroy(machine->steps[--machine->step_count]);
    EXPECT_LOG("TAKES S222\nTAKES RC 0\n");
    cr_expect_eq(counters().roll_ins, 0);
}

Test(shortage, an_interval_that_ends_during_roll_out_has_its_exit_afterwards) {
    start_job(rig_step(machine, 0), "ALARMED", 1, 0);
    rig_settle(machine);
    start_job(first_step, "TAKES", 9, 10 * MIB);
    EXPECT_LOG("TAKES RC 0\nALARMED RC 0\n");
    cr_expect_eq(counters().roll_ins, 1);
}
