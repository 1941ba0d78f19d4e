#include "apps/reservations/tool/connection.h"

#include "apps/reservations/tool/cells.h"
#include "emu360/base/clock.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    GREETING_WAIT_MS = 5000,
    REPLY_WAIT_MS = 30000,
    BUSY_PAUSE_US = 20000
};

static bool call_within(connection *self, const tp360_request *request, tp360_reply *reply,
                        int wait_ms, failure *why) {
    uint64_t deadline_ns = monotonic_ns() + (uint64_t)wait_ms * NS_PER_MS;
    for (;;) {
        if (!tp360_call(self->client, request, reply, wait_ms))
            return fail(why, "no reply in %d s: %s", wait_ms / 1000, tp360_problem(self->client));
        if (reply->status != TP360_BUSY || monotonic_ns() > deadline_ns)
            break;
        usleep(BUSY_PAUSE_US);
    }
    if (reply->status != TP360_DONE)
        return fail(why, "the service answered %s%s%s: %s", tp360_status_name(reply->status),
                    *reply->abend_code ? " " : "", reply->abend_code, reply->message);
    return true;
}

static bool read_business_date(connection *self, failure *why) {
    tp360_reply reply;
    if (!call_within(self, &(tp360_request){.code = "$INFO"}, &reply, GREETING_WAIT_MS, why))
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
    if (read_business_date(self, why))
        return true;
    connection_close(self);
    return false;
}

void connection_close(connection *self) {
    if (self->client)
        tp360_client_destroy(self->client);
    self->client = NULL;
}

bool connection_call(connection *self, const tp360_request *request, tp360_reply *reply,
                     failure *why) {
    return call_within(self, request, reply, REPLY_WAIT_MS, why);
}

bool connection_ask(connection *self, const char *code, const char *text, tp360_reply *reply,
                    failure *why) {
    tp360_request request = {.code = code, .data = text, .length = strlen(text)};
    return connection_call(self, &request, reply, why);
}
