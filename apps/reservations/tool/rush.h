// Many terminals booking at once, each sending its next message when the last is answered.
#pragma once

#include "apps/reservations/tool/connection.h"
#include "apps/reservations/tool/schedule.h"

typedef struct {
    const char *name; // Starts the names of its terminals.
    size_t terminals;
    const scheduled_flight *flights; // Asked for in turn, one seat at a time.
    size_t flight_count;
    size_t request_limit;
    uint64_t time_limit_ms;
    bool only_looks; // Each message asks for availability in the flight's market instead.
} rush;

typedef struct {
    size_t booked, sold_out, looked;
    double per_s, median_ms, p99_ms;
} rush_result;

// Fails on any reply that is not a booking, SOLD OUT or the availability asked for.
bool rush_run(const rush *plan, connection *service, rush_result *result, failure *why);
