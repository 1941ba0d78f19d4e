// modules/load.asm defines the batch and its outcomes.
#include "apps/reservations/tool/upload.h"

#include "emu360/base/clock.h"
#include "emu360/base/ebcdic.h"

#include <errno.h>
#include <sys/random.h>
#include <unistd.h>

enum {
    BATCH_FLIGHTS = 2000,
    FORMAT_BYTES = 4,
    SECRET_BYTES = 36,

    ENTRY_FLAGS = 14,
    ENTRY_DEPARTS = 16,
    ENTRY_ARRIVES = 18,
    ENTRY_SEATS = 20,
    ENTRY_BYTES = 24,
    SEATS_ARE_GUESSED = 0x80,

    ADDED = 1,
    UNCHANGED = 3,
    OVERFULL = 4,

    TERMINAL_PROGRESS_MS = 100,
    LOG_PROGRESS_MS = 2000
};

static void append_flight(const upload *self, buffer *batch, const scheduled_flight *flight) {
    uint8_t entry[ENTRY_BYTES] = {0};
    memcpy(entry, flight->key, sizeof flight->key);
    bool is_given = flight->seats != NOT_GIVEN;
    entry[ENTRY_FLAGS] = is_given || self->default_is_explicit ? 0 : SEATS_ARE_GUESSED;
    store_be16(entry + ENTRY_DEPARTS, (uint16_t)flight->departs);
    store_be16(entry + ENTRY_ARRIVES, (uint16_t)flight->arrives);
    store_be32(entry + ENTRY_SEATS, (uint32_t)(is_given ? flight->seats : self->default_seats));
    buffer_append(batch, entry, sizeof entry);
}

static void count_outcome(upload *self, const scheduled_flight *flight, char outcome) {
    if (outcome == ADDED)
        self->added++;
    else if (outcome == UNCHANGED)
        self->unchanged++;
    else
        self->changed++;
    if (outcome == OVERFULL)
        fprintf(stderr,
                "Line %u: %s has sold more than its new seats, and is now just full. "
                "Move passengers, then import again.\n",
                flight->line, describe_flight(flight->key).text);
}

static bool send_batch(upload *self, connection *service, buffer *batch,
                       const scheduled_flight *flights, size_t count, failure *why) {
    batch->length = 0;
    ebcdic_pad(buffer_extend(batch, FORMAT_BYTES), FORMAT_BYTES, "SCH1");
    if (getrandom(buffer_extend(batch, SECRET_BYTES), SECRET_BYTES, 0) != SECRET_BYTES)
        return fail(why, "cannot get random bytes: %s", strerror(errno));
    for (size_t at = 0; at < count; at++)
        append_flight(self, batch, &flights[at]);
    tp360_request request = {
        .code = "SCHEDULE", .data = batch->data, .length = batch->length, .binary = true};
    tp360_reply reply;
    if (!connection_call(service, &request, &reply, why))
        return false;
    if (reply.return_code || reply.length != count)
        return fail(why, "the service declined the flights; is it of this version?");
    for (size_t at = 0; at < count; at++)
        count_outcome(self, &flights[at], reply.data[at]);
    return true;
}

bool upload_flights(upload *self, connection *service, const scheduled_flight *flights,
                    size_t count, failure *why) {
    bool is_terminal = isatty(STDERR_FILENO), is_sent = true;
    uint64_t interval_ns = (is_terminal ? TERMINAL_PROGRESS_MS : LOG_PROGRESS_MS) * NS_PER_MS;
    uint64_t shown_ns = monotonic_ns();
    buffer batch = {0};
    for (size_t done = 0; done < count && is_sent; done += BATCH_FLIGHTS) {
        if (self->shows_progress && monotonic_ns() - shown_ns >= interval_ns) {
            fprintf(stderr, "Sent %zu of %zu flights%c", done, count, is_terminal ? '\r' : '\n');
            shown_ns = monotonic_ns();
        }
        size_t size = count - done < BATCH_FLIGHTS ? count - done : BATCH_FLIGHTS;
        is_sent = send_batch(self, service, &batch, flights + done, size, why);
    }
    if (self->shows_progress && is_terminal)
        fputs("\033[K", stderr);
    buffer_free(&batch);
    return is_sent;
}
