// The trials' workload, which remembers every request and its answer, and checks them against the
// master file. Each booking carries its request's number as a remark. One request in eight is for
// a scarce flight, which gets twice as many in a row as it has seats: at any moment, monitors are
// competing for some flight's last seat.
#pragma once

#include "loadgen/driver.h"

#define LEDGER_TODAY "2030-01-01"

typedef struct ledger ledger;

typedef struct {
    uint64_t acknowledged, sold_out, unknown; // Requests.
    uint64_t full_flights;
    uint64_t lost;     // Acknowledged, but not on file under that locator.
    uint64_t doubled;  // Further bookings of one request.
    uint64_t stray;    // On file, though declined or never asked for.
    uint64_t oversold; // Seats.
    bool passes_audit; // Of tp360-res.
} ledger_findings;

// Loads the flights that the workload books.
void ledger_import_schedule(const char *endpoints);

ledger *ledger_new(uint32_t terminals);
void ledger_destroy(ledger *self);
workload *ledger_workload(ledger *self);
// Any thread may ask.
uint64_t ledger_acknowledged(const ledger *self);

// While no requests are under way.
ledger_findings ledger_check(const ledger *self, const char *endpoint);
// Puts one each of lost, doubled, stray and oversold into the file, to show that they are found.
void ledger_spoil(const ledger *self, const char *endpoint);
