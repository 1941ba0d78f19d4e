// The on-line region in the test's own process, on a real store and a clock that the test moves.
#pragma once

#include "monitor/online/system_codes.h"

#include <criterion/criterion.h>

#define LEDGER_FOLDER SOURCE_ROOT "/tests/online/ledger"
#define STATUS(name) TP360__V1__STATUS__##name

typedef struct {
    char terminal[TERMINAL_NAME_LIMIT_BYTES + 1], data[256], message[256], abend_code[8];
    uint64_t sequence;
    Tp360__V1__Status status;
    uint32_t return_code;
} rig_reply;

typedef struct {
    time_source time; // First, so that the clock finds its rig.
    uint64_t now_ns;
    application *app;
    store *master;
    supervisor *system;
    online *region;
    command_table commands;
    sender from; // Of the next requests.
    rig_reply *replies;
    size_t reply_count, reply_capacity, replies_taken;
    buffer log; // A line for each record: "event: message".
    operator_call call;
    bool call_finished, call_succeeded;
} rig;

// Every start in one test uses the same data folder.
rig *rig_start(const char *application_folder, online_limits limits);
// A monitor of the site whose master file is at `url`; with NULL, the same as rig_start.
rig *rig_join(const char *application_folder, online_limits limits, const char *url);
void rig_stop(rig *self);

// One turn; if that leaves nothing to do, it waits a moment for the disk.
void rig_turn(rig *self);
// Runs until every task waits and every commit is durable.
void rig_settle(rig *self);
void rig_pass_ms(rig *self, uint64_t interval_ms);

void rig_send(rig *self, const char *terminal, uint64_t sequence, const char *code,
              const char *text);
// Settles, or with a shared store waits for one, and returns the oldest reply not yet taken. It is
// valid until the next call.
const rig_reply *rig_receive(rig *self);
size_t rig_unread_count(rig *self); // After settling.
const rig_reply *rig_call(rig *self, const char *terminal, uint64_t sequence, const char *code,
                          const char *text);
// Runs a ledger script without a terminal, and returns the reply's text.
const char *rig_do(rig *self, const char *script);

void rig_begin_command(rig *self, const char *line);
// Carries out an operator command, and returns its output.
const char *rig_command(rig *self, const char *line, bool succeeds);

void assert_contains(const char *text, const char *part);
