// A database that goes away, and a monitor that freezes.
#include "tests/site/pair.h"

#include <signal.h>

TestSuite(failures, .timeout = 60);

static void turn_until_query_finds(pair *site, const char *query) {
    do
        for (int turns = 0; turns < 20; turns++)
            rig_turn(site->one);
    while (!*pair_query(site, query));
}

#define WAITING_FOR_STANDBY "FROM pg_stat_activity WHERE wait_event = 'SyncRep'"

Test(failures, a_commit_that_no_standby_has_is_not_acknowledged_until_one_does) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    rig_do(site.one, "Aa010000");
    postgresql_stop(site.server, POSTGRESQL_FAST);
    turn_until_logged(site.one, "store_stalled: the database is away");
    postgresql_start(site.server, NULL);
    turn_until_logged(site.one, "store_resumed");
    site.one->log.length = 0;

    pair_query(&site, "ALTER SYSTEM SET synchronous_standby_names = absent");
    pair_query(&site, "SELECT pg_reload_conf(), pg_sleep(0.3)");
    rig_send(site.one, "", 0, "DO", "Ia01----"); // With no terminal, so that no replay can help.
    turn_until_query_finds(&site, "SELECT 1 " WAITING_FOR_STANDBY " AND query LIKE '%append%'");
    // The server now reports success, though the commit is on its own disk only.
    pair_query(&site, "SELECT pg_cancel_backend(pid) " WAITING_FOR_STANDBY);
    turn_until_logged(site.one, "store_stalled");
    turn_until_query_finds(&site, "SELECT 1 " WAITING_FOR_STANDBY " AND query LIKE '%fence%'");
    cr_assert_eq(site.one->reply_count, site.one->replies_taken);
    rig_send(site.one, "U", 1, "DO", "Ia01----");
    cr_assert_eq(site.one->replies[site.one->replies_taken++].status, STATUS(BUSY));

    pair_query(&site, "ALTER SYSTEM RESET synchronous_standby_names");
    pair_query(&site, "SELECT pg_reload_conf()");
    cr_assert_str_eq(rig_receive(site.one)->data, "0a010001");
    cr_assert_str_eq(rig_do(site.one, "Ra01----"), "0a010001");
    pair_stop(&site);
}

Test(failures, a_commit_that_never_arrived_is_run_again_once) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    rig_do(site.one, "Aa010000");
    postgresql_signal(postgresql_process(site.server)->id, SIGSTOP);
    rig_send(site.one, "", 0, "DO", "Ia01----");
    rig_turn(site.one);
    rig_send(site.one, "", 0, "DO", "Ia01----");
    rig_turn(site.one);
    postgresql_stop(site.server, POSTGRESQL_KILL);
    turn_until_logged(site.one, "store_stalled");
    // The second was not sent, and is known not to have run.
    cr_assert_eq(site.one->replies[site.one->replies_taken++].status, STATUS(BUSY));
    cr_assert_not_null(online_busy_reason(site.one->region));

    postgresql_start(site.server, NULL);
    const rig_reply *first = rig_receive(site.one);
    bool ran = first->status == STATUS(DONE);
    cr_assert(ran || first->status == STATUS(BUSY));
    turn_until_logged(site.one, "store_resumed");
    cr_assert_str_eq(rig_do(site.one, "Ra01----"), ran ? "0a010001" : "0a010000");
    pair_stop(&site);
}

Test(failures, a_monitor_that_freezes_with_the_turn_loses_it) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    rig_do(site.one, "Aa010000");
    rig_do(site.other, "Ia01----");
    // It loses, and keeps the turn while it runs again.
    rig_send(site.one, "", 0, "DO", "Ia01----W---0010");
    while (!online_get_counts(site.one->region).site_losses)
        rig_pass_ms(site.one, 1);
    do
        rig_turn(site.one);
    while (!*pair_query(&site, "SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND objid = 1"));

    cr_assert_str_eq(rig_do(site.other, "Ia01----"), "0a010002");
    turn_until_logged(site.one, "store_resumed");
    cr_assert_eq(rig_receive(site.one)->status, STATUS(BUSY));
    cr_assert_str_eq(rig_do(site.one, "Ia01----"), "0a010003");
    pair_stop(&site);
}

Test(failures, a_monitor_that_has_missed_part_of_the_log_forgets_its_cache) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    rig_do(site.one, "Aa01old1Ba00----");
    rig_do(site.other, "Ua01new1");
    rig_do(site.other, "Aa02new2");
    rig_do(site.other, "Ab01new1");
    cr_assert_str_eq(pair_query(&site, "UPDATE tp360.log SET made = made - interval '1 hour';"
                                       "SELECT tp360.fold(true); SELECT count(*) FROM tp360.log"),
                     "t\n1\n");
    cr_assert_str_eq(rig_do(site.one, "Ba00----"), "0a01new1\n0a02new2");
    pair_stop(&site);
}

Test(failures, a_database_that_has_lost_commits_is_reported) {
    pair site = pair_start(LEDGER_FOLDER, (online_limits){0});
    rig_do(site.one, "Aa01lost");
    pair_query(&site, "DELETE FROM tp360.log WHERE group_number = "
                      "(SELECT max(group_number) FROM tp360.log);"
                      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
                      " WHERE application_name LIKE 'tp360 monitor%'");
    turn_until_logged(site.one, "store_lost_commits: the database has lost acknowledged commits");
    pair_stop(&site);
}
