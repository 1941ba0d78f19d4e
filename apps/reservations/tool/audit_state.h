// What the parts of the audit share.
#pragma once

#include "apps/reservations/tool/ledger.h"
#include "apps/reservations/tool/records.h"
#include "apps/reservations/tool/view.h"

typedef struct {
    uint64_t discrepancies;
} findings;

void discrepancy(findings *self, const char *format, ...) __attribute__((format(printf, 2, 3)));

// The name index is compared by a sum of hashes, and only if that differs is it read again to say
// where. So it takes no memory while all is well.
typedef struct {
    uint64_t hash_difference;
    bool keeps_entries;
    ledger entries;
    buffer surnames; // The index entries of one booking.
} name_audit;

// Takes a readable booking, and returns how many names it has.
int names_expect(name_audit *self, byte_span booking);
bool names_check(name_audit *self, view *files, findings *found, failure *why);
void names_free(name_audit *self);

// Seat maps and waitlists, which are kept for each leg.
typedef struct {
    ledger seats, waitlist;
} place_audit;

place_audit places_new(void);
void places_expect_seat(place_audit *self, const uint8_t *leg, const uint8_t *item);
void places_expect_waiting(place_audit *self, const uint8_t *leg, const uint8_t *segment,
                           uint32_t booking);
bool places_check(place_audit *self, view *files, findings *found, failure *why);
void places_free(place_audit *self);
