// A running server with the schedule loaded: tp360, the echo or a peer. Any failure ends the
// benchmark.
#pragma once

#include "bench/bookings/peer.h"
#include "bench/support/schedule.h"
#include "loadgen/driver.h"

typedef struct {
    const char *name;
    const peer *peer; // NULL for tp360 and the echo.
    process server;
    char endpoint[64];
    workload *year, *hot;      // The book mix, with the same draws for every contender.
    uint32_t best_connections; // If not 0, it replaces the count for terminals that share sockets.
    uint64_t booked;           // As its replies have told.
    uint64_t in_doubt;         // Requests that were still unanswered when a run ended.
} contender;

typedef struct {
    uint32_t connections, terminals;
    double seconds;
    uint64_t rate_per_s;
} shape;

// `folder` is a name in the scratch folder.
contender contender_start_tp360(const schedule *flights, const char *folder);
contender contender_start_echo(const schedule *flights);
contender contender_start_peer(const schedule *flights, const peer *which);
void contender_stop(contender *self);
// For tp360, with the folder that it was started on. Returns when it is ready again.
void contender_crash_and_restart(contender *self, const char *folder);

void contender_drive(contender *self, workload *load, shape wanted, driver_result *result);
// Waits until work left over from a run, such as a checkpoint, is done.
void contender_settle(const contender *self);
// Checks that a request sent twice books once, and that a full class is not oversold.
void contender_check_rules(contender *self, const schedule *flights);
// Requires the files to agree with each other and with the replies.
void contender_audit(const contender *self);
// A counter of tp360's $STATS.
double contender_statistic(const contender *self, const char *name);
