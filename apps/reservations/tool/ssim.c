// Cuts an SSIM file into records of 200 characters and reads their fields. Lines may have lost
// their trailing blanks, or there may be no line ends at all. Columns count from 1, as in SSIM.
#include "apps/reservations/tool/ssim.h"

#include "apps/reservations/tool/cabins.h"
#include "apps/reservations/tool/calendar.h"
#include "apps/reservations/tool/ssim_legs.h"
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"

#include <ctype.h>
#include <stdlib.h>

enum {
    RECORD_COLUMNS = 200,
    TITLE_LIMIT_RECORDS = 100, // That may come before the first real one.
    OPEN_PERIOD_DAYS = 364,
    CENTURY_PIVOT = 70,
    UTC_OFFSET_LIMIT_MINUTES = 15 * 60
};

#define OPEN_DATE "00XXX00"

typedef struct {
    byte_span rest;
    size_t number; // The line; where a line has several records, each counts as one.
    char text[RECORD_COLUMNS + 1];
} record_cursor;

typedef struct {
    char text[24];
} field_text;

typedef struct {
    schedule *result;
    record_cursor record;
    ssim_leg *legs;
    size_t leg_count, leg_capacity, open_periods;
    struct {
        uint32_t number;
        bool is_open, is_utc;
        int first_day, last_day, created_day; // Or NOT_GIVEN.
    } carrier;
} reader;

static bool next_record(record_cursor *self) {
    if (!self->rest.length)
        return false;
    memset(self->text, ' ', RECORD_COLUMNS);
    size_t at = 0;
    const uint8_t *text = self->rest.data;
    for (size_t column = 0; column < RECORD_COLUMNS && at < self->rest.length && text[at] != '\n';
         column++) {
        uint32_t character = 0;
        size_t length = utf8_decode((byte_span){text + at, self->rest.length - at}, &character);
        if (character > ' ' && character != 0xA0)
            self->text[column] = (char)(character < 0x7F ? toupper((int)character) : '?');
        at += length ? length : 1;
    }
    size_t end = at;
    while (end < self->rest.length && end < at + RECORD_COLUMNS && text[end] == ' ')
        end++;
    if (end < self->rest.length && text[end] == '\n')
        at = end + 1;
    self->rest = (byte_span){text + at, self->rest.length - at};
    self->number++;
    return true;
}

// Without its blanks.
static field_text field(const record_cursor *record, size_t first, size_t last) {
    field_text result = {0};
    for (size_t column = first, length = 0; column <= last; column++)
        if (record->text[column - 1] != ' ')
            result.text[length++] = record->text[column - 1];
    return result;
}

static bool parse_number(const char *text, int least, int most, int *number) {
    uint64_t value;
    if (!parse_unsigned(text, (uint64_t)least, (uint64_t)most, &value))
        return false;
    *number = (int)value;
    return true;
}

// A date such as 09JUN05, or NOT_GIVEN.
static int day_at(const record_cursor *record, size_t column) {
    int day_of_month, year, day;
    if (!parse_number(field(record, column, column + 1).text, 1, 31, &day_of_month) ||
        !parse_number(field(record, column + 5, column + 6).text, 0, 99, &year) ||
        !day_from_date(year + (year < CENTURY_PIVOT ? 2000 : 1900),
                       month_named(record->text + column + 1, 3), day_of_month, &day))
        return NOT_GIVEN;
    return day;
}

static bool is_open_date(const record_cursor *record, size_t column) {
    return strcmp(field(record, column, column + 6).text, OPEN_DATE) == 0;
}

static bool is_opening(const record_cursor *record) {
    bool has_period = day_at(record, 15) != NOT_GIVEN &&
                      (day_at(record, 22) != NOT_GIVEN || is_open_date(record, 22));
    return strncmp(record->text, "1AIRLINE STANDARD", strlen("1AIRLINE STANDARD")) == 0 ||
           (has_period && strchr("23", record->text[0]));
}

// Stops at the first record of the schedule.
static bool find_opening(record_cursor *record) {
    while (record->number < TITLE_LIMIT_RECORDS && next_record(record))
        if (is_opening(record))
            return true;
    return false;
}

