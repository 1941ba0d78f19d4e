// Reads a CSV schedule. Dates such as 01/02/2013 are first tried in every order over the whole
// file, and then read in the one order that fits best; a tie is the user's to settle.
#include "apps/reservations/tool/csv_schedule.h"

#include "apps/reservations/tool/cabins.h"
#include "apps/reservations/tool/calendar.h"
#include "apps/reservations/tool/columns.h"
#include "emu360/base/ebcdic.h"

enum {
    // Time zones let a flight land a little before it left. Any earlier, and it is the next day.
    EARLY_ARRIVAL_LIMIT_MINUTES = 120
};

static const char *const order_names[] = {"day, month, year", "month, day, year",
                                          "year, month, day"};

typedef struct {
    schedule *result;
    const schedule_source *source;
    columns header;
    date_order order;
    // What the trial of the dates found.
    size_t fits[DATE_ORDER_COUNT];
    struct {
        size_t line;
        char text[32];
    } first_doubt[DATE_ORDER_COUNT]; // The first date on which the other two orders differ.
} reader;

static const char *cell(const reader *self, const table_row *row, column_kind kind) {
    return columns_cell(&self->header, row, kind);
}

static bool is_flight_row(const reader *self, const table_row *row) {
    return row->line > self->header.line && !columns_is_header(&self->header, row) &&
           !(row->cells[0][0] == '#' && (row->cells[0][1] == ' ' || row->count == 1));
}

static bool try_date(void *context, const table_row *row) {
    reader *self = context;
    const char *text = cell(self, row, COLUMN_DATE);
    if (!is_flight_row(self, row) || !date_needs_order(text))
        return true;
    int days[DATE_ORDER_COUNT];
    for (date_order order = 0; order < DATE_ORDER_COUNT; order++) {
        if (!parse_date(text, order, &days[order]))
            days[order] = NOT_GIVEN;
        self->fits[order] += days[order] != NOT_GIVEN;
    }
    // A pair of orders is named by the third.
    for (date_order third = 0; third < DATE_ORDER_COUNT; third++) {
        int one = days[(third + 1) % DATE_ORDER_COUNT],
            other = days[(third + 2) % DATE_ORDER_COUNT];
        if (one != other && !self->first_doubt[third].line) {
            self->first_doubt[third].line = row->line;
            snprintf(self->first_doubt[third].text, sizeof self->first_doubt->text, "%s", text);
        }
    }
    return true;
}

static bool settle_date_order(reader *self, byte_span text, failure *why) {
    self->order = self->source->order;
    if (self->source->has_date_order)
        return true;
    table_visit(text, self->header.separator, try_date, self);
    date_order best = DAY_FIRST;
    for (date_order order = 0; order < DATE_ORDER_COUNT; order++)
        if (self->fits[order] > self->fits[best])
            best = order;
    self->order = best;
    if (!self->fits[best])
        return true;
    for (date_order rival = best + 1; rival < DATE_ORDER_COUNT; rival++) {
        size_t third = DATE_ORDER_COUNT - best - rival;
        if (self->fits[rival] == self->fits[best] && self->first_doubt[third].line)
            return fail(why,
                        "%s:%zu: the date '%s' is ambiguous: the file could be in the order %s or "
                        "%s. Say which with --dates dmy, mdy or ymd",
                        self->source->path, self->first_doubt[third].line,
                        self->first_doubt[third].text, order_names[best], order_names[rival]);
    }
    buffer_printf(&self->result->remarks, "Dates were read in the order %s.\n", order_names[best]);
    return true;
}

static bool read_date(const reader *self, const table_row *row, int *day, failure *why) {
    if (self->header.places[COLUMN_DATE]) {
        const char *text = cell(self, row, COLUMN_DATE);
        if (parse_date(text, self->order, day))
            return true;
        if (date_needs_order(text))
            return fail(why, "the date '%.40s' is not a day in the order %s", text,
                        order_names[self->order]);
        return bad_field(why, "date", text, "a day from 1970 to 2099, like 2013-01-15");
    }
    const char *year = cell(self, row, COLUMN_YEAR), *month = cell(self, row, COLUMN_MONTH),
               *day_of_month = cell(self, row, COLUMN_DAY);
    return parse_date_parts(year, month, day_of_month, day) ||
           fail(why, "year '%.20s', month '%.20s' and day '%.20s' are not a day from 1970 to 2099",
                year, month, day_of_month);
}

static bool read_designator(const reader *self, const table_row *row, uint8_t *key, failure *why) {
    const char *flight = cell(self, row, COLUMN_FLIGHT), *text = cell(self, row, COLUMN_CARRIER);
    char carrier[4], prefix[4];
    int number;
    if (!parse_flight_number(flight, prefix, &number))
        return bad_field(why, "flight", flight, "a number from 1 to 9999");
    if (!parse_carrier(*text ? text : prefix, carrier))
        return bad_field(why, "carrier", text, "a code like AA");
    if (*prefix && strcmp(prefix, carrier) != 0)
        return fail(why, "the flight '%.40s' is not of the carrier %s", flight, carrier);
    ebcdic_pad(key + FLIGHT_CARRIER, FLIGHT_NUMBER - FLIGHT_CARRIER, carrier);
    store_be16(key + FLIGHT_NUMBER, (uint16_t)number);
    return true;
}

