// Verifies a stopped embedded store, and changes nothing in it.
#pragma once

#include "monitor/store/keys.h"

typedef struct {
    char name[STORE_NAME_LIMIT_BYTES + 1];
    uint64_t record_count, record_bytes; // Of those in the master file that were verified.
    uint64_t journal_change_count;       // Changes that wait for a checkpoint.
    bool sound;
    failure why;
} file_report;

typedef struct {
    bool journal_sound, pages_sound;
    failure journal_why, pages_why;
    size_t file_count;
    file_report files[SLOT_LIMIT];
} store_report;

// Fills in a zeroed report. Fails if the folder is in use or its master file cannot be opened.
bool store_check(const char *folder, store_report *report, failure *why);
