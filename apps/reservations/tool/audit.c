// tp360-res audit: works out from bookings and holds what the inventory, the seat maps, the
// waitlists and the name index should be, in one view of the master files, and compares. It shares
// no code with the rules it checks.
#include "apps/reservations/tool/audit_state.h"
#include "apps/reservations/tool/commands.h"
#include "emu360/base/memory.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>

static const char usage[] =
    "Usage: tp360-res audit [OPTION...]\n"
    "Checks that every flight's inventory, seat map and waitlist agree with the bookings and\n"
    "holds, that nothing is oversold, and that the name index is right. Agents can go on\n"
    "selling meanwhile.\n\n" CONNECT_HELP "\nExits with 0 only if all agree.\n";

typedef struct {
    uint8_t letter, cabin;
    uint32_t limit, counted; // As the flight's record has them: counted includes lower classes.
    uint64_t found;          // In bookings and holds, in this class alone.
} class_tally;

typedef struct {
    uint8_t key[FLIGHT_KEY_BYTES];
    bool is_shrunk, is_through;
    uint16_t part_count; // Its classes, or the legs of a through flight.
    size_t first_part;
    uint32_t items_counted, items_found; // Of a through flight.
} flight_tally;

typedef struct {
    flight_tally *flights; // In key order.
    size_t flight_count, flight_capacity, through_count;
    class_tally *classes;
    size_t class_count, class_capacity;
    flight_key *legs;
    size_t leg_count, leg_capacity;
    name_audit names;
    place_audit places;
    findings found;
    uint64_t bookings, cancelled_bookings, holds, seats_sold, seats_held, seats_waitlisted;
} audit;

// A booking or a hold.
typedef struct {
    const char *kind, *seated, *unseated; // The statuses that its segments may have.
    uint32_t serial;
    int party; // The seats that each segment must have, or NOT_GIVEN.
    const uint8_t *items, *end;
} item_list;

void discrepancy(findings *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("Discrepancy: ", stdout);
    vprintf(format, arguments);
    puts(".");
    va_end(arguments);
    self->discrepancies++;
}

static void add_classes(audit *self, flight_tally *tally, const uint8_t *flight) {
    size_t count = tally->part_count = flight[FLIGHT_CLASS_COUNT];
    tally->first_part = self->class_count;
    self->classes = grow_array(self->classes, &self->class_capacity, self->class_count + count,
                               sizeof *self->classes);
    for (const uint8_t *class = flight + FLIGHT_CLASSES; count--; class += CLASS_BYTES)
        self->classes[self->class_count++] =
            (class_tally){class[CLASS_LETTER], class[CLASS_CABIN], load_be24(class + CLASS_LIMIT),
                          load_be24(class + CLASS_SOLD), 0};
}

static void add_legs(audit *self, flight_tally *tally, const uint8_t *flight) {
    tally->part_count = (uint16_t)flight_leg_count(flight);
    tally->first_part = self->leg_count;
    tally->items_counted = load_be32(flight + THROUGH_ITEMS);
    self->legs = grow_array(self->legs, &self->leg_capacity, self->leg_count + tally->part_count,
                            sizeof *self->legs);
    for (size_t at = 0; at < tally->part_count; at++)
        self->legs[self->leg_count++] = flight_leg(flight, at);
    self->through_count++;
}

static void add_flight(void *context, byte_span record) {
    audit *self = context;
    const uint8_t *flight = record.data;
    if (!is_readable_flight(record)) {
        discrepancy(&self->found, "the record of %s cannot be read", describe_flight(flight).text);
        return;
    }
    self->flights = grow_array(self->flights, &self->flight_capacity, self->flight_count + 1,
                               sizeof *self->flights);
    flight_tally *tally = &self->flights[self->flight_count++];
    *tally = (flight_tally){.is_shrunk = flight[FLIGHT_FLAGS] & FLIGHT_IS_SHRUNK,
                            .is_through = flight_leg_count(flight) != 0};
    memcpy(tally->key, flight, sizeof tally->key);
    (tally->is_through ? add_legs : add_classes)(self, tally, flight);
}

