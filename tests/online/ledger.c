#include "tests/online/ledger.h"

#include <signal.h>
#include <stdlib.h>

ledger ledger_start(void) {
    ledger self = {.running =
                       service_start(ARGUMENTS("--data", scratch_path("data"), "--app",
                                               (SOURCE_ROOT "/tests/online/ledger"), "--today",
                                               "2013-01-31", "--queue-wait-ms", "60000"))};
    self.client = tp360_client_new(self.running.endpoint);
    cr_assert_not_null(self.client);
    return self;
}

process_result ledger_stop(ledger *self, int signal_number) {
    process_result result = process_finish(&self->running.server, signal_number);
    tp360_client_destroy(self->client);
    if (signal_number == SIGTERM)
        cr_assert_eq(result.status, 0, "%s", result.err);
    return result;
}

void ledger_send(ledger *self, const char *terminal, uint64_t sequence, const char *code,
                 const char *text) {
    cr_assert(tp360_send(self->client, &(tp360_request){.terminal = terminal,
                                                        .sequence = sequence,
                                                        .code = code,
                                                        .data = text,
                                                        .length = strlen(text)}));
}

tp360_reply ledger_receive(ledger *self) {
    tp360_reply reply;
    cr_assert(tp360_receive(self->client, &reply, PATIENCE_MS), "no reply");
    return reply;
}

tp360_reply ledger_call(ledger *self, const char *terminal, uint64_t sequence, const char *code,
                        const char *text) {
    ledger_send(self, terminal, sequence, code, text);
    return ledger_receive(self);
}

const char *ledger_do(ledger *self, const char *script) {
    tp360_reply reply = ledger_call(self, NULL, 0, "DO", script);
    cr_assert_eq(reply.status, TP360_DONE, "%s: %s %s", script, reply.abend_code, reply.message);
    return reply.data;
}

uint64_t ledger_statistic(ledger *self, const char *name) {
    const char *line = strstr(ledger_call(self, NULL, 0, "$STATS", "").data, name);
    cr_assert_not_null(line);
    return strtoull(line + strlen(name), NULL, 10);
}
