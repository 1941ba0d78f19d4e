// Damaged entries and batches are accepted or declined, and leave the files in agreement.
#include "emu360/base/ebcdic.h"
#include "emu360/base/random.h"
#include "tests/reservations/batch.h"

static const flight_plan flights[] = {{1, 15, "JFKORD", 900, 1100, "J2YBQ6", 20, false},
                                      {1, 15, "ORDLAX", 1200, 1400, "8", 0, false},
                                      {1, 15, "JFKORDLAX", 900, 1400, NULL, 0, false},
                                      {2, 15, "JFKLAX", 1000, 1325, "20", 0, false},
                                      {2, 15, "JFKLAX", 1000, 1325, "20", 0, true},
                                      {2, 15, "JFKORDLAX", 1000, 1325, NULL, 0, false}};

static void damage(random_stream *random, buffer *text) {
    static const char likely[] = "0123456789ACEGHIKLNQRXYZ*-/.@ \\";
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
                                          "01Y3*",
                                          "01Q2LL",
                                          "0AA1Y15JANJFKLAXNN1",
                                          "0AA1Y15JANJFKORDLL1",
                                          "-LEE/KIM",
                                          "-2É'A/B/C",
                                          "-1@",
                                          "-1@O/P",
                                          "9555",
                                          "91@",
                                          "51@X",
                                          "7TAW29FEB/",
                                          "6P",
                                          "5NOTE",
                                          "E",
                                          "ER",
                                          "6P§ER",
                                          "I",
                                          "IR",
                                          "*ABCDEF",
                                          "*-LEE",
                                          "*-LEE/K",
                                          "*0",
                                          "*1",
                                          "*A",
                                          "*H",
                                          "XI",
                                          "X1-2",
                                          ".1HK",
                                          "4G1*",
                                          "4G1/2A",
                                          "4G2/2BC",
                                          "4GX1",
                                          "QC",
                                          "Q/5",
                                          "Q/17",
                                          "QR",
                                          "QN",
                                          "QXI",
                                          "HELP",
                                          ("I§0AA2Y15JANJFKLAXNN1§-LEE/KIM" DETAILS "§ER"),
                                          ("I§0AA1Y15JANJFKLAXLL1§-LEE/KIM" DETAILS "§ER")};
    for (uint32_t count = 1 + random_below(random, 3); count--;) {
        append_ebcdic(out, entries[random_below(random, COUNT_OF(entries))]);
        append_ebcdic(out, count ? "§" : "");
    }
}

static void make_batch(random_stream *random, buffer *out) {
    append_batch(out, &flights[random_below(random, COUNT_OF(flights))]);
}

static void make_position(random_stream *random, buffer *out) {
    (void)random;
    append_ebcdic(out, "AA 1 2013-01-15 JFK LAX 20");
}

static void make_setting(random_stream *random, buffer *out) {
    append_ebcdic(out, random_below(random, 2) ? "HOLD 0" : "HOLD 60");
}

// Sent as binary, the bytes reach the modules as they are, and every one of the 256 can occur.
static void send_random(desk *agent, random_stream *random, const char *code,
                        void (*make)(random_stream *, buffer *), int rounds) {
    buffer text = {0};
    int accepted_count = 0;
    for (int round = 0; round < rounds; round++) {
        text.length = 0;
        make(random, &text);
        for (uint32_t count = random_below(random, 3); count--;)
            damage(random, &text);
        size_t tail = round % 20 ? 0 : random_below(random, 2U << random_below(random, 15));
        for (bool is_uniform = round % 40; tail--;)
            buffer_append_byte(&text,
                               is_uniform ? text.data[text.length - 1] : random_next(random));
        tp360_reply reply = send_bytes(agent, code, text.data, text.length, true);
        cr_assert(reply.return_code == 0 || reply.return_code == 8);
        accepted_count += reply.return_code == 0;
    }
    cr_assert(0 < accepted_count && accepted_count < rounds, "%s", code);
    buffer_free(&text);
}

// TP360_LONG=1 runs it twenty times over.
Test(random_input, never_abends) {
    random_stream random = {2013};
    desk *agent = desk_open("2013-01-01", NULL);
    for (int round = getenv("TP360_LONG") ? 60 : 3; round--;) {
        for (size_t at = 0; at < 4; at++)
            send_flight(agent, flights[at]);
        send_random(agent, &random, "RES", make_entries, 400);
        send_random(agent, &random, "SCHEDULE", make_batch, 60);
        send_random(agent, &random, "SETTINGS", make_setting, 30);
        send_random(agent, &random, "RES", make_entries, 100);
        send_random(agent, &random, "FLIGHTS", make_position, 30);
        catch_up(agent);
    }
    desk_close(agent);
}
