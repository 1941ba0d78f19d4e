// Legs are sorted into itineraries, and each is given its day within the itinerary. A leg's period
// and weekdays should be those of its own departure; some systems repeat the first leg's instead,
// which shows in their being the same although the leg leaves on another day.
//
// Dates stay in the carrier's time mode until a flight is made, since a UTC day is not a local one.
#include "apps/reservations/tool/ssim_legs.h"

#include "apps/reservations/tool/calendar.h"

#include <stdlib.h>

enum {
    WEEK_DAYS = 7,
    WEEKDAY_OF_DAY_0 = 3, // A Thursday.
    THROUGH_LEG_LIMIT = 12,
    ITINERARY_RECORD_LIMIT = 1000,
    LATEST_ARRIVAL = 3 * DAY_MINUTES - 1
};

typedef struct {
    schedule *result;
    size_t dated_legs; // Those left out too, so that the work is bounded.
    size_t cargo, charter, other, too_long;
} expansion;

static int compare_itineraries(const ssim_leg *one, const ssim_leg *other) {
    return memcmp(&one->itinerary, &other->itinerary, sizeof one->itinerary);
}

static int compare_legs(const void *left, const void *right) {
    const ssim_leg *one = left, *other = right;
    int order = compare_itineraries(one, other);
    if (!order)
        order = one->sequence - other->sequence;
    return order ? order : (int)one->flight.line - (int)other->flight.line;
}

static int floor_days(int minutes) {
    return (minutes - (minutes < 0 ? DAY_MINUTES - 1 : 0)) / DAY_MINUTES;
}

// Both count minutes from the start of the day on which the itinerary begins.
static int utc_minutes(const ssim_leg *leg, ssim_time time) {
    return time.variation * DAY_MINUTES + time.minutes - (leg->is_utc ? 0 : time.utc_offset);
}

static int local_minutes(const ssim_leg *leg, ssim_time time) {
    return utc_minutes(leg, time) + time.utc_offset;
}

// With no date variation, a time is the first such one from an earlier event on.
static void settle_time(const ssim_leg *leg, ssim_time *time, int earliest_utc) {
    if (time->variation != DATE_VARIATION_UNKNOWN)
        return;
    time->variation = 0;
    time->variation = -floor_days(utc_minutes(leg, *time) - earliest_utc);
}

static void shift_period(ssim_leg *leg, int days) {
    unsigned turn = (unsigned)(days + 2 * WEEK_DAYS) % WEEK_DAYS;
    leg->first_day += days;
    leg->last_day += days;
    leg->weekdays = (leg->weekdays << turn | leg->weekdays >> (WEEK_DAYS - turn)) & 0x7F;
}

static void settle_itinerary(ssim_leg *legs, size_t count) {
    for (ssim_leg *leg = legs, *previous = NULL; leg < legs + count; leg++) {
        if (leg > legs && leg->sequence != leg[-1].sequence)
            previous = leg - 1;
        if (previous)
            settle_time(leg, &leg->departs, utc_minutes(previous, previous->arrives));
        else if (leg->departs.variation == DATE_VARIATION_UNKNOWN)
            leg->departs.variation = 0;
        settle_time(leg, &leg->arrives, utc_minutes(leg, leg->departs));
        if (previous && leg->first_day == legs->first_day && leg->weekdays == legs->weekdays)
            shift_period(leg, leg->departs.variation - legs->departs.variation);
    }
}

static bool operates(const ssim_leg *leg, int day) {
    return day >= leg->first_day && day <= leg->last_day &&
           leg->weekdays >> (day + WEEK_DAYS + WEEKDAY_OF_DAY_0) % WEEK_DAYS & 1 &&
           (day - leg->first_day) / WEEK_DAYS % leg->every_weeks == 0;
}

bool ssim_sells_seats(const ssim_leg *leg) {
    return strchr("JSUQGBR", leg->service) != NULL;
}

// The flight from the start of one leg to the end of another, in local dates and times.
static bool make_flight(const ssim_leg *first, const ssim_leg *last, int itinerary_day,
                        scheduled_flight *flight) {
    int departs = local_minutes(first, first->departs), days = floor_days(departs);
    int arrives = local_minutes(last, last->arrives) - days * DAY_MINUTES;
    *flight = first->flight;
    memcpy(flight->key + FLIGHT_DESTINATION, last->flight.key + FLIGHT_DESTINATION, AIRPORT_BYTES);
    store_be16(flight->key + FLIGHT_DATE, (uint16_t)(itinerary_day + days));
    flight->departs = (int16_t)(departs - days * DAY_MINUTES);
    // 23:59 on the day before would be taken for no time at all.
    flight->arrives = (int16_t)(arrives == NOT_GIVEN ? arrives - 1 : arrives);
    return itinerary_day + days >= 0 && itinerary_day + days <= LAST_DAY &&
           arrives >= -DAY_MINUTES && arrives <= LATEST_ARRIVAL;
}

