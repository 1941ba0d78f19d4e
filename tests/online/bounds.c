// Floods, terminals beyond their number and lifetime, dumps, and what is counted and logged.
#include "tests/online/rig.h"

#include "emu360/base/text.h"
#include "tests/support/process.h"

#include <glob.h>
#include <stdio.h>

// Sends the script again and again, and returns how many were admitted before the first BUSY.
static unsigned flood(rig *self, const char *terminal, const char *script) {
    size_t before = self->reply_count;
    unsigned admitted = 0;
    for (; rig_send(self, terminal, admitted + 1, "DO", script), self->reply_count == before;
         admitted++)
        cr_assert_lt(admitted, 100000);
    cr_assert_eq(self->replies[before].status, STATUS(BUSY));
    self->replies_taken = self->reply_count;
    return admitted;
}

Test(bounds, floods_leave_room_and_a_turn_for_others) {
    rig *self = rig_start(LEDGER_FOLDER, (online_limits){.queued_requests = 400,
                                                         .terminal_requests = 10,
                                                         .running_transactions = 16});
    cr_assert_eq(flood(self, "T", "W---5000"), 10);
    cr_assert_eq(flood(self, "", "W---5000"), 190);
    self->from.peer = 1;
    cr_assert_eq(flood(self, "", "W---5000"), 100);
    rig_pass_ms(self, 1000);
    self->from.peer = 2;
    cr_assert_str_eq(rig_do(self, "V-------"), "EMPTY");
    self->from.peer = 1;
    cr_assert_str_eq(rig_call(self, "", 0, "$PING", "up")->data, "up");
    assert_contains(rig_command(self, "d t", true), "DO from T: waits for its timer interval");

    rig_pass_ms(self, 1000000);
    cr_assert_eq(rig_unread_count(self), 300);
    cr_assert_eq(online_get_counts(self->region).transactions.committed, 301);
    rig_stop(self);
}

Test(bounds, at_five_times_its_capacity_the_region_stays_busy_and_its_queue_short) {
    rig *self =
        rig_start(LEDGER_FOLDER, (online_limits){.running_transactions = 2, .queue_wait_ms = 100});
    for (int passed_ms = 0; passed_ms < 2000; passed_ms++) {
        for (int count = 0; count < 5; count++)
            rig_send(self, "", 0, "DO", "W---0001");
        rig_pass_ms(self, 1);
    }
    online_counts counts = online_get_counts(self->region);
    cr_assert_geq(counts.transactions.committed, 1900);
    cr_assert_eq(counts.transactions.committed + counts.transactions.busy + counts.queued +
                     counts.running,
                 10000);
    cr_assert_leq(latency_percentile_us(&counts.transactions.latency, 1), 300000);
    cr_assert_leq(latency_percentile_us(&counts.transactions.latency, 0.5), 150000);
    rig_stop(self);
}

// Offers five times the capacity, and returns the length of the queue at the end.
static size_t overload(rig *self, int interval_ms) {
    while (interval_ms--) {
        for (int count = 0; count < 5; count++)
            rig_send(self, "", 0, "DO", "W---0001");
        rig_pass_ms(self, 1);
    }
    return online_get_counts(self->region).queued;
}

Test(bounds, a_queue_that_has_overflowed_stays_short_for_a_while) {
    rig *self =
        rig_start(LEDGER_FOLDER, (online_limits){.running_transactions = 2, .queue_wait_ms = 320});
    cr_assert_geq(overload(self, 50), 190);
    cr_assert_eq(online_get_counts(self->region).transactions.busy, 0);
    cr_assert_leq(overload(self, 1500), 60);
    cr_assert_geq(online_get_counts(self->region).transactions.committed, 1500);
    rig_pass_ms(self, 5000);
    cr_assert_geq(overload(self, 50), 190);
    rig_pass_ms(self, 1000);
    online_counts counts = online_get_counts(self->region);
    cr_assert_leq(latency_percentile_us(&counts.transactions.latency, 1), 400000);
    rig_stop(self);
}

