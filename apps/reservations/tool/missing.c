#include "apps/reservations/tool/missing.h"

#include "apps/reservations/tool/view.h"
#include "emu360/base/memory.h"

#include <stdlib.h>

typedef struct {
    uint32_t carrier;
    int first_day, last_day;
} season;

typedef struct {
    schedule *plan;
    size_t planned; // The sorted flights, which come before the cancellations.
    season *seasons;
    size_t season_count, season_capacity;
    int today;
    size_t leg_count;
} search;

static season *find_season(const search *self, const uint8_t *key) {
    for (size_t at = 0; at < self->season_count; at++)
        if (self->seasons[at].carrier == load_be32(key + FLIGHT_CARRIER))
            return &self->seasons[at];
    return NULL;
}

static void extend_season(search *self, const scheduled_flight *flight) {
    season *known = find_season(self, flight->key);
    if (!known) {
        self->seasons = grow_array(self->seasons, &self->season_capacity, self->season_count + 1,
                                   sizeof *self->seasons);
        known = &self->seasons[self->season_count++];
        *known = (season){load_be32(flight->key + FLIGHT_CARRIER), flight_day(flight), 0};
    }
    known->last_day = flight_day(flight);
}

// A through flight goes with any of its legs, even when the schedule cannot have listed it.
static bool is_missing(const search *self, const uint8_t *key) {
    const season *covered = find_season(self, key);
    int day = load_be16(key + FLIGHT_DATE);
    return covered && day >= self->today && day >= covered->first_day && day <= covered->last_day &&
           !bsearch(key, self->plan->flights, self->planned, sizeof *self->plan->flights,
                    compare_flight_keys);
}

static void consider(void *context, byte_span record) {
    search *self = context;
    if (!is_readable_flight(record) || !is_character(record.data[FLIGHT_STATUS], 'O'))
        return;
    bool is_gone = is_missing(self, record.data);
    for (size_t at = 0; at < flight_leg_count(record.data) && !is_gone; at++)
        is_gone = is_missing(self, flight_leg(record.data, at).bytes);
    if (!is_gone)
        return;
    scheduled_flight flight = {.kind = FLIGHT_CANCELLED};
    memcpy(flight.key, record.data, sizeof flight.key);
    self->leg_count += !flight_leg_count(record.data);
    schedule_add(self->plan, &flight);
}

bool cancel_missing(schedule *plan, connection *service, size_t *leg_count, failure *why) {
    view files;
    if (plan->may_be_cut_short)
        return fail(why,
                    "%s lacks a trailer record (type 5) and may be cut short, so nothing is "
                    "cancelled or imported",
                    plan->source->path);
    if (!view_open(&files, service, why))
        return false;
    search self = {.plan = plan, .planned = plan->count, .today = service->today};
    for (size_t at = 0; at < plan->count; at++)
        extend_season(&self, &plan->flights[at]);
    bool is_complete = view_scan(&files, "FLIGHTS", FLIGHT_KEY_BYTES, consider, &self, why);
    if (is_complete)
        view_close(&files);
    free(self.seasons);
    *leg_count = self.leg_count;
    return is_complete;
}