static bool is_same_airport(const uint8_t *one, const uint8_t *other) {
    return memcmp(one, other, AIRPORT_BYTES) == 0;
}

// The next leg of the itinerary, if it carries this one's passengers on.
static const ssim_leg *onward_leg(const ssim_leg *leg, const ssim_leg *end, int itinerary_day) {
    for (const ssim_leg *next = leg + 1; next < end && next->sequence <= leg->sequence + 1; next++)
        if (next->sequence > leg->sequence && ssim_sells_seats(next) &&
            is_same_airport(next->flight.key + FLIGHT_ORIGIN,
                            leg->flight.key + FLIGHT_DESTINATION) &&
            operates(next, itinerary_day + next->departs.variation))
            return next;
    return NULL;
}

static void add_through_flights(expansion *self, const ssim_leg *first, const ssim_leg *end,
                                int itinerary_day) {
    buffer *rows = &self->result->rows;
    size_t start = rows->length, kept = start;
    uint8_t count = 0;
    scheduled_flight flight;
    for (const ssim_leg *leg = first; leg && make_flight(leg, leg, itinerary_day, &flight);
         leg = onward_leg(leg, end, itinerary_day)) {
        buffer_append(rows, flight.key, ROW_BYTES);
        if (++count > THROUGH_LEG_LIMIT || !make_flight(first, leg, itinerary_day, &flight)) {
            self->too_long++;
            break;
        }
        if (count == 1 ||
            is_same_airport(flight.key + FLIGHT_ORIGIN, flight.key + FLIGHT_DESTINATION))
            continue;
        flight.kind = FLIGHT_THROUGH;
        flight.first_row = (uint32_t)(start / ROW_BYTES);
        flight.row_count = count;
        schedule_add(self->result, &flight);
        kept = rows->length;
    }
    rows->length = kept;
}

static void expand_leg(expansion *self, const ssim_leg *leg, const ssim_leg *end) {
    if (utc_minutes(leg, leg->arrives) < utc_minutes(leg, leg->departs)) {
        schedule_complain(self->result, leg->flight.line,
                          &(failure){"it lands before it leaves; check the date variations in "
                                     "columns 193 and 194, and the UTC offsets"});
        return;
    }
    for (int day = leg->first_day; day <= leg->last_day; day++) {
        if (!operates(leg, day))
            continue;
        self->dated_legs++;
        scheduled_flight flight;
        if (!ssim_sells_seats(leg)) {
            ++*(strchr("FVMAH", leg->service) ? &self->cargo
                : strchr("COL", leg->service) ? &self->charter
                                              : &self->other);
        } else if (make_flight(leg, leg, day - leg->departs.variation, &flight)) {
            schedule_add(self->result, &flight);
            add_through_flights(self, leg, end, day - leg->departs.variation);
        } else {
            schedule_complain(self->result, leg->flight.line,
                              &(failure){"it lands more than two days after it leaves, or is not "
                                         "flown between 1970 and 2099"});
            return;
        }
    }
}

static void note_omission(schedule *result, size_t count, const char *what) {
    if (count)
        buffer_printf(&result->omissions, "Left out: %zu %s.\n", count, what);
}

bool ssim_expand(schedule *result, ssim_leg *legs, size_t count, failure *why) {
    expansion self = {.result = result};
    if (count)
        qsort(legs, count, sizeof *legs, compare_legs);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && compare_itineraries(&legs[first], &legs[end]) == 0)
            end++;
        if (end - first > ITINERARY_RECORD_LIMIT)
            return fail(why, "%s:%u: this itinerary has more than %d records", result->source->path,
                        legs[first].flight.line, ITINERARY_RECORD_LIMIT);
        settle_itinerary(legs + first, end - first);
        for (size_t at = first; at < end; at++) {
            expand_leg(&self, &legs[at], legs + end);
            if (self.dated_legs > FLIGHT_LIMIT || result->count > FLIGHT_LIMIT)
                return fail(why, "%s makes more than %d dated flights; split it",
                            result->source->path, FLIGHT_LIMIT);
        }
    }
    buffer_printf(&result->remarks, "SSIM: %zu leg records make %zu dated legs.\n", count,
                  self.dated_legs);
    note_omission(result, self.cargo, "for cargo or mail");
    note_omission(result, self.charter, "chartered");
    note_omission(result, self.other, "without passengers, such as positioning or training");
    note_omission(result, self.too_long, "through flights of more than 12 legs or three days");
    return true;
}
