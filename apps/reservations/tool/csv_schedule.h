// Schedules saved as tables, with one dated flight in each row.
#pragma once

#include "apps/reservations/tool/schedule.h"

// Adds the flights and complains of each bad line. Fails if the file as a whole cannot be read.
bool csv_schedule_read(schedule *result, byte_span text, failure *why);
