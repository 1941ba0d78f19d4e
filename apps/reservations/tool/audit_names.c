// The audit of the name index.
#include "apps/reservations/tool/audit_state.h"

#include <xxhash.h>

static void add_indexed(void *context, byte_span entry) {
    name_audit *self = context;
    self->hash_difference -= XXH3_64bits(entry.data, INDEX_BYTES);
    if (self->keeps_entries)
        buffer_append(&self->entries.filed, entry.data, INDEX_BYTES);
}

// The letter or digit that a character of a name is indexed as, in Latin-1; or a blank.
static uint8_t plain_letter(uint8_t character) {
    static const char from_c0[] = "AAAAAAACEEEEIIIIDNOOOOO OUUUUYTS";
    if (character >= 0xC0)
        return character == 0xFF ? 'Y' : (uint8_t)from_c0[character % 32];
    return character >= '0' ? character : ' ';
}

static void expect_index_entry(name_audit *self, const uint8_t *item, uint32_t serial) {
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
    self->hash_difference += XXH3_64bits(entry, INDEX_BYTES);
    if (self->keeps_entries)
        buffer_append(&self->entries.implied, entry, INDEX_BYTES);
}

int names_expect(name_audit *self, byte_span booking) {
    int count = 0;
    self->surnames.length = 0;
    for (size_t at = BOOKING_ITEMS; at < booking.length; at += booking.data[at + ITEM_SIZE]) {
        if (item_type(booking.data + at) == 'N') {
            expect_index_entry(self, booking.data + at, load_be32(booking.data));
            count++;
        }
    }
    return count;
}

static void collect_names(void *context, byte_span booking) {
    if (has_readable_items(booking, BOOKING_VERSION, BOOKING_ITEMS))
        names_expect(context, booking);
}

static void report_entry(void *found, ledger_fault fault, const uint8_t *entry) {
    char surname[INDEX_SURNAME_BYTES + 1];
    ebcdic_name(surname, entry, strnlen((const char *)entry, INDEX_SURNAME_BYTES));
    discrepancy(found, "the name index %s %s for booking number %u",
                fault == ENTRY_STRAY ? "has a stray" : "lacks", surname,
                load_be32(entry + INDEX_SURNAME_BYTES));
}

bool names_check(name_audit *self, view *files, findings *found, failure *why) {
    if (!view_scan(files, "NAMES", INDEX_BYTES, add_indexed, self, why))
        return false;
    if (!self->hash_difference)
        return true;
    self->keeps_entries = true;
    self->entries.entry_bytes = INDEX_BYTES;
    if (!view_scan(files, "BOOKINGS", sizeof(uint32_t), collect_names, self, why) ||
        !view_scan(files, "NAMES", INDEX_BYTES, add_indexed, self, why))
        return false;
    ledger_compare(&self->entries, report_entry, found);
    return true;
}

void names_free(name_audit *self) {
    ledger_free(&self->entries);
    buffer_free(&self->surnames);
}
