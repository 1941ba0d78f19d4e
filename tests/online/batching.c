// What the region does together to save time: starts, fetches of records, and syncs.
#include "tests/online/rig.h"

#include "monitor/online/gathering.h"
#include "monitor/online/key_table.h"
#include "monitor/online/look_ahead.h"

#include <stdio.h>
#include <stdlib.h>

static void send_from(rig *self, uint64_t peer, int count, const char *script) {
    self->from.peer = peer;
    while (count--)
        rig_send(self, "", peer, "DO", script);
}

Test(batching, a_connection_starts_a_run_of_transactions_and_then_gives_way) {
    rig *self = rig_start(LEDGER_FOLDER, (online_limits){0});
    send_from(self, 1, 100, "N-------");
    send_from(self, 2, 10, "N-------");
    for (int at = 0; at < 110; at++)
        cr_assert_eq(rig_receive(self)->sequence, at >= 64 && at < 74 ? 2 : 1, "reply %d", at);
    rig_stop(self);
}

static uint64_t hurried_ns(time_source *time) {
    return ((rig *)time)->now_ns += 300 * NS_PER_US;
}

Test(batching, a_run_of_costly_transactions_is_short) {
    rig *self = rig_start(LEDGER_FOLDER, (online_limits){0});
    send_from(self, 1, 100, "N-------");
    send_from(self, 2, 1, "N-------");
    self->time.monotonic_ns = hurried_ns;
    for (int at = 0; at < 3; at++)
        cr_assert_eq(rig_receive(self)->sequence, at == 2 ? 2 : 1, "reply %d", at);
    rig_stop(self);
}

static rig *start_with_records(unsigned count) {
    rig *self = rig_start(LEDGER_FOLDER, (online_limits){0});
    for (unsigned number = 0; number < count; number++) {
        uint8_t key[3];
        store_be24(key, number);
        store_commit(self->master, &(store_change){.key = {key, 3}, .value = {key, 3}}, 1);
    }
    rig_do(self, "Aabc0000");
    rig_do(self, "Rabc----");
    return self;
}

// Each transaction draws a serial number before and after it counts on one record. Returns how far
// apart those of the first are.
static long count_in_order(rig *self) {
    long distance = 0;
    send_from(self, 1, 21, "N-------Iabc----N-------");
    for (int count = 1; count <= 21; count++) {
        const char *text = rig_receive(self)->data;
        char record[16];
        snprintf(record, sizeof record, "\n0abc%04d\n", count);
        assert_contains(text, record);
        if (count == 1)
            distance = strtol(strrchr(text, '\n'), NULL, 10) - strtol(text, NULL, 10);
    }
    cr_assert_eq(online_get_counts(self->region).transactions.restarts, 0);
    rig_stop(self);
    return distance;
}

Test(batching, first_reads_of_a_large_file_are_made_together_and_in_order) {
    cr_assert_eq(count_in_order(start_with_records(10000)), LOOK_AHEAD_TASKS);
}

Test(batching, a_read_of_a_small_file_is_made_at_once) {
    cr_assert_eq(count_in_order(start_with_records(100)), 1);
}

Test(batching, transactions_that_step_aside_can_still_wait_and_fail) {
    rig *self = start_with_records(10000);
    for (int round = 0; round < 10; round++) {
        send_from(self, 1, 1, "Iabc----W---0005");
        send_from(self, 1, 1, "Iabc----X-------");
        send_from(self, 1, 1, "Rabc----Iabc----");
    }
    rig_pass_ms(self, 1000);
    cr_assert_eq(rig_unread_count(self), 30);
    self->replies_taken = self->reply_count;
    cr_assert_str_eq(rig_do(self, "Rabc----"), "0abc0020");
    rig_stop(self);
}

Test(batching, a_table_of_keys_shrinks_once_its_crowd_has_gone) {
    static key_node nodes[1000];
    key_table table;
    key_table_init(&table);
    size_t first_count = table.bucket_count;
    for (key_node *node = nodes; node < nodes + COUNT_OF(nodes); node++) {
        node->key = (byte_span){(const uint8_t *)&node->key, sizeof node->key};
        node->hash = key_table_hash(&table, node->key);
        key_table_add(&table, node);
    }
    cr_assert_lt(COUNT_OF(nodes), table.bucket_count);
    for (size_t at = 1; at < COUNT_OF(nodes); at++)
        key_table_remove(&table, &nodes[at]);
    for (int round = 0; round < 20000; round++) {
        key_table_add(&table, &nodes[1]);
        key_table_remove(&table, &nodes[1]);
    }
    cr_assert_eq(table.bucket_count, first_count);
    cr_assert_eq(key_table_find(&table, nodes->key, nodes->hash), nodes);
    key_table_free(&table);
}

Test(gathering, a_few_commits_wait_only_for_the_sync_under_way) {
    gathering group = {0};
    cr_assert(!gathering_ends(&group, 0, 0, NO_BACKLOG, 1));
    cr_assert(gathering_ends(&group, 20, 0, NO_BACKLOG, 1));
    cr_assert(!gathering_ends(&group, 23, 0, NO_BACKLOG, 2));
    cr_assert_eq(gathering_deadline_ns(&group, 23, 0), UINT64_MAX);
    cr_assert(gathering_ends(&group, 23, 20, NO_BACKLOG, 3));
}

