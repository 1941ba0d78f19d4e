// tp360-res export: bookings or manifests as CSV, from one view of the master files.
//
// Bookings are written as they are read. A manifest is in the order of its flights, so its rows are
// gathered and sorted first; a passenger on a through flight is listed on each of its legs.
#include "apps/reservations/tool/calendar.h"
#include "apps/reservations/tool/commands.h"
#include "apps/reservations/tool/locator.h"
#include "apps/reservations/tool/sheet.h"
#include "apps/reservations/tool/view.h"
#include "emu360/base/memory.h"

#include <errno.h>
#include <getopt.h>
#include <stdlib.h>

static const char usage[] =
    "Usage: tp360-res export [OPTION...] bookings|manifest\n"
    "Writes CSV that is safe to open in a spreadsheet to standard output.\n\n"
    "  bookings            A row for each segment of each booking\n"
    "  manifest            A row for each passenger who has a place on each leg\n\n" CONNECT_HELP
    "  --date YYYY-MM-DD   Only flights that leave on this day\n"
    "  --flight AA1        Only this flight\n";

#define FLIGHT_HEADINGS "date,carrier,flight,origin,destination,departs,arrives,class,status,"

enum {
    FLUSH_BYTES = 1 << 16
};

typedef struct {
    uint8_t key[FLIGHT_KEY_BYTES];
    int16_t departs, arrives;
    size_t first_leg, leg_count; // Of a through flight.
} known_flight;

typedef struct {
    uint8_t key[FLIGHT_KEY_BYTES];
    const char *text; // Set once all rows are there.
    size_t start, name, length;
} manifest_row;

typedef struct {
    bool is_manifest;
    int day, flight_number; // Or NOT_GIVEN.
    uint8_t carrier[FLIGHT_NUMBER - FLIGHT_CARRIER];
    uint8_t secret[SECRET_BYTES];
    known_flight *flights;
    size_t flight_count, flight_capacity;
    buffer legs; // Keys.
    manifest_row *rows;
    size_t row_count, row_capacity, unreadable;
    buffer out, cell;
} exporter;

static bool is_wanted(const exporter *self, const uint8_t *key) {
    return (self->day == NOT_GIVEN || self->day == load_be16(key + FLIGHT_DATE)) &&
           (self->flight_number == NOT_GIVEN ||
            (self->flight_number == load_be16(key + FLIGHT_NUMBER) &&
             memcmp(self->carrier, key + FLIGHT_CARRIER, sizeof self->carrier) == 0));
}

static void flush(exporter *self) {
    fwrite(buffer_text(&self->out), 1, self->out.length, stdout);
    self->out.length = 0;
}

static void add_words(exporter *self, const uint8_t *text, size_t length) {
    while (length && text[length - 1] == EBCDIC_BLANK)
        length--;
    utf8_from_ebcdic(&self->cell, (byte_span){text, length});
}

static void put_cell(exporter *self) {
    sheet_text(&self->out, buffer_text(&self->cell));
    self->cell.length = 0;
}

static void put_code(exporter *self, const uint8_t *text, size_t length) {
    add_words(self, text, length);
    put_cell(self);
}

static void put_time(exporter *self, int minutes) {
    int days = (minutes + DAY_MINUTES) / DAY_MINUTES - 1, clock = minutes - days * DAY_MINUTES;
    if (minutes == NOT_GIVEN)
        sheet_text(&self->out, "");
    else
        sheet_value(&self->out, days ? "%02d:%02d%+d" : "%02d:%02d", clock / 60, clock % 60, days);
}

static void put_flight(exporter *self, const known_flight *flight, const uint8_t *segment) {
    const uint8_t *key = flight->key;
    sheet_value(&self->out, "%s", iso_date(load_be16(key + FLIGHT_DATE)).text);
    put_code(self, key + FLIGHT_CARRIER, sizeof self->carrier);
    sheet_value(&self->out, "%u", load_be16(key + FLIGHT_NUMBER));
    put_code(self, key + FLIGHT_ORIGIN, AIRPORT_BYTES);
    put_code(self, key + FLIGHT_DESTINATION, AIRPORT_BYTES);
    put_time(self, flight->departs);
    put_time(self, flight->arrives);
    put_code(self, segment + SEGMENT_CLASS, 1);
    if (item_type(segment) == 'S')
        put_code(self, segment + SEGMENT_STATUS, 2);
    else
        sheet_text(&self->out, item_type(segment) == 'F' ? "FLOWN" : "CANCELLED");
}

// The first item of the type after `item`, or from the start if that is NULL.
static const uint8_t *next_item(byte_span booking, const uint8_t *item, char type) {
    item = item ? item + item[ITEM_SIZE] : booking.data + BOOKING_ITEMS;
    for (; item < booking.data + booking.length; item += item[ITEM_SIZE])
        if (item_type(item) == type)
            return item;
    return NULL;
}

