// A reservation service for a test, and an agent's desk in front of it.
#pragma once

#include "apps/reservations/tool/connection.h"
#include "tests/support/service.h"

#include <criterion/criterion.h>

#define HEADER "date,carrier,flight,origin,destination,departs,arrives,seats\n"
#define DETAILS "§9212-555-0100§7TAW/§6P"
#define SHARED_DATA SOURCE_ROOT "/../shared/data/"

typedef struct {
    service running;
    connection line;
    const char *terminal; // Tests change it to act as another agent; NULL for none.
    uint64_t sequence;
} desk;

// Starts the service on this test's data folder, and imports the CSV text if there is one.
desk *desk_open(const char *today, const char *schedule_text);
desk *desk_open_application(const char *application, const char *today);
// Requires that the audit passes.
void desk_close(desk *self);
void desk_close_unaudited(desk *self);

// These require the status DONE. Replies last until the next request.
tp360_reply send_bytes(desk *self, const char *code, const void *data, size_t length, bool binary);
tp360_reply send_text(desk *self, const char *code, const char *text);
const char *accepted(desk *self, const char *message);
void declined(desk *self, const char *message, const char *reason);

typedef struct {
    char text[8]; // The entry that retrieves it: *ABCDEF
} locator;

// Sends a message that ends a booking.
locator book(desk *self, const char *message);

// Runs tp360-res against the service.
process_result run_tool(const desk *self, const char *const words[], const char *input);
process_result import_text(const desk *self, const char *text, const char *option);
// A total that a passing audit prints, such as "seats held".
long audited(const desk *self, const char *total);
// From FLIGHTS, for a flight such as "AA 1 2013-01-15 JFK LAX".
long seats_left(desk *self, const char *flight);

void assert_contains(const char *text, const char *part);
