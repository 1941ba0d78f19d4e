// Deadlock and lent priority, across records, ENQ names and serially reusable modules.
#include "tests/supervisor/fixture.h"

TestSuite(contention, .init = fixture_start, .fini = fixture_finish);

static void transact_in_order(const char *first, const char *second) {
    rig_transaction(machine, first_step, first);
    rig_transaction(machine, first_step, second);
}

Test(contention, the_later_arrival_gives_way_whichever_closes_the_cycle) {
    transact_in_order("HOLDS01", "HOLDS10");
    EXPECT_LOG("HOLDS10 RESTARTS\nHOLDS01 RC 0\n");
    rig_attach(machine, first_step, "HOLDS01", (attach_options){.arrival_number = 8});
    rig_attach(machine, first_step, "HOLDS10", (attach_options){.arrival_number = 7});
    EXPECT_LOG("HOLDS01 RESTARTS\nHOLDS10 RC 0\n");
}

Test(contention, a_subtasks_wait_counts_for_its_transaction) {
    transact_in_order("HOLDS01", "DELEGATE");
    EXPECT_LOG("DELEGATE RESTARTS\nHOLDS01 RC 0\n");
}

Test(contention, a_cycle_through_a_module_a_record_and_an_enq) {
    transact_in_order("INSIDE", "QUEUES");
    rig_transaction(machine, first_step, "CLOSES");
    EXPECT_LOG("CLOSES RESTARTS\nINSIDE RC 0\nQUEUES RC 0\n");
}

Test(contention, a_transaction_gives_way_to_a_job) {
    rig_transaction(machine, first_step, "HOLDS01");
    start_job(rig_step(machine, 0), "HOLDS10", 1, 0);
    EXPECT_LOG("HOLDS01 RESTARTS\nHOLDS10 RC 0\n");
}

Test(contention, a_waiter_that_ends_leaves_the_queue) {
    rig_transaction(machine, first_step, "HOLDS01");
    task *impatient = rig_transaction(machine, first_step, "HOLDS0");
    rig_transaction(machine, first_step, "WORKS");
    rig_settle(machine);
    task_abend(impatient, SYSTEM_ABEND(0x222), "cancelled");
    EXPECT_LOG("HOLDS0 S222\nHOLDS01 RC 0\nWORKS RC 0\n");
}

Test(contention, the_most_urgent_waiter_is_served_first) {
    start_job(first_step, "HOLDS01", 9, 0);
    start_job(first_step, "WORKS", 3, 0);
    rig_settle(machine);
    start_job(first_step, "HOLDS0", 5, 0);
    EXPECT_LOG("HOLDS01 RC 0\nHOLDS0 RC 0\nWORKS RC 0\n");
}

Test(contention, priority_is_lent_along_a_chain) {
    start_job(first_step, "WORKS", 1, 0); // Holds the record.
    supervisor_dispatch(machine->system, 1000);
    start_job(first_step, "INSIDE", 2, 0); // Holds the module, and will wait for the record.
    supervisor_dispatch(machine->system, 1000);
    machine->now_ns += NS_PER_S;
    supervisor_dispatch(machine->system, 1000);
    task *unrelated = start_job(first_step, "LOOPS", 5, 0);
    start_job(first_step, "QUEUES", 9, 0); // Waits for the module.
    supervisor_dispatch(machine->system, 1000000);
    cr_expect_str_eq(buffer_text(&machine->log), "WORKS RC 0\nINSIDE RC 0\n");
    task_abend(unrelated, SYSTEM_ABEND(0x222), "cancelled");
    rig_run(machine);
}

Test(contention, step_scope_is_private_and_system_scope_is_not) {
    start_job(first_step, "SCOPES", 1, 0);
    start_job(rig_step(machine, 0), "SCOPES", 1, 0);
    EXPECT_LOG("STEP\nSYSTEM\nSTEP\nSCOPES RC 0\nSYSTEM\nSCOPES RC 0\n");
}

Test(contention, a_deadlock_within_a_job_is_described) {
    start_job(first_step, "STUCK", 1, 0);
    EXPECT_LOG("");
    buffer text = {0};
    supervisor_describe_waits(machine->system, &text);
    cr_expect_str_eq(buffer_text(&text), "Task STUCK (TCB 018000) waits at STUCK+5E for the ECB at "
                                         "STUCK+60 for the end of QUEUES (TCB 018028)\n"
                                         "Task QUEUES (TCB 018028) waits at QUEUES+28 for ENQ "
                                         "(TABLE,TABLE), held by STUCK (TCB 018000)\n");
    buffer_free(&text);
}