static void put_texts(exporter *self, byte_span booking, char type) {
    for (const uint8_t *item = NULL; (item = next_item(booking, item, type));) {
        if (self->cell.length)
            buffer_printf(&self->cell, " | ");
        add_words(self, item + ITEM_TEXT, (size_t)item[ITEM_SIZE] - ITEM_TEXT);
    }
    put_cell(self);
}

// The seats of a segment go to the names in order. `passenger` counts from 0; NOT_GIVEN is all.
static void put_seats(exporter *self, byte_span booking, const uint8_t *segment, int passenger) {
    int place = 0;
    for (const uint8_t *seat = NULL; (seat = next_item(booking, seat, 'A'));) {
        if (item_type(segment) == 'C' || seat[SEGMENT_CLASS] != segment[SEGMENT_CLASS] ||
            compare_flight_keys(seat + SEGMENT_FLIGHT, segment + SEGMENT_FLIGHT) != 0)
            continue;
        if (passenger == place++ || passenger == NOT_GIVEN)
            buffer_printf(&self->cell, "%s%u%c", self->cell.length ? " " : "", seat[SEAT_ROW],
                          seat_letter(seat[SEAT_PLACE]));
    }
    put_cell(self);
}

static known_flight as_booked(const uint8_t *segment) {
    known_flight flight = {.departs = (int16_t)load_be16(segment + SEGMENT_DEPARTS),
                           .arrives = (int16_t)load_be16(segment + SEGMENT_ARRIVES)};
    memcpy(flight.key, segment + SEGMENT_FLIGHT, sizeof flight.key);
    return flight;
}

static void put_segment(exporter *self, byte_span booking, const uint8_t *segment) {
    known_flight flight = as_booked(segment);
    if (!is_wanted(self, flight.key))
        return;
    sheet_text(&self->out, locator_of(load_be32(booking.data), self->secret).text);
    put_flight(self, &flight, segment);
    sheet_value(&self->out, "%u", segment[SEGMENT_SEATS]);
    put_texts(self, booking, 'N');
    put_seats(self, booking, segment, NOT_GIVEN);
    put_texts(self, booking, 'P');
    put_texts(self, booking, 'M');
    sheet_end_row(&self->out);
    if (self->out.length > FLUSH_BYTES)
        flush(self);
}

static void list_passengers(exporter *self, byte_span booking, const uint8_t *segment,
                            const known_flight *leg) {
    if (!leg || !is_wanted(self, leg->key))
        return;
    int passenger = 0;
    for (const uint8_t *name = NULL; (name = next_item(booking, name, 'N')); passenger++) {
        manifest_row row = {.start = self->out.length};
        memcpy(row.key, leg->key, sizeof row.key);
        put_flight(self, leg, segment);
        row.name = self->out.length - row.start;
        put_code(self, name + ITEM_TEXT, (size_t)name[ITEM_SIZE] - ITEM_TEXT);
        put_seats(self, booking, segment, passenger);
        sheet_text(&self->out, locator_of(load_be32(booking.data), self->secret).text);
        put_texts(self, booking, 'P');
        sheet_end_row(&self->out);
        row.length = self->out.length - row.start;
        buffer_append_byte(&self->out, 0);
        self->rows = grow_array(self->rows, &self->row_capacity, self->row_count + 1, sizeof row);
        self->rows[self->row_count++] = row;
    }
}

static const known_flight *find_flight(const exporter *self, const uint8_t *key) {
    return self->flight_count ? bsearch(key, self->flights, self->flight_count,
                                        sizeof *self->flights, compare_flight_keys)
                              : NULL;
}

static void list_segment(exporter *self, byte_span booking, const uint8_t *segment) {
    const known_flight *flight = find_flight(self, segment + SEGMENT_FLIGHT);
    if (!flight || !flight->leg_count)
        list_passengers(self, booking, segment, flight);
    for (size_t at = 0; flight && at < flight->leg_count; at++)
        list_passengers(
            self, booking, segment,
            find_flight(self, self->legs.data + flight->first_leg + at * FLIGHT_KEY_BYTES));
}

static void add_booking(void *context, byte_span booking) {
    exporter *self = context;
    if (!has_readable_items(booking, BOOKING_VERSION, BOOKING_ITEMS)) {
        self->unreadable++;
        return;
    }
    for (size_t at = BOOKING_ITEMS; at < booking.length; at += booking.data[at + ITEM_SIZE]) {
        const uint8_t *item = booking.data + at;
        char type = item_type(item);
        if (!self->is_manifest && (type == 'S' || type == 'C' || type == 'F'))
            put_segment(self, booking, item);
        else if (self->is_manifest && type == 'S' && has_status(item, "HK KL TK"))
            list_segment(self, booking, item);
    }
}

