// Opens a service's master file: the one in its data folder, or the one that --store names.
#pragma once

#include "monitor/net/service_options.h"

// A zeroed struct may be closed.
typedef struct {
    store *opened;
    char *place; // For messages; it holds no password.
    uint64_t monitor_id;
    bool has_lock;
    int lock;
} master_file_handle;

// The courier outlives it.
store *master_file_open(master_file_handle *self, const service_options *options, courier *carrier,
                        log_writer log, void *context, failure *why);
bool master_file_close(master_file_handle *self, failure *why);
