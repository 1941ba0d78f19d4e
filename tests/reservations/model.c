// Seeded random conversations, schedule changes, failures and restarts against a simple model.
// The model keeps no inventory: whenever it needs a count, it goes through every booking.
#include "emu360/base/random.h"
#include "tests/reservations/batch.h"

#include <signal.h>
#include <stdio.h>

enum {
    LEGS = 3,
    THROUGH = LEGS, // Flies the first two legs.
    FLIGHTS,
    CLASSES = 5, // J in a cabin of its own, then Y, B, M and Q.
    AGENTS = 4,
    SEGMENTS = 4,
    PLACES = 4,
    BOOKINGS = 4000,
    STEPS = 2000,
    LONG_STEPS = 24000, // With TP360_LONG=1.
    RESTARTS = 2
};

typedef enum {
    SS,
    HK,
    KL,
    TK,
    LL, // From here on it has no seats.
    HL,
    UN,
    NO
} status;

typedef struct {
    int flight, class, departs, turn;
    status status;
    int place; // In row 2, from 1; 0 for none.
    status place_status;
} segment;

typedef struct {
    segment segments[SEGMENTS];
    int count, party, revision;
    int number; // From 1; 0 if it is not on file.
    bool is_changed, is_vacating[FLIGHTS][PLACES + 1];
    bool is_on_queue[2]; // Schedule change; waitlist cleared.
    locator name;
} booking;

typedef struct {
    desk *desk;
    random_stream random;
    flight_plan flights[FLIGHTS];
    booking filed[BOOKINGS + 1], in_hand[AGENTS];
    int filed_count, turn_count;
    int sold_out_count, crossed_count, cleared_count, taken_count, lapsed_count, accepted_count;
} model;

static const char *const markets[FLIGHTS] = {"JFKORD", "ORDLAX", "JFKSFO", "JFKLAX"};
static const char classes[] = "JYBMQ";

static int pick(model *self, int limit) {
    return (int)random_below(&self->random, limit);
}

static bool uses_leg(int flight, int leg) {
    return flight == leg || (flight == THROUGH && leg < 2);
}

// The filed bookings, and then those in hand.
static const booking *nth_booking(const model *self, int at) {
    return at < self->filed_count ? &self->filed[at + 1] : &self->in_hand[at - self->filed_count];
}

static int sold(const model *self, int leg, int first_class, int last_class) {
    int seats = 0;
    for (int at = 0; at < self->filed_count + AGENTS; at++) {
        const booking *trip = nth_booking(self, at);
        for (const segment *part = trip->segments; part < trip->segments + trip->count; part++)
            if (uses_leg(part->flight, leg) && first_class <= part->class &&
                part->class <= last_class &&
                (at < self->filed_count ? part->status < LL : part->status == SS))
                seats += trip->party;
    }
    return seats;
}

static int lesser(int one, int other) {
    return one < other ? one : other;
}

static int available_on_leg(const model *self, int leg, int class) {
    const flight_plan *plan = &self->flights[leg];
    int seats = class ? (int)strtol(plan->cabins + strlen("J2YBMQ"), NULL, 10) : 2;
    int limit = seats + seats * plan->overbooking / 100;
    int least = class ? limit : limit - sold(self, leg, 0, 0);
    for (int above = 1; above <= class; above++)
        least = lesser(least, (limit * (6 - above) + 4) / 5 - sold(self, leg, above, CLASSES));
    return least < 0 || plan->is_cancelled ? 0 : least;
}

static int available(const model *self, int flight, int class) {
    if (flight != THROUGH)
        return available_on_leg(self, flight, class);
    return lesser(available_on_leg(self, 0, class), available_on_leg(self, 1, class));
}

static bool is_taken(const model *self, int flight, int place) {
    for (int at = 0; at < self->filed_count + AGENTS; at++) {
        const booking *trip = nth_booking(self, at);
        for (const segment *part = trip->segments; part < trip->segments + trip->count; part++)
            if (part->place == place && (at < self->filed_count || part->place_status == SS) &&
                (uses_leg(part->flight, flight) || uses_leg(flight, part->flight)))
                return true;
    }
    return false;
}

// Returns whether anyone's waitlist cleared: that of the first in turn who fits.
static bool clear_one(model *self) {
    segment *first = NULL;
    booking *owner = NULL;
    for (booking *trip = &self->filed[1]; trip <= &self->filed[self->filed_count]; trip++)
        for (segment *part = trip->segments; part < trip->segments + trip->count; part++)
            if (part->status == HL && (!first || part->turn < first->turn) &&
                available(self, part->flight, part->class) >= trip->party) {
                first = part;
                owner = trip;
            }
    if (!first)
        return false;
    first->status = KL;
    owner->revision++;
    owner->is_on_queue[1] = true;
    return true;
}

