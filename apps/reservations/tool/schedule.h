// A schedule: dated flights, read from a user's file and checked as a whole.
#pragma once

#include "apps/reservations/tool/cells.h"
#include "apps/reservations/tool/records.h"
#include "emu360/base/buffer.h"
#include "emu360/base/failure.h"

#include <stdio.h>

enum {
    SEAT_LIMIT = 5000000,
    NOT_GIVEN = -1
};

typedef struct {
    uint8_t key[FLIGHT_KEY_BYTES];
    int16_t departs, arrives; // Minutes from the start of its date; arrives may be NOT_GIVEN.
    int32_t seats;            // Or NOT_GIVEN.
    uint32_t line;
} scheduled_flight;

typedef struct {
    scheduled_flight *flights; // In key order, each once.
    size_t count, capacity;
    size_t repeated_lines;
    const char *date_order_used; // In words, if the dates did not show it themselves.
    buffer unused_columns;
} schedule;

typedef struct {
    const char *path;
    bool has_date_order;
    date_order order;
    FILE *complaints; // Gets a line for each bad line of the file.
} schedule_source;

// Fills an empty schedule, which is to be freed whatever the outcome. Any bad line fails it.
bool schedule_read(schedule *self, const schedule_source *source, failure *why);
void schedule_free(schedule *self);
