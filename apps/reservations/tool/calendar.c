#include "apps/reservations/tool/calendar.h"

#include <stdio.h>
#include <strings.h>
#include <time.h>

enum {
    DAY_SECONDS = 60 * DAY_MINUTES
};

static const char *const month_names[] = {
    "JANUARY", "FEBRUARY", "MARCH",     "APRIL",   "MAY",      "JUNE",
    "JULY",    "AUGUST",   "SEPTEMBER", "OCTOBER", "NOVEMBER", "DECEMBER",
};

bool day_from_date(int year, int month, int day_of_month, int *day) {
    static const int starts[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    if (year < 1970 || year > 2099 || month < 1 || month > 12)
        return false;
    bool is_leap = year % 4 == 0;
    int length = starts[month] - starts[month - 1] + (is_leap && month == 2);
    if (day_of_month < 1 || day_of_month > length)
        return false;
    *day = (year - 1970) * 365 + (year - 1969) / 4 + starts[month - 1] + (is_leap && month > 2) +
           day_of_month - 1;
    return true;
}

static struct tm split(int day) {
    time_t seconds = (time_t)day * DAY_SECONDS;
    struct tm parts;
    gmtime_r(&seconds, &parts);
    return parts;
}

date_text iso_date(int day) {
    date_text result;
    struct tm parts = split(day);
    strftime(result.text, sizeof result.text, "%Y-%m-%d", &parts);
    return result;
}

date_text entry_date(int day) {
    date_text result;
    struct tm parts = split(day);
    snprintf(result.text, sizeof result.text, "%02d%.3s", parts.tm_mday, month_names[parts.tm_mon]);
    return result;
}

int month_named(const char *letters, int length) {
    for (int month = 1; month <= 12 && length >= 3; month++)
        if (strncasecmp(letters, month_names[month - 1], (size_t)length) == 0)
            return month;
    return 0;
}
