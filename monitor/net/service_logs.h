// The service's two logs: the general one on standard error, and audit.log in the data folder,
// which also gets operator commands and job submissions, at any rate, and is synced.
#pragma once

#include "emu360/base/failure.h"
#include "monitor/log/event_log.h"

typedef struct {
    bool json;
    log_level least_level;
    uint32_t lines_per_second;
} log_options;

typedef struct {
    event_log *general, *audit;
    int audit_descriptor;
} service_logs;

void service_logs_open(service_logs *self, const log_options *options);
bool service_logs_open_audit(service_logs *self, const char *data_folder, failure *why);
void service_logs_close(service_logs *self);

void service_logs_write(const service_logs *self, const log_record *record);
