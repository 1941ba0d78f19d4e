// Offsets and sizes in the application's records. macros/LAYOUTS.cpy, FLIGHT.cpy and BOOKING.cpy
// define them; numbers are big-endian and text is EBCDIC.
#pragma once

#include "emu360/base/bytes.h"

enum {
    LAYOUT_VERSION = 1,

    FLIGHT_DATE = 0,
    FLIGHT_ORIGIN = 2,
    FLIGHT_DESTINATION = 5,
    FLIGHT_CARRIER = 8, // Three characters and the suffix.
    FLIGHT_NUMBER = 12,
    FLIGHT_KEY_BYTES = 14,
    FLIGHT_VERSION = 14,
    FLIGHT_CLASS_COUNT = 23,
    FLIGHT_CLASSES = 28,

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
    SEGMENT_BYTES = 28,

    INDEX_SURNAME_BYTES = 12,
    INDEX_BYTES = 16,
};

typedef struct {
    char text[48];
} flight_text;

// A flight's key for people: AA 1 2013-01-15 JFK LAX.
flight_text describe_flight(const uint8_t *key);
