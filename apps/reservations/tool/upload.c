// modules/load.asm defines the batch and its outcomes.
#include "apps/reservations/tool/upload.h"

#include "emu360/base/clock.h"
#include "emu360/base/ebcdic.h"

#include <errno.h>
#include <sys/random.h>
#include <unistd.h>

enum {
    BATCH_BYTES = 48000, // The entry that passes this is the last.
    FORMAT_BYTES = 4,

    ENTRY_FLAGS = 14,
    ENTRY_ROWS = 15,
    ENTRY_DEPARTS = 16,
    ENTRY_ARRIVES = 18,
    ENTRY_OVERBOOKING = 20,
    ENTRY_SEATS = 21,
    ENTRY_BYTES = 24,
    SEATS_ARE_GUESSED = 0x80,
    IS_CANCELLED = 0x40,
    IS_THROUGH = 0x20,
    OVERBOOKING_AS_BEFORE = 255,

    ADDED = 1,
    UNCHANGED = 3,
    OVERFULL = 4,
    CABINS_KEPT = 5,
    REROUTED = 7,
    MORE_TO_CATCH_UP = 4,

    TERMINAL_PROGRESS_MS = 100,
    LOG_PROGRESS_MS = 2000
};

// One time through a list of flights.
typedef struct {
    upload *sender;
    connection *service;
    const schedule *plan;
    const scheduled_flight *flights;
    size_t count, done;
    buffer batch;
    schedule rerouted; // To be sent again once their bookings have been told.
    bool has_changed;
} pass;

static void append_flight(pass *self, const scheduled_flight *flight) {
    const upload *sender = self->sender;
    uint8_t entry[ENTRY_BYTES] = {[ENTRY_ROWS] = flight->row_count};
    memcpy(entry, flight->key, sizeof flight->key);
    bool is_given = flight->seats != NOT_GIVEN;
    if (flight->kind != FLIGHT_LEG)
        entry[ENTRY_FLAGS] = flight->kind == FLIGHT_THROUGH ? IS_THROUGH : IS_CANCELLED;
    else if (!is_given && !sender->default_is_explicit)
        entry[ENTRY_FLAGS] = SEATS_ARE_GUESSED;
    store_be16(entry + ENTRY_DEPARTS, (uint16_t)flight->departs);
    store_be16(entry + ENTRY_ARRIVES, (uint16_t)flight->arrives);
    entry[ENTRY_OVERBOOKING] =
        sender->sets_overbooking ? sender->overbooking_percent : OVERBOOKING_AS_BEFORE;
    store_be24(entry + ENTRY_SEATS, (uint32_t)(is_given ? flight->seats : sender->default_seats));
    buffer_append(&self->batch, entry, sizeof entry);
    if (flight->row_count)
        buffer_append(&self->batch, schedule_rows(self->plan, flight),
                      (size_t)flight->row_count * ROW_BYTES);
}

static void warn(const scheduled_flight *flight, const char *text) {
    fprintf(stderr, "Line %u: %s %s.\n", flight->line, describe_flight(flight->key).text, text);
}

static void count_outcome(pass *self, const scheduled_flight *flight, char outcome) {
    upload *sender = self->sender;
    self->has_changed |= outcome != ADDED && outcome != UNCHANGED;
    if (outcome == REROUTED)
        schedule_add(&self->rerouted, flight);
    else if (flight->kind == FLIGHT_LEG)
        ++*(outcome == ADDED       ? &sender->added
            : outcome == UNCHANGED ? &sender->unchanged
                                   : &sender->changed);
    if (outcome == OVERFULL)
        warn(flight, "has sold more than its new seats, and sells no more until they fit");
    if (outcome == CABINS_KEPT)
        warn(flight, "keeps its old cabins: the new ones lack a class that has sales");
}

static bool send_batch(pass *self, failure *why) {
    buffer *batch = &self->batch;
    batch->length = 0;
    ebcdic_pad(buffer_extend(batch, FORMAT_BYTES), FORMAT_BYTES, "SCH1");
    if (getrandom(buffer_extend(batch, SECRET_BYTES), SECRET_BYTES, 0) != SECRET_BYTES)
        return fail(why, "cannot get random bytes: %s", strerror(errno));
    size_t end = self->done;
    while (end < self->count && batch->length < BATCH_BYTES)
        append_flight(self, &self->flights[end++]);
    tp360_request request = {
        .code = "SCHEDULE", .data = batch->data, .length = batch->length, .binary = true};
    tp360_reply reply;
    if (!connection_call(self->service, &request, &reply, why))
        return false;
    if (reply.return_code || reply.length != end - self->done)
        return fail(why, "the service declined the flights; is it of this version?");
    for (const char *outcome = reply.data; self->done < end; outcome++)
        count_outcome(self, &self->flights[self->done++], *outcome);
    return true;
}

static bool catch_up(connection *service, failure *why) {
    tp360_reply reply;
    do {
        if (!connection_ask(service, "CATCHUP", "", &reply, why))
            return false;
    } while (reply.return_code == MORE_TO_CATCH_UP);
    return true;
}

static bool send_all(pass *self, failure *why) {
    bool is_terminal = isatty(STDERR_FILENO), is_sent = true;
    uint64_t interval_ns = (is_terminal ? TERMINAL_PROGRESS_MS : LOG_PROGRESS_MS) * NS_PER_MS;
    uint64_t shown_ns = monotonic_ns();
    while (is_sent && self->done < self->count) {
        if (self->sender->shows_progress && monotonic_ns() - shown_ns >= interval_ns) {
            fprintf(stderr, "Sent %zu of %zu flights%c", self->done, self->count,
                    is_terminal ? '\r' : '\n');
            shown_ns = monotonic_ns();
        }
        is_sent = send_batch(self, why);
    }
    if (self->sender->shows_progress && is_terminal)
        fputs("\033[K", stderr);
    buffer_free(&self->batch);
    return is_sent && (!self->has_changed || catch_up(self->service, why));
}

bool upload_flights(upload *self, connection *service, const schedule *plan, size_t first,
                    failure *why) {
    pass all = {.sender = self, .service = service, .plan = plan}, again = all;
    all.flights = plan->flights + first;
    all.count = plan->count - first;
    bool is_sent = send_all(&all, why);
    again.flights = all.rerouted.flights;
    again.count = all.rerouted.count;
    is_sent = is_sent && send_all(&again, why);
    for (size_t at = 0; at < again.rerouted.count; at++)
        warn(&again.rerouted.flights[at], "has a new route, but agents hold seats on the old one");
    if (is_sent && again.rerouted.count)
        is_sent = fail(why, "flights with a new route stay cancelled while their seats are held");
    schedule_clear(&all.rerouted);
    schedule_clear(&again.rerouted);
    return is_sent;
}
