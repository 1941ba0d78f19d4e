// The monitor's codes $STATUS, $METRICS and $HEALTH, which the HTTP routes of those names stand
// for.
#pragma once

#include "monitor/jobs/scheduler.h"
#include "monitor/log/event_log.h"
#include "monitor/online/online.h"
#include "monitor/status/network_counts.h"

typedef struct {
    online *region;
    supervisor *system;
    store *master;
    const job_scheduler *jobs; // May be NULL.
    const application *app;
    const char *engine_name;
    event_log *log;
    const network_counts *network;
    uint64_t start_ns; // reports_install sets it.
} report_sources;

// The sources outlive the region.
void reports_install(report_sources *sources);

// Why the service should get no traffic now; NULL if it is well.
const char *report_trouble(const report_sources *sources);
void report_status(const report_sources *sources, buffer *out);  // JSON.
void report_metrics(const report_sources *sources, buffer *out); // Prometheus's text format.
