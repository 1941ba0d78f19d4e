// A real `tp360 serve` on a free loopback port.
#pragma once

#include "tests/support/process.h"

#include <stdbool.h>

typedef struct {
    process server;
    char endpoint[64];
    char url[64]; // Of its HTTP gateway, with a final slash; empty if that is off.
} service;

// Starts it with these options after `serve` (--data, --app and so on) and waits until it is
// ready. With no --listen among them, it picks a port. It has no HTTP gateway unless they
// hold --http 127.0.0.1:0. End it with process_finish.
service service_start(const char *const options[]);
// The same, but a failure is only printed, and leaves no process.
bool service_try_start(service *self, const char *const options[]);
