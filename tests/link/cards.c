#include "tests/link/cards.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"

#include <criterion/criterion.h>
#include <stdio.h>

static uint8_t *punch(link_fixture *self, const char *type, uint32_t id, uint32_t address) {
    uint8_t *card = memset(buffer_extend(&self->deck, 80), EBCDIC_BLANK, 80);
    card[0] = 0x02;
    ebcdic_pad(card + 1, 3, type);
    store_be24(card + 5, address);
    store_be16(card + 14, id);
    ebcdic_pad(card + 72, 8, "DECK0001");
    return card;
}

void punch_esd(link_fixture *self, uint32_t id, const char *name, uint8_t type, uint32_t address,
               uint32_t length) {
    uint8_t *card = punch(self, "ESD", type == LD ? BLANK : id, BLANK);
    store_be16(card + 10, type == ER ? 13 : 16);
    ebcdic_pad(card + 16, 8, name);
    card[24] = type;
    store_be24(card + 25, type == XD ? 0 : address);
    card[28] = type == XD ? address : EBCDIC_BLANK;
    store_be24(card + 29, length);
}

void punch_data(link_fixture *self, const char *type, uint32_t id, uint32_t address,
                const char *hex) {
    uint8_t *card = punch(self, type, id, address);
    uint16_t count = 0;
    for (; *(hex += strspn(hex, " ")); hex += 2)
        card[16 + count++] = strtoul((char[]){hex[0], hex[1], 0}, NULL, 16);
    store_be16(card + 10, count);
}

void punch_rld(link_fixture *self, uint32_t target, uint32_t section, uint8_t flag,
               uint32_t address) {
    char hex[40];
    snprintf(hex, sizeof hex, "%04X%04X%02X%06X", target, section, flag, address);
    punch_data(self, "RLD", BLANK, BLANK, hex);
}

uint8_t *punch_end(link_fixture *self, uint32_t id, uint32_t address) {
    uint8_t *card = punch(self, "END", id, address);
    ebcdic_pad(card + 32, 20, "15741SC103 020126352");
    return card;
}

void punch_statement(link_fixture *self, const char *text) {
    ebcdic_pad(buffer_extend(&self->deck, 80), 80, text);
}

void punch_routine(link_fixture *self, const char *name, uint32_t mark, const char *calls) {
    char *names = copy_text(calls), *rest = names, hex[9];
    uint32_t count = *calls != '\0';
    for (const char *at = calls; *at; at++)
        count += *at == ' ';
    punch_esd(self, 1, name, SD, 0, 4 + 4 * count);
    snprintf(hex, sizeof hex, "%08X", mark);
    punch_data(self, "TXT", 1, 0, hex);
    for (uint32_t number = 1; number <= count; number++) {
        punch_esd(self, 1 + number, strsep(&rest, " "), ER, 0, BLANK);
        punch_rld(self, 1 + number, 1, V_TYPE, 4 * number);
    }
    punch_end(self, BLANK, BLANK);
    free(names);
}

void link_inputs(link_fixture *self, const link_input *inputs, size_t count) {
    self->diagnostics.length = self->map.length = 0;
    self->options.diagnostics = &self->diagnostics;
    self->options.map = &self->map;
    load_module *module = link_module(inputs, count, &self->options, &self->return_code);
    load_module_destroy(self->module);
    free(self->image);
    self->module = module;
    self->image = module ? memset(allocate(module->length), 0xEE, module->length) : NULL;
    if (module)
        load_module_place(module, self->image, ORIGIN);
}

void link_deck(link_fixture *self) {
    link_inputs(self, &(link_input){.name = "deck", .deck = buffer_span(&self->deck)}, 1);
    self->deck.length = 0;
}

uint32_t word_at(const link_fixture *self, uint32_t offset) {
    cr_assert(self->module && offset + 4 <= self->module->length);
    return load_be32(self->image + offset);
}

void expect_message(link_fixture *self, int return_code, const char *text) {
    const char *said = buffer_text(&self->diagnostics);
    cr_assert(self->return_code == return_code && strstr(said, text), "wanted %d '%s', got %d '%s'",
              return_code, text, self->return_code, said);
    cr_assert(return_code || !*said, "%s", said);
}

void link_fixture_free(link_fixture *self) {
    buffer_free(&self->deck);
    buffer_free(&self->diagnostics);
    buffer_free(&self->map);
    load_module_destroy(self->module);
    free(self->image);
}
