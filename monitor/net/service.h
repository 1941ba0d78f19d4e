// The running service: the store, the supervisor, the on-line region and its entrances, with the
// loop that drives them. The thread that runs it is the dispatcher.
#pragma once

#include "monitor/net/service_options.h"

typedef struct service service;

// Recovers the master file and starts to listen.
service *service_new(const service_options *options, failure *why);
const entrances *service_entrances(const service *self);

// Serves until service_stop, then answers what has started. Fails if the store does.
bool service_run(service *self, failure *why);
// Safe in a signal handler and from any thread.
void service_stop(service *self);

// Fails if the store could not be closed cleanly.
bool service_destroy(service *self, failure *why);
