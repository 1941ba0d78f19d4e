#include "bench/site/ledger.h"

#include "bench/support/report.h"
#include "emu360/base/memory.h"
#include "loadgen/entries.h"
#include "tests/support/process.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    DAYS = 30, // From 2 January.
    ROOMY_EACH_DAY = 50,
    ROOMY_SEATS = 50000,
    SCARCE_EACH_DAY = 2000,
    SCARCE_SEATS = 5,
    SCARCE_SHARE = 8,
    FLIGHTS_EACH_DAY = ROOMY_EACH_DAY + SCARCE_EACH_DAY,
    FLIGHT_COUNT = DAYS * FLIGHTS_EACH_DAY,
    ROW_LIMIT_BYTES = 512,
};

static const char headings[] = "date,carrier,flight,origin,destination,departs,arrives,seats\n";

typedef struct {
    char locator[LOCATOR_BYTES];
    bool is_answered;
    uint8_t verdict;
} entry;

struct ledger {
    workload methods;
    random_stream random;
    entry *entries;
    size_t count, capacity;
    size_t *under_way; // For each terminal.
    atomic_uint_fast64_t acknowledged;
};

// Flights are numbered from 0, and the scarce ones come first on each day.
static unsigned day_of(unsigned flight_index) {
    return 2 + flight_index / FLIGHTS_EACH_DAY;
}

static unsigned number_of(unsigned flight_index) {
    return 1 + flight_index % FLIGHTS_EACH_DAY;
}

static unsigned seats_of(unsigned flight_index) {
    return number_of(flight_index) <= SCARCE_EACH_DAY ? SCARCE_SEATS : ROOMY_SEATS;
}

static unsigned flight_for(size_t request) {
    if (request % SCARCE_SHARE)
        return (unsigned)(request % DAYS * FLIGHTS_EACH_DAY + SCARCE_EACH_DAY +
                          request / DAYS % ROOMY_EACH_DAY);
    size_t turn = request / SCARCE_SHARE / SCARCE_SEATS / 2;
    return (unsigned)(turn / SCARCE_EACH_DAY % DAYS * FLIGHTS_EACH_DAY + turn % SCARCE_EACH_DAY);
}

static void add_flight(buffer *csv, unsigned index, unsigned seats) {
    buffer_printf(csv, "2030-01-%02u,KA,%u,JFK,LAX,09:00,12:25,%u\n", day_of(index),
                  number_of(index), seats);
}

static void import(const char *endpoints, buffer *csv) {
    process_result result = process_run(
        ARGUMENTS((PROGRAM("tp360-res")), "import", "--connect", endpoints, "-"), buffer_text(csv));
    report_require(result.status == 0, "tp360-res import: %s", result.err);
    buffer_free(csv);
}

void ledger_import_schedule(const char *endpoints) {
    buffer csv = {0};
    buffer_printf(&csv, headings);
    for (unsigned index = 0; index < FLIGHT_COUNT; index++)
        add_flight(&csv, index, seats_of(index));
    import(endpoints, &csv);
}

static size_t write_booking(char *text, random_stream *random, unsigned flight_index,
                            size_t request) {
    char *end = text + sprintf(text, "0KA%uY%02uJANJFKLAXNN1§", number_of(flight_index),
                               day_of(flight_index));
    end = write_phone(stpcpy(write_names(end, random, 1), "§"), random);
    return (size_t)(end - text) + (size_t)sprintf(end, "§5R%zu§7TAW/§6P§E", request);
}

static size_t next_booking(workload *methods, uint32_t terminal, char *text) {
    ledger *self = (ledger *)methods;
    size_t request = self->under_way[terminal] = self->count++;
    self->entries = grow_array(self->entries, &self->capacity, self->count, sizeof(entry));
    self->entries[request] = (entry){0};
    return write_booking(text, &self->random, flight_for(request), request);
}

static outcome judge_booking(workload *methods, uint32_t terminal, const tp360_reply *reply) {
    ledger *self = (ledger *)methods;
    entry *answered = &self->entries[self->under_way[terminal]];
    outcome verdict = judge_entry(reply);
    const char *locator = find_locator(reply);
    if (verdict == OUTCOME_ACCEPTED)
        verdict = locator ? OUTCOME_BOOKED : OUTCOME_ERROR;
    if (verdict == OUTCOME_BOOKED) {
        memcpy(answered->locator, locator, LOCATOR_BYTES);
        self->acknowledged++;
    }
    answered->is_answered = true;
    answered->verdict = (uint8_t)verdict;
    return verdict;
}

ledger *ledger_new(uint32_t terminals) {
    ledger *self = allocate(sizeof *self);
    self->methods = (workload){.code = "RES", .next = next_booking, .judge = judge_booking};
    self->under_way = allocate(terminals * sizeof(size_t));
    return self;
}

void ledger_destroy(ledger *self) {
    free(self->entries);
    free(self->under_way);
    free(self);
}

