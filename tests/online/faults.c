// A faulty program abends alone and is backed out.
#include "tests/online/ledger.h"

#include <signal.h>
#include <stdio.h>

Test(faults, each_abends_its_own_task_and_changes_nothing) {
    static const struct {
        const char *code, *step, *abend;
    } cases[] = {
        {"DO", "X-------", "U0042"},   {"DO", "Z-------", "S0C7"},    {"DO", "P-------", "S0C4"},
        {"BRIEF", "L-------", "S322"}, {"BRIEF", "W---9000", "S522"}, {"DO", "G-------", "S80A"},
        {"DO", "F-------", "S1FA"},    {"DO", "M-------", "S2FA"},    {"DO", "Q-------", "S4FB"},
    };
    ledger self = ledger_start();
    uint64_t sequence = 1;
    ledger_call(&self, "T", sequence++, "DO", "Sintact.Aa01kept");
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        char script[64];
        snprintf(script, sizeof script, "SspoiledUa01lostAa02lost%s", cases[at].step);
        tp360_reply reply = ledger_call(&self, "T", sequence++, cases[at].code, script);
        cr_assert_eq(reply.status, TP360_ABENDED, "%s", script);
        cr_assert_str_eq(reply.abend_code, cases[at].abend, "%s: %s", script, reply.message);
        cr_assert_not_null(strstr(reply.message, "SCRIPT"), "%s", reply.message);
        cr_assert_eq(reply.length, 0);
        cr_assert_str_eq(ledger_call(&self, "T", sequence++, "DO", "V-------Ha01----Ba00----").data,
                         "intact.\n0a01kept\n0a01kept");
    }
    cr_assert_not_null(strstr(ledger_stop(&self, SIGTERM).err, "DO from terminal 'T': ABEND S0C7"));
}

Test(faults, others_are_served_beside_an_endless_loop) {
    ledger self = ledger_start();
    ledger_send(&self, "looping", 1, "DO", "L-------");
    for (int count = 0; count < 100; count++)
        cr_assert_str_eq(ledger_do(&self, "V-------"), "EMPTY");
    ledger_stop(&self, SIGKILL);
}

Test(faults, the_log_shows_wto_and_keeps_a_clients_text_on_one_line) {
    ledger self = ledger_start();
    ledger_call(&self, "a\nforged\x1B[2J", 1, "DO", "O-------X-------");
    const char *log = ledger_stop(&self, SIGTERM).err;
    cr_assert_not_null(strstr(log, "DO: HELLO, OPERATOR"), "%s", log);
    cr_assert_not_null(strstr(log, "'a\\nforged\\u001b[2J'"), "%s", log);
}
