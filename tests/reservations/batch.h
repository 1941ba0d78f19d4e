// Flights sent straight to transaction SCHEDULE, as modules/load.asm defines them.
#pragma once

#include "tests/reservations/desk.h"

enum {
    ADDED = 1,
    CHANGED,
    UNCHANGED,
    OVERFULL,
    CABINS_KEPT,
    CANCELLED,
    REROUTED,
    NOT_ON_FILE
};

// A flight of carrier AA in January 2013.
typedef struct {
    int number, day;
    const char *airports; // JFKLAX; or JFKORDLAX for a through flight, all on that day.
    int departs, arrives; // As 1430; 2530 is on the next day.
    const char *cabins;   // Classes and seats of each, as JC4YQ12; or only seats.
    int overbooking;
    bool is_cancelled;
} flight_plan;

void append_batch(buffer *out, const flight_plan *flight);
// Returns the outcome. The flight's bookings may not have been told yet.
int send_flight(desk *self, flight_plan flight);
// Runs CATCHUP until it has nothing more to do.
void catch_up(desk *self);
// Lets every hold time out.
void expire_holds(desk *self);
