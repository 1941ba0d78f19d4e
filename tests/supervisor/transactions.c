// Transactions side by side in one step, and what one step can do to another.
#include "tests/supervisor/fixture.h"

TestSuite(transactions, .init = fixture_start, .fini = fixture_finish);

static task *transact(const char *module) {
    return rig_transaction(machine, first_step, module);
}

static supervisor_statistics counters(void) {
    return supervisor_get_statistics(machine->system);
}

static size_t count_of(const char *text, const char *line) {
    size_t count = 0;
    for (; *text; text++)
        count += strncmp(text, line, strlen(line)) == 0;
    return count;
}

Test(transactions, a_brief_one_reads_no_clock_and_leaves_nothing) {
    uint64_t readings = machine->clock_readings;
    for (int i = 0; i < 100; i++) {
        transact("BRIEF");
        EXPECT_LOG("BRIEF RC 0\n");
    }
    cr_expect_eq(machine->clock_readings, readings);
    cr_expect_eq(counters().fetches, 2);
    cr_expect_eq(counters().step_bytes, 0);
}

Test(transactions, thousands_wait_at_once_in_one_copy) {
    for (int i = 0; i < 5000; i++)
        cr_assert_not_null(transact("SLEEPS"));
    rig_settle(machine);
    cr_expect_eq(counters().tasks, 5000);
    cr_expect_eq(count_of(rig_run(machine), "SLEEPS RC 0"), 5000);
    cr_expect_eq(counters().fetches, 1);
}

Test(transactions, admission_stops_while_those_admitted_can_finish) {
    size_t admitted = 0;
    while (transact("LEAVES"))
        admitted++;
    cr_expect(admitted > 5000);
    cr_expect_eq(count_of(rig_run(machine), "LEAVES RC 0"), admitted);
}

Test(transactions, an_endless_loop_takes_one_slice_a_turn) {
    static const char *const loops[] = {"LOOPS", "SVCLOOP", "MOVELOOP", "STAELOOP"};
    for (size_t i = 0; i < COUNT_OF(loops); i++) {
        rig_attach(
            machine, first_step, loops[i],
            (attach_options){.priority = 11, .cpu_limit_ns = 4 * NS_PER_MS, .arrival_number = 9});
        transact("BRIEF");
        cr_expect(supervisor_dispatch(machine->system, 120000));
        cr_expect_str_eq(buffer_text(&machine->log), "BRIEF RC 0\n", "%s", loops[i]);
        cr_expect_eq(count_of(rig_run(machine), " S322"), 1);
    }
}

Test(transactions, one_that_exhausts_something_abends_alone) {
    static const char *const hogs[][2] = {{"GETS", "GETS S80A"},     {"RECURSES", "RECURSES S80A"},
                                          {"COPIES", "COPIES S80A"}, {"ATTACHES", "ATTACHES S52A"},
                                          {"ENQS", "ENQS S878"},     {"ASKS", "ASKS S878"}};
    machine->holds_replies = true;
    for (size_t i = 0; i < COUNT_OF(hogs); i++) {
        transact("SLEEPS");
        transact(hogs[i][0]);
        transact("LEAVES");
        const char *log = rig_run(machine);
        cr_expect(strstr(log, hogs[i][1]), "%s: %s", hogs[i][0], machine->last_reason);
        cr_expect_eq(count_of(log, " RC 0"), 2);
        cr_expect_eq(counters().tasks, 0);
    }
    cr_expect_not(supervisor_next_request(machine->system, 0, &(operator_request){0}));
    start_job(rig_step(machine, 0), "TAKES", 1, 15 << 20);
    EXPECT_LOG("TAKES RC 0\n");
}

Test(transactions, the_largest_gives_way_when_storage_runs_out) {
    task *hog = rig_attach(machine, first_step, "TAKES",
                           (attach_options){.priority = 11, .arrival_number = 99});
    task_cpu(hog)->gpr[1] = 15 << 20;
    task_cpu(transact("TAKES"))->gpr[1] = 200 << 10;
    task_cpu(transact("TAKES"))->gpr[1] = 200 << 10;
    EXPECT_LOG("TAKES S80A\nTAKES RC 0\nTAKES RC 0\n");
}