bool is_ssim(byte_span text) {
    return find_opening(&(record_cursor){.rest = text});
}

static bool read_carrier(reader *self, failure *why) {
    const record_cursor *record = &self->record;
    self->result->may_be_cut_short |= self->carrier.is_open;
    self->carrier.number++;
    self->carrier.is_open = true;
    self->carrier.is_utc = record->text[1] == 'U';
    self->carrier.first_day = day_at(record, 15);
    self->carrier.last_day = day_at(record, 22);
    self->carrier.created_day = day_at(record, 29);
    return strchr("LU", record->text[1]) ||
           bad_field(why, "time mode in column 2", field(record, 2, 2).text, "L or U");
}

static bool read_designator(const reader *self, ssim_leg *leg, failure *why) {
    const record_cursor *record = &self->record;
    field_text airline = field(record, 3, 5), flight = field(record, 6, 9),
               sequence = field(record, 12, 13);
    char carrier[4];
    int number;
    if (!parse_carrier(airline.text, carrier))
        return bad_field(why, "airline in columns 3-5", airline.text, "a code like AA");
    if (!parse_number(flight.text, 1, 9999, &number))
        return bad_field(why, "flight in columns 6-9", flight.text, "a number from 1 to 9999");
    if (!parse_number(sequence.text, 1, 99, &leg->sequence))
        return bad_field(why, "leg in columns 12-13", sequence.text, "a number from 01 to 99");
    leg->service = record->text[13];
    if (!isupper((unsigned char)leg->service))
        return bad_field(why, "service type in column 14", field(record, 14, 14).text, "a letter");
    ebcdic_pad(leg->flight.key + FLIGHT_CARRIER, FLIGHT_NUMBER - FLIGHT_CARRIER, carrier);
    store_be16(leg->flight.key + FLIGHT_NUMBER, (uint16_t)number);
    leg->itinerary.carrier_block = self->carrier.number;
    memcpy(leg->itinerary.name, record->text + 1, 10);
    leg->itinerary.name[10] = record->text[127]; // The variation's hundreds.
    return true;
}

static int close_period(reader *self, int first_day) {
    if (self->carrier.last_day != NOT_GIVEN)
        return self->carrier.last_day;
    self->open_periods++;
    int start = first_day > self->carrier.created_day ? first_day : self->carrier.created_day;
    return start + OPEN_PERIOD_DAYS;
}

static bool read_period(reader *self, ssim_leg *leg, failure *why) {
    const record_cursor *record = &self->record;
    leg->first_day = is_open_date(record, 15) ? self->carrier.first_day : day_at(record, 15);
    leg->last_day =
        is_open_date(record, 22) ? close_period(self, leg->first_day) : day_at(record, 22);
    if (leg->first_day == NOT_GIVEN || leg->last_day < leg->first_day)
        return bad_field(why, "period in columns 15-28", field(record, 15, 28).text,
                         "two dates in order, like 22MAY0530OCT05");
    field_text days = field(record, 29, 35), rate = field(record, 36, 36);
    if (!*days.text || days.text[strspn(days.text, "1234567.-_")])
        return bad_field(why, "list of weekdays in columns 29-35", days.text, "digits from 1 to 7");
    for (const char *day = days.text; *day; day++)
        leg->weekdays |= isdigit((unsigned char)*day) ? 1U << (*day - '1') : 0;
    leg->every_weeks = 1;
    return !*rate.text || parse_number(rate.text, 1, 9, &leg->every_weeks) ||
           bad_field(why, "frequency in column 36", rate.text, "blank or a number of weeks");
}

static bool parse_clock(const char *text, int limit_minutes, int *minutes) {
    int digits;
    if (strlen(text) != 4 || !parse_number(text, 0, 2400, &digits) || digits % 100 >= 60)
        return false;
    *minutes = digits / 100 * 60 + digits % 100;
    return *minutes <= limit_minutes;
}

// The columns of one end of a leg.
typedef struct {
    const char *name;
    size_t airport, passenger_time, aircraft_time, utc_offset, variation;
} end_columns;

