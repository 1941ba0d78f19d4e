// The tool's line to a running service, which may be several monitors.
#pragma once

#include "emu360/base/failure.h"
#include "monitor/client/tp360.h"

typedef struct {
    tp360_client *client;
    const char *endpoint;
    tp360_client *held_client; // With several monitors, of the one that is held.
    char terminal[32];         // With several, for requests that have none.
    uint64_t sequence;
    int today; // The business date when it was opened.
} connection;

// Fails, leaving nothing to close, unless a service answers within a few seconds.
bool connection_open(connection *self, const char *endpoint, failure *why);
void connection_close(connection *self);

// Succeeds if the request was done, whatever its return code. Sends it again after BUSY.
bool connection_call(connection *self, const tp360_request *request, tp360_reply *reply,
                     failure *why);
// The same for a text without a terminal.
bool connection_ask(connection *self, const char *code, const char *text, tp360_reply *reply,
                    failure *why);

// For what is local to a monitor: holds on to the one that gave the last reply, and asks only it.
bool connection_hold_monitor(connection *self, failure *why);
bool connection_ask_held(connection *self, const char *code, const char *text, tp360_reply *reply,
                         failure *why);
