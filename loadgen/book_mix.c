// Each message books one seat on a flight drawn at random. A flight leaves the draw once all its
// seats have been asked for, so a run measures bookings for as long as there are seats.
#include "emu360/base/memory.h"
#include "loadgen/entries.h"
#include "loadgen/mixes.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    workload methods;
    random_stream random;
    flight *flights; // Those with seats left come first.
    flight *next_flight;
    uint32_t count, open_count;
} book_mix;

static void close_flight(book_mix *self, flight *full) {
    flight last = self->flights[--self->open_count];
    self->flights[self->open_count] = *full;
    *full = last;
}

// One request ahead, because a long list is seldom in the cache.
static void draw_flight(book_mix *self) {
    uint32_t choices = self->open_count ? self->open_count : self->count;
    self->next_flight = &self->flights[random_below(&self->random, choices)];
    __builtin_prefetch(self->next_flight);
}

static size_t next_booking(workload *methods, uint32_t terminal, char *text) {
    (void)terminal;
    book_mix *self = (book_mix *)methods;
    flight *wanted = self->next_flight;
    char *end = stpcpy(write_direct_sell(text, wanted, 1), "§");
    end = stpcpy(write_names(end, &self->random, 1), "§");
    end = stpcpy(write_phone(end, &self->random), "§7TAW/§6P§E");
    if (self->open_count && --wanted->seats_left == 0)
        close_flight(self, wanted);
    draw_flight(self);
    return (size_t)(end - text);
}

static outcome judge_booking(workload *methods, uint32_t terminal, const tp360_reply *reply) {
    (void)methods;
    (void)terminal;
    outcome verdict = judge_entry(reply);
    if (verdict != OUTCOME_ACCEPTED)
        return verdict;
    return find_locator(reply) ? OUTCOME_BOOKED : OUTCOME_ERROR;
}

static void destroy(workload *methods) {
    free(((book_mix *)methods)->flights);
    free(methods);
}

workload *book_mix_new(const flight_list *flights, uint64_t seed) {
    book_mix *self = allocate(sizeof *self);
    *self = (book_mix){
        .methods = {.code = "RES",
                    .next = next_booking,
                    .judge = judge_booking,
                    .destroy = destroy},
        .random = {seed},
        .flights = allocate(flights->count * sizeof(flight)),
        .count = (uint32_t)flights->count,
        .open_count = (uint32_t)flights->count,
    };
    memcpy(self->flights, flights->flights, flights->count * sizeof(flight));
    for (uint32_t at = self->count; at-- > 0;)
        if (!self->flights[at].seats_left)
            close_flight(self, &self->flights[at]);
    draw_flight(self);
    return &self->methods;
}