static flight_tally *find_flight(const audit *self, const uint8_t *key) {
    return self->flight_count ? bsearch(key, self->flights, self->flight_count,
                                        sizeof *self->flights, compare_flight_keys)
                              : NULL;
}

static class_tally *find_class(const audit *self, const uint8_t *leg, uint8_t letter) {
    const flight_tally *flight = find_flight(self, leg);
    for (size_t at = 0; flight && !flight->is_through && at < flight->part_count; at++)
        if (self->classes[flight->first_part + at].letter == letter)
            return &self->classes[flight->first_part + at];
    return NULL;
}

// False if the leg lacks the class of a segment that has seats.
static bool count_on_leg(audit *self, const item_list *list, const uint8_t *item,
                         const uint8_t *leg) {
    if (item_type(item) == 'A') {
        places_expect_seat(&self->places, leg, item);
    } else if (has_status(item, "HL")) {
        places_expect_waiting(&self->places, leg, item, list->serial);
    } else {
        class_tally *class = find_class(self, leg, item[SEGMENT_CLASS]);
        if (!class)
            return false;
        class->found += item[SEGMENT_SEATS];
    }
    return true;
}

static bool count_on_flight(audit *self, const item_list *list, const uint8_t *item) {
    flight_tally *flight = find_flight(self, item + SEGMENT_FLIGHT);
    if (!flight || !flight->is_through)
        return flight && count_on_leg(self, list, item, flight->key);
    flight->items_found += !has_status(item, "HL");
    bool is_counted = true;
    for (size_t at = 0; at < flight->part_count; at++)
        is_counted &= count_on_leg(self, list, item, self->legs[flight->first_part + at].bytes);
    return is_counted;
}

// Takes a segment or a seat, and returns what is wrong with it, if anything.
static const char *count_item(audit *self, const item_list *list, const uint8_t *item) {
    if (!has_status(item, list->seated) && !has_status(item, list->unseated))
        return "a wrong status";
    if (!has_status(item, "UN") && !count_on_flight(self, list, item))
        return "a flight or class that is not on file";
    if (item_type(item) == 'S' && list->party != NOT_GIVEN && item[SEGMENT_SEATS] != list->party)
        return "not as many names as seats";
    return NULL;
}

// Adds up the seats that it has in inventory. Returns whether it has any segment, flown or not.
static bool count_items(audit *self, const item_list *list, uint64_t *seats) {
    bool has_segment = false;
    for (const uint8_t *item = list->items; item < list->end; item += item[ITEM_SIZE]) {
        char type = item_type(item);
        has_segment |= type == 'S' || type == 'F';
        const char *fault = type == 'S' || type == 'A' ? count_item(self, list, item) : NULL;
        if (fault)
            discrepancy(&self->found, "%s number %u has %s: %s", list->kind, list->serial, fault,
                        describe_flight(item + SEGMENT_FLIGHT).text);
        if (type == 'S' && has_status(item, list->seated))
            *seats += item[SEGMENT_SEATS];
        if (type == 'S' && has_status(item, "HL"))
            self->seats_waitlisted += item[SEGMENT_SEATS];
    }
    return has_segment;
}

static void add_booking(void *context, byte_span record) {
    audit *self = context;
    uint32_t serial = load_be32(record.data);
    self->bookings++;
    if (!has_readable_items(record, BOOKING_VERSION, BOOKING_ITEMS)) {
        discrepancy(&self->found, "booking number %u cannot be read", serial);
        return;
    }
    item_list list = {"booking",
                      "HK KL TK",
                      "HL UN",
                      serial,
                      names_expect(&self->names, record),
                      record.data + BOOKING_ITEMS,
                      record.data + record.length};
    self->cancelled_bookings += !count_items(self, &list, &self->seats_sold);
}

static void add_hold(void *context, byte_span record) {
    audit *self = context;
    uint32_t serial = load_be32(record.data + HOLD_SERIAL);
    self->holds++;
    if (!has_readable_items(record, HOLD_VERSION, HOLD_ITEMS)) {
        discrepancy(&self->found, "hold number %u cannot be read", serial);
        return;
    }
    item_list list = {"hold",
                      "SS",
                      "SS",
                      serial,
                      NOT_GIVEN,
                      record.data + HOLD_ITEMS,
                      record.data + record.length};
    count_items(self, &list, &self->seats_held);
}

