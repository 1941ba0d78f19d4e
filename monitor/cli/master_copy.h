// Copies a whole master file between stores of either kind, knowing nothing of the application.
#pragma once

#include "monitor/console/log_record.h"
#include "monitor/store/store.h"

typedef struct {
    const char *address; // A data folder, or a URL.
    const char *shown;   // The same for messages, with no password.
} store_place;

typedef struct {
    store_place from, to;
    log_writer log; // Hears of progress, and of the database's warnings.
} copy_order;

typedef struct {
    char name[STORE_NAME_LIMIT_BYTES + 1];
    uint64_t record_count, record_bytes;
} copied_file;

typedef struct {
    size_t file_count;
    copied_file files[STORE_FILE_LIMIT];
} copy_report;

// Fills in a zeroed report with what was copied and verified. No service opens the target of a copy
// that has failed or been killed, and the next copy to it starts afresh.
bool master_copy(const copy_order *order, copy_report *report, failure *why);
