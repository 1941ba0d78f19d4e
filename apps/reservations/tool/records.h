// Offsets and sizes in the application's records. macros/LAYOUTS.cpy, FLIGHT.cpy and BOOKING.cpy
// define them; numbers are big-endian and text is EBCDIC.
#pragma once

#include "emu360/base/ebcdic.h"

enum {
    LAYOUT_VERSION = 1,
    AIRPORT_BYTES = 3,

    FLIGHT_DATE = 0,
    FLIGHT_ORIGIN = 2,
    FLIGHT_DESTINATION = 5,
    FLIGHT_CARRIER = 8, // Three characters and the suffix.
    FLIGHT_NUMBER = 12,
    FLIGHT_KEY_BYTES = 14,
    FLIGHT_VERSION = 14,
    FLIGHT_STATUS = 15,
    FLIGHT_DEPARTS = 16,
    FLIGHT_ARRIVES = 18,
    FLIGHT_STOPS = 20, // With any, it is a through flight: it has legs in place of classes.
    FLIGHT_FLAGS = 22,
    FLIGHT_IS_SHRUNK = 0x40, // A new schedule left it fewer seats than it had sold.
    FLIGHT_CLASS_COUNT = 23,
    FLIGHT_CLASSES = 28,
    THROUGH_ITEMS = 28, // How many segments with seats, and seat items, refer to it.
    THROUGH_LEGS = 32,
    THROUGH_LEG_BYTES = 8, // The start of a key.

    CLASS_LETTER = 0,
    CLASS_LIMIT = 1,
    CLASS_CABIN = 4,
    CLASS_SOLD = 5,
    CLASS_BYTES = 8,

    BOOKING_VERSION = 6,
    BOOKING_ITEMS = 12,
    HOLD_SERIAL = 4,
    HOLD_VERSION = 8,
    HOLD_ITEMS = 10,

    ITEM_SIZE = 0,
    ITEM_TYPE = 1,
    ITEM_TEXT = 2,
    SEGMENT_FLIGHT = 2,
    SEGMENT_CLASS = 16,
    SEGMENT_SEATS = 17,
    SEGMENT_STATUS = 18,
    SEGMENT_DEPARTS = 20,
    SEGMENT_ARRIVES = 22,
    SEGMENT_BYTES = 28,
    SEGMENT_TURN = 28, // Only if it was ever waitlisted.
    SEAT_ROW = 20,     // A seat item starts like a segment.
    SEAT_PLACE = 21,
    SEAT_BYTES = 22,

    SEAT_MAP_ROWS = 16,

    WAITING_TURN = 14,
    WAITING_VERSION = 18,
    WAITING_CLASS = 19,
    WAITING_SEATS = 20,
    WAITING_BOOKING = 24,
    WAITING_BYTES = 28,

    CONTROL_KEY_BYTES = 8,
    CONTROL_SECRET = 12,
    SECRET_BYTES = 36,

    INDEX_SURNAME_BYTES = 12,
    INDEX_BYTES = 16,
};

typedef struct {
    char text[48];
} flight_text;

// A flight's key for people: AA 1 2013-01-15 JFK LAX.
flight_text describe_flight(const uint8_t *key);

// For bsearch and qsort, on anything that starts with a flight's key.
int compare_flight_keys(const void *one, const void *other);

typedef struct {
    uint8_t bytes[FLIGHT_KEY_BYTES];
} flight_key;

bool is_readable_flight(byte_span record);
// The legs of a through flight; 0 for any other.
size_t flight_leg_count(const uint8_t *record);
flight_key flight_leg(const uint8_t *record, size_t place);

// Whether a booking or a hold is of this version, and its items fit in it.
bool has_readable_items(byte_span record, size_t version_offset, size_t items_offset);
// Whether a segment's or a seat's status is among some, written like "HK KL".
bool has_status(const uint8_t *item, const char *statuses);
char seat_letter(uint8_t place);

static inline bool is_character(uint8_t ebcdic, char character) {
    return latin1_from_ebcdic[ebcdic] == (uint8_t)character;
}

static inline char item_type(const uint8_t *item) {
    return (char)latin1_from_ebcdic[item[ITEM_TYPE]];
}
