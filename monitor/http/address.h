// Where the gateway listens.
#pragma once

#include "emu360/base/failure.h"

#include <netinet/in.h>

typedef union {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} http_address;

// HOST:PORT, where HOST is localhost, * or a numeric address, in brackets if it is IPv6.
bool http_address_parse(const char *text, http_address *address, failure *why);
bool http_address_is_local(const http_address *address);
// As HOST:PORT. The caller frees it.
char *http_address_text(const http_address *address);

// Returns a listening socket and fills in a port of 0; or -1, with errno set.
int http_address_listen(http_address *address);

// Whether a Host header is localhost or a numeric address, which no name server can redirect, or
// one of the `names` between commas or blanks. Its port is ignored.
bool http_host_is_known(const char *host, const char *names);
