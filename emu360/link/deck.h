// Reads the cards of one object module: ESD, TXT, RLD, SYM and END.
#pragma once

#include "emu360/link/object.h"

enum {
    CARD_BYTES = 80,
    OBJECT_CARD_MARK = 0x02, // In column 1.
};

// A zeroed struct is ready for a module's first card.
typedef struct {
    link_object object;
    uint32_t *symbol_of_id; // By ESDID: the symbol's number plus 1, or 0.
    size_t id_count, id_capacity;
    size_t text_bytes;
} deck_reader;

typedef enum {
    DECK_CONTINUES,
    DECK_ENDED, // `object` is complete.
    DECK_REFUSED,
} deck_state;

deck_state deck_read_card(deck_reader *self, const uint8_t *card, link_log *log);
void deck_reader_reset(deck_reader *self);