static bool read_airports(const reader *self, const table_row *row, uint8_t *key, failure *why) {
    const char *from = cell(self, row, COLUMN_ORIGIN), *to = cell(self, row, COLUMN_DESTINATION);
    char origin[4], destination[4];
    if (!parse_airport(from, origin))
        return bad_field(why, "origin", from, "three letters, like JFK");
    if (!parse_airport(to, destination))
        return bad_field(why, "destination", to, "three letters, like LAX");
    if (strcmp(origin, destination) == 0)
        return fail(why, "the origin and the destination are both %s", origin);
    ebcdic_pad(key + FLIGHT_ORIGIN, AIRPORT_BYTES, origin);
    ebcdic_pad(key + FLIGHT_DESTINATION, AIRPORT_BYTES, destination);
    return true;
}

static bool read_times(const reader *self, const table_row *row, scheduled_flight *flight,
                       failure *why) {
    const char *leaving = cell(self, row, COLUMN_DEPARTS),
               *landing = cell(self, row, COLUMN_ARRIVES);
    int day, departs, arrives = NOT_GIVEN;
    if (!read_date(self, row, &day, why))
        return false;
    if (!parse_time(leaving, &departs) || departs > DAY_MINUTES)
        return bad_field(why, "departure time", leaving, "a time like 17:05");
    if (!is_absent(landing)) {
        if (!parse_time(landing, &arrives))
            return bad_field(why, "arrival time", landing, "a time like 17:05");
        if (arrives < departs - EARLY_ARRIVAL_LIMIT_MINUTES)
            arrives += DAY_MINUTES;
    }
    // 24:00 is shown as the day's last minute, which keeps the flight on its date.
    flight->departs = (int16_t)(departs == DAY_MINUTES ? departs - 1 : departs);
    flight->arrives = (int16_t)arrives;
    store_be16(flight->key + FLIGHT_DATE, (uint16_t)day);
    return true;
}

static bool read_seats(const reader *self, const table_row *row, scheduled_flight *flight,
                       failure *why) {
    const char *seats = cell(self, row, COLUMN_SEATS), *cabins = cell(self, row, COLUMN_CABINS),
               *classes = cell(self, row, COLUMN_CLASSES);
    int count = NOT_GIVEN;
    if (!is_absent(seats) && (!parse_count(seats, &count) || count > SEAT_LIMIT))
        return bad_field(why, "seat count", seats, "plain digits, from 0 to 5000000");
    flight->seats = count;
    if (is_absent(cabins))
        return !*classes || fail(why, "booking classes need cabins too, like J14Y316");
    if (!cabins_read(self->result, cabins, classes, flight, why))
        return false;
    if (flight->seats == NOT_GIVEN)
        return bad_field(why, "cabin layout", cabins, "letters with seats, like J14Y316");
    return count == NOT_GIVEN || count == flight->seats ||
           fail(why, "the cabins have %d seats, and the seat count is %d", flight->seats, count);
}

static bool read_flight(const reader *self, const table_row *row, scheduled_flight *flight,
                        failure *why) {
    for (size_t at = self->header.width; at < row->count; at++)
        if (*row->cells[at])
            return fail(why, "it has %zu cells, and the header %zu", row->count,
                        self->header.width);
    if (!read_times(self, row, flight, why) || !read_designator(self, row, flight->key, why) ||
        !read_airports(self, row, flight->key, why))
        return false;
    return read_seats(self, row, flight, why);
}

static bool add_row(void *context, const table_row *row) {
    reader *self = context;
    if (!is_flight_row(self, row))
        return true;
    scheduled_flight flight = {.line = (uint32_t)row->line};
    failure why;
    if (read_flight(self, row, &flight, &why))
        schedule_add(self->result, &flight);
    else
        schedule_complain(self->result, row->line, &why);
    return self->result->count <= FLIGHT_LIMIT;
}

bool csv_schedule_read(schedule *result, byte_span text, failure *why) {
    reader self = {.result = result, .source = result->source};
    buffer unused = {0};
    bool has_header = columns_find(&self.header, text, self.source->path, &unused, why);
    if (unused.length)
        buffer_printf(&result->remarks, "Columns not used: %.400s\n", buffer_text(&unused));
    buffer_free(&unused);
    if (!has_header || !settle_date_order(&self, text, why))
        return false;
    size_t open_line = table_visit(text, self.header.separator, add_row, &self);
    if (open_line)
        schedule_complain(result, open_line, &(failure){"a quotation mark is never closed"});
    return result->count <= FLIGHT_LIMIT ||
           fail(why, "%s has more than %d flights; split it", self.source->path, FLIGHT_LIMIT);
}
