// The HTTP gateway: libmicrohttpd on a thread of its own. It reaches the dispatcher only through
// its exchange.
#pragma once

#include "monitor/http/address.h"
#include "monitor/http/exchange.h"
#include "monitor/security/key_ring.h"

typedef struct gateway gateway;

typedef struct {
    http_address address;
    const char *host_names;                  // May be NULL.
    const char *certificate_path, *key_path; // PEM files; both NULL for no TLS.
    uint32_t connections, timeout_s;
} gateway_options;

// All of it outlives the gateway.
typedef struct {
    const char *web_folder; // NULL for none.
    key_ring *keys;         // NULL: nobody needs a token.
    int dispatcher_bell;    // An event descriptor, which is written when errands begin to wait.
} gateway_surroundings;

// Takes over `listener`, from http_address_listen on the options' address, even if it fails.
gateway *gateway_new(const gateway_options *options, const gateway_surroundings *around,
                     int listener, failure *why);
// The dispatcher must be done with the exchange. Errands that are still out get 503, and answers
// get a moment to leave.
void gateway_destroy(gateway *self);

exchange *gateway_exchange(gateway *self);
const char *gateway_url(const gateway *self);
