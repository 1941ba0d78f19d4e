// Identities, permissions, and codes that other parts add.
#include "tests/online/rig.h"

#include <stdlib.h>

static void become(rig *self, const char *identity) {
    self->from.identity = (byte_span){(const uint8_t *)identity, strlen(identity)};
}

Test(access, a_terminal_is_private_to_its_identity) {
    rig *self = rig_start(LEDGER_FOLDER, (online_limits){0});
    become(self, "ab");
    rig_call(self, "c", 1, "DO", "Sprivate");
    static const char *const others[][2] = {{"", "c"}, {"a", "bc"}, {"", "abc"}, {"ac", "c"}};
    for (size_t at = 0; at < COUNT_OF(others); at++) {
        become(self, others[at][0]);
        const rig_reply *reply = rig_call(self, others[at][1], 1, "DO", "V-------");
        cr_assert_str_eq(reply->data, "EMPTY");
        cr_assert_str_eq(reply->terminal, others[at][1]);
    }
    become(self, "ab");
    cr_assert_str_eq(rig_call(self, "c", 2, "DO", "V-------")->data, "private");
    const char *shown = rig_command(self, "display terminals ab/", true);
    assert_contains(shown, "2        0         0  ab/c\n5 of");
    cr_assert_null(strstr(shown, "bc"));
    rig_stop(self);
}

Test(access, what_is_not_permitted_is_denied_and_not_run) {
    rig *self = rig_start(LEDGER_FOLDER, (online_limits){0});
    const permissions *everything = self->from.may;
    cr_assert_eq(rig_call(self, "", 0, "HIDDEN", "Aa01none")->status, STATUS(DENIED));
    self->from.may =
        &(permissions){.codes = (const char *[]){"echo"}, .code_count = 1, .may_submit = true};
    cr_assert_str_eq(rig_call(self, "", 0, "ECHO", "hi")->data, "hi");
    cr_assert_str_eq(rig_call(self, "", 0, "$PING", "hi")->data, "hi");
    static const char *const denied[] = {"DO", "$VIEW", "$SCAN", "$close"};
    for (size_t at = 0; at < COUNT_OF(denied); at++)
        cr_assert_eq(rig_call(self, "T", 1, denied[at], "Aa01none")->status, STATUS(DENIED));
    cr_assert_str_eq(rig_call(self, "", 0, "NOPE", "")->message,
                     "unknown transaction code 'NOPE'; the codes are ECHO");
    self->from.may = everything;
    cr_assert_str_eq(rig_call(self, "T", 1, "DO", "Ra01----")->data, "4a01----");
    cr_assert_eq(online_get_counts(self->region).transactions.denied, 5);
    rig_stop(self);
}

static void keep_request(void *kept, const system_request *request) {
    *(system_request **)kept = system_request_keep(request);
}

Test(access, another_part_answers_its_code_later) {
    rig *self = rig_start(LEDGER_FOLDER, (online_limits){0});
    system_request *kept = NULL;
    online_add_code(self->region, &(system_code){"$LATER", FOR_SUBMITTERS, 4, keep_request, &kept});
    assert_contains(rig_call(self, "T", 8, "$LATER", "large")->message, "the limit is 4");
    become(self, "clerk");
    rig_send(self, "T", 9, "$later", "data");
    self->from.may = &(permissions){.all_codes = true, .may_operate = true};
    cr_assert_eq(rig_call(self, "", 0, "$LATER", "")->status, STATUS(DENIED));
    cr_assert_str_eq((const char *)kept->from.identity.data, "clerk");
    online_answer(self->region, kept, &(system_answer){.return_code = 4});
    free(kept);
    const rig_reply *reply = rig_receive(self);
    cr_assert(reply->status == STATUS(DONE) && reply->sequence == 9 && reply->return_code == 4);
    rig_stop(self);
}
