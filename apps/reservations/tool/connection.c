#include "apps/reservations/tool/connection.h"

#include "apps/reservations/tool/cells.h"
#include "monitor/client/endpoints.h"
#include "monitor/client/inquiry.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    GREETING_WAIT_MS = 5000,
    REPLY_WAIT_MS = 30000,
};

// The $ codes that this tool sends do no harm if they run twice.
static bool call_within(tp360_client *client, const tp360_request *request, tp360_reply *reply,
                        int wait_ms, failure *why) {
    tp360_result result;
    (*request->code == '$' ? client_inquire : tp360_transact)(client, request, &result, wait_ms);
    *reply = result.reply;
    if (!reply->status)
        return fail(why, "no reply in %d s: %s", wait_ms / 1000, tp360_problem(client));
    if (reply->status != TP360_DONE)
        return fail(why, "the service answered %s%s%s: %s", tp360_status_name(reply->status),
                    *reply->abend_code ? " " : "", reply->abend_code, reply->message);
    return true;
}

static bool read_business_date(connection *self, failure *why) {
    tp360_reply reply;
    if (!call_within(self->client, &(tp360_request){.code = "$INFO"}, &reply, GREETING_WAIT_MS,
                     why))
        return false;
    const char *line = strstr(reply.data, "\ntoday ");
    char date[16];
    if (!line || sscanf(line, " today %15s", date) != 1 ||
        !parse_date(date, YEAR_FIRST, &self->today))
        return fail(why, "the service's business date is not between 1970 and 2099");
    return true;
}

bool connection_open(connection *self, const char *endpoint, failure *why) {
    *self = (connection){.client = tp360_client_new(endpoint), .endpoint = endpoint};
    if (!self->client)
        return fail(why, "%s", tp360_problem(NULL));
    if (endpoints_are_several(endpoint))
        snprintf(self->terminal, sizeof self->terminal, "res-%08x%08x", arc4random(), arc4random());
    if (read_business_date(self, why))
        return true;
    connection_close(self);
    return false;
}

void connection_close(connection *self) {
    tp360_client_destroy(self->client);
    tp360_client_destroy(self->held_client);
    self->client = self->held_client = NULL;
}

bool connection_call(connection *self, const tp360_request *request, tp360_reply *reply,
                     failure *why) {
    tp360_request sent = *request;
    // Only a request with a terminal can go on to another monitor.
    if (*self->terminal && !sent.terminal && *sent.code != '$') {
        sent.terminal = self->terminal;
        sent.sequence = ++self->sequence;
    }
    return call_within(self->client, &sent, reply, REPLY_WAIT_MS, why);
}

bool connection_ask(connection *self, const char *code, const char *text, tp360_reply *reply,
                    failure *why) {
    tp360_request request = {.code = code, .data = text, .length = strlen(text)};
    return connection_call(self, &request, reply, why);
}

bool connection_hold_monitor(connection *self, failure *why) {
    if (!*self->terminal)
        return true;
    tp360_client_destroy(self->held_client);
    self->held_client = tp360_client_new(tp360_endpoint(self->client));
    return self->held_client || fail(why, "%s", tp360_problem(NULL));
}

bool connection_ask_held(connection *self, const char *code, const char *text, tp360_reply *reply,
                         failure *why) {
    tp360_request request = {.code = code, .data = text, .length = strlen(text)};
    return call_within(self->held_client ? self->held_client : self->client, &request, reply,
                       REPLY_WAIT_MS, why);
}
