// The flights on file that a new schedule no longer has.
#pragma once

#include "apps/reservations/tool/connection.h"
#include "apps/reservations/tool/schedule.h"

// Appends a cancellation for each open flight of the schedule's carriers, from a carrier's first
// date in it (or the business date) to its last, that the schedule lacks. Counts the legs.
bool cancel_missing(schedule *plan, connection *service, size_t *leg_count, failure *why);
