// Transactions on two monitors behave as they do on one.
#include "tests/site/pair.h"

#include <stdio.h>
#include <stdlib.h>

TestSuite(transactions, .timeout = 60);

static uint64_t losses(const rig *self) {
    return online_get_counts(self->region).site_losses;
}

Test(transactions, a_stale_cache_is_never_served) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    rig_do(site.one, "Aa01old1Aa03old3");
    cr_assert_str_eq(rig_do(site.other, "Ra01----Rb01----"), "0a01old1\n4b01----");
    cr_assert_str_eq(rig_do(site.other, "Ba00----"), "0a01old1\n0a03old3");

    static const char *const changes[][3] = {
        {"Ua01new1", "Ra01----", "0a01new1"},
        {"Ab01new1", "Rb01----", "0b01new1"},
        {"Aa02mid2", "Ba00----", "0a01new1\n0a02mid2\n0a03old3"},
        {"Aa04end4", "Ba03----", "0a03old3\n0a04end4"},
        {"Da04----", "Ha04----K-------", "4a04----"},
        {"Aa04back", "Aa04mine", "4a04mine"},
    };
    for (size_t at = 0; at < COUNT_OF(changes); at++) {
        rig_do(site.one, changes[at][0]);
        cr_assert_str_eq(rig_do(site.other, changes[at][1]), changes[at][2]);
    }
    cr_assert_geq(losses(site.other), COUNT_OF(changes) - 1);
    pair_stop(&site);
}

Test(transactions, only_the_losers_and_those_who_saw_their_changes_run_again) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    rig_do(site.one, "Aa010000Ab010000Ac010000");
    rig_do(site.other, "Ia01----");
    static const char *const scripts[] = {"Ra01----Ib01----", "Ic01----", "Ib01----"};
    for (size_t at = 0; at < COUNT_OF(scripts); at++)
        rig_send(site.one, "", at, "DO", scripts[at]);
    pair_await(&site, 3, 0);
    cr_assert_str_eq(rig_receive(site.one)->data, "0c010001");
    cr_assert_str_eq(rig_receive(site.one)->data, "0a010001\n0b010001");
    cr_assert_str_eq(rig_receive(site.one)->data, "0b010002");
    cr_assert_eq(losses(site.one), 2);
    cr_assert_eq(online_get_counts(site.one->region).transactions.committed, 4);
    pair_stop(&site);
}

Test(transactions, a_running_task_is_restarted_by_another_monitors_commit) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    rig_do(site.one, "Aa010000Bb00----");
    rig_send(site.one, "", 1, "DO", "Ia01----W---0010");
    rig_send(site.one, "", 2, "DO", "Bb00----W---0020");
    rig_settle(site.one);
    rig_do(site.other, "Ia01----Ab01late");
    while (losses(site.one) < 2)
        rig_turn(site.one);
    rig_pass_ms(site.one, 100);
    cr_assert_str_eq(rig_receive(site.one)->data, "0a010002");
    cr_assert_str_eq(rig_receive(site.one)->data, "0b01late");
    pair_stop(&site);
}

Test(transactions, an_add_of_a_key_that_was_never_cached_finds_the_duplicate) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    rig_do(site.one, "Aa01here");
    pair_query(&site, "SELECT tp360.fold(true)");
    rig *late = rig_join(LEDGER_FOLDER, (online_limits){0}, site.url);
    cr_assert_str_eq(rig_do(late, "Aa01mineAa02mine"), "4a01mine\n0a02mine");
    cr_assert_eq(losses(late), 1);
    cr_assert_str_eq(rig_do(site.other, "Ba00----"), "0a01here\n0a02mine");
    rig_stop(late);
    pair_stop(&site);
}

Test(transactions, a_terminal_resends_and_goes_on_at_any_monitor) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    rig_do(site.one, "Aa010000");
    cr_assert_str_eq(rig_call(site.one, "T", 1, "DO", "ShalfwayIa01----")->data, "0a010001");
    cr_assert_str_eq(rig_call(site.other, "T", 1, "DO", "ShalfwayIa01----")->data, "0a010001");
    cr_assert_str_eq(rig_call(site.other, "T", 2, "DO", "V-------")->data, "halfway");
    // The first monitor's cache still shows sequence 1.
    cr_assert_eq(rig_call(site.one, "T", 1, "DO", "ShalfwayIa01----")->status, STATUS(STALE));

    for (uint64_t sequence = 3; sequence < 13; sequence++) {
        char expected[16];
        snprintf(expected, sizeof expected, "0a01%04d", (int)sequence - 1);
        rig_send(site.one, "T", sequence, "DO", "Ia01----");
        rig_send(site.other, "T", sequence, "DO", "Ia01----");
        pair_await(&site, 1, 1);
        cr_assert_str_eq(rig_receive(site.one)->data, expected);
        cr_assert_str_eq(rig_receive(site.other)->data, expected);
    }
    // Requests of one terminal keep their order when the first one loses.
    rig_do(site.other, "Ua010100");
    for (uint64_t sequence = 13; sequence < 16; sequence++)
        rig_send(site.one, "T", sequence, "DO", "Ia01----");
    for (long expected = 101; expected <= 103; expected++)
        cr_assert_eq(strtol(rig_receive(site.one)->data + 4, NULL, 10), expected);
    pair_stop(&site);
}

