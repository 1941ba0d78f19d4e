// Sends flights to the transaction SCHEDULE, in batches. Sending them again does no harm.
#pragma once

#include "apps/reservations/tool/connection.h"
#include "apps/reservations/tool/schedule.h"

typedef struct {
    int default_seats;        // For a flight whose seats are NOT_GIVEN.
    bool default_is_explicit; // If not, such a flight that is already on file keeps its seats.
    bool shows_progress;
    size_t added, changed, unchanged; // Results.
} upload;

// Warns on standard error of each flight that has sold more than its new seats.
bool upload_flights(upload *self, connection *service, const scheduled_flight *flights,
                    size_t count, failure *why);
