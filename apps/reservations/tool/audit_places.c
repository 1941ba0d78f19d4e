// The audit of seat maps and waitlists: each must hold just what bookings and holds say.
#include "apps/reservations/tool/audit_state.h"

enum {
    SEAT_ENTRY_BYTES = FLIGHT_KEY_BYTES + 2 // Then the row and the place.
};

place_audit places_new(void) {
    return (place_audit){.seats.entry_bytes = SEAT_ENTRY_BYTES,
                         .waitlist.entry_bytes = WAITING_BYTES};
}

static void add_seat(buffer *list, const uint8_t *leg, size_t row, size_t place) {
    buffer_append(list, leg, FLIGHT_KEY_BYTES);
    buffer_append_byte(list, (uint8_t)row);
    buffer_append_byte(list, (uint8_t)place);
}

void places_expect_seat(place_audit *self, const uint8_t *leg, const uint8_t *item) {
    add_seat(&self->seats.implied, leg, item[SEAT_ROW], item[SEAT_PLACE]);
}

void places_expect_waiting(place_audit *self, const uint8_t *leg, const uint8_t *segment,
                           uint32_t booking) {
    uint8_t entry[WAITING_BYTES] = {[WAITING_VERSION] = LAYOUT_VERSION,
                                    [WAITING_CLASS] = segment[SEGMENT_CLASS],
                                    [WAITING_SEATS] = segment[SEGMENT_SEATS]};
    memcpy(entry, leg, FLIGHT_KEY_BYTES);
    if (segment[ITEM_SIZE] >= SEGMENT_TURN + sizeof(uint32_t))
        store_be32(entry + WAITING_TURN, load_be32(segment + SEGMENT_TURN));
    store_be32(entry + WAITING_BOOKING, booking);
    buffer_append(&self->waitlist.implied, entry, sizeof entry);
}

static void add_seat_map(void *list, byte_span record) {
    for (size_t row = 1, at = SEAT_MAP_ROWS; at + 2 <= record.length; row++, at += 2)
        for (size_t place = 0; place < 16; place++)
            if (load_be16(record.data + at) & 0x8000 >> place)
                add_seat(list, record.data, row, place);
}

static void add_waiting(void *list, byte_span record) {
    uint8_t entry[WAITING_BYTES] = {0};
    memcpy(entry, record.data, record.length < sizeof entry ? record.length : sizeof entry);
    memset(entry + WAITING_SEATS + 1, 0, WAITING_BOOKING - WAITING_SEATS - 1);
    buffer_append(list, entry, sizeof entry);
}

static void report_seat(void *found, ledger_fault fault, const uint8_t *entry) {
    static const char *const faults[] = {[ENTRY_LACKING] = "is given, but free on the map",
                                         [ENTRY_STRAY] = "is taken on the map, but given to nobody",
                                         [ENTRY_IMPLIED_TWICE] = "is given twice"};
    discrepancy(found, "seat %u%c of %s %s", entry[FLIGHT_KEY_BYTES],
                seat_letter(entry[FLIGHT_KEY_BYTES + 1]), describe_flight(entry).text,
                faults[fault]);
}

static void report_waiting(void *found, ledger_fault fault, const uint8_t *entry) {
    discrepancy(found, "the waitlist of %s %s booking number %u", describe_flight(entry).text,
                fault == ENTRY_STRAY ? "has a stray place for" : "lacks",
                load_be32(entry + WAITING_BOOKING));
}

bool places_check(place_audit *self, view *files, findings *found, failure *why) {
    if (!view_scan(files, "SEATS", FLIGHT_KEY_BYTES, add_seat_map, &self->seats.filed, why) ||
        !view_scan(files, "WAITLIST", WAITING_VERSION, add_waiting, &self->waitlist.filed, why))
        return false;
    ledger_compare(&self->seats, report_seat, found);
    ledger_compare(&self->waitlist, report_waiting, found);
    return true;
}

void places_free(place_audit *self) {
    ledger_free(&self->seats);
    ledger_free(&self->waitlist);
}
