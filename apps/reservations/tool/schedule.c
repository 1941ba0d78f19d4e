#include "apps/reservations/tool/schedule.h"

#include "apps/reservations/tool/csv_schedule.h"
#include "apps/reservations/tool/ssim.h"
#include "apps/reservations/tool/table.h"
#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    COMPLAINT_LIMIT = 1000
};

void schedule_add(schedule *self, const scheduled_flight *flight) {
    self->flights = grow_array(self->flights, &self->capacity, self->count + 1, sizeof *flight);
    self->flights[self->count++] = *flight;
}

void schedule_complain(schedule *self, size_t line, const failure *why) {
    if (self->bad_lines++ < COMPLAINT_LIMIT)
        fprintf(self->source->complaints, "%s:%zu: %s\n", self->source->path, line, why->text);
}

bool bad_field(failure *why, const char *title, const char *text, const char *right_form) {
    if (!*text)
        return fail(why, "the %s is missing", title);
    return fail(why, "the %s '%.40s' is not %s", title, text, right_form);
}

static int legs_of(const scheduled_flight *flight) {
    return flight->kind == FLIGHT_THROUGH ? flight->row_count : 1;
}

// Where a flight passes between two airports twice, the shorter way comes first and is kept.
static int compare_flights(const void *left, const void *right) {
    const scheduled_flight *one = left, *other = right;
    int order = memcmp(one->key, other->key, sizeof one->key);
    if (!order)
        order = legs_of(one) - legs_of(other);
    return order ? order : (one->line > other->line) - (one->line < other->line);
}

static bool are_alike(const schedule *self, const scheduled_flight *one,
                      const scheduled_flight *other) {
    return one->departs == other->departs && one->arrives == other->arrives &&
           one->seats == other->seats && one->row_count == other->row_count &&
           (!one->row_count || memcmp(schedule_rows(self, one), schedule_rows(self, other),
                                      (size_t)one->row_count * ROW_BYTES) == 0);
}

static void sort_and_drop_repeats(schedule *self, size_t line_count) {
    if (!self->count)
        return;
    qsort(self->flights, self->count, sizeof *self->flights, compare_flights);
    bool *is_named = allocate(line_count + 1); // One SSIM line can clash on many dates.
    size_t kept = 1;
    for (size_t at = 1; at < self->count; at++) {
        const scheduled_flight *flight = &self->flights[at], *last = &self->flights[kept - 1];
        if (memcmp(flight->key, last->key, sizeof last->key) != 0) {
            self->flights[kept++] = *flight;
        } else if (flight->kind == FLIGHT_THROUGH) {
            continue;
        } else if (are_alike(self, flight, last)) {
            self->repeats++;
        } else if (!is_named[flight->line]) {
            failure why;
            failure_set(&why, "%s is on line %u too, with other times or seats",
                        describe_flight(flight->key).text, last->line);
            schedule_complain(self, flight->line, &why);
            is_named[flight->line] = true;
        }
    }
    self->count = kept;
    free(is_named);
}

static size_t last_line(const schedule *self) {
    size_t last = 0;
    for (size_t at = 0; at < self->count; at++)
        last = self->flights[at].line > last ? self->flights[at].line : last;
    return last;
}

static bool check_whole(schedule *self, failure *why) {
    const char *path = self->source->path;
    sort_and_drop_repeats(self, last_line(self));
    if (self->bad_lines)
        return fail(why, "%s has %zu bad line%s%s; nothing was imported", path, self->bad_lines,
                    self->bad_lines == 1 ? "" : "s",
                    self->bad_lines > COMPLAINT_LIMIT ? ", of which the first 1000 are named" : "");
    return self->count || fail(why, "%s has no flights for passengers", path);
}

bool schedule_read(schedule *self, const schedule_source *source, failure *why) {
    buffer text = {0};
    self->source = source;
    bool is_read = table_read(source->path, &text, why);
    if (is_read)
        is_read = is_ssim(buffer_span(&text)) ? ssim_read(self, buffer_span(&text), why)
                                              : csv_schedule_read(self, buffer_span(&text), why);
    buffer_free(&text);
    return is_read && check_whole(self, why);
}

void schedule_clear(schedule *self) {
    free(self->flights);
    buffer_free(&self->rows);
    buffer_free(&self->omissions);
    buffer_free(&self->remarks);
}
