#include "loadgen/monitors.h"

#include <stdio.h>

bool monitors_init(monitor_set *self, const char *endpoints, uint32_t wanted_sockets) {
    *self = (monitor_set){0};
    snprintf(self->text, sizeof self->text, "%s", endpoints);
    bool fits = endpoints_split(&self->endpoints, self->text);
    self->count = (uint32_t)self->endpoints.count;
    self->socket_count = wanted_sockets > self->count ? wanted_sockets : self->count;
    return fits;
}

uint32_t monitors_route(const monitor_set *self, uint32_t socket, uint32_t terminal) {
    if (!self->health[socket % self->count].has_failed)
        return socket;
    uint32_t serving[ENDPOINT_LIMIT], serving_count = 0;
    for (uint32_t monitor = 0; monitor < self->count; monitor++)
        if (!self->health[monitor].has_failed)
            serving[serving_count++] = monitor;
    if (!serving_count)
        return socket;
    uint32_t turn = terminal / self->count, chosen = serving[turn % serving_count];
    uint32_t its_sockets = (self->socket_count - chosen + self->count - 1) / self->count;
    return chosen + turn / serving_count % its_sockets * self->count;
}