static void add_flight(void *context, byte_span record) {
    exporter *self = context;
    if (!is_readable_flight(record)) {
        self->unreadable++;
        return;
    }
    known_flight flight = {.departs = (int16_t)load_be16(record.data + FLIGHT_DEPARTS),
                           .arrives = (int16_t)load_be16(record.data + FLIGHT_ARRIVES),
                           .first_leg = self->legs.length,
                           .leg_count = flight_leg_count(record.data)};
    memcpy(flight.key, record.data, sizeof flight.key);
    for (size_t at = 0; at < flight.leg_count; at++)
        buffer_append(&self->legs, flight_leg(record.data, at).bytes, FLIGHT_KEY_BYTES);
    self->flights =
        grow_array(self->flights, &self->flight_capacity, self->flight_count + 1, sizeof flight);
    self->flights[self->flight_count++] = flight;
}

static void take_secret(void *context, byte_span record) {
    exporter *self = context;
    char name[CONTROL_KEY_BYTES + 1];
    if (record.length >= CONTROL_SECRET + SECRET_BYTES &&
        strcmp(ebcdic_name(name, record.data, CONTROL_KEY_BYTES), "LOCATORS") == 0)
        memcpy(self->secret, record.data + CONTROL_SECRET, SECRET_BYTES);
}

static int compare_rows(const void *left, const void *right) {
    const manifest_row *one = left, *other = right;
    int order = compare_flight_keys(one->key, other->key);
    return order ? order : strcmp(one->text + one->name, other->text + other->name);
}

static void write_manifest(exporter *self) {
    for (size_t at = 0; at < self->row_count; at++)
        self->rows[at].text = (const char *)self->out.data + self->rows[at].start;
    if (self->row_count)
        qsort(self->rows, self->row_count, sizeof *self->rows, compare_rows);
    for (size_t at = 0; at < self->row_count; at++)
        fwrite(self->rows[at].text, 1, self->rows[at].length, stdout);
}

static bool write_all(exporter *self, connection *service, failure *why) {
    view files;
    if (!view_open(&files, service, why) ||
        !view_scan(&files, "CONTROL", CONTROL_KEY_BYTES, take_secret, self, why) ||
        (self->is_manifest &&
         !view_scan(&files, "FLIGHTS", FLIGHT_KEY_BYTES, add_flight, self, why)))
        return false;
    fputs(self->is_manifest ? BYTE_ORDER_MARK FLIGHT_HEADINGS "name,seat,locator,phones\r\n"
                            : BYTE_ORDER_MARK "locator," FLIGHT_HEADINGS
                                              "party,names,seats,phones,remarks\r\n",
          stdout);
    if (!view_scan(&files, "BOOKINGS", sizeof(uint32_t), add_booking, self, why))
        return false;
    view_close(&files);
    (self->is_manifest ? write_manifest : flush)(self);
    if (fflush(stdout) != 0 || ferror(stdout))
        return fail(why, "cannot write the export: %s", strerror(errno));
    return !self->unreadable ||
           fail(why, "%zu records cannot be read and are left out; run the audit",
                self->unreadable);
}

static int run_export(exporter *self, const char *endpoint) {
    connection service;
    failure why;
    bool is_done = connection_open(&service, endpoint, &why) && write_all(self, &service, &why);
    connection_close(&service);
    free(self->flights);
    free(self->rows);
    buffer_free(&self->legs);
    buffer_free(&self->out);
    buffer_free(&self->cell);
    return is_done ? EXIT_SUCCESS : report_failure(&why);
}

static bool set_filter(exporter *self, int option, const char *text) {
    char carrier[4] = "";
    if (option == 'd' && !date_needs_order(text) && parse_date(text, YEAR_FIRST, &self->day))
        return true;
    if (option == 'f' && parse_flight_number(text, carrier, &self->flight_number) && *carrier) {
        ebcdic_pad(self->carrier, sizeof self->carrier, carrier);
        return true;
    }
    fprintf(stderr, "tp360-res: %s, not '%s'\n",
            option == 'd' ? "--date is like 2013-01-15" : "--flight is like AA1", text);
    return false;
}

int command_export(int argc, char **argv) {
    static const struct option options[] = {
        {"connect", required_argument, NULL, 'c'}, {"key", required_argument, NULL, 'k'},
        {"date", required_argument, NULL, 'd'},    {"flight", required_argument, NULL, 'f'},
        {"help", no_argument, NULL, 'h'},          {0}};
    connect_options connect = {0};
    exporter self = {.day = NOT_GIVEN, .flight_number = NOT_GIVEN};
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        if (take_connect_option(option, &connect))
            continue;
        if (option != 'd' && option != 'f')
            return report_usage(usage, option == 'h');
        else if (!set_filter(&self, option, optarg))
            return EXIT_USAGE;
    }
    const char *what = optind + 1 == argc ? argv[optind] : "";
    self.is_manifest = strcmp(what, "manifest") == 0 || strcmp(what, "manifests") == 0;
    if (!self.is_manifest && strcmp(what, "bookings") != 0)
        return report_usage(usage, false);
    return run_export(&self, connect_options_text(&connect));
}
