// tp360-res audit: works out from bookings and holds what the inventory and the name index should
// be, in one view of the master files, and compares. It shares no code with the rules it checks.
//
// Memory grows with the flights alone. The name index is compared by a sum of hashes, and only if
// that differs is it read again to say where.
#include "apps/reservations/tool/commands.h"
#include "apps/reservations/tool/view.h"
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>
#include <xxhash.h>

static const char usage[] =
    "Usage: tp360-res audit [OPTION...]\n"
    "Checks that every flight's inventory agrees with the bookings and holds, that nothing is\n"
    "oversold, and that the name index is right. Agents can go on selling "
    "meanwhile.\n\n" CONNECT_HELP "\nExits with 0 only if all agree.\n";

typedef struct {
    uint8_t letter, cabin;
    uint32_t limit, counted; // As the flight's record has them: counted includes lower classes.
    uint64_t found;          // In bookings and holds, in this class alone.
} class_tally;

typedef struct {
    uint8_t key[FLIGHT_KEY_BYTES];
    uint16_t class_count;
    size_t first_class;
} flight_tally;

typedef struct {
    uint64_t hash_sum;
    bool keeps_entries;
    buffer entries;
} name_tally;

typedef struct {
    flight_tally *flights; // In key order.
    size_t flight_count, flight_capacity;
    class_tally *classes;
    size_t class_count, class_capacity;
    name_tally names_booked, names_indexed;
    buffer surnames; // The index entries of one booking.
    uint64_t bookings, cancelled_bookings, holds, seats_sold, seats_held, discrepancies;
} audit;

__attribute__((format(printf, 2, 3))) static void discrepancy(audit *self, const char *format,
                                                              ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("Discrepancy: ", stdout);
    vprintf(format, arguments);
    puts(".");
    va_end(arguments);
    self->discrepancies++;
}

static bool is_character(uint8_t ebcdic, char character) {
    return latin1_from_ebcdic[ebcdic] == (uint8_t)character;
}

static void add_flight(void *context, byte_span record) {
    audit *self = context;
    const uint8_t *flight = record.data;
    size_t count = record.length < FLIGHT_CLASSES ? 0 : flight[FLIGHT_CLASS_COUNT];
    if (!count || flight[FLIGHT_VERSION] != LAYOUT_VERSION ||
        record.length < FLIGHT_CLASSES + count * CLASS_BYTES) {
        discrepancy(self, "the record of %s cannot be read", describe_flight(flight).text);
        return;
    }
    self->flights = grow_array(self->flights, &self->flight_capacity, self->flight_count + 1,
                               sizeof *self->flights);
    flight_tally *tally = &self->flights[self->flight_count++];
    *tally = (flight_tally){.class_count = (uint16_t)count, .first_class = self->class_count};
    memcpy(tally->key, flight, sizeof tally->key);
    self->classes = grow_array(self->classes, &self->class_capacity, self->class_count + count,
                               sizeof *self->classes);
    for (const uint8_t *class = flight + FLIGHT_CLASSES; count--; class += CLASS_BYTES)
        self->classes[self->class_count++] =
            (class_tally){class[CLASS_LETTER], class[CLASS_CABIN], load_be24(class + CLASS_LIMIT),
                          load_be24(class + CLASS_SOLD), 0};
}

static int compare_flight_keys(const void *key, const void *tally) {
    return memcmp(key, ((const flight_tally *)tally)->key, FLIGHT_KEY_BYTES);
}

static class_tally *find_class(const audit *self, const uint8_t *segment) {
    if (!self->flight_count)
        return NULL;
    const flight_tally *flight = bsearch(segment + SEGMENT_FLIGHT, self->flights,
                                         self->flight_count, sizeof *flight, compare_flight_keys);
    for (size_t at = 0; flight && at < flight->class_count; at++)
        if (self->classes[flight->first_class + at].letter == segment[SEGMENT_CLASS])
            return &self->classes[flight->first_class + at];
    return NULL;
}

// A booking or a hold.
typedef struct {
    const char *kind, *status; // The status that its segments must have.
    uint32_t serial;
    const uint8_t *items, *end;
} item_list;

static bool is_segment(const uint8_t *item) {
    return is_character(item[ITEM_TYPE], 'S');
}

static bool is_well_formed(byte_span record, size_t version_offset, size_t items_offset) {
    if (record.length < items_offset || record.data[version_offset] != LAYOUT_VERSION)
        return false;
    for (size_t at = items_offset; at < record.length; at += record.data[at + ITEM_SIZE]) {
        size_t size = record.data[at + ITEM_SIZE];
        if (size < ITEM_TEXT || size > record.length - at ||
            (is_segment(record.data + at) && size < SEGMENT_BYTES))
            return false;
    }
    return true;
}

