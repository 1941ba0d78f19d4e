#include "tests/reservations/batch.h"

#include "emu360/base/ebcdic.h"

#include <ctype.h>

enum {
    LAST_DAY_OF_2012 = 15705,
    SECRET_BYTES = 36,
    ROW_BYTES = 8,
    IS_CANCELLED = 0x40,
    IS_THROUGH = 0x20
};

static void append_letters(buffer *out, const char *text, size_t length) {
    ebcdic_from_utf8(out, (byte_span){(const uint8_t *)text, length});
}

static void append_market(buffer *out, int day, const char *origin, const char *destination) {
    store_be16(buffer_extend(out, 2), (uint16_t)(LAST_DAY_OF_2012 + day));
    append_letters(out, origin, 3);
    append_letters(out, destination, 3);
}

static void append_time(buffer *out, int time) {
    store_be16(buffer_extend(out, 2), (uint16_t)(time < 0 ? time : time / 100 * 60 + time % 100));
}

static void append_word(buffer *out, uint8_t first_byte, long rest) {
    store_be32(buffer_extend(out, 4), (uint32_t)first_byte << 24 | (uint32_t)rest);
}

static void append_cabins(buffer *rows, const char *cabins) {
    while (isupper(*cabins)) {
        char *end;
        size_t classes = strcspn(cabins, "0123456789");
        long seats = strtol(cabins + classes, &end, 10);
        for (size_t at = 0; at < classes; at++) {
            append_word(rows, ebcdic_from_latin1[(uint8_t)cabins[at]], at ? 0 : seats);
            append_word(rows, ebcdic_from_latin1[(uint8_t)cabins[0]], 0);
        }
        cabins = end;
    }
}

void append_batch(buffer *out, const flight_plan *flight) {
    const char *cabins = flight->cabins ? flight->cabins : "";
    size_t legs = strlen(flight->airports) / 3 - 1;
    buffer rows = {0};
    for (size_t leg = 0; legs > 1 && leg < legs; leg++)
        append_market(&rows, flight->day, flight->airports + 3 * leg,
                      flight->airports + 3 * leg + 3);
    append_cabins(&rows, cabins);

    append_letters(out, "SCH1", 4);
    memset(buffer_extend(out, SECRET_BYTES), 1, SECRET_BYTES);
    append_market(out, flight->day, flight->airports, flight->airports + 3 * legs);
    append_letters(out, "AA  ", 4);
    store_be16(buffer_extend(out, 2), (uint16_t)flight->number);
    buffer_append_byte(out,
                       (flight->is_cancelled ? IS_CANCELLED : 0) | (legs > 1 ? IS_THROUGH : 0));
    buffer_append_byte(out, (uint8_t)(rows.length / ROW_BYTES));
    append_time(out, flight->departs);
    append_time(out, flight->arrives);
    append_word(out, (uint8_t)flight->overbooking, strtol(cabins, NULL, 10));
    buffer_append(out, buffer_text(&rows), rows.length);
    buffer_free(&rows);
}

int send_flight(desk *self, flight_plan flight) {
    buffer batch = {0};
    append_batch(&batch, &flight);
    tp360_reply reply = send_bytes(self, "SCHEDULE", batch.data, batch.length, true);
    buffer_free(&batch);
    cr_assert(reply.return_code == 0 && reply.length == 1);
    return reply.data[0];
}

void catch_up(desk *self) {
    uint32_t code = 4;
    while (code == 4)
        code = send_text(self, "CATCHUP", "").return_code;
    cr_assert_eq(code, 0);
}

void expire_holds(desk *self) {
    cr_assert_str_eq(send_text(self, "SETTINGS", "hold 0").data, "HOLD 0");
    catch_up(self);
    send_text(self, "SETTINGS", "HOLD 900");
}
