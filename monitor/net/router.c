#include "monitor/net/router.h"

#include "monitor/net/listener.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <zmq.h>

router *router_new(const router_options *options, key_ring *keys, event_log *log, int bell,
                   failure *why) {
    router *made = keys || options->wants_library || !listener_understands(options->endpoint)
                       ? library_router_new(options, keys, log, bell)
                       : direct_router_new(options, log);
    if (!made)
        failure_set(why, "cannot listen on %s: %s; %s", options->endpoint, zmq_strerror(errno),
                    errno == EADDRINUSE ? "stop the other service or choose another --listen"
                                        : "an endpoint looks like tcp://127.0.0.1:3600");
    return made;
}

bool endpoint_is_local(const char *endpoint) {
    char host[64];
    struct in_addr address;
    if (strncmp(endpoint, "tcp://", 6) != 0)
        return strncmp(endpoint, "ipc://", 6) == 0;
    // As ZeroMQ reads it, the host runs to the last colon.
    const char *start = endpoint + 6, *colon = strrchr(start, ':');
    snprintf(host, sizeof host, "%.*s", colon ? (int)(colon - start) : (int)sizeof host, start);
    return strcmp(host, "[::1]") == 0 || strcmp(host, "lo") == 0 ||
           strcmp(host, "localhost") == 0 ||
           (inet_pton(AF_INET, host, &address) == 1 && ntohl(address.s_addr) >> 24 == 127);
}
