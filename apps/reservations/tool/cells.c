#include "apps/reservations/tool/cells.h"

#include "apps/reservations/tool/calendar.h"
#include "emu360/base/bytes.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum {
    DIGIT_LIMIT = 9,
    SPREADSHEET_EPOCH_DAYS = 25569, // A spreadsheet's number for 1 January 1970.
    FLIGHT_NUMBER_LIMIT = 9999
};

static const char digits[] = "0123456789";

typedef struct {
    int value;
    int width; // In digits; 0 if there was no number.
} number;

static number take_number(const char **text) {
    number result = {0};
    for (; isdigit((unsigned char)**text) && result.width < DIGIT_LIMIT; ++*text, result.width++)
        result.value = result.value * 10 + (**text - '0');
    return result;
}

static int count_letters(const char *text) {
    int count = 0;
    while (isalpha((unsigned char)text[count]))
        count++;
    return count;
}

static bool take_word(const char **text, const char *word) {
    if (strncasecmp(*text, word, strlen(word)) != 0)
        return false;
    *text += strlen(word);
    return true;
}

static void skip_any(const char **text, const char *characters) {
    *text += strspn(*text, characters);
}

bool is_absent(const char *text) {
    static const char *const words[] = {"", "NA", "N/A", "#N/A", "NaN", "NULL", "None", "-", "\\N"};
    if (isdigit((unsigned char)*text))
        return false;
    for (size_t at = 0; at < COUNT_OF(words); at++)
        if (strcasecmp(text, words[at]) == 0)
            return true;
    return false;
}

// Three zeros could as well be thousands, so they are not taken.
static bool is_zero_fraction(const char *text) {
    if (*text != '.' && *text != ',')
        return false;
    size_t zeros = strspn(text + 1, "0");
    return zeros && zeros != 3 && !text[1 + zeros];
}

// As in 1.545E+03, which numeric libraries write.
static bool parse_exponent_form(const char *text, int *count) {
    if (!isdigit((unsigned char)*text) || text[strspn(text, "0123456789.eE+")])
        return false;
    char *end;
    double value = strtod(text, &end);
    if (*end || value >= 1e9)
        return false;
    *count = (int)value;
    return *count == value;
}

bool parse_count(const char *text, int *count) {
    if (strchr(text, '+'))
        return parse_exponent_form(text, count);
    number whole = take_number(&text);
    if (!whole.width)
        return false;
    if (whole.width <= 3 && whole.value && *text && strchr(",. '", *text)) {
        char separator = *text;
        if (strcmp(text, ".000") == 0 || strcmp(text, ",000") == 0)
            return false;
        for (int groups = 0; groups < 2 && *text == separator && strspn(text + 1, digits) == 3;
             groups++) {
            text++;
            whole.value = whole.value * 1000 + take_number(&text).value;
        }
    }
    *count = whole.value;
    return !*text || is_zero_fraction(text);
}

// A date taken apart, in the order in which it was written.
typedef struct {
    number numbers[3];
    int count;
    int named_month;
    char separator; // The one after the first number.
} date_words;

static bool is_filler(const char *letters, int length) {
    static const char *const words[] = {"monday", "tuesday",  "wednesday", "thursday",
                                        "friday", "saturday", "sunday",    "st",
                                        "nd",     "rd",       "th",        "of"};
    for (size_t at = 0; at < COUNT_OF(words) && length >= 2; at++)
        if (strncasecmp(letters, words[at], (size_t)length) == 0)
            return true;
    return false;
}

// Exports often add a time of day to a date.
static bool is_end_of_date(const char *text) {
    if (!*text)
        return true;
    if (!strchr(" T,", *text))
        return false;
    skip_any(&text, " T,");
    return take_number(&text).width && *text == ':';
}

static bool split_date(const char *text, date_words *words) {
    *words = (date_words){0};
    while (!is_end_of_date(text)) {
        int letters = count_letters(text);
        if (letters) {
            int month = month_named(text, letters);
            if (month ? words->named_month : !is_filler(text, letters))
                return false;
            words->named_month += month;
            text += letters;
        } else if (isdigit((unsigned char)*text) && words->count < 3) {
            words->numbers[words->count++] = take_number(&text);
            if (words->count == 1)
                words->separator = *text;
        } else if (strchr("-/., ", *text)) {
            text++;
        } else {
            return false;
        }
    }
    return true;
}

static bool make_day(number year, int month, int day_of_month, int *day) {
    if (year.width == 2)
        year.value += year.value < 70 ? 2000 : 1900;
    return day_from_date(year.value, month, day_of_month, day);
}

static bool day_from_one_number(number only, int *day) {
    if (only.width == 8)
        return day_from_date(only.value / 10000, only.value / 100 % 100, only.value % 100, day);
    *day = only.value - SPREADSHEET_EPOCH_DAYS;
    return only.width == 5 && *day >= 0 && *day <= LAST_DAY;
}

bool date_needs_order(const char *text) {
    date_words words;
    return split_date(text, &words) && words.count == 3 && words.numbers[0].width <= 2;
}

