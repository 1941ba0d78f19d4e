#pragma once

#include "monitor/jobs/scheduler.h"
#include "monitor/net/entrances.h"
#include "monitor/net/service_logs.h"

typedef struct {
    const char *data_folder;
    const char *store_url; // NULL for the embedded store.
    uint32_t store_cache_mb;
    const application *app; // It outlives the service.
    entrance_options network;
    log_options log;
    online_limits limits;
    scheduler_settings jobs;
    uint32_t drain_limit_s;
    bool interpret;
    bool fixed_date;
    int32_t business_date;  // Days since 1970.
    void (*stopping)(void); // Called as it begins to drain; may be NULL.
} service_options;