static void sell(model *self, booking *trip) {
    segment part = {pick(self, FLIGHTS), pick(self, CLASSES), .status = pick(self, 4) ? SS : LL};
    const flight_plan *plan = &self->flights[part.flight];
    part.departs = plan->departs;
    for (int at = 0; at < trip->count; at++)
        if (at == SEGMENTS - 1 ||
            (trip->segments[at].flight == part.flight && trip->segments[at].class == part.class))
            return;
    int party = trip->party ? trip->party : 1 + pick(self, 2);
    const char *names = party == 1 ? "§-LEE/KIM" DETAILS : "§-2LEE/KIM/MIN" DETAILS;
    char message[128];
    snprintf(message, sizeof message, "0AA1%c15JAN%s%s%d%s", classes[part.class],
             markets[part.flight], part.status == LL ? "LL" : "NN", party,
             trip->party ? "" : names);
    int left = available(self, part.flight, part.class);
    if (plan->is_cancelled) {
        declined(self->desk, message, "HAS BEEN CANCELLED");
    } else if (part.status == SS && left < party) {
        declined(self->desk, message, left ? "NOT ENOUGH SEATS" : "SOLD OUT");
        self->sold_out_count++;
    } else {
        accepted(self->desk, message);
        trip->segments[trip->count++] = part;
        trip->party = party;
        trip->is_changed = true;
    }
}

static void vacate(booking *trip, segment *part) {
    if (part->place && part->place_status == HK)
        trip->is_vacating[part->flight][part->place] = true;
    part->place = 0;
    trip->is_changed = true;
}

static void cancel(model *self, booking *trip, int number) {
    char message[16];
    snprintf(message, sizeof message, "X%d", number);
    accepted(self->desk, message);
    segment *part = &trip->segments[number - 1];
    vacate(trip, part);
    memmove(part, part + 1, (size_t)(trip->count-- - number) * sizeof *part);
}

static void assign_seat(model *self, booking *trip, int number) {
    segment *part = &trip->segments[number - 1];
    int place = 1 + pick(self, PLACES);
    char message[24];
    snprintf(message, sizeof message, "4G%d/2%c", number, 'A' + place - 1);
    if (part->status >= LL || part->class == 0) {
        declined(self->desk, message, part->status >= LL ? "NOT CONFIRMED" : "NO SUCH SEAT");
        return;
    }
    booking before = *trip;
    vacate(trip, part);
    bool is_own = trip->is_vacating[part->flight][place];
    if (!is_own && is_taken(self, part->flight, place)) {
        declined(self->desk, message, "IS TAKEN");
        self->taken_count++;
        *trip = before;
        return;
    }
    accepted(self->desk, message);
    trip->is_vacating[part->flight][place] = false;
    part->place = place;
    part->place_status = is_own ? HK : SS;
}

static void change_segment(model *self, booking *trip) {
    int number = 1 + pick(self, trip->count), how = pick(self, 8);
    segment *part = &trip->segments[number - 1];
    char message[24];
    if (how < 3 && (part->status == KL || part->status == TK)) {
        snprintf(message, sizeof message, ".%dHK", number);
        accepted(self->desk, message);
        part->status = HK;
        trip->is_changed = true;
        self->accepted_count++;
    } else if (how < 2 && part->place) {
        snprintf(message, sizeof message, "4GX%d", number);
        accepted(self->desk, message);
        vacate(trip, part);
    } else if (how < 4) {
        assign_seat(self, trip, number);
    } else {
        cancel(self, trip, number);
    }
}

static bool is_spoilt(const model *self, const booking *trip) {
    for (const segment *part = trip->segments; part < trip->segments + trip->count; part++)
        if (part->status == NO || (part->place && part->place_status == NO) ||
            ((part->status == SS || part->status == LL) &&
             self->flights[part->flight].is_cancelled))
            return true;
    return false;
}

