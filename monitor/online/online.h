// The on-line region: frames in, tasks attached, units of work committed, replies out. It knows no
// sockets. The dispatcher's thread makes every call.
#pragma once

#include "monitor/online/application.h"
#include "monitor/online/outbox.h"
#include "monitor/supervisor/supervisor.h"

enum {
    DATA_LIMIT_BYTES = 65536, // Of a request, and of a program's reply.
    TERMINAL_NAME_LIMIT_BYTES = 64,
    SECONDS_PER_DAY = 86400,
};

typedef struct online online;

// Everything that is pointed to outlives the region.
typedef struct {
    supervisor *system; // Its main library is the application's.
    store *master;      // Opened with catalog_file_names.
    const application *app;
    time_source *time;
    const char *engine_name;
    bool fixed_date;       // Otherwise the business date is the local date.
    int32_t business_date; // Days since 1970.
    void *context;
    reply_sender send;
    // One line for the operator, in UTF-8. It may hold a client's text.
    void (*log)(void *context, const char *line);
} online_options;

online *online_new(const online_options *options, failure *why);
// Requests that are still in the region get no reply.
void online_destroy(online *self);

// Takes a request as it came off the wire. The reply is sent in this call or a later one.
void online_submit(online *self, byte_span route, byte_span frame);
// Answers REFUSED to something that was not even a frame.
void online_refuse(online *self, byte_span route, const char *message);

// Starts and runs tasks for a short while, then starts a sync and sends the replies that are
// durable. Returns whether there is more to do at once. If not, call it again after a request, when
// the store's descriptor is readable, or at online_next_deadline_ns.
bool online_advance(online *self);
uint64_t online_next_deadline_ns(const online *self);

// From now on, what has not started gets BUSY. online_is_idle says when all has been answered.
void online_drain(online *self);
bool online_is_idle(const online *self);
