// Seeded random conversations against a simple model of the inventory, and random input.
#include "emu360/base/ebcdic.h"
#include "emu360/base/random.h"
#include "tests/reservations/desk.h"

#include <stdio.h>

enum {
    FLIGHTS = 3,
    CLASSES = 4,
    AGENTS = 4,
    SEATS = 20,
    SEGMENTS = 16,
    BOOKINGS = 400,
    STEPS = 1500
};

static const char schedule[] = HEADER "2013-01-15,AA,1,JFK,LAX,09:00,12:25,20\n"
                                      "2013-01-15,AA,2,JFK,LAX,10:00,13:25,20\n"
                                      "2013-01-15,AA,3,JFK,LAX,11:00,14:25,20\n";

typedef struct {
    int flight, class;
    enum {
        ABSENT,
        HELD,
        CONFIRMED,
        CANCELLED
    } state;
} segment;

typedef struct {
    segment segments[SEGMENTS]; // Those that are ABSENT come last.
    int count, party, revision;
    int number; // From 1; 0 if it is not on file.
    bool is_changed;
    locator name;
} booking;

typedef struct {
    desk *desk;
    random_stream random;
    int sold[FLIGHTS][CLASSES];
    booking filed[BOOKINGS + 1], in_hand[AGENTS];
    int filed_count, sold_out_count, crossed_count;
} model;

static int pick(model *self, int limit) {
    return (int)random_below(&self->random, limit);
}

static int available(const model *self, int flight, int class) {
    int least = SEATS;
    for (int above = 0; above <= class; above++) {
        int room = SEATS * (5 - above) / 5;
        for (int below = above; below < CLASSES; below++)
            room -= self->sold[flight][below];
        least = room < least ? room : least;
    }
    return least;
}

// Gives back the seats of the segments in that state, and removes them.
static void release(model *self, booking *trip, unsigned state) {
    int kept = 0;
    for (int at = 0; at < trip->count; at++) {
        segment part = trip->segments[at];
        if (part.state == state)
            self->sold[part.flight][part.class] -= trip->party;
        else
            trip->segments[kept++] = part;
    }
    trip->count = kept;
}

static void sell(model *self, booking *trip) {
    segment part = {pick(self, FLIGHTS), pick(self, CLASSES), HELD};
    int party = trip->party ? trip->party : 1 + pick(self, 2);
    char message[128];
    const char *names = party == 1 ? "§-LEE/KIM" DETAILS : "§-2LEE/KIM/MIN" DETAILS;
    snprintf(message, sizeof message, "0AA%d%c15JANJFKLAXNN%d%s", part.flight + 1,
             "YBMQ"[part.class], party, trip -> party ? "" : names);
    int left = available(self, part.flight, part.class);
    if (trip->count == SEGMENTS) {
        declined(self->desk, message, "AT MOST 16");
    } else if (left < party) {
        declined(self->desk, message, left ? "NOT ENOUGH SEATS" : "SOLD OUT");
        self->sold_out_count++;
    } else {
        accepted(self->desk, message);
        trip->segments[trip->count++] = part;
        trip->party = party;
        trip->is_changed = true;
        self->sold[part.flight][part.class] += party;
    }
}

static void cancel(model *self, booking *trip) {
    int wanted = 1 + pick(self, 2), shown = 0;
    char message[16];
    snprintf(message, sizeof message, "X%d", wanted);
    for (int at = 0; at < trip->count; at++) {
        segment *part = &trip->segments[at];
        if (part->state != CANCELLED && ++shown == wanted) {
            accepted(self->desk, message);
            part->state = part->state == HELD ? ABSENT : CANCELLED;
            release(self, trip, ABSENT);
            trip->is_changed = true;
            return;
        }
    }
    declined(self->desk, message, "NO SUCH SEGMENT");
}

static void end(model *self, booking *trip) {
    if (!trip->number && !trip->count) {
        declined(self->desk, "6P§E", "NEED AN ITINERARY");
    } else if (trip->number && self->filed[trip->number].revision != trip->revision) {
        declined(self->desk, "6P§E", "SIMULTANEOUS");
        self->crossed_count++;
    } else {
        trip->name = book(self->desk, "6P§E");
        release(self, trip, CANCELLED);
        for (int at = 0; at < trip->count; at++)
            trip->segments[at].state = CONFIRMED;
        trip->number = trip->number ? trip->number : ++self->filed_count;
        cr_assert(trip->number <= BOOKINGS);
        trip->revision++;
        trip->is_changed = false;
        self->filed[trip->number] = *trip;
        *trip = (booking){0};
    }
}

static void retrieve(model *self, booking *trip) {
    if (!self->filed_count)
        return;
    int recent = self->filed_count < 4 || pick(self, 2) ? self->filed_count : 4;
    const booking *wanted = &self->filed[self->filed_count - pick(self, recent)];
    if (trip->is_changed) {
        declined(self->desk, wanted->name.text, "END (E) OR IGNORE");
    } else {
        assert_contains(accepted(self->desk, wanted->name.text), wanted->name.text + 1);
        *trip = *wanted;
    }
}

static void compare_availability(model *self) {
    const char *shown = accepted(self->desk, "115JANJFKLAX");
    for (int flight = 0; flight < FLIGHTS; flight++) {
        char line[64];
        int length = snprintf(line, sizeof line, "AA %4d", flight + 1);
        for (int class = 0; class < CLASSES; class ++) {
            int left = available(self, flight, class);
            length +=
                snprintf(line + length, 8, " %c%c", "YBMQ"[class], '0' + (left < 9 ? left : 9));
        }
        assert_contains(shown, line);
    }
}