static void file(model *self, booking *trip) {
    trip->number = trip->number ? trip->number : ++self->filed_count;
    cr_assert(trip->number <= BOOKINGS);
    memcpy(trip->is_on_queue, self->filed[trip->number].is_on_queue, sizeof trip->is_on_queue);
    for (segment *part = trip->segments; part < trip->segments + trip->count; part++) {
        int departs = self->flights[part->flight].departs;
        if (part->status == SS) {
            part->status = part->departs == departs ? HK : TK;
            trip->is_on_queue[0] |= part->status == TK;
        } else if (part->status == LL) {
            part->status = HL;
            part->turn = ++self->turn_count;
        }
        part->departs = departs;
        part->place_status = HK;
    }
    trip->revision++;
    trip->is_changed = false;
    memset(trip->is_vacating, 0, sizeof trip->is_vacating);
    self->filed[trip->number] = *trip;
    *trip = (booking){0};
}

static void end(model *self, booking *trip) {
    if (!trip->number && !trip->count) {
        declined(self->desk, "6P§E", "NEED AN ITINERARY");
    } else if (trip->number && self->filed[trip->number].revision != trip->revision) {
        declined(self->desk, "6P§E", "SIMULTANEOUS");
        self->crossed_count++;
    } else if (is_spoilt(self, trip)) {
        declined(self->desk, "6P§E", ". CANCEL ");
    } else {
        trip->name = book(self->desk, "6P§E");
        file(self, trip);
    }
}

static void compare_itinerary(model *self, const booking *trip) {
    const char *shown = accepted(self->desk, "*I");
    if (strncmp(shown, "THE HOLD", 8) == 0)
        shown = strchr(shown, '\n') + 1;
    buffer expected = {0};
    for (int at = 0; at < trip->count; at++) {
        const segment *part = &trip->segments[at];
        buffer_printf(&expected, "%s%2d AA    1 %c 15JAN %s %.2s%d", at ? "\n" : "", at + 1,
                      classes[part->class], markets[part->flight],
                      &"SSHKKLTKLLHLUNNO"[2 * (size_t)part->status], trip -> party);
        size_t length = expected.length;
        cr_assert(strncmp(shown, buffer_text(&expected), length) == 0, "%s", shown);
        buffer_append(&expected, shown + length, strcspn(shown + length, "\n")); // The times.
        if (part->place)
            buffer_printf(&expected, "\n   SEATS 2%c%s", 'A' + part->place - 1,
                          part->place_status == NO ? "/NO" : "");
    }
    cr_assert_str_eq(shown, trip->count ? buffer_text(&expected) : "NO ITINERARY");
    buffer_free(&expected);
}

// Prefers bookings that still have flights, so that seats keep coming free.
static void retrieve(model *self, booking *trip) {
    const booking *wanted = &self->filed[1 + pick(self, self->filed_count)];
    for (int tries = 0; tries < 50 && !wanted->count; tries++)
        wanted = &self->filed[1 + pick(self, self->filed_count)];
    if (trip->is_changed) {
        declined(self->desk, wanted->name.text, "END (E) OR IGNORE");
    } else {
        assert_contains(accepted(self->desk, wanted->name.text), wanted->name.text + 1);
        *trip = *wanted;
    }
}

static void compare_availability(model *self) {
    int flight = pick(self, FLIGHTS);
    char message[24], line[64] = " 1 AA    1";
    snprintf(message, sizeof message, "115JAN%s", markets[flight]);
    for (int class = 0; class < CLASSES; class ++)
        snprintf(line + strlen(line), 8, " %c%c", classes[class],
                 '0' + lesser(available(self, flight, class), 9));
    snprintf(line + strlen(line), 8, " %s", markets[flight]);
    if (self->flights[flight].is_cancelled)
        cr_assert_null(strstr(send_text(self->desk, "RES", message).data, line));
    else
        assert_contains(accepted(self->desk, message), line);
}

static void work_queue(model *self, booking *trip) {
    int queue = pick(self, 2), count = 0;
    booking *first = NULL;
    for (int number = self->filed_count; number > 0; number--)
        if (self->filed[number].is_on_queue[queue]) {
            first = &self->filed[number];
            count++;
        }
    char line[40];
    snprintf(line, sizeof line, "%s %5d", queue ? "CLEARED" : "CHANGE ", count);
    assert_contains(accepted(self->desk, "QC"), line);
    if (first && !trip->is_changed) {
        assert_contains(accepted(self->desk, queue ? "Q/17" : "Q/5"), first->name.text + 1);
        accepted(self->desk, count > 1 ? "QR§QXI" : "QR");
        first->is_on_queue[queue] = false;
        *trip = (booking){0};
    }
}