// Returns the seats of all its segments. `party` is what each must have, or NOT_GIVEN.
static uint64_t count_seats(audit *self, const item_list *list, int party) {
    uint64_t seats = 0;
    for (const uint8_t *item = list->items; item < list->end; item += item[ITEM_SIZE]) {
        if (!is_segment(item))
            continue;
        class_tally *class = find_class(self, item);
        const char *fault = NULL;
        if (!class)
            fault = "a flight or class that is not on file";
        else if (!is_character(item[SEGMENT_STATUS], list->status[0]) ||
                 !is_character(item[SEGMENT_STATUS + 1], list->status[1]))
            fault = "a wrong status";
        else if (party != NOT_GIVEN && item[SEGMENT_SEATS] != party)
            fault = "not as many names as seats";
        if (fault)
            discrepancy(self, "%s number %u has %s: %s", list->kind, list->serial, fault,
                        describe_flight(item + SEGMENT_FLIGHT).text);
        if (class)
            class->found += item[SEGMENT_SEATS];
        seats += item[SEGMENT_SEATS];
    }
    return seats;
}

static void tally_name(void *context, byte_span entry) {
    name_tally *self = context;
    self->hash_sum += XXH3_64bits(entry.data, INDEX_BYTES);
    if (self->keeps_entries)
        buffer_append(&self->entries, entry.data, INDEX_BYTES);
}

// The letter or digit that a character of a name is indexed as, in Latin-1; or a blank.
static uint8_t plain_letter(uint8_t character) {
    static const char from_c0[] = "AAAAAAACEEEEIIIIDNOOOOO OUUUUYTS";
    if (character >= 0xC0)
        return character == 0xFF ? 'Y' : (uint8_t)from_c0[character % 32];
    return character >= '0' ? character : ' ';
}

static void expect_index_entry(audit *self, const uint8_t *item, uint32_t serial) {
    uint8_t entry[INDEX_BYTES] = {0};
    for (size_t at = ITEM_TEXT, length = 0;
         at < item[ITEM_SIZE] && !is_character(item[at], '/') && length < INDEX_SURNAME_BYTES;
         at++) {
        uint8_t letter = plain_letter(latin1_from_ebcdic[item[at]]);
        if (letter != ' ')
            entry[length++] = ebcdic_from_latin1[letter];
    }
    store_be32(entry + INDEX_SURNAME_BYTES, serial);
    for (size_t at = 0; at < self->surnames.length; at += INDEX_BYTES)
        if (memcmp(self->surnames.data + at, entry, INDEX_BYTES) == 0)
            return;
    buffer_append(&self->surnames, entry, INDEX_BYTES);
    tally_name(&self->names_booked, (byte_span){entry, INDEX_BYTES});
}

// Returns how many names the booking has.
static int expect_names(audit *self, byte_span booking) {
    int count = 0;
    self->surnames.length = 0;
    for (size_t at = BOOKING_ITEMS; at < booking.length; at += booking.data[at + ITEM_SIZE]) {
        if (is_character(booking.data[at + ITEM_TYPE], 'N')) {
            expect_index_entry(self, booking.data + at, load_be32(booking.data));
            count++;
        }
    }
    return count;
}

static void add_booking(void *context, byte_span record) {
    audit *self = context;
    uint32_t serial = load_be32(record.data);
    self->bookings++;
    if (!is_well_formed(record, BOOKING_VERSION, BOOKING_ITEMS)) {
        discrepancy(self, "booking number %u cannot be read", serial);
        return;
    }
    item_list list = {"booking", "HK", serial, record.data + BOOKING_ITEMS,
                      record.data + record.length};
    uint64_t seats = count_seats(self, &list, expect_names(self, record));
    self->seats_sold += seats;
    self->cancelled_bookings += seats == 0;
}

static void add_hold(void *context, byte_span record) {
    audit *self = context;
    uint32_t serial = load_be32(record.data + HOLD_SERIAL);
    self->holds++;
    if (!is_well_formed(record, HOLD_VERSION, HOLD_ITEMS)) {
        discrepancy(self, "hold number %u cannot be read", serial);
        return;
    }
    item_list list = {"hold", "SS", serial, record.data + HOLD_ITEMS, record.data + record.length};
    self->seats_held += count_seats(self, &list, NOT_GIVEN);
}

// Only a cabin's top class can be oversold: a new schedule may lower the limits of the others.
static void check_flight(audit *self, const flight_tally *flight) {
    uint64_t found = 0;
    for (size_t at = flight->class_count; at-- > 0;) {
        const class_tally *class = &self->classes[flight->first_class + at];
        found += class->found;
        if (found != class->counted)
            discrepancy(self,
                        "%s counts %u sold in class %c and below, but bookings and holds have "
                        "%" PRIu64,
                        describe_flight(flight->key).text, class->counted,
                        latin1_from_ebcdic[class->letter], found);
        if (class->letter != class->cabin)
            continue;
        if (found > class->limit)
            discrepancy(self, "%s is oversold: %" PRIu64 " seats of %u",
                        describe_flight(flight->key).text, found, class->limit);
        found = 0;
    }
}

