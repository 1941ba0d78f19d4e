// The running service: the store, the supervisor, the on-line region and the socket, with the loop
// that drives them. The thread that runs it is the dispatcher.
#pragma once

#include "monitor/online/application.h"

typedef struct service service;

typedef struct {
    const char *data_folder;
    const application *app; // It outlives the service.
    const char *endpoint;
    bool interpret;
    bool fixed_date;
    int32_t business_date; // Days since 1970.
} service_options;

// Recovers the master file and starts to listen.
service *service_new(const service_options *options, failure *why);
const char *service_endpoint(const service *self);

// Serves until service_stop, then answers what has started. Fails if the store does.
bool service_run(service *self, failure *why);
// Safe in a signal handler and from any thread.
void service_stop(service *self);

// Fails if the store could not be closed cleanly.
bool service_destroy(service *self, failure *why);
