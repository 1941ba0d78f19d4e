// The on-line region: frames in, tasks attached, units of work committed, replies out. It knows no
// sockets. The dispatcher's thread makes every call.
#pragma once

#include "monitor/console/command_table.h"
#include "monitor/console/log_record.h"
#include "monitor/online/application.h"
#include "monitor/online/counters.h"
#include "monitor/online/limits.h"
#include "monitor/online/sender.h"
#include "monitor/store/store.h"
#include "monitor/supervisor/supervisor.h"

enum {
    DATA_LIMIT_BYTES = 65536, // Of a request, and of a program's reply.
    TERMINAL_NAME_LIMIT_BYTES = 64,
    SECONDS_PER_DAY = 86400,
};

typedef struct online online;

// Everything that is pointed to outlives the region.
typedef struct {
    supervisor *system;  // Its main library is the application's.
    store *master;       // Opened with catalog_file_names.
    uint64_t monitor_id; // Among those that share the store; the same from run to run.
    const application *app;
    time_source *time;
    const char *engine_name;
    bool fixed_date;       // Otherwise the business date is the local date.
    int32_t business_date; // Days since 1970.
    online_limits limits;
    const char *data_folder; // Dumps go into its `dumps` folder. NULL: there are none.
    command_table *commands; // Gets the region's operator commands; may be NULL.
    void *context;
    void (*send)(void *context, byte_span route, byte_span frame);
    void (*flush)(void *context); // After a group's replies, before other work. May be NULL.
    // These come together with `flush`, or are NULL. The replies of a large group are offered
    // before its sync starts. One that is taken is not sent, but must leave once `needs` is
    // durable: by the time that `settle` says so, at the latest.
    bool (*entrust)(void *context, store_position needs, byte_span route, byte_span frame);
    bool (*have_left)(void *context); // Of those not yet settled: whether any may have.
    void (*settle)(void *context, store_position durable);
    log_writer log;
} online_options;

online *online_new(const online_options *options, failure *why);
// Requests that are still in the region get no reply.
void online_destroy(online *self);

// Takes a request as it came off the wire. The reply is sent in this call or a later one.
// Returns whether it has been queued as a transaction.
bool online_submit(online *self, const sender *from, byte_span frame);
// Answers REFUSED to something that was not even a frame.
void online_refuse(online *self, byte_span route, const char *message);

// Starts and runs tasks for a short while, then starts a sync and sends the replies that are
// durable. Returns whether there is more to do at once. If not, call it again after a request, when
// the store's descriptor is readable, or at online_next_deadline_ns.
bool online_advance(online *self);
uint64_t online_next_deadline_ns(const online *self);
// Under the heaviest load, until when more requests are too near to be worth sleeping. Else 0.
uint64_t online_alert_until_ns(const online *self);

// From now on, what has not started gets BUSY. online_is_idle says when all has been answered.
void online_drain(online *self);
bool online_is_idle(const online *self);

// ---- Seeing inside

int32_t online_business_date(online *self); // Days since 1970.
online_counts online_get_counts(const online *self);
// `index` is that of the code in the application's `transactions`.
const code_counts *online_code_counts(const online *self, size_t index);
// Why new transactions are getting BUSY; NULL while all is well.
const char *online_busy_reason(const online *self);
