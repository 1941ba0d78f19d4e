// A real service that runs the application in ledger/, and a client of it.
#pragma once

#include "monitor/client/tp360.h"
#include "tests/support/service.h"

#include <criterion/criterion.h>

enum {
    PATIENCE_MS = 60000
};

typedef struct {
    service running;
    tp360_client *client;
} ledger;

// Every start in one test uses the same data folder.
ledger ledger_start(void);
// After SIGTERM it checks that the service exits 0, which under the sanitizers covers leaks.
process_result ledger_stop(ledger *self, int signal_number);

void ledger_send(ledger *self, const char *terminal, uint64_t sequence, const char *code,
                 const char *text);
tp360_reply ledger_receive(ledger *self);
tp360_reply ledger_call(ledger *self, const char *terminal, uint64_t sequence, const char *code,
                        const char *text);
// Runs a script without a terminal, and returns the reply's text.
const char *ledger_do(ledger *self, const char *script);
uint64_t ledger_statistic(ledger *self, const char *name);