workload *ledger_workload(ledger *self) {
    return &self->methods;
}

uint64_t ledger_acknowledged(const ledger *self) {
    return self->acknowledged;
}

static bool is_booked(const entry *self) {
    return self->is_answered && self->verdict == OUTCOME_BOOKED;
}

typedef struct {
    bool is_on_file, has_its_locator;
} sighting;

typedef struct {
    ledger_findings findings;
    sighting *sightings; // For each request.
    unsigned *sold;      // For each flight.
} tally;

// LOCATOR,2030-01-DD,KA,NUMBER,...,RREQUEST
static void count_row(const ledger *self, tally *seen, const char *row) {
    char locator[LOCATOR_BYTES + 1], day[3], number[5];
    report_require(sscanf(row, "%6[^,],2030-01-%2[0-9],KA,%4[0-9]", locator, day, number) == 3,
                   "the export has the row %s", row);
    size_t flight_index =
        (strtoul(day, NULL, 10) - 2) * FLIGHTS_EACH_DAY + strtoul(number, NULL, 10) - 1;
    report_require(flight_index < FLIGHT_COUNT, "the export has the row %s", row);
    if (!strstr(row, ",Y,HK,1,"))
        return; // It holds no confirmed seat.
    seen->sold[flight_index]++;
    const char *remark = strrchr(row, ',') + 1;
    size_t request = *remark == 'R' ? strtoul(remark + 1, NULL, 10) : SIZE_MAX;
    const entry *asked = request < self->count ? &self->entries[request] : NULL;
    if (!asked || (asked->is_answered && !is_booked(asked))) {
        seen->findings.stray++;
        return;
    }
    sighting *its = &seen->sightings[request];
    seen->findings.doubled += its->is_on_file;
    its->is_on_file = true;
    its->has_its_locator |=
        memcmp(locator, asked->locator, LOCATOR_BYTES) == 0 && flight_index == flight_for(request);
}

static void count_export(const ledger *self, tally *seen, const char *endpoint) {
    const char *path = scratch_path("bookings.csv");
    process_result result =
        process_run(ARGUMENTS("sh", "-c", "exec \"$0\" export bookings --connect \"$1\" >\"$2\"",
                              (PROGRAM("tp360-res")), endpoint, path),
                    NULL);
    FILE *rows = fopen(path, "r");
    report_require(result.status == 0 && rows, "tp360-res export: %s", result.err);
    char row[ROW_LIMIT_BYTES];
    for (bool is_heading = true; fgets(row, sizeof row, rows); is_heading = false)
        if (!is_heading)
            count_row(self, seen, row);
    fclose(rows);
}

ledger_findings ledger_check(const ledger *self, const char *endpoint) {
    tally seen = {.sightings = allocate((self->count + 1) * sizeof(sighting)),
                  .sold = allocate(FLIGHT_COUNT * sizeof(unsigned))};
    count_export(self, &seen, endpoint);
    ledger_findings found = seen.findings;
    for (size_t request = 0; request < self->count; request++) {
        const entry *asked = &self->entries[request];
        found.acknowledged += is_booked(asked);
        found.sold_out += asked->is_answered && asked->verdict == OUTCOME_SOLD_OUT;
        found.unknown += !asked->is_answered;
        found.lost += is_booked(asked) && !seen.sightings[request].has_its_locator;
    }
    for (unsigned index = 0; index < FLIGHT_COUNT; index++)
        if (seen.sold[index] >= seats_of(index)) {
            found.full_flights++;
            found.oversold += seen.sold[index] - seats_of(index);
        }
    found.passes_audit =
        process_run(ARGUMENTS((PROGRAM("tp360-res")), "audit", "--connect", endpoint), NULL)
            .status == 0;
    free(seen.sightings);
    free(seen.sold);
    return found;
}

static void send_entries(const char *endpoint, const char *text) {
    process_result result = process_run(ARGUMENTS((PROGRAM("tp360")), "send", "--connect", endpoint,
                                                  "--terminal", "SPOILER", "RES", text),
                                        NULL);
    report_require(result.status == 0, "%s: %s%s", text, result.out, result.err);
}

// Requests 1 and 2 are for roomy flights, and flight 0 is the first to sell out.
void ledger_spoil(const ledger *self, const char *endpoint) {
    char text[MESSAGE_LIMIT_BYTES];
    random_stream random = {0};
    snprintf(text, sizeof text, "*%.*s§XI§6P§E", LOCATOR_BYTES, self->entries[1].locator);
    send_entries(endpoint, text);
    write_booking(text, &random, flight_for(2), 2);
    send_entries(endpoint, text);
    buffer csv = {0};
    buffer_printf(&csv, headings);
    add_flight(&csv, 0, SCARCE_SEATS + 1);
    import(endpoint, &csv);
    write_booking(text, &random, 0, self->count);
    send_entries(endpoint, text);
}