static bool read_end(const record_cursor *record, const end_columns *at, uint8_t *airport,
                     ssim_time *time, failure *why) {
    field_text place = field(record, at->airport, at->airport + 2),
               clock = field(record, at->passenger_time, at->passenger_time + 3),
               offset = field(record, at->utc_offset, at->utc_offset + 4);
    char code[4], variation = record->text[at->variation - 1];
    if (!*clock.text)
        clock = field(record, at->aircraft_time, at->aircraft_time + 3);
    if (!parse_airport(place.text, code))
        return fail(why, "the %s airport '%s' in column %zu is not three letters", at->name,
                    place.text, at->airport);
    if (!parse_clock(clock.text, DAY_MINUTES, &time->minutes))
        return fail(why, "the %s time '%s' in column %zu is not like 1705", at->name, clock.text,
                    at->passenger_time);
    if ((*offset.text != '+' && *offset.text != '-') ||
        !parse_clock(offset.text + 1, UTC_OFFSET_LIMIT_MINUTES, &time->utc_offset))
        return fail(why, "the UTC offset '%s' in column %zu is not like +0400", offset.text,
                    at->utc_offset);
    if (!strchr(" 0123456789AJ", variation))
        return fail(why, "the date variation '%c' in column %zu is not a digit or A", variation,
                    at->variation);
    ebcdic_pad(airport, AIRPORT_BYTES, code);
    time->utc_offset *= *offset.text == '-' ? -1 : 1;
    time->variation = isdigit((unsigned char)variation) ? variation - '0' : -1;
    if (variation == ' ')
        time->variation = DATE_VARIATION_UNKNOWN;
    return true;
}

static bool read_leg(reader *self, failure *why) {
    static const end_columns departure = {"departure", 37, 40, 44, 48, 193},
                             arrival = {"arrival", 55, 62, 58, 66, 194};
    const record_cursor *record = &self->record;
    ssim_leg leg = {.flight.line = (uint32_t)record->number, .is_utc = self->carrier.is_utc};
    uint8_t *origin = leg.flight.key + FLIGHT_ORIGIN,
            *destination = leg.flight.key + FLIGHT_DESTINATION;
    if (!self->carrier.is_open)
        return fail(why,
                    "no carrier record (type 2) says whether this leg's times are local or UTC");
    if (!read_designator(self, &leg, why) || !read_period(self, &leg, why) ||
        !read_end(record, &departure, origin, &leg.departs, why) ||
        !read_end(record, &arrival, destination, &leg.arrives, why))
        return false;
    if (ssim_sells_seats(&leg) && memcmp(origin, destination, AIRPORT_BYTES) == 0)
        return fail(why, "the origin and the destination are both %s", field(record, 37, 39).text);
    if (ssim_sells_seats(&leg) && !cabins_read(self->result, field(record, 173, 192).text,
                                               field(record, 76, 95).text, &leg.flight, why))
        return false;
    self->legs = grow_array(self->legs, &self->leg_capacity, self->leg_count + 1, sizeof leg);
    self->legs[self->leg_count++] = leg;
    return true;
}

static bool read_record(reader *self, failure *why) {
    const char *text = self->record.text;
    if (*text == '2')
        return read_carrier(self, why);
    if (*text == '3')
        return read_leg(self, why);
    if (*text == '5')
        self->carrier.is_open = false;
    return strchr("145#", *text) || !text[strspn(text, "0 ")] ||
           fail(why, "it does not start with a record type from 1 to 5");
}

bool ssim_read(schedule *result, byte_span text, failure *why) {
    reader self = {.result = result, .record.rest = text};
    for (bool has_record = find_opening(&self.record); has_record;
         has_record = next_record(&self.record)) {
        failure fault;
        if (!read_record(&self, &fault))
            schedule_complain(result, self.record.number, &fault);
    }
    result->may_be_cut_short |= self.carrier.is_open;
    if (result->may_be_cut_short)
        buffer_printf(&result->remarks,
                      "A carrier has no trailer record (type 5): the file may be cut short.\n");
    bool is_expanded = ssim_expand(result, self.legs, self.leg_count, why);
    if (self.open_periods)
        buffer_printf(&result->omissions, "Default: one year for %zu leg records with no end.\n",
                      self.open_periods);
    free(self.legs);
    return is_expanded;
}
