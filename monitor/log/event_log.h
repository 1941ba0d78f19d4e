// A log of one line for each record. Any thread may write to it, and none waits for its reader: a
// thread of its own empties a bounded buffer, and what does not fit is dropped and counted.
#pragma once

#include "monitor/console/log_record.h"

#include <stdbool.h>

typedef struct event_log event_log;

typedef struct {
    int descriptor; // It outlives the log.
    bool json;      // Otherwise logfmt.
    bool synced;    // Lines are forced to disk as they are written.
    log_level least_level;
    uint32_t lines_per_second; // Of each level, so that chatter hides no error; 0 for no limit.
} event_log_options;

event_log *event_log_new(const event_log_options *options);
// Gives the reader a second to take what is left.
void event_log_destroy(event_log *self);

void event_log_write(event_log *self, const log_record *record);
// A record with no fields.
void event_log_print(event_log *self, log_level level, const char *event, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

uint64_t event_log_dropped(event_log *self);