static void collect_names(void *context, byte_span booking) {
    if (is_well_formed(booking, BOOKING_VERSION, BOOKING_ITEMS))
        expect_names(context, booking);
}

static int compare_entries(const void *one, const void *other) {
    return memcmp(one, other, INDEX_BYTES);
}

static void report_entry(audit *self, const char *fault, const uint8_t *entry) {
    char surname[INDEX_SURNAME_BYTES + 1];
    ebcdic_name(surname, entry, strnlen((const char *)entry, INDEX_SURNAME_BYTES));
    discrepancy(self, "the name index %s %s for booking number %u", fault, surname,
                load_be32(entry + INDEX_SURNAME_BYTES));
}

static bool report_name_differences(audit *self, view *files, failure *why) {
    self->names_booked.keeps_entries = self->names_indexed.keeps_entries = true;
    if (!view_scan(files, "BOOKINGS", sizeof(uint32_t), collect_names, self, why) ||
        !view_scan(files, "NAMES", INDEX_BYTES, tally_name, &self->names_indexed, why))
        return false;
    buffer *booked = &self->names_booked.entries, *indexed = &self->names_indexed.entries;
    qsort(buffer_text(booked), booked->length / INDEX_BYTES, INDEX_BYTES, compare_entries);
    for (size_t one = 0, other = 0; one < booked->length || other < indexed->length;) {
        int order = one == booked->length ? 1 : -1;
        if (one < booked->length && other < indexed->length)
            order = compare_entries(booked->data + one, indexed->data + other);
        if (order < 0)
            report_entry(self, "lacks", booked->data + one);
        if (order > 0)
            report_entry(self, "has a stray", indexed->data + other);
        one += order <= 0 ? INDEX_BYTES : 0;
        other += order >= 0 ? INDEX_BYTES : 0;
    }
    return true;
}

static bool examine(audit *self, view *files, failure *why) {
    if (!view_scan(files, "FLIGHTS", FLIGHT_KEY_BYTES, add_flight, self, why) ||
        !view_scan(files, "BOOKINGS", sizeof(uint32_t), add_booking, self, why) ||
        !view_scan(files, "HOLDS", HOLD_VERSION, add_hold, self, why) ||
        !view_scan(files, "NAMES", INDEX_BYTES, tally_name, &self->names_indexed, why))
        return false;
    for (size_t at = 0; at < self->flight_count; at++)
        check_flight(self, &self->flights[at]);
    return self->names_booked.hash_sum == self->names_indexed.hash_sum ||
           report_name_differences(self, files, why);
}

static void print_totals(const audit *self) {
    printf("flights %zu\n", self->flight_count);
    printf("bookings %" PRIu64 "\n", self->bookings);
    printf("of which cancelled %" PRIu64 "\n", self->cancelled_bookings);
    printf("seats sold %" PRIu64 "\n", self->seats_sold);
    printf("holds %" PRIu64 "\n", self->holds);
    printf("seats held %" PRIu64 "\n", self->seats_held);
    printf("discrepancies %" PRIu64 "\n", self->discrepancies);
    puts(self->discrepancies ? "The audit FAILED."
                             : "Inventory, bookings, holds and names agree; nothing is oversold.");
}

int run_audit(connection *service) {
    view files;
    failure why;
    if (!view_open(&files, service, &why))
        return report_failure(&why);
    audit self = {0};
    bool is_complete = examine(&self, &files, &why);
    if (is_complete) {
        view_close(&files);
        print_totals(&self);
    }
    free(self.flights);
    free(self.classes);
    buffer_free(&self.names_booked.entries);
    buffer_free(&self.names_indexed.entries);
    buffer_free(&self.surnames);
    if (!is_complete)
        return report_failure(&why);
    return self.discrepancies ? EXIT_FAILURE : EXIT_SUCCESS;
}

int command_audit(int argc, char **argv) {
    static const struct option options[] = {
        {"connect", required_argument, NULL, 'c'}, {"help", no_argument, NULL, 'h'}, {0}};
    const char *endpoint = TP360_DEFAULT_ENDPOINT;
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        if (option != 'c')
            return report_usage(usage, option == 'h');
        endpoint = optarg;
    }
    if (optind != argc)
        return report_usage(usage, false);
    connection service;
    failure why;
    if (!connection_open(&service, endpoint, &why))
        return report_failure(&why);
    int status = run_audit(&service);
    connection_close(&service);
    return status;
}