Test(bounds, terminals_are_limited_and_the_idle_ones_removed) {
    online_limits limits = {.terminals = 300, .terminal_idle_s = 100};
    rig *self = rig_start(LEDGER_FOLDER, limits);
    char name[16];
    for (int count = 0; count < 301; count++) {
        snprintf(name, sizeof name, "T%d", count);
        rig_send(self, name, 1, "DO", "SkeptitsW---0001");
    }
    rig_pass_ms(self, 10);
    cr_assert_eq(online_get_counts(self->region).transactions.busy, 1);
    rig_stop(self);

    self = rig_start(LEDGER_FOLDER, limits);
    rig_pass_ms(self, 90000);
    cr_assert_eq(online_get_counts(self->region).terminals, 300);
    assert_contains(rig_call(self, "new", 1, "DO", "V-------")->message, "too many terminals");
    cr_assert_str_eq(rig_call(self, "T7", 2, "DO", "V-------")->data, "keptits");
    rig_send(self, "T8", 2, "DO", "W---9000W---9000W---9000V-------");
    rig_pass_ms(self, 30000);
    cr_assert_str_eq(rig_receive(self)->data, "keptits");
    cr_assert_eq(online_get_counts(self->region).terminals, 2);
    cr_assert_str_eq(rig_call(self, "T7", 3, "DO", "V-------")->data, "keptits");
    cr_assert_str_eq(rig_call(self, "T9", 1, "DO", "V-------")->data, "EMPTY");
    rig_pass_ms(self, 120000);
    cr_assert_eq(online_get_counts(self->region).terminals, 0);
    rig_stop(self);
}

// CPU time is measured by the clock, so for that it must move while a task runs.
static uint64_t read_running_clock(time_source *time) {
    return ((rig *)time)->now_ns += NS_PER_MS;
}

Test(bounds, dumps_name_the_source_line_and_are_limited_in_rate_and_number) {
    rig *self = rig_start(LEDGER_FOLDER, (online_limits){.dumps_per_minute = 2, .dumps_kept = 3});
    for (int minute = 0; minute < 2; minute++) {
        for (int count = 0; count < 5; count++)
            rig_call(self, "", 0, "DO", "Z-------");
        self->now_ns += 60 * NS_PER_S;
    }
    rig_send(self, "a\nb", 1, "BRIEF", "L-------");
    self->time.monotonic_ns = read_running_clock;
    cr_assert_str_eq(rig_receive(self)->abend_code, "S322");
    cr_assert_eq(online_get_counts(self->region).dumps, 5);
    assert_contains(buffer_text(&self->log), "-BRIEF-S322.dump\n");
    rig_stop(self);

    glob_t found;
    cr_assert_eq(glob(scratch_path("data/dumps/*"), 0, NULL, &found), 0);
    cr_assert_eq(found.gl_pathc, 3);
    buffer text = {0};
    failure why;
    cr_assert(file_read(found.gl_pathv[0], 1 << 16, &text, &why));
    assert_contains(buffer_text(&text), "BADDATA  AP    RECORD,RECORD");
    cr_assert(file_read(found.gl_pathv[2], 1 << 16, &text, &why));
    assert_contains(buffer_text(&text), "LOOP     B     LOOP");
    assert_contains(buffer_text(&text), "script.asm");
    assert_contains(buffer_text(&text), "a?b, sequence 1");
    buffer_free(&text);
    globfree(&found);
}

Test(bounds, latency_is_kept_for_each_code_and_slow_transactions_are_logged) {
    rig *self = rig_start(LEDGER_FOLDER, (online_limits){.slow_ms = 100});
    rig_send(self, "prompt", 1, "DO", "W---0010");
    rig_send(self, "tardy", 1, "DO", "W---0200");
    rig_send(self, "", 0, "ECHO", "");
    rig_pass_ms(self, 300);
    const latency_histogram *latency = &online_code_counts(self->region, 0)->latency;
    cr_assert_eq(latency->count, 2);
    cr_assert_eq(latency_percentile_us(latency, 0.5), 10240);
    cr_assert_eq(latency_percentile_us(latency, 1), 229376);
    cr_assert_str_eq(buffer_text(&self->log), "slow: DO from terminal 'tardy' took 203 ms\n");
    rig_stop(self);
}

Test(bounds, a_subtasks_abend_is_reported_though_the_transaction_goes_on) {
    rig *self = rig_start(LEDGER_FOLDER, (online_limits){0});
    cr_assert_str_eq(rig_do(self, "Y-------V-------"), "EMPTY");
    assert_contains(buffer_text(&self->log), "A subtask of DO from terminal '': ABEND S806");
    cr_assert_eq(online_get_counts(self->region).dumps, 1);
    rig_stop(self);
}
