#include "apps/reservations/tool/columns.h"

#include <ctype.h>

enum {
    SEARCH_LIMIT_BYTES = 1 << 16,
    NAME_LIMIT = 48,
    LEAST_MATCHES = 2 // For a row to be taken as an attempt at a header.
};

// Names in lower case without punctuation, the best first: a file from the US Bureau of
// Transportation Statistics has both scheduled and actual times, and several codes for a carrier.
static const struct {
    const char *title, *names;
} kinds[COLUMN_KIND_COUNT] = {
    [COLUMN_DATE] = {"date", " flightdate fldate departuredate depdate date traveldate "},
    [COLUMN_YEAR] = {"year", " year yr "},
    [COLUMN_MONTH] = {"month", " month mon "},
    [COLUMN_DAY] = {"day", " dayofmonth day "},
    [COLUMN_CARRIER] = {"carrier", " carriercode airlinecode iatacodereportingairline opcarrier"
                                   " uniquecarrier opuniquecarrier reportingairline carrier"
                                   " airline operator "},
    [COLUMN_FLIGHT] = {"flight", " flightnumber flightnum flightno flightnr flnum fltno fltnum"
                                 " flightnumberreportingairline opcarrierflnum flight flt number "},
    [COLUMN_ORIGIN] = {"origin", " origin origincode originairport orig from fromairport"
                                 " departureairport depairport source "},
    [COLUMN_DESTINATION] = {"destination", " destination dest destinationcode destinationairport"
                                           " destairport to toairport arrivalairport arrairport "},
    [COLUMN_DEPARTS] = {"departs", " crsdeptime scheddeptime scheduleddeparture"
                                   " scheduleddeparturetime std departs departuretime departure"
                                   " deptime departtime depart dep "},
    [COLUMN_ARRIVES] = {"arrives", " crsarrtime schedarrtime scheduledarrival scheduledarrivaltime"
                                   " sta arrives arrivaltime arrival arrtime arrivetime arrive"
                                   " arr "},
    [COLUMN_SEATS] = {"seats", " seats seatcount totalseats numberofseats numseats capacity"
                               " seatcapacity "},
    [COLUMN_CABINS] = {"cabins", " cabins cabinlayout seatconfiguration "},
    [COLUMN_CLASSES] = {"classes", " bookingclasses classes "},
};

// Where the heading is among the kind's names, from 1; 0 if it is not there. A note in brackets is
// passed over, unless it says that times are not local.
static size_t rank_of(const char *heading, column_kind kind) {
    if (strcasestr(heading, "UTC") || strcasestr(heading, "GMT"))
        return 0;
    char name[NAME_LIMIT + 3] = " ";
    size_t length = 1;
    for (; *heading && !strchr("([", *heading) && length <= NAME_LIMIT; heading++)
        if (isalnum((unsigned char)*heading))
            name[length++] = (char)tolower((unsigned char)*heading);
    name[length] = ' ';
    const char *found = strstr(kinds[kind].names, name);
    return found ? (size_t)(found - kinds[kind].names) + 1 : 0;
}

typedef struct {
    char separator; // The one being tried.
    size_t best_matches;
    columns best;
    const char *doubled; // The title of a column that the best row has twice.
    buffer unused;
} search;

static bool is_used(const columns *self, size_t place) {
    for (column_kind kind = 0; kind < COLUMN_KIND_COUNT; kind++)
        if (self->places[kind] == place)
            return true;
    return false;
}

// Sets the kind's place to its best heading. False if another heading is just as good.
static bool place_kind(columns *self, const table_row *row, column_kind kind) {
    size_t best_rank = SIZE_MAX;
    bool is_single = true;
    for (size_t at = 0; at < row->count; at++) {
        size_t rank = rank_of(row->cells[at], kind);
        if (rank && rank <= best_rank) {
            is_single = rank < best_rank;
            best_rank = rank;
            self->places[kind] = at + 1;
        }
    }
    return is_single;
}

static bool try_row(void *context, const table_row *row) {
    search *self = context;
    columns found = {.separator = self->separator, .line = row->line, .width = row->count};
    const char *doubled = NULL;
    size_t matches = 0;
    for (column_kind kind = 0; kind < COLUMN_KIND_COUNT; kind++) {
        if (!place_kind(&found, row, kind))
            doubled = kinds[kind].title;
        matches += found.places[kind] != 0;
    }
    if (matches <= self->best_matches)
        return true;
    self->best_matches = matches;
    self->best = found;
    self->doubled = doubled;
    self->unused.length = 0;
    for (size_t at = 0; at < row->count; at++)
        if (*row->cells[at] && !is_used(&found, at + 1))
            buffer_printf(&self->unused, "%s%s", self->unused.length ? ", " : "", row->cells[at]);
    return true;
}

static const char *missing_column(const columns *self) {
    static const column_kind needed[] = {COLUMN_FLIGHT, COLUMN_ORIGIN, COLUMN_DESTINATION,
                                         COLUMN_DEPARTS};
    const size_t *places = self->places;
    if (!places[COLUMN_DATE] &&
        !(places[COLUMN_YEAR] && places[COLUMN_MONTH] && places[COLUMN_DAY]))
        return kinds[COLUMN_DATE].title;
    for (size_t at = 0; at < COUNT_OF(needed); at++)
        if (!places[needed[at]])
            return kinds[needed[at]].title;
    return NULL;
}

#define EXAMPLE "date,carrier,flight,origin,destination,departs,arrives,seats"

bool columns_find(columns *self, byte_span text, const char *path, buffer *unused, failure *why) {
    search state = {0};
    text.length = text.length < SEARCH_LIMIT_BYTES ? text.length : SEARCH_LIMIT_BYTES;
    for (const char *separator = ",;\t|"; *separator; separator++) {
        state.separator = *separator;
        table_visit(text, *separator, try_row, &state);
    }
    *self = state.best;
    buffer_append(unused, state.unused.data, state.unused.length);
    buffer_free(&state.unused);
    if (state.best_matches < LEAST_MATCHES)
        return fail(why, "%s has no header row; start it with a line like " EXAMPLE, path);
    if (state.doubled)
        return fail(why, "%s:%zu: two columns are named '%s'", path, self->line, state.doubled);
    if (missing_column(self))
        return fail(why, "%s:%zu: there is no column '%s'; a full header is " EXAMPLE, path,
                    self->line, missing_column(self));
    return true;
}

const char *columns_cell(const columns *self, const table_row *row, column_kind kind) {
    size_t place = self->places[kind];
    return place && place <= row->count ? row->cells[place - 1] : "";
}

bool columns_is_header(const columns *self, const table_row *row) {
    const char *flight = columns_cell(self, row, COLUMN_FLIGHT);
    return !isdigit((unsigned char)*flight) && rank_of(flight, COLUMN_FLIGHT) &&
           rank_of(columns_cell(self, row, COLUMN_ORIGIN), COLUMN_ORIGIN);
}