Test(gathering, many_commits_wait_for_as_many_again) {
    gathering group = {0};
    cr_assert(gathering_ends(&group, 30, 0, NO_BACKLOG, 1));
    cr_assert(!gathering_ends(&group, 35, 30, NO_BACKLOG, 2));
    cr_assert(!gathering_ends(&group, 64, 30, NO_BACKLOG, 3));
    cr_assert(gathering_ends(&group, 65, 30, NO_BACKLOG, 4));
    cr_assert(gathering_ends(&group, 1000, 65, NO_BACKLOG, 5));
    cr_assert(gathering_ends(&group, 1000 + GATHERING_MOST_COMMITS, 1000, NO_BACKLOG, 6));
}

Test(gathering, under_a_backlog_a_group_waits_until_it_is_full_or_late) {
    uint64_t full = 1 + GATHERING_FULL_COMMITS, limit_ns = 4 + GATHERING_LIMIT_US * NS_PER_US;
    gathering group = {0};
    cr_assert(gathering_ends(&group, 1, 0, NO_BACKLOG, 1));
    cr_assert(!gathering_is_full(&group, full), "the sync is still under way");
    cr_assert(!gathering_ends(&group, full - 1, 1, BACKLOG_BETWEEN_RUNS, 2));
    cr_assert(!gathering_is_full(&group, full - 1));
    cr_assert(gathering_is_full(&group, full));
    cr_assert(!gathering_ends(&group, full, 1, BACKLOG_WITHIN_RUN, 3));
    cr_assert(gathering_ends(&group, full, 1, BACKLOG_BETWEEN_RUNS, 3));
    cr_assert(!gathering_ends(&group, full + 1, full, BACKLOG_BETWEEN_RUNS, 4));
    cr_assert(!gathering_ends(&group, full + 2, full, BACKLOG_WITHIN_RUN, limit_ns - 1));
    cr_assert(gathering_ends(&group, full + 2, full, BACKLOG_WITHIN_RUN, limit_ns));
}

Test(gathering, the_wait_is_limited_and_ends_with_the_load) {
    uint64_t limit_ns = 10 + GATHERING_LIMIT_US * NS_PER_US;
    gathering group = {0};
    cr_assert(gathering_ends(&group, 30, 0, NO_BACKLOG, 1));
    cr_assert(!gathering_ends(&group, 30, 30, NO_BACKLOG, 10));
    cr_assert_eq(gathering_deadline_ns(&group, 30, 30), UINT64_MAX);
    cr_assert(!gathering_ends(&group, 31, 30, NO_BACKLOG, limit_ns - 1));
    cr_assert_eq(gathering_deadline_ns(&group, 31, 30), limit_ns);
    cr_assert(gathering_ends(&group, 31, 30, NO_BACKLOG, limit_ns));
    cr_assert(gathering_ends(&group, 32, 31, NO_BACKLOG, limit_ns + 1));
}

Test(gathering, a_client_that_is_back_early_is_not_counted_twice) {
    gathering group = {0};
    cr_assert(gathering_ends(&group, 30, 0, NO_BACKLOG, 1));
    group.unanswered = 32;
    cr_assert(!gathering_ends(&group, 61, 30, NO_BACKLOG, 2));
    cr_assert(gathering_ends(&group, 62, 30, NO_BACKLOG, 3));
}

Test(gathering, a_crowd_of_connections_is_awaited_though_its_replies_are_on_the_way) {
    gathering group = {0};
    uint64_t marks[50] = {0};
    for (size_t at = 0; at < 25; at++)
        gathering_note_sender(&group, &marks[at]);
    cr_assert(gathering_ends(&group, 25, 0, NO_BACKLOG, 1));
    for (size_t at = 20; at < 50; at++)
        gathering_note_sender(&group, &marks[at]);
    gathering_note_sender(&group, &marks[49]);
    group.unanswered = 25;
    cr_assert(gathering_ends(&group, 56, 25, NO_BACKLOG, 2));
    cr_assert(!gathering_ends(&group, 56, 56, NO_BACKLOG, 3));
    cr_assert(!gathering_ends(&group, 56 + 49, 56, NO_BACKLOG, 4));
    cr_assert(gathering_ends(&group, 56 + 50, 56, NO_BACKLOG, 5));
}

Test(gathering, only_a_heavy_group_keeps_the_dispatcher_awake) {
    gathering group = {0};
    cr_assert(gathering_ends(&group, GATHERING_HEAVY_COMMITS - 1, 0, NO_BACKLOG, 1));
    cr_assert_eq(gathering_alert_until_ns(&group), 0);
    cr_assert(
        gathering_ends(&group, group.last + GATHERING_HEAVY_COMMITS, group.last, NO_BACKLOG, 2));
    cr_assert_eq(gathering_alert_until_ns(&group), 2 + GATHERING_ALERT_US * NS_PER_US);
}

Test(gathering, the_region_wakes_for_a_group_that_stays_small) {
    rig *self = rig_start(LEDGER_FOLDER, (online_limits){0});
    send_from(self, 1, 1, "Aabc0000");
    send_from(self, 1, 40, "Iabc----");
    rig_settle(self);
    send_from(self, 1, 1, "Iabc----");
    online_advance(self->region);
    cr_assert_eq(online_next_deadline_ns(self->region),
                 self->now_ns + GATHERING_LIMIT_US * NS_PER_US);
    self->now_ns = online_next_deadline_ns(self->region);
    while (self->reply_count < 42)
        online_advance(self->region);
    rig_stop(self);
}
