// A schedule: dated flights, read from a user's file and checked as a whole.
#pragma once

#include "apps/reservations/tool/cells.h"
#include "apps/reservations/tool/records.h"
#include "emu360/base/buffer.h"
#include "emu360/base/failure.h"

#include <stdio.h>

enum {
    SEAT_LIMIT = 5000000,
    FLIGHT_LIMIT = 10000000, // In one file, after its periods are expanded.
    NOT_GIVEN = -1,
    ROW_BYTES = 8
};

typedef enum {
    FLIGHT_LEG,      // Its rows are its classes; with none, it has one cabin of `seats`.
    FLIGHT_THROUGH,  // Its rows are its legs.
    FLIGHT_CANCELLED // Only its key matters.
} flight_kind;

typedef struct {
    uint8_t key[FLIGHT_KEY_BYTES];
    uint8_t kind, row_count;
    int16_t departs, arrives; // Minutes from the start of its date; arrives may be NOT_GIVEN.
    int32_t seats;            // In all cabins, or NOT_GIVEN.
    uint32_t line;
    uint32_t first_row;
} scheduled_flight;

typedef struct {
    const char *path;
    bool has_date_order;
    date_order order;
    FILE *complaints; // Gets a line for each bad line of the file.
} schedule_source;

typedef struct {
    scheduled_flight *flights; // In key order, each once.
    size_t count, capacity;
    buffer rows; // As the transaction SCHEDULE takes them.
    size_t repeats, bad_lines;
    bool may_be_cut_short;
    buffer omissions; // Lines on what the reader left out or assumed.
    buffer remarks;   // Lines on how it read the file.
    const schedule_source *source;
} schedule;

// Fills an empty schedule, which is to be freed whatever the outcome. Any bad line fails it.
bool schedule_read(schedule *self, const schedule_source *source, failure *why);
void schedule_clear(schedule *self);

static inline int flight_day(const scheduled_flight *flight) {
    return load_be16(flight->key + FLIGHT_DATE);
}

static inline const uint8_t *schedule_rows(const schedule *self, const scheduled_flight *flight) {
    return self->rows.data + (size_t)flight->first_row * ROW_BYTES;
}

// For the readers of each format.
void schedule_add(schedule *self, const scheduled_flight *flight);
void schedule_complain(schedule *self, size_t line, const failure *why);
// Says that a field is missing or does not have the right form, and returns false.
bool bad_field(failure *why, const char *title, const char *text, const char *right_form);
