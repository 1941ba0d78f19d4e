// The master-file macros, one transaction at a time.
#include "tests/online/ledger.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

Test(master_file, macros_give_their_documented_codes) {
    ledger self = ledger_start();
    cr_assert_str_eq(ledger_do(&self, "Aa01one Aa01two Ua02two Da02----Ra02----"),
                     "0a01one\n4a01two\n4a02two\n4a02----\n4a02----");
    cr_assert_str_eq(ledger_do(&self, "Ha01----Ua01new Ra01----"), "0a01one\n0a01new\n0a01new");
    cr_assert_str_eq(ledger_do(&self, "Da01----Ra01----"), "0a01----\n4a01----");
    cr_assert_str_eq(ledger_do(&self, "Ra01----"), "4a01----");
    ledger_stop(&self, SIGTERM);
}

Test(master_file, a_browse_sees_its_own_changes_in_key_order) {
    ledger self = ledger_start();
    ledger_do(&self, "Aa10old Aa30old Aa50old Ab10old ");
    const char *reply =
        ledger_do(&self, "Aa40new Aa05new Da30----Ua50new Aa60goneDa60----Ba00----");
    cr_assert_str_eq(strstr(reply, "0a60----\n"), "0a60----\n0a05new\n0a10old\n0a40new\n0a50new");
    ledger_stop(&self, SIGTERM);
}

Test(master_file, backing_out_restores_records_and_work_area) {
    ledger self = ledger_start();
    ledger_call(&self, "T", 1, "DO", "SkeptitsAa01kept");
    tp360_reply reply =
        ledger_call(&self, "T", 2, "DO", "Sdroppd!Ua01lostAa02lostK-------V-------Aa03kept");
    cr_assert_str_eq(reply.data, "0a01lost\n0a02lost\nkeptits\n0a03kept");
    cr_assert_str_eq(ledger_do(&self, "Ba00----"), "0a01kept\n0a03kept");
    ledger_stop(&self, SIGTERM);
}

Test(master_file, serial_numbers_never_repeat_across_a_crash) {
    long last = 0;
    for (int run = 0; run < 3; run++) {
        ledger self = ledger_start();
        for (int count = 0; count < 3; count++) {
            long next = strtol(ledger_do(&self, "N-------"), NULL, 10);
            cr_assert_lt(last, next);
            last = next;
        }
        ledger_stop(&self, SIGKILL);
    }
}

Test(master_file, a_view_stays_fixed_while_the_file_changes) {
    ledger self = ledger_start();
    ledger_do(&self, "AA01OLD1AA02OLD2");
    char view[32], operands[64];
    snprintf(view, sizeof view, "%s", ledger_call(&self, NULL, 0, "$VIEW", "").data);
    ledger_do(&self, "DA01----UA02NEW2AA03NEW3");

    snprintf(operands, sizeof operands, "%s items", view);
    tp360_reply reply = ledger_call(&self, NULL, 0, "$SCAN", operands);
    static const char both[] = "\0\7\xC1\xF0\xF1\xD6\xD3\xC4\xF1\0\7\xC1\xF0\xF2\xD6\xD3\xC4\xF2";
    cr_assert_eq(reply.length, 18);
    cr_assert_arr_eq(reply.data, both, 18);
    snprintf(operands, sizeof operands, "%s ITEMS C1F0F2", view);
    reply = ledger_call(&self, NULL, 0, "$SCAN", operands);
    cr_assert(reply.status == TP360_DONE && reply.length == 0);

    cr_assert_eq(ledger_call(&self, NULL, 0, "$CLOSE", view).status, TP360_DONE);
    cr_assert_eq(ledger_call(&self, NULL, 0, "$SCAN", operands).status, TP360_REFUSED);
    for (int count = 1; count <= 5; count++)
        cr_assert_eq(ledger_call(&self, NULL, 0, "$VIEW", "").status,
                     count <= 4 ? TP360_DONE : TP360_BUSY);
    ledger_stop(&self, SIGTERM);
}
