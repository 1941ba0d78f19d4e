// The master file in a PostgreSQL database, which all the monitors of a site share. It is used
// through store.h, whose section on sharing applies. docs/site-store.md has the design.
#pragma once

#include "monitor/console/log_record.h"
#include "monitor/store/store.h"

typedef struct {
    const char *url; // For libpq. It may name several hosts; the primary is found among them.
    const char *const *file_names; // As in store_options.
    size_t file_count;
    bool must_exist;    // Otherwise an empty master file is made if the database has none.
    size_t cache_bytes; // 0 for the default.
    // Hears of unsafe server settings, and of connections lost and found again. May be NULL.
    log_writer log;
    void *context;
} site_store_options;

// Whether the text starts as a PostgreSQL URL does.
bool site_store_is_url(const char *text);
// The URL's user, hosts and database, with no password; to be released with free(). NULL if it is
// not valid, and `why` then quotes none of it.
char *site_store_describe(const char *url, failure *why);

// Fails if the database cannot be reached now. Later it reconnects by itself, stalling meanwhile.
store *site_store_open(const site_store_options *options, failure *why);
