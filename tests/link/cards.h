// Punches decks card by card, as IBM's assemblers lay them out, and links them.
#pragma once

#include "emu360/link/linker.h"

enum {
    SD = 0x00,
    LD = 0x01,
    ER = 0x02,
    PC = 0x04,
    CM = 0x05,
    XD = 0x06,
    WX = 0x0A,
    BLANK = 0x404040,
    A_TYPE = 0x0C,
    V_TYPE = 0x1C,
    ORIGIN = 0x20000, // Where `image` is placed.
};

// A zeroed struct is ready. One link is made at a time.
typedef struct {
    buffer deck, diagnostics, map;
    link_options options;
    int return_code;
    load_module *module;
    uint8_t *image;
} link_fixture;

// For LD, `length` is the section's ESDID.
void punch_esd(link_fixture *self, uint32_t id, const char *name, uint8_t type, uint32_t address,
               uint32_t length);
// `hex` may have blanks.
void punch_data(link_fixture *self, const char *type, uint32_t id, uint32_t address,
                const char *hex);
void punch_rld(link_fixture *self, uint32_t target, uint32_t section, uint8_t flag,
               uint32_t address);
// Returns the card.
uint8_t *punch_end(link_fixture *self, uint32_t id, uint32_t address);
void punch_statement(link_fixture *self, const char *text);
// A whole object module: a word with `mark`, then a V-constant for each name in `calls`.
void punch_routine(link_fixture *self, const char *name, uint32_t mark, const char *calls);

// These replace the module and place it. link_deck empties the deck.
void link_inputs(link_fixture *self, const link_input *inputs, size_t count);
void link_deck(link_fixture *self);
uint32_t word_at(const link_fixture *self, uint32_t offset);
// Fails the test unless the last link gave this code, and a message with this in it.
void expect_message(link_fixture *self, int return_code, const char *text);
void link_fixture_free(link_fixture *self);
