// An aircraft's cabins and booking classes, as SSIM writes them: J14W34Y316 and JCWYBMQ.
#pragma once

#include "apps/reservations/tool/schedule.h"

// Gives the flight its seats and appends its class rows. A class belongs to the cabin whose letter
// last came before it, and a cabin's own letter is its top class. If neither text gives seats, the
// flight's are NOT_GIVEN.
bool cabins_read(schedule *plan, const char *cabins, const char *classes, scheduled_flight *flight,
                 failure *why);
