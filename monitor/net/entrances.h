// The ways into the service, ZeroMQ and HTTP, as the dispatcher sees them. Here each request gets
// its sender's identity and permissions. No call but the first and the last blocks.
#pragma once

#include "monitor/http/gateway.h"
#include "monitor/net/router.h"
#include "monitor/online/online.h"
#include "monitor/status/network_counts.h"

typedef struct entrances entrances;

typedef enum {
    HTTP_OFF,
    HTTP_IF_FREE, // Nobody asked for it, so an address that is taken is only worth a warning.
    HTTP_REQUIRED,
} http_wish;

// The texts outlive the entrances.
typedef struct {
    router_options router;
    http_wish http;
    gateway_options gateway;
    const char *keys_folder; // NULL: whoever can connect may do everything.
    bool insecure;
} entrance_options;

// Fails if other machines could reach the service without proving who they are, or be overheard,
// unless the options are `insecure`.
bool entrance_options_are_safe(const entrance_options *options, failure *why);

// `bell` is an event descriptor that the dispatcher sleeps on, besides entrances_descriptor.
entrances *entrances_new(const entrance_options *options, const application *app, event_log *log,
                         int bell, failure *why);
// After the region, so that no reply is still to come.
void entrances_destroy(entrances *self);

const char *entrances_endpoint(const entrances *self);
const char *entrances_url(const entrances *self); // NULL without HTTP.
const network_counts *entrances_counts(const entrances *self);

// Submits a turn's worth of requests, and returns whether more may be waiting.
bool entrances_receive(entrances *self, online *region);
void entrances_send(entrances *self, byte_span route, byte_span frame);
// As the router's methods of these names.
bool entrances_entrust(entrances *self, store_position needs, byte_span route, byte_span frame);
void entrances_settle(entrances *self, store_position durable);
// What has been sent may wait for this.
void entrances_flush(entrances *self);

// Sleep on the descriptor only just after entrances_have_input has returned false.
int entrances_descriptor(const entrances *self);
bool entrances_have_input(entrances *self);
