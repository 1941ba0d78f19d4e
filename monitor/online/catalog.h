// The monitor's own records in the store: which files there are, and their serial numbers.
// An application's file has the same index in the store as in the manifest; these two follow.
#pragma once

#include "monitor/online/unit_of_work.h"

typedef struct catalog catalog;

// Fills `names` (STORE_FILE_LIMIT of them) for store_options, and returns how many there are.
size_t catalog_file_names(const application *app, const char *names[]);
store_file catalog_terminal_file(const application *app);
store_file catalog_own_file(const application *app);

// Fails if the data is in a newer format or does not fit the manifest.
catalog *catalog_open(store *master, const application *app, failure *why);
void catalog_destroy(catalog *self);

// Gives 0 when the numbers are used up. With a shared store, the unit then rests on the
// reservation of its number.
unit_result catalog_next_serial(catalog *self, store_file file, unit_of_work *user,
                                uint32_t *serial);
// Gives up the numbers that are reserved and not yet given.
void catalog_drop_serials(catalog *self);
