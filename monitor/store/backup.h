// A consistent copy of a store, whether or not a service is running on it.
#pragma once

#include "monitor/store/store.h"

// Makes a new store in `target`. It has every commit that was durable at the call, and perhaps some
// later ones. Each record is verified on the way.
bool store_backup(const char *folder, const char *target, uint64_t *record_count, failure *why);