static void take_step(model *self) {
    static const char *const terminals[AGENTS] = {"a", "b", "c", "d"};
    int agent = pick(self, AGENTS), choice = pick(self, 20);
    booking *trip = &self->in_hand[agent];
    self->desk->terminal = terminals[agent];
    if (choice < 4) {
        sell(self, trip);
    } else if (choice < 8) {
        cancel(self, trip);
    } else if (choice < 12) {
        end(self, trip);
    } else if (choice < 16) {
        retrieve(self, trip);
    } else if (choice < 17) {
        accepted(self->desk, "I");
        release(self, trip, HELD);
        *trip = (booking){0};
    } else if (choice < 18) {
        declined(self->desk, "I§0AA1Y15JANJFKLAXNN1§ZZZ", "NOTHING WAS DONE");
    } else {
        compare_availability(self);
    }
}

Test(model, random_conversations_agree_with_it) {
    static model self = {.random = {360}};
    self.desk = desk_open("2013-01-01", schedule);
    for (int step = 0; step < STEPS; step++)
        take_step(&self);
    long taken = 0;
    for (int at = 0; at < FLIGHTS * CLASSES; at++)
        taken += self.sold[at / CLASSES][at % CLASSES];
    cr_assert_eq(audited(self.desk, "seats sold") + audited(self.desk, "seats held"), taken);
    cr_assert_eq(audited(self.desk, "bookings"), self.filed_count);
    cr_assert(self.sold_out_count && self.crossed_count, "the conversations were too tame");
    desk_close(self.desk);
}

static void damage(random_stream *random, buffer *text) {
    static const char likely[] = "0123456789AEILNRXYZ*-/ \\";
    size_t at = random_below(random, text->length);
    uint32_t how = random_below(random, 8);
    if (how == 0)
        text->length = at + 1;
    else if (how < 3)
        text->data[at] = random_next(random);
    else
        text->data[at] =
            ebcdic_from_latin1[(uint8_t)likely[random_below(random, sizeof likely - 1)]];
}

static void append_ebcdic(buffer *out, const char *text) {
    ebcdic_from_utf8(out, (byte_span){(const uint8_t *)text, strlen(text)});
}

static void make_entries(random_stream *random, buffer *out) {
    static const char *const entries[] = {"115JANJFKLAX",
                                          "115JANJFKLAX930A-Q",
                                          "1*",
                                          "01Y1",
                                          "0AA1Y15JANJFKLAXNN1",
                                          "-LEE/KIM",
                                          "-2É'A/B/C",
                                          "9555",
                                          "7TAW29FEB/",
                                          "6P",
                                          "5NOTE",
                                          "E",
                                          "ER",
                                          "I",
                                          "IR",
                                          "*ABCDEF",
                                          "*-LEE",
                                          "*-LEE/K",
                                          "*1",
                                          "*A",
                                          "XI",
                                          "X1-2",
                                          "HELP",
                                          ("I§0AA2Y15JANJFKLAXNN1§-LEE/KIM" DETAILS "§ER")};
    for (uint32_t count = 1 + random_below(random, 3); count--;) {
        append_ebcdic(out, entries[random_below(random, COUNT_OF(entries))]);
        append_ebcdic(out, count ? "§" : "");
    }
}

static void make_batch(random_stream *random, buffer *out) {
    (void)random;
    append_ebcdic(out, "SCH1");
    memset(buffer_extend(out, 36), 1, 36);
    store_be16(buffer_extend(out, 2), 15720);
    append_ebcdic(out, "JFKLAXAA  ");
    buffer_append(out, "\0\1\0\0\2\0\3\0\0\0\0\x14", 12);
}

static void make_position(random_stream *random, buffer *out) {
    (void)random;
    append_ebcdic(out, "AA 1 2013-01-15 JFK LAX 20");
}

// Sent as binary, the bytes reach the modules as they are, and every one of the 256 can occur.
static void send_random(desk *agent, const char *code, void (*make)(random_stream *, buffer *),
                        int rounds) {
    random_stream random = {2013};
    buffer text = {0};
    int accepted_count = 0;
    for (int round = 0; round < rounds; round++) {
        text.length = 0;
        make(&random, &text);
        for (uint32_t count = random_below(&random, 3); count--;)
            damage(&random, &text);
        size_t tail = round % 20 ? 0 : random_below(&random, 2U << random_below(&random, 15));
        for (bool is_uniform = round % 40; tail--;)
            buffer_append_byte(&text,
                               is_uniform ? text.data[text.length - 1] : random_next(&random));
        tp360_reply reply = send_bytes(agent, code, text.data, text.length, true);
        cr_assert(reply.return_code == 0 || reply.return_code == 8);
        accepted_count += reply.return_code == 0;
    }
    cr_assert(rounds / 20 < accepted_count && accepted_count < rounds, "%s", code);
    buffer_free(&text);
}

Test(model, random_input_never_abends) {
    desk *agent = desk_open("2013-01-01", schedule);
    send_random(agent, "SCHEDULE", make_batch, 300);
    send_random(agent, "FLIGHTS", make_position, 150);
    send_random(agent, "RES", make_entries, 2000);
    desk_close(agent);
}
