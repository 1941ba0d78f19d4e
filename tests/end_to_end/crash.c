// kill -9 under load. Each booking has a surname of its own, so that it can be looked up.
// TP360_CRASH_CYCLES raises the number of crashes.
#include "tests/end_to_end/airline.h"

#include "emu360/base/memory.h"
#include "emu360/base/random.h"
#include "emu360/base/text.h"
#include "monitor/client/tp360.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    TERMINALS = 128,
    FLIGHTS = 3000,
    PATIENCE_MS = 60000,
    MOST_REPLIES_IN_CYCLE = 2000
};

typedef struct {
    char locator[7]; // Empty until acknowledged.
} booking;

typedef struct {
    tp360_client *client;
    booking *bookings;
    size_t count, capacity;
    size_t latest[TERMINALS]; // Each terminal's last booking, counted from 1. It is the sequence.
} agency;

static const char *surname_of(size_t number, char text[8]) {
    for (size_t at = 0; at < 7; at++, number /= 26)
        text[at] = (char)('A' + number % 26);
    text[7] = 0;
    return text;
}

static void send_latest(agency *self, unsigned terminal) {
    char name[16], surname[8], entry[128];
    size_t number = self->latest[terminal];
    snprintf(name, sizeof name, "%u", terminal);
    int length = snprintf(entry, sizeof entry, "0ZZ%zuY15JANJFKLAXNN1§-%s/ANA§9555-0100§7TAW/§6P§E",
                          1 + number % FLIGHTS, surname_of(number, surname));
    cr_assert(tp360_send(self->client, &(tp360_request){.terminal = name,
                                                        .sequence = number,
                                                        .code = "RES",
                                                        .data = entry,
                                                        .length = (size_t)length}));
}

static void send_new(agency *self, unsigned terminal) {
    self->latest[terminal] = ++self->count;
    self->bookings = grow_array(self->bookings, &self->capacity, self->count + 1, sizeof(booking));
    self->bookings[self->count] = (booking){""};
    send_latest(self, terminal);
}

// Returns the terminal.
static unsigned take_reply(agency *self) {
    tp360_reply reply;
    cr_assert(tp360_receive(self->client, &reply, PATIENCE_MS));
    const char *line = strstr(reply.data, "OK ");
    cr_assert(reply.status == TP360_DONE && line, "%s %s", reply.data, reply.message);
    char *locator = self->bookings[reply.sequence].locator;
    cr_assert(!*locator || memcmp(locator, line + 3, 6) == 0, "a resend got another reply");
    memcpy(locator, line + 3, 6);
    return (unsigned)strtoul(reply.terminal, NULL, 10);
}

static void resend_all(agency *self) {
    for (unsigned terminal = 0; terminal < TERMINALS; terminal++)
        send_latest(self, terminal);
    for (unsigned count = 0; count < TERMINALS; count++)
        take_reply(self);
}

// Ends with most terminals in flight, and some acknowledged so that their resend has a known reply.
static void book_until_the_crash(agency *self, uint32_t replies) {
    for (unsigned terminal = 0; terminal < TERMINALS; terminal++)
        send_new(self, terminal);
    while (replies--) {
        unsigned terminal = take_reply(self);
        if (replies >= TERMINALS / 8)
            send_new(self, terminal);
    }
}

static void assert_all_retrievable(agency *self) {
    for (size_t first = 1; first <= self->count; first += TERMINALS) {
        size_t batch = self->count + 1 - first < TERMINALS ? self->count + 1 - first : TERMINALS;
        char entry[8], surname[8];
        for (size_t number = first; number < first + batch; number++) {
            snprintf(entry, sizeof entry, "*%s", self->bookings[number].locator);
            cr_assert(tp360_send(
                self->client,
                &(tp360_request){.sequence = number, .code = "RES", .data = entry, .length = 7}));
        }
        for (tp360_reply reply; batch--;) {
            cr_assert(tp360_receive(self->client, &reply, PATIENCE_MS));
            cr_assert_not_null(strstr(reply.data, surname_of(reply.sequence, surname)),
                               "booking %s reads: %s", surname, reply.data);
        }
    }
}

static const char *write_schedule(void) {
    buffer text = {0};
    buffer_printf(&text, "date,carrier,flight,origin,destination,departs,arrives,seats\n");
    for (int flight = 1; flight <= FLIGHTS; flight++)
        buffer_printf(&text, "2013-01-15,ZZ,%d,JFK,LAX,08:30,11:45,400\n", flight);
    const char *path = scratch_file("schedule.csv", buffer_text(&text));
    buffer_free(&text);
    return path;
}

static size_t audited_bookings(const service *airline) {
    const char *report = airline_tool(airline, "audit", NULL);
    const char *line = strcasestr(report, "bookings");
    cr_assert_not_null(line, "%s", report);
    while (line > report && line[-1] != '\n')
        line--;
    size_t count = 0;
    for (line += strcspn(line, "0123456789"); *line && strchr("0123456789,", *line); line++)
        count = *line == ',' ? count : 10 * count + (size_t)(*line - '0');
    return count;
}

Test(crash, every_acknowledged_booking_is_there_once) {
    uint64_t cycles = 3;
    const char *wanted = getenv("TP360_CRASH_CYCLES");
    cr_assert(!wanted || parse_unsigned(wanted, 1, 500, &cycles));
    random_stream random = {9};
    service airline = airline_start();
    airline_tool(&airline, "import", write_schedule());
    agency self = {.client = tp360_client_new(airline.endpoint)};
    while (cycles--) {
        book_until_the_crash(&self, TERMINALS + random_below(&random, MOST_REPLIES_IN_CYCLE));
        cr_assert_eq(process_finish(&airline.server, SIGKILL).status, 128 + SIGKILL);
        tp360_client_destroy(self.client);
        airline = airline_start();
        self.client = tp360_client_new(airline.endpoint);
        resend_all(&self);
    }
    assert_all_retrievable(&self);
    cr_assert_eq(audited_bookings(&airline), self.count);
    tp360_client_destroy(self.client);
    free(self.bookings);
    cr_assert_eq(process_finish(&airline.server, SIGTERM).status, 0);
}
