// Work areas, order and exactly-once replay.
#include "tests/online/ledger.h"

#include <signal.h>

Test(terminals, each_has_its_own_work_area_which_survives_a_crash) {
    ledger self = ledger_start();
    ledger_call(&self, "one", 1, "DO", "Sfirst..");
    ledger_call(&self, "two", 1, "DO", "Ssecond.");
    ledger_do(&self, "Snobody.");
    ledger_stop(&self, SIGKILL);

    self = ledger_start();
    cr_assert_str_eq(ledger_call(&self, "one", 2, "DO", "V-------").data, "first..");
    cr_assert_str_eq(ledger_call(&self, "two", 2, "DO", "V-------").data, "second.");
    cr_assert_str_eq(ledger_call(&self, "new", 2, "DO", "V-------").data, "EMPTY");
    cr_assert_str_eq(ledger_do(&self, "V-------"), "EMPTY");
    ledger_stop(&self, SIGTERM);
}

Test(terminals, a_resend_gets_the_first_reply_and_runs_nothing) {
    ledger self = ledger_start();
    // The second copy arrives while the first still runs.
    ledger_send(&self, "T", 7, "DO", "W---0020Aa01once");
    ledger_send(&self, "T", 7, "DO", "W---0020Aa01once");
    cr_assert_str_eq(ledger_receive(&self).data, "0a01once");
    cr_assert_str_eq(ledger_receive(&self).data, "0a01once");
    ledger_stop(&self, SIGKILL);

    self = ledger_start();
    tp360_reply reply = ledger_call(&self, "T", 7, "DO", "W---0020Aa01once");
    cr_assert_str_eq(reply.data, "0a01once");
    cr_assert_str_eq(reply.terminal, "T");
    cr_assert_eq(reply.sequence, 7);
    cr_assert_eq(ledger_statistic(&self, "committed"), 0);
    cr_assert_eq(ledger_call(&self, "T", 7, "DO", "Aa02else").status, TP360_REFUSED);
    cr_assert_eq(ledger_call(&self, "T", 7, "BRIEF", "W---0020Aa01once").status, TP360_REFUSED);
    cr_assert_eq(ledger_call(&self, "T", 6, "DO", "Aa02else").status, TP360_STALE);
    cr_assert_str_eq(ledger_call(&self, "T", 8, "DO", "Ba00----").data, "0a01once");
    ledger_stop(&self, SIGTERM);
}

Test(terminals, an_abend_is_replayed_too) {
    ledger self = ledger_start();
    for (int copy = 0; copy < 2; copy++)
        cr_assert_str_eq(ledger_call(&self, "T", 1, "DO", "X-------").abend_code, "U0042");
    cr_assert_eq(ledger_statistic(&self, "abended"), 1);
    ledger_stop(&self, SIGTERM);
}

Test(terminals, requests_of_one_wait_their_turn_while_others_pass) {
    ledger self = ledger_start();
    ledger_send(&self, "slow", 1, "DO", "W---0500Sin turn");
    cr_assert(tp360_send(self.client, &(tp360_request){.terminal = "slow",
                                                       .sequence = 2,
                                                       .code = "DO",
                                                       .data = "Stoolate",
                                                       .length = 8,
                                                       .timeout_ms = 1}));
    ledger_send(&self, "slow", 3, "DO", "V-------");
    ledger_send(&self, "quick", 1, "DO", "V-------");
    cr_assert_str_eq(ledger_receive(&self).terminal, "quick");
    cr_assert_eq(ledger_receive(&self).sequence, 1);
    cr_assert_eq(ledger_receive(&self).status, TP360_EXPIRED);
    cr_assert_str_eq(ledger_receive(&self).data, "in turn");
    ledger_stop(&self, SIGTERM);
}

Test(terminals, a_stop_lets_started_work_finish) {
    ledger self = ledger_start();
    ledger_send(&self, "T", 1, "DO", "W---0500Aa01late");
    cr_assert_str_eq(ledger_do(&self, "V-------"), "EMPTY");
    kill(self.running.server.id, SIGTERM);
    cr_assert_str_eq(ledger_receive(&self).data, "0a01late");
    cr_assert_eq(ledger_stop(&self, 0).status, 0);
}