Test(transactions, one_restarts_when_many_small_ones_fill_the_region) {
    job_step *small = rig_step(machine, 256 << 10);
    for (int i = 0; i < 3; i++)
        task_cpu(rig_transaction(machine, small, "TAKES"))->gpr[1] = 100 << 10;
    EXPECT_LOG("TAKES RESTARTS\nTAKES RC 0\nTAKES RC 0\n");
}

// Returns the address of the work area of a transaction that is waiting.
static uint32_t lend_storage(void) {
    task *lender = transact("LENDS");
    uint32_t word = task_cpu(lender)->gpr[1] = task_getmain(lender, 4);
    rig_settle(machine);
    return load_be32(task_fetchable(lender, word, 4));
}

Test(transactions, one_cannot_free_the_storage_of_another) {
    uint32_t area = lend_storage();
    task_cpu(transact("FREES"))->gpr[1] = area;
    EXPECT_LOG("FREES S30A\nLENDS RC 0\n");
}

Test(transactions, another_step_can_neither_store_nor_pass_their_storage) {
    uint32_t area = lend_storage();
    job_step *other = rig_step(machine, 0);
    start_job(other, "STORES", 1, area);
    start_job(other, "FREES", 1, area);
    start_job(other, "PRINTS", 1, area + 4);
    EXPECT_LOG("STORES S0C4\nFREES S30A\nPRINTS SD23\nLENDS RC 0\n");
}

Test(transactions, steps_share_only_the_main_librarys_reenterable_modules) {
    job_step *other = rig_step(machine, 0);
    start_job(first_step, "HELPER", 1, 0);
    start_job(other, "HELPER", 1, 0);
    rig_run(machine);
    cr_expect_eq(counters().fetches, 1);
    start_job(first_step, "PRIVATE", 1, 0);
    start_job(first_step, "PRIVATE", 1, 0);
    start_job(other, "PRIVATE", 1, 0);
    rig_run(machine);
    cr_expect_eq(counters().fetches, 3);
}

Test(transactions, there_are_fifteen_keys) {
    for (int i = 1; i < 15; i++)
        cr_assert_not_null(rig_step(machine, 0));
    cr_expect_null(rig_step(machine, 0));
}

Test(transactions, an_abend_names_its_cause_and_place) {
    transact("CHECKS");
    EXPECT_LOG("CHECKS S0C9\n");
    cr_expect_str_eq(machine->last_reason, "fixed-point-divide exception at CHECKS+2");
    transact("ABSENT");
    EXPECT_LOG("ABSENT S806\n");
    cr_expect_str_eq(machine->last_reason, "module ABSENT was not found");
}

Test(transactions, no_exit_sees_a_restart_or_a_cancel) {
    task *guarded = transact("GUARDED");
    rig_settle(machine);
    task_restart(guarded);
    task_abend(guarded, USER_ABEND(9), "too late");
    EXPECT_LOG("GUARDED RESTARTS\n");

    guarded = transact("GUARDED");
    rig_settle(machine);
    task_abend(guarded, USER_ABEND(9), "first");
    task_restart(guarded);
    EXPECT_LOG("GUARDED U0009\n");

    transact("GUARDED");
    rig_settle(machine);
    step_destroy(first_step);
    machine->step_count = 0;
    EXPECT_LOG("GUARDED S222\n");
}

static void suspend(task *caller, void *context) {
    (void)context;
    task_suspend(caller, "a disk");
}

Test(transactions, a_service_resumes_its_caller_or_the_wait_limit_ends_it) {
    supervisor_set_svc(machine->system, 210, suspend, NULL);
    task *served = transact("SERVED");
    transact("SERVED");
    rig_settle(machine);
    task_cpu(served)->gpr[15] = 5;
    task_resume(served);
    EXPECT_LOG("SERVED RC 5\nSERVED S522\n");
    cr_expect(strstr(machine->last_reason, "in a wait for a disk, at SERVED+"));
}
