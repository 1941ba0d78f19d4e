// Sends flights to the transaction SCHEDULE, in batches. Sending them again does no harm.
#pragma once

#include "apps/reservations/tool/connection.h"
#include "apps/reservations/tool/schedule.h"

typedef struct {
    int default_seats;        // For a flight whose seats are NOT_GIVEN.
    bool default_is_explicit; // If not, such a flight that is already on file keeps its seats.
    bool sets_overbooking;    // If not, a flight keeps what it has, and a new one has none.
    uint8_t overbooking_percent;
    bool shows_progress;
    size_t added, changed, unchanged; // Results, for legs alone.
} upload;

// Sends the flights from `first` on, then waits until the bookings that they affect are marked.
// Warns on standard error of each flight that could not be changed as asked.
bool upload_flights(upload *self, connection *service, const schedule *plan, size_t first,
                    failure *why);
