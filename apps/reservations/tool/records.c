#include "apps/reservations/tool/records.h"

#include "apps/reservations/tool/calendar.h"
#include "emu360/base/ebcdic.h"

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
