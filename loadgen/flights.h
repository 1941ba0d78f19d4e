// The flights that the service has on sale, as its FLIGHTS transaction lists them.
#pragma once

#include "emu360/base/failure.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    char carrier[4], number[6];
    char date_and_cities[12]; // As entries have them: 15JANJFKLAX.
    uint32_t seats_left;
} flight;

// A zeroed struct is empty.
typedef struct {
    flight *flights;
    size_t count, capacity;
} flight_list;

// Fails if the service does not answer within `wait_ms`, or has no flights.
bool flights_fetch(flight_list *self, const char *endpoint, int wait_ms, failure *why);

// Adds a line such as "AA 1 2013-01-15 JFK LAX 255". False if it is not one.
bool flights_add_line(flight_list *self, const char *line);

// Keeps at most `count`, evenly spread over the list.
void flights_thin(flight_list *self, size_t count);

void flights_free(flight_list *self);
