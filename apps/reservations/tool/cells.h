// The values of a schedule, as people and spreadsheets write them. Each parser takes a whole cell,
// already trimmed, and refuses what it would have to guess at.
#pragma once

#include <stdbool.h>

// How to read a date such as 01/02/2013, whose form does not say.
typedef enum {
    DAY_FIRST,
    MONTH_FIRST,
    YEAR_FIRST,
    DATE_ORDER_COUNT
} date_order;

bool parse_date(const char *text, date_order order, int *day);
bool date_needs_order(const char *text);
bool parse_date_parts(const char *year, const char *month, const char *day_of_month, int *day);

// Minutes from midnight; 24:00 and a "+1" after the time count into the next day.
bool parse_time(const char *text, int *minutes);
// A whole number of up to nine digits, perhaps with thousands separators, a fraction of zero or
// an exponent.
bool parse_count(const char *text, int *count);

// These write upper case.
bool parse_airport(const char *text, char code[4]);
bool parse_carrier(const char *text, char code[4]);
// "1545", or "UA1545", which also gives the carrier; otherwise that is left empty.
bool parse_flight_number(const char *text, char carrier[4], int *flight_number);

// Empty, or a word such as NA that exports put for nothing.
bool is_absent(const char *text);
