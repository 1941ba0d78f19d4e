// The monitor's own records in the store: which files there are, and their serial numbers.
// An application's file has the same index in the store as in the manifest; these two follow.
#pragma once

#include "monitor/online/application.h"
#include "monitor/store/store.h"

typedef struct catalog catalog;

// Fills `names` (STORE_FILE_LIMIT of them) for store_options, and returns how many there are.
size_t catalog_file_names(const application *app, const char *names[]);
store_file catalog_terminal_file(const application *app);

// Fails if the data is in a newer format or does not fit the manifest.
catalog *catalog_open(store *master, const application *app, failure *why);
void catalog_destroy(catalog *self);

// Returns 0 when the numbers are used up.
uint32_t catalog_next_serial(catalog *self, store_file file);
