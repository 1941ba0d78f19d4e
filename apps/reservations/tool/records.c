#include "apps/reservations/tool/records.h"

#include "apps/reservations/tool/calendar.h"

#include <stdio.h>

flight_text describe_flight(const uint8_t *key) {
    flight_text result;
    char carrier[4], origin[4], destination[4];
    snprintf(result.text, sizeof result.text, "%s %u %s %s %s",
             ebcdic_name(carrier, key + FLIGHT_CARRIER, 3), load_be16(key + FLIGHT_NUMBER),
             iso_date(load_be16(key + FLIGHT_DATE)).text,
             ebcdic_name(origin, key + FLIGHT_ORIGIN, 3),
             ebcdic_name(destination, key + FLIGHT_DESTINATION, 3));
    return result;
}

int compare_flight_keys(const void *one, const void *other) {
    return memcmp(one, other, FLIGHT_KEY_BYTES);
}

bool is_readable_flight(byte_span record) {
    if (record.length < FLIGHT_CLASSES || record.data[FLIGHT_VERSION] != LAYOUT_VERSION)
        return false;
    size_t legs = flight_leg_count(record.data), classes = record.data[FLIGHT_CLASS_COUNT];
    if (legs)
        return !classes && record.length >= THROUGH_LEGS + legs * THROUGH_LEG_BYTES;
    return classes && record.length >= FLIGHT_CLASSES + classes * CLASS_BYTES;
}

size_t flight_leg_count(const uint8_t *record) {
    return record[FLIGHT_STOPS] ? record[FLIGHT_STOPS] + 1U : 0;
}

flight_key flight_leg(const uint8_t *record, size_t place) {
    flight_key key;
    memcpy(key.bytes, record, sizeof key.bytes);
    memcpy(key.bytes, record + THROUGH_LEGS + place * THROUGH_LEG_BYTES, THROUGH_LEG_BYTES);
    return key;
}

static size_t least_size(char type) {
    if (type == 'S' || type == 'C' || type == 'F')
        return SEGMENT_BYTES;
    return type == 'A' ? SEAT_BYTES : ITEM_TEXT;
}

bool has_readable_items(byte_span record, size_t version_offset, size_t items_offset) {
    if (record.length < items_offset || record.data[version_offset] != LAYOUT_VERSION)
        return false;
    for (size_t at = items_offset; at < record.length; at += record.data[at + ITEM_SIZE]) {
        size_t size = record.data[at + ITEM_SIZE];
        if (size < ITEM_TEXT || size > record.length - at ||
            size < least_size(item_type(record.data + at)))
            return false;
    }
    return true;
}

bool has_status(const uint8_t *item, const char *statuses) {
    for (;; statuses += 3) {
        if (is_character(item[SEGMENT_STATUS], statuses[0]) &&
            is_character(item[SEGMENT_STATUS + 1], statuses[1]))
            return true;
        if (!statuses[2])
            return false;
    }
}

char seat_letter(uint8_t place) {
    static const char letters[] = "ABCDEFGHJK?";
    return letters[place < strlen(letters) ? place : strlen(letters) - 1];
}
