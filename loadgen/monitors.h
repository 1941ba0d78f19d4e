// Which of a site's monitors are serving, and so which socket a terminal is to use. Socket s goes
// to monitor s % count. A monitor that has failed gets no requests while another serves; its
// sockets stay open, for late replies and for asking after its health.
#pragma once

#include "emu360/base/clock.h"
#include "monitor/client/endpoints.h"

// A monitor fails if it keeps a request this long and gives nobody a final reply meanwhile.
#define FAILOVER_NS NS_PER_S

typedef struct {
    bool has_failed;
    uint64_t served_ns; // Its last reply other than BUSY.
    uint64_t probed_ns;
} monitor_health;

typedef struct {
    char text[ENDPOINT_LIST_BYTES + 1];
    endpoint_list endpoints;
    monitor_health health[ENDPOINT_LIMIT];
    uint32_t count, socket_count;
} monitor_set;

// Each monitor gets a socket, even if that makes more than were asked for. False if there are too
// many monitors.
bool monitors_init(monitor_set *self, const char *endpoints, uint32_t wanted_sockets);

static inline monitor_health *monitors_behind(monitor_set *self, uint32_t socket) {
    return &self->health[socket % self->count];
}

// `socket` if its monitor serves or none does; else one of a serving monitor, by the terminal's
// number, so that they share the load.
uint32_t monitors_route(const monitor_set *self, uint32_t socket, uint32_t terminal);