bool parse_date(const char *text, date_order order, int *day) {
    date_words words;
    if (!split_date(text, &words))
        return false;
    const number *parts = words.numbers;
    if (words.named_month) {
        size_t year = parts[0].width == 4 ? 0 : 1;
        return words.count == 2 &&
               make_day(parts[year], words.named_month, parts[1 - year].value, day);
    }
    if (words.count == 1)
        return day_from_one_number(parts[0], day);
    if (words.count != 3)
        return false;
    // A year of two digits comes first only where hyphens follow it.
    if (parts[0].width == 4 || (order == YEAR_FIRST && words.separator == '-'))
        return make_day(parts[0], parts[1].value, parts[2].value, day);
    size_t month = order == MONTH_FIRST ? 0 : 1;
    return order != YEAR_FIRST &&
           make_day(parts[2], parts[month].value, parts[1 - month].value, day);
}

bool parse_date_parts(const char *year, const char *month, const char *day_of_month, int *day) {
    number year_number = {.width = (int)strlen(year)};
    int month_number = month_named(month, (int)strlen(month)), day_number;
    return parse_count(year, &year_number.value) && parse_count(day_of_month, &day_number) &&
           (month_number || parse_count(month, &month_number)) &&
           make_day(year_number, month_number, day_number, day);
}

// A spreadsheet holds a time as a fraction of a day. Two places, as in 0.25, could be minutes.
static bool parse_day_fraction(const char *text, int *minutes) {
    if (text[0] != '0' || (text[1] != '.' && text[1] != ','))
        return false;
    text += 2;
    size_t places = strspn(text, digits);
    double fraction = 0;
    for (size_t at = places; at-- > 0;)
        fraction = (fraction + (text[at] - '0')) / 10;
    *minutes = (int)(fraction * DAY_MINUTES + 0.5);
    return places && places != 2 && !text[places];
}

// Passes over the date in "2013-01-15 05:15".
static const char *time_part(const char *text) {
    const char *start = strchr(text, ':');
    if (!start)
        return text;
    while (start > text && isdigit((unsigned char)start[-1]))
        start--;
    return start - text >= (int)strlen("1/1/13 ") && strchr(" T", start[-1]) ? start : text;
}

static bool take_clock(const char **text, int *hour, int *minute) {
    number first = take_number(text);
    *hour = first.value;
    *minute = 0;
    bool has_separator = **text && strchr(":.hH", **text) && strspn(*text + 1, digits) == 2;
    if (first.width <= 2 && has_separator) {
        if (**text == '.' && first.width == 1 && !first.value)
            return false;
        ++*text;
        *minute = take_number(text).value;
        if (take_word(text, ":"))
            skip_any(text, "0123456789.");
    } else if (first.width > 2 || !isalpha((unsigned char)(*text)[strspn(*text, " ")])) {
        *hour = first.value / 100;
        *minute = first.value % 100;
        if (is_zero_fraction(*text))
            *text += strlen(*text);
    }
    return first.width >= 1 && first.width <= 4 && *minute < 60;
}

bool parse_time(const char *text, int *minutes) {
    if (parse_day_fraction(text, minutes))
        return true;
    text = time_part(text);
    int hour, minute;
    if (!take_clock(&text, &hour, &minute))
        return false;
    skip_any(&text, " ");
    bool is_afternoon = take_word(&text, "P");
    if (is_afternoon || take_word(&text, "A")) {
        if (hour > 12)
            return false;
        hour = hour % 12 + (is_afternoon ? 12 : 0);
        skip_any(&text, ".Mm ");
    }
    *minutes = hour * 60 + minute;
    if (*minutes > DAY_MINUTES)
        return false;
    if (take_word(&text, "+1") && *minutes < DAY_MINUTES)
        *minutes += DAY_MINUTES;
    return !*text;
}

static void copy_upper_case(char code[4], const char *text, size_t length) {
    for (size_t at = 0; at < length; at++)
        code[at] = (char)toupper((unsigned char)text[at]);
    code[length] = 0;
}

bool parse_airport(const char *text, char code[4]) {
    if (count_letters(text) != 3 || text[3])
        return false;
    copy_upper_case(code, text, 3);
    return true;
}

// Two letters or digits, and perhaps a third letter. Returns the length, or 0.
static size_t take_carrier(const char *text, char code[4]) {
    if (!isalnum((unsigned char)text[0]) || !isalnum((unsigned char)text[1]))
        return 0;
    size_t length = isalpha((unsigned char)text[2]) ? 3 : 2;
    copy_upper_case(code, text, length);
    return length;
}

bool parse_carrier(const char *text, char code[4]) {
    size_t length = take_carrier(text, code);
    return length && !text[length];
}

bool parse_flight_number(const char *text, char carrier[4], int *flight_number) {
    carrier[0] = 0;
    if (*text && (isalpha((unsigned char)text[0]) || isalpha((unsigned char)text[1])) &&
        !strchr(text, '+')) {
        text += take_carrier(text, carrier);
        skip_any(&text, " -");
    }
    return parse_count(text, flight_number) && *flight_number >= 1 &&
           *flight_number <= FLIGHT_NUMBER_LIMIT;
}