// Only a cabin's top class can be oversold: a new schedule may lower the limits of the others.
static void check_classes(audit *self, const flight_tally *flight) {
    uint64_t found = 0;
    for (size_t at = flight->part_count; at-- > 0;) {
        const class_tally *class = &self->classes[flight->first_part + at];
        found += class->found;
        if (found != class->counted)
            discrepancy(&self->found,
                        "%s counts %u sold in class %c and below, but bookings and holds have "
                        "%" PRIu64,
                        describe_flight(flight->key).text, class->counted,
                        latin1_from_ebcdic[class->letter], found);
        if (class->letter != class->cabin)
            continue;
        if (found > class->limit && flight->is_shrunk)
            printf("Warning: a new schedule left %s %u seats for %" PRIu64 " passengers.\n",
                   describe_flight(flight->key).text, class->limit, found);
        else if (found > class->limit)
            discrepancy(&self->found, "%s is oversold: %" PRIu64 " seats of %u",
                        describe_flight(flight->key).text, found, class->limit);
        found = 0;
    }
}

static void check_flight(audit *self, const flight_tally *flight) {
    if (!flight->is_through)
        check_classes(self, flight);
    else if (flight->items_counted != flight->items_found)
        discrepancy(&self->found,
                    "the through flight %s counts %u segments and seats, but there are %u",
                    describe_flight(flight->key).text, flight->items_counted, flight->items_found);
}

static bool examine(audit *self, view *files, failure *why) {
    if (!view_scan(files, "FLIGHTS", FLIGHT_KEY_BYTES, add_flight, self, why) ||
        !view_scan(files, "BOOKINGS", sizeof(uint32_t), add_booking, self, why) ||
        !view_scan(files, "HOLDS", HOLD_VERSION, add_hold, self, why))
        return false;
    for (size_t at = 0; at < self->flight_count; at++)
        check_flight(self, &self->flights[at]);
    return places_check(&self->places, files, &self->found, why) &&
           names_check(&self->names, files, &self->found, why);
}

static void print_totals(const audit *self) {
    printf("flights %zu\n", self->flight_count - self->through_count);
    printf("through flights %zu\n", self->through_count);
    printf("bookings %" PRIu64 "\n", self->bookings);
    printf("of which cancelled %" PRIu64 "\n", self->cancelled_bookings);
    printf("seats sold %" PRIu64 "\n", self->seats_sold);
    printf("seats waitlisted %" PRIu64 "\n", self->seats_waitlisted);
    printf("holds %" PRIu64 "\n", self->holds);
    printf("seats held %" PRIu64 "\n", self->seats_held);
    printf("discrepancies %" PRIu64 "\n", self->found.discrepancies);
    puts(self->found.discrepancies
             ? "The audit FAILED."
             : "Inventory, seats, waitlists, bookings and names agree; nothing is oversold.");
}

int run_audit(connection *service) {
    view files;
    failure why;
    if (!view_open(&files, service, &why))
        return report_failure(&why);
    audit self = {.places = places_new()};
    bool is_complete = examine(&self, &files, &why);
    if (is_complete) {
        view_close(&files);
        print_totals(&self);
    }
    free(self.flights);
    free(self.classes);
    free(self.legs);
    names_free(&self.names);
    places_free(&self.places);
    if (!is_complete)
        return report_failure(&why);
    return self.found.discrepancies ? EXIT_FAILURE : EXIT_SUCCESS;
}

int command_audit(int argc, char **argv) {
    static const struct option options[] = {{"connect", required_argument, NULL, 'c'},
                                            {"key", required_argument, NULL, 'k'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    connect_options connect = {0};
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        if (!take_connect_option(option, &connect))
            return report_usage(usage, option == 'h');
    }
    if (optind != argc)
        return report_usage(usage, false);
    connection service;
    failure why;
    if (!connection_open(&service, connect_options_text(&connect), &why))
        return report_failure(&why);
    int status = run_audit(&service);
    connection_close(&service);
    return status;
}
