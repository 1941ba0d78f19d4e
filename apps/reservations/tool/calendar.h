// Dates as the application counts them: days since 1 January 1970, up to the end of 2099.
#pragma once

#include <stdbool.h>

enum {
    DAY_MINUTES = 24 * 60,
    LAST_DAY = 47481
};

typedef struct {
    char text[16];
} date_text;

// False if there is no such date in that range.
bool day_from_date(int year, int month, int day_of_month, int *day);
date_text iso_date(int day);   // 2013-01-15
date_text entry_date(int day); // 15JAN

// 1 to 12 for an English month's name in either case, or its first three or more letters; else 0.
int month_named(const char *letters, int length);
