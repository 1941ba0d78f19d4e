#include "loadgen/flights.h"

#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/client/inquiry.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    FLIGHT_LIMIT = 10000000,
    LINE_LIMIT_BYTES = 80,
};

bool flights_add_line(flight_list *self, const char *line) {
    static const char months[] = "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC";
    flight added = {0};
    char month_text[3], day[3], origin[4], destination[4], seats_text[11];
    uint64_t month, seats;
    if (sscanf(line, "%3s %5s %*4[0-9]-%2[0-9]-%2[0-9] %3s %3s %10s", added.carrier, added.number,
               month_text, day, origin, destination, seats_text) != 7 ||
        !parse_unsigned(month_text, 1, 12, &month) ||
        !parse_unsigned(seats_text, 0, UINT32_MAX, &seats))
        return false;
    snprintf(added.date_and_cities, sizeof added.date_and_cities, "%s%.3s%s%s", day,
             months + 3 * (month - 1), origin, destination);
    added.seats_left = (uint32_t)seats;
    self->flights = grow_array(self->flights, &self->capacity, self->count + 1, sizeof added);
    self->flights[self->count++] = added;
    return true;
}

// Leaves the page's last line in `line`, to ask for the next page with.
static bool add_page(flight_list *self, const char *page, char *line, failure *why) {
    char asked[LINE_LIMIT_BYTES];
    memcpy(asked, line, sizeof asked);
    while (*(page += strspn(page, "\r\n"))) {
        size_t length = strcspn(page, "\r\n");
        snprintf(line, LINE_LIMIT_BYTES, "%.*s", (int)length, page);
        if (!flights_add_line(self, line))
            return fail(why, "FLIGHTS gave '%s', which is not a flight", line);
        page += length;
    }
    return (strcmp(asked, line) != 0 && self->count <= FLIGHT_LIMIT) ||
           fail(why, "the list that FLIGHTS gives does not end, or has over %d flights",
                FLIGHT_LIMIT);
}

// The request changes nothing, so it can be repeated if its monitor fails.
static bool fetch_page(tp360_client *client, const tp360_request *request, tp360_reply *reply,
                       int wait_ms) {
    tp360_result result;
    client_inquire(client, request, &result, wait_ms);
    *reply = result.reply;
    return reply->status != 0;
}

static bool fetch_pages(flight_list *self, tp360_client *client, const char *endpoint, int wait_ms,
                        failure *why) {
    char line[LINE_LIMIT_BYTES] = "";
    for (uint64_t page = 1;; page++) {
        tp360_request request = {
            .sequence = page, .code = "FLIGHTS", .data = line, .length = strlen(line)};
        tp360_reply reply;
        if (!fetch_page(client, &request, &reply, wait_ms))
            return fail(why, "no reply from %s in %d s: %s", endpoint, wait_ms / 1000,
                        tp360_problem(client));
        if (reply.status != TP360_DONE || reply.return_code)
            return fail(why, "FLIGHTS gave %s (%s); does the service run the reservation system?",
                        tp360_status_name(reply.status),
                        reply.status == TP360_DONE ? reply.data : reply.message);
        if (!reply.data[strspn(reply.data, "\r\n")])
            return self->count ||
                   fail(why, "the service has no flights on sale; load a schedule with "
                             "'tp360-res import', and check the service's --today");
        if (!add_page(self, reply.data, line, why))
            return false;
    }
}

bool flights_fetch(flight_list *self, const char *endpoint, int wait_ms, failure *why) {
    tp360_client *client = tp360_client_new(endpoint);
    if (!client)
        return fail(why, "%s", tp360_problem(NULL));
    bool is_fetched = fetch_pages(self, client, endpoint, wait_ms, why);
    tp360_client_destroy(client);
    return is_fetched;
}

void flights_thin(flight_list *self, size_t count) {
    if (count >= self->count)
        return;
    for (size_t at = 0; at < count; at++)
        self->flights[at] = self->flights[at * self->count / count];
    self->count = count;
}

void flights_free(flight_list *self) {
    free(self->flights);
    *self = (flight_list){0};
}
