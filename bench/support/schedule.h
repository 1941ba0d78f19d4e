// A year of a large hub's flights, and a few with so many seats that they never sell out.
#pragma once

#include "emu360/base/buffer.h"
#include "loadgen/flights.h"

#define SCHEDULE_FIRST_DAY "2030-01-01"

typedef struct {
    const char *csv_path; // For tp360-res import.
    buffer peer_lines;    // For a peer's add_flights.
    flight_list year, hot;
} schedule;

schedule schedule_make(void);
void schedule_free(schedule *self);
