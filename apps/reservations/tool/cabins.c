#include "apps/reservations/tool/cabins.h"

#include "emu360/base/ebcdic.h"

#include <ctype.h>

enum {
    LETTERS = 26,
    ROW_LETTER = 0,
    ROW_SEATS = 1,
    ROW_CABIN = 4
};

typedef struct {
    char letters[LETTERS + 1];
    int seats[LETTERS];
    int total;
} letter_list;

// Reads letters, each perhaps with seats. A doubled letter ends the list: VV starts a version's
// name, and LL and PP the containers and pallets. So does XX, which says that the list is too long.
static bool read_letters(const char *text, letter_list *list) {
    *list = (letter_list){0};
    for (size_t count = 0; *(text += strspn(text, " /,-")); count++) {
        char letter = (char)toupper((unsigned char)*text++);
        if (letter < 'A' || letter > 'Z')
            return false;
        if (toupper((unsigned char)*text) == letter)
            return true;
        if (strchr(list->letters, letter))
            return false;
        list->letters[count] = letter;
        for (; isdigit((unsigned char)*text); text++)
            if ((list->seats[count] = list->seats[count] * 10 + *text - '0') > SEAT_LIMIT)
                return false;
        list->total += list->seats[count];
    }
    return list->total <= SEAT_LIMIT;
}

static void add_class(schedule *plan, scheduled_flight *flight, char letter, char cabin,
                      int seats) {
    uint8_t row[ROW_BYTES] = {[ROW_LETTER] = ebcdic_from_latin1[(uint8_t)letter],
                              [ROW_CABIN] = ebcdic_from_latin1[(uint8_t)cabin]};
    store_be24(row + ROW_SEATS, (uint32_t)seats);
    buffer_append(&plan->rows, row, sizeof row);
    flight->row_count++;
}

static void add_cabin(schedule *plan, scheduled_flight *flight, const letter_list *cabins,
                      size_t place, const char *classes) {
    char cabin = cabins->letters[place], owner = cabins->letters[0];
    add_class(plan, flight, cabin, cabin, cabins->seats[place]);
    for (; *classes; classes++) {
        if (strchr(cabins->letters, *classes))
            owner = *classes;
        else if (owner == cabin)
            add_class(plan, flight, *classes, cabin, 0);
    }
}

bool cabins_read(schedule *plan, const char *cabins, const char *classes, scheduled_flight *flight,
                 failure *why) {
    letter_list layout, offered;
    if (!read_letters(cabins, &layout))
        return bad_field(why, "cabin layout", cabins, "letters with seats, like J14Y316");
    if (!read_letters(classes, &offered))
        return bad_field(why, "list of classes", classes, "letters, each once, like JYBM");
    if (!layout.total)
        layout = offered;
    flight->seats = layout.total ? layout.total : NOT_GIVEN;
    flight->first_row = (uint32_t)(plan->rows.length / ROW_BYTES);
    for (size_t at = 0; layout.letters[at]; at++)
        if (layout.seats[at])
            add_cabin(plan, flight, &layout, at, offered.letters);
    return true;
}
