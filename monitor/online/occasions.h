// Work that one monitor of a site is to do on a given day, such as submitting a nightly job.
#pragma once

#include "monitor/online/online.h"

typedef enum {
    OCCASION_OURS, // Again, if this monitor has claimed it before. Always, if the store is its own.
    OCCASION_TAKEN,
    OCCASION_UNKNOWN, // The database is away, or the region is ending; ask again later.
} occasion_outcome;

// Calls `answer` once, in this call or a later one. `name` has at most NAME_BYTES.
void online_claim_occasion(online *self, const char *name, int32_t day,
                           void (*answer)(void *context, occasion_outcome outcome), void *context);