static void time_out(model *self) {
    expire_holds(self->desk);
    for (booking *trip = self->in_hand; trip < self->in_hand + AGENTS; trip++)
        for (segment *part = trip->segments; part < trip->segments + trip->count; part++) {
            self->lapsed_count += part->status == SS;
            part->status = part->status == SS ? NO : part->status;
            part->place_status = part->place_status == SS ? NO : part->place_status;
        }
}

static void tell_booking(booking *trip, int flight, const flight_plan *plan) {
    for (segment *part = trip->segments; part < trip->segments + trip->count; part++) {
        if (part->flight != flight || part->status == UN ||
            (!plan->is_cancelled && part->departs == plan->departs))
            continue;
        part->departs = plan->departs;
        part->status = part->status == HK ? TK : part->status;
        if (plan->is_cancelled)
            *part = (segment){flight, part->class, .status = UN};
        trip->revision++;
        trip->is_on_queue[0] = true;
    }
}

static void change_schedule(model *self) {
    int flight = pick(self, FLIGHTS);
    for (int other = 0; other < FLIGHTS; other++)
        flight = self->flights[other].is_cancelled ? other : flight;
    flight_plan *plan = &self->flights[flight];
    plan->is_cancelled = !plan->is_cancelled && pick(self, 4) == 0;
    if (!plan->is_cancelled) {
        plan->departs += pick(self, 2) ? 0 : 1 - plan->departs % 2 * 2;
        plan->overbooking = 50 * pick(self, 2);
        if (flight != THROUGH)
            plan->cabins = pick(self, 2) ? "J2YBMQ6" : "J2YBMQ9";
    }
    send_flight(self->desk, *plan);
    catch_up(self->desk);
    for (int number = 1; number <= self->filed_count; number++)
        tell_booking(&self->filed[number], flight, plan);
}

static void take_step(model *self) {
    static const char *const terminals[AGENTS] = {"a", "b", "c", "d"};
    int agent = pick(self, AGENTS), choice = pick(self, 100);
    booking *trip = &self->in_hand[agent];
    self->desk->terminal = terminals[agent];
    if (choice < 17) {
        sell(self, trip);
    } else if (choice < 45) {
        if (trip->count)
            change_segment(self, trip);
    } else if (choice < 63) {
        end(self, trip);
    } else if (choice < 80 && self->filed_count) {
        retrieve(self, trip);
    } else if (choice < 85) {
        accepted(self->desk, "I");
        *trip = (booking){0};
    } else if (choice < 87) {
        declined(self->desk, "I§0AA1Y15JANJFKLAXLL1§-A/B" DETAILS "§ER§XI§ZZZ", "NOTHING WAS DONE");
    } else if (choice < 90) {
        work_queue(self, trip);
    } else if (choice < 91) {
        time_out(self);
    } else if (choice < 93) {
        change_schedule(self);
    } else {
        compare_availability(self);
    }
    while (clear_one(self))
        self->cleared_count++;
    if (trip->party)
        compare_itinerary(self, trip);
}

static void crash_and_restart(model *self) {
    uint64_t sequence = self->desk->sequence;
    connection_close(&self->desk->line);
    process_finish(&self->desk->running.server, SIGKILL);
    free(self->desk);
    self->desk = desk_open("2013-01-01", NULL);
    self->desk->sequence = sequence;
}

Test(model, random_conversations_agree_with_it) {
    static model self = {.random = {360},
                         .flights = {{1, 15, "JFKORD", 900, 1100, "J2YBMQ6", 0, false},
                                     {1, 15, "ORDLAX", 1200, 1400, "J2YBMQ9", 0, false},
                                     {1, 15, "JFKSFO", 1000, 1300, "J2YBMQ6", 50, false},
                                     {1, 15, "JFKORDLAX", 900, 1400, NULL, 0, false}}};
    self.desk = desk_open("2013-01-01", NULL);
    for (int flight = 0; flight < FLIGHTS; flight++)
        cr_assert_eq(send_flight(self.desk, self.flights[flight]), ADDED);
    int steps = getenv("TP360_LONG") ? LONG_STEPS : STEPS;
    for (int step = 1; step <= steps; step++) {
        take_step(&self);
        if (step % (steps / (RESTARTS + 1) + 1) == 0)
            crash_and_restart(&self);
    }
    cr_assert_eq(audited(self.desk, "bookings"), self.filed_count);
    cr_assert(self.sold_out_count && self.crossed_count && self.cleared_count && self.taken_count &&
                  self.lapsed_count && self.accepted_count,
              "the conversations were too tame");
    desk_close(self.desk);
}
