// How the driver reaches a service. The functions mean what their namesakes in tp360.h do, so a
// service with another protocol gets the same pacing and timing by supplying its own.
#pragma once

#include "monitor/client/tp360.h"

typedef struct transport {
    // Returns a connection, or NULL with errno set.
    void *(*open)(const struct transport *self, const char *endpoint);
    void (*close)(void *connection);
    // It may keep requests back until a receive finds no reply.
    bool (*send)(void *connection, const tp360_request *request);
    bool (*receive)(void *connection, tp360_reply *reply, int wait_ms);
    int (*descriptor)(const void *connection);
    bool (*is_connected)(void *connection); // May be NULL.
    bool loses_nothing;                     // So silence is no reason to send again.
} transport;

extern const transport zeromq_transport;
