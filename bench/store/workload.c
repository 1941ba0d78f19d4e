#include "bench/store/workload.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    TERMINALS,
    CONTROL,
    INVENTORY,
    BOOKINGS,
    NAMES,
};

enum {
    TERMINAL_COUNT = 512,
    GROUP_BOOKINGS = TERMINAL_COUNT / 2,
    SURNAMES = 2000,
    MARKETS = 220,
    FLIGHTS_A_DAY = 4, // In each market.
    IMPORT_BATCH = 500,
    DISPLAY_LINES = 10,
    FLIGHT_KEY_BYTES = 16,
    NAME_KEY_BYTES = 24,
    RECORD_BYTES = 100,
    BOOKING_BYTES = 200,
};

static const byte_span control_key = {(const uint8_t *)"NEXT", 4};

static void require(const workload *self, bool holds) {
    if (holds)
        return;
    const char *reason = store_failure(self->subject);
    fprintf(stderr, "store benchmark: %s\n", reason ? reason : "a read gave the wrong answer");
    exit(EXIT_FAILURE);
}

static void require_success(bool succeeded, const failure *why) {
    if (succeeded)
        return;
    fprintf(stderr, "store benchmark: %s\n", why->text);
    exit(EXIT_FAILURE);
}

void workload_open(workload *self, const char *folder) {
    static const char *const names[] = {"TERMINALS", "CONTROL", "INVENTORY", "BOOKINGS", "NAMES"};
    store_options options = {.folder = folder, .file_names = names, .file_count = COUNT_OF(names)};
    failure why;
    self->subject = store_open(&options, &why);
    require_success(self->subject != NULL, &why);
}

void workload_close(workload *self) {
    failure why;
    require_success(store_close(self->subject, &why), &why);
}

static void flush_and_wait(workload *self, store_position outstanding) {
    store *subject = self->subject;
    store_flush(subject);
    store_poll(subject);
    while (store_committed(subject) - store_durable(subject) > outstanding ||
           !store_has_room(subject)) {
        require(self, !store_failure(subject));
        poll(&(struct pollfd){.fd = store_event_descriptor(subject), .events = POLLIN}, 1, -1);
        store_poll(subject);
    }
}

void workload_settle(workload *self) {
    flush_and_wait(self, 0);
}

// Market, day, departure and flight number. Flights are numbered by day, as a schedule lists them.
static byte_span flight_key(uint32_t flight, uint8_t key[FLIGHT_KEY_BYTES]) {
    uint32_t market = flight % MARKETS, departure = flight / MARKETS;
    store_be24(key, 0xD1C6D2 + market % 3);
    store_be24(key + 3, 0xC1C1C1 + market / 3 * 0x030507);
    store_be16(key + 6, (uint16_t)(departure / FLIGHTS_A_DAY));
    store_be16(key + 8, (uint16_t)(departure % FLIGHTS_A_DAY * 240));
    store_be16(key + 10, 0xC1C1);
    store_be32(key + 12, market * FLIGHTS_A_DAY + departure % FLIGHTS_A_DAY);
    return (byte_span){key, FLIGHT_KEY_BYTES};
}

void workload_import(workload *self, uint32_t flights) {
    static const uint8_t record[RECORD_BYTES];
    uint8_t keys[IMPORT_BATCH][FLIGHT_KEY_BYTES];
    store_change changes[IMPORT_BATCH];
    while (self->flights < flights) {
        size_t count = 0;
        for (; count < IMPORT_BATCH && self->flights < flights; count++) {
            byte_span key = flight_key(self->flights++, keys[count]), value;
            require(self, store_get(self->subject, INVENTORY, key, &value) == STORE_NOT_FOUND);
            changes[count] = (store_change){INVENTORY, false, key, {record, sizeof record}};
        }
        store_commit(self->subject, changes, count);
        workload_settle(self);
    }
    store_commit(self->subject, &(store_change){CONTROL, false, control_key, {record, 16}}, 1);
}

static void display_availability(workload *self) {
    uint8_t key[FLIGHT_KEY_BYTES];
    store_record line = {.key = flight_key(random_below(&self->random, self->flights), key)};
    store_result result = store_seek(self->subject, INVENTORY, line.key, true, &line);
    require(self, result == STORE_FOUND);
    for (size_t shown = 0; result == STORE_FOUND && shown < DISPLAY_LINES; shown++) {
        memcpy(key, line.key.data, sizeof key);
        result = store_seek(self->subject, INVENTORY, (byte_span){key, sizeof key}, false, &line);
    }
}

static void book(workload *self) {
    uint8_t terminal[12] = "TERMINAL", flight[FLIGHT_KEY_BYTES], number[4], name[NAME_KEY_BYTES];
    uint8_t seats[RECORD_BYTES], text[BOOKING_BYTES] = {0};
    store_be32(terminal + 8, self->bookings % TERMINAL_COUNT);
    store_be32(number, ++self->bookings);
    random_stream surname = {random_below(&self->random, SURNAMES)};
    memset(name, ' ', sizeof name);
    store_be64(name, random_next(&surname));
    memcpy(name + sizeof name - sizeof number, number, sizeof number);
    store_change changes[] = {
        {TERMINALS, false, {terminal, sizeof terminal}, {text, RECORD_BYTES}},
        {INVENTORY,
         false,
         flight_key(random_below(&self->random, self->flights), flight),
         {seats, sizeof seats}},
        {BOOKINGS, false, {number, sizeof number}, {text, sizeof text}},
        {NAMES, false, {name, sizeof name}, {number, sizeof number}},
    };
    store *subject = self->subject;
    byte_span value;
    require(self, store_get(subject, TERMINALS, changes[0].key, &value) != STORE_FAILED);
    require(self, store_get(subject, CONTROL, control_key, &value) == STORE_FOUND);
    require(self, store_get(subject, INVENTORY, changes[1].key, &value) == STORE_FOUND);
    memcpy(seats, value.data, sizeof seats);
    store_be32(seats, load_be32(seats) + 1);
    require(self, store_get(subject, BOOKINGS, changes[2].key, &value) == STORE_NOT_FOUND);
    require(self, store_get(subject, NAMES, changes[3].key, &value) == STORE_NOT_FOUND);
    store_commit(subject, changes, COUNT_OF(changes));
}

void workload_book(workload *self, uint32_t count, uint32_t browses) {
    for (uint32_t done = 1; done <= count; done++) {
        for (uint32_t shown = 0; shown < browses; shown++)
            display_availability(self);
        book(self);
        if (done % GROUP_BOOKINGS == 0)
            flush_and_wait(self, TERMINAL_COUNT - GROUP_BOOKINGS);
    }
    workload_settle(self);
}