Test(transactions, serial_numbers_rise_across_the_site) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    long last = 0;
    for (int count = 0; count < 9; count++) {
        long given = strtol(rig_do(count % 3 ? site.one : site.other, "N-------"), NULL, 10);
        cr_assert_lt(last, given);
        last = given;
    }
    pair_stop(&site);
}

Test(transactions, serials_in_any_order_come_in_blocks_and_never_twice) {
    scratch_file("app/script.asm",
                 process_run(ARGUMENTS("cat", (LEDGER_FOLDER "/script.asm")), NULL).out);
    scratch_file("app/manifest.ini",
                 "[transaction DO]\nmodule = SCRIPT\n[module SCRIPT]\nsource = script.asm\n"
                 "[file ITEMS]\nkey = 3\nrecord = 7\nserials_in_any_order = yes\n");
    pair site = pair_start(scratch_path("app"), (online_limits){0});
    enum {
        EACH = 1500
    };
    static bool is_given[8 * 1024];
    rig *both[] = {site.one, site.other};
    for (int count = 0; count < 2 * EACH; count++)
        rig_send(both[count % 2], "", 0, "DO", "N-------");
    pair_await(&site, EACH, EACH);
    for (int count = 0; count < 2 * EACH; count++) {
        long given = strtol(rig_receive(both[count % 2])->data, NULL, 10);
        cr_assert(given > 0 && given < (long)COUNT_OF(is_given) && !is_given[given], "%ld", given);
        is_given[given] = true;
    }
    uint64_t before = losses(site.one) + losses(site.other);
    for (int count = 0; count < 6; count++)
        rig_do(both[count % 2], "N-------");
    cr_assert_eq(losses(site.one) + losses(site.other), before);
    pair_stop(&site);
}

// One monitor always has a queue for the record. The other's requests, a slow one among them, must
// get through all the same.
Test(transactions, a_hot_record_starves_neither_monitor) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    rig_do(site.one, "Aa010000");
    static const char *const scripts[] = {"Ia01----", "Ia01----W---0030", "Ia01----"};
    size_t sent = 0;
    for (size_t at = 0; at < COUNT_OF(scripts); at++) {
        rig_send(site.other, "", 0, "DO", scripts[at]);
        while (site.other->reply_count == at) {
            for (; sent < site.one->reply_count + 4; sent++)
                rig_send(site.one, "", 0, "DO", "Ia01----");
            rig_turn(site.one);
            site.other->now_ns += NS_PER_MS;
            rig_turn(site.other);
        }
        cr_assert_eq(rig_receive(site.other)->status, STATUS(DONE));
    }
    pair_await(&site, sent, 0);
    for (size_t at = 0; at < sent; at++)
        cr_assert_eq(rig_receive(site.one)->status, STATUS(DONE));
    cr_assert_eq(strtoul(rig_do(site.other, "Ra01----") + 4, NULL, 10), (sent + 3) % 10000);
    cr_assert_neq(losses(site.other), 0);
    pair_stop(&site);
}

Test(transactions, terminals_are_counted_shown_and_removed_for_the_whole_site) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){.terminals = 2, .terminal_idle_s = 60});
    rig_call(site.one, "ANA", 1, "ECHO", "");
    rig_call(site.other, "BEN", 1, "ECHO", "");
    rig_pass_ms(site.other, 10);
    rig_do(site.other, "Ra01----");
    cr_assert_eq(rig_call(site.other, "CAL", 1, "ECHO", "")->status, STATUS(BUSY));
    rig *late = rig_join(LEDGER_FOLDER, (online_limits){0}, site.url);
    const char *shown = rig_command(late, "d term", true);
    assert_contains(shown, "ANA");
    assert_contains(shown, "BEN");
    rig_stop(late);

    // The first monitor sweeps with a cache in which both look idle, but one is not.
    rig_command(site.one, "d term", true);
    rig_do(site.one, "Ra01----");
    site.other->now_ns += 70 * NS_PER_S;
    rig_call(site.other, "BEN", 2, "ECHO", "kept");
    site.one->now_ns += 70 * NS_PER_S;
    while (!online_get_counts(site.one->region).terminals_removed) {
        site.one->now_ns += NS_PER_MS;
        rig_turn(site.one);
    }
    cr_assert_eq(rig_call(site.one, "BEN", 1, "ECHO", "")->status, STATUS(STALE));
    cr_assert_null(strstr(rig_command(site.one, "d term", true), "ANA"));
    pair_stop(&site);
}
