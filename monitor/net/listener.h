// A listening socket for a ZeroMQ endpoint.
#pragma once

#include "monitor/net/router.h"

// True for tcp:// with a numeric address, localhost or *, and for ipc:// with a path. The names of
// interfaces and ZeroMQ's other spellings are left to the library.
bool listener_understands(const char *endpoint);

// For such an endpoint. Returns a socket that does not block, and writes the endpoint with its port
// filled in; or -1, with errno set.
int listener_open(const char *endpoint, char bound[ENDPOINT_LIMIT_BYTES]);
