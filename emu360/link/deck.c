// Cards give assembled addresses and ESDIDs. They are kept so until END, because a section's
// length may come only there and an RLD card may come before the text that it names.
#include "emu360/link/deck.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"

#include <stdlib.h>

// Offsets in a card.
enum {
    CARD_TYPE = 1,
    CARD_ADDRESS = 5,
    CARD_COUNT = 10,
    CARD_ID = 14,
    CARD_DATA = 16,
    END_LENGTH = 28,
    DATA_LIMIT_BYTES = 56,
};

enum {
    ESD_TYPE = 8,
    ESD_ADDRESS = 9,
    ESD_FLAG = 12,
    ESD_LENGTH = 13,
    ESD_ITEM_BYTES = 16,
    ESD_LIMIT_BYTES = 48,
};

enum {
    RLD_SAME_IDS = 0x01,
    RLD_SUBTRACT = 0x02,
    RLD_LATER_FORMS = 0xC0, // 8-byte and relative constants.
};

enum {
    BLANK_ID = 0x4040,
    BLANK_ADDRESS = 0x404040,
    ADDRESS_MASK = 0xFFFFFF,
};

static const struct {
    uint8_t type;
    bool is_named;
    symbol_kind kind;
    uint32_t alignment;
} esd_types[] = {
    {0x00, true, SYMBOL_SECTION, 8},   {0x01, true, SYMBOL_LABEL, 1},
    {0x02, true, SYMBOL_EXTERNAL, 1},  {0x04, false, SYMBOL_SECTION, 8},
    {0x05, true, SYMBOL_COMMON, 8},    {0x06, true, SYMBOL_PSEUDO_REGISTER, 1},
    {0x0A, true, SYMBOL_WEAK, 1},      {0x0D, true, SYMBOL_SECTION, 16},
    {0x0E, false, SYMBOL_SECTION, 16}, {0x0F, true, SYMBOL_COMMON, 16},
};

void deck_reader_reset(deck_reader *self) {
    object_free(&self->object);
    free(self->symbol_of_id);
    *self = (deck_reader){0};
}

static bool find_symbol(const deck_reader *self, uint32_t id, uint32_t *number, link_log *log) {
    if (id >= self->id_count || !self->symbol_of_id[id])
        return log_refusal(log, "no ESD card defines ESDID %u; is a card missing?", id);
    *number = self->symbol_of_id[id] - 1;
    return true;
}

static bool find_section(const deck_reader *self, uint32_t id, uint32_t *number, link_log *log) {
    if (!find_symbol(self, id, number, log))
        return false;
    const link_symbol *symbol = &self->object.symbols[*number];
    return symbol->kind == SYMBOL_SECTION ||
           log_refusal(log, "ESDID %u, %s, is not a control section", id, symbol_title(symbol));
}

static bool assign_id(deck_reader *self, uint32_t id, link_log *log) {
    self->symbol_of_id = grow_array(self->symbol_of_id, &self->id_capacity, id + 1, sizeof id);
    while (self->id_count <= id)
        self->symbol_of_id[self->id_count++] = 0;
    if (self->symbol_of_id[id])
        return log_refusal(log, "ESDID %u is defined twice; is an END card missing?", id);
    self->symbol_of_id[id] = (uint32_t)self->object.symbol_count + 1;
    return true;
}

static bool read_esd_item(deck_reader *self, const uint8_t *item, uint32_t *next_id,
                          link_log *log) {
    size_t row = 0;
    while (row < COUNT_OF(esd_types) && esd_types[row].type != item[ESD_TYPE])
        row++;
    if (row == COUNT_OF(esd_types))
        return log_refusal(log, "X'%02X' is not a type of ESD item", item[ESD_TYPE]);
    if (self->object.symbol_count >= SYMBOL_LIMIT)
        return log_refusal(log, "the deck has more than %d external names", SYMBOL_LIMIT);
    link_symbol symbol = {.kind = esd_types[row].kind,
                          .alignment = esd_types[row].alignment,
                          .rank = (uint32_t)self->object.symbol_count};
    if (esd_types[row].is_named)
        ebcdic_name(symbol.name, item, NAME_BYTES);
    uint32_t length = load_be24(item + ESD_LENGTH);
    if (symbol.kind == SYMBOL_LABEL) {
        symbol.address = load_be24(item + ESD_ADDRESS);
        symbol.section = length & UINT16_MAX;
    } else if (symbol.kind == SYMBOL_PSEUDO_REGISTER) {
        symbol.length = length;
        symbol.alignment = item[ESD_FLAG] + 1U;
    } else if (symbol_has_storage(&symbol)) {
        symbol.address = load_be24(item + ESD_ADDRESS);
        symbol.length = length;
    }
    if (!*symbol.name && !symbol_has_storage(&symbol))
        return log_refusal(log, "an ESD item has no name");
    if (symbol.kind != SYMBOL_LABEL && !assign_id(self, (*next_id)++, log))
        return false;
    object_add_symbol(&self->object, symbol);
    return true;
}

static bool read_count(const uint8_t *card, size_t limit, size_t *count, link_log *log) {
    *count = load_be16(card + CARD_COUNT);
    return *count <= limit || log_refusal(log, "the byte count, %zu, is over %zu", *count, limit);
}

static bool read_esd(deck_reader *self, const uint8_t *card, link_log *log) {
    size_t count;
    if (!read_count(card, ESD_LIMIT_BYTES, &count, log))
        return false;
    uint32_t next_id = load_be16(card + CARD_ID);
    for (size_t at = 0; at < count; at += ESD_ITEM_BYTES)
        if (!read_esd_item(self, card + CARD_DATA + at, &next_id, log))
            return false;
    return true;
}

// The bytes of a section at an assembled address, or NULL.
static uint8_t *reach_text(deck_reader *self, uint32_t number, uint32_t address, size_t count,
                           link_log *log) {
    link_symbol *section = &self->object.symbols[number];
    size_t end = (size_t)(address - section->address) + count;
    if (address < section->address || (section->length && end > section->length)) {
        log_message(log, LINK_SEVERE, "address %06X is outside section %s", address,
                    symbol_title(section));
        return NULL;
    }
    if (end > section->text.length) {
        size_t more = end - section->text.length;
        if ((self->text_bytes += more) > MODULE_LIMIT_BYTES) {
            log_message(log, LINK_SEVERE, "the sections add up to more than 16 MiB");
            return NULL;
        }
        memset(buffer_extend(&section->text, more), 0, more);
    }
    return section->text.data + end - count;
}

static bool read_txt(deck_reader *self, const uint8_t *card, link_log *log) {
    size_t count;
    uint32_t section;
    if (!read_count(card, DATA_LIMIT_BYTES, &count, log) ||
        !find_section(self, load_be16(card + CARD_ID), &section, log))
        return false;
    if (!count)
        return true;
    uint8_t *text = reach_text(self, section, load_be24(card + CARD_ADDRESS), count, log);
    if (text)
        memcpy(text, card + CARD_DATA, count);
    return text != NULL;
}

static bool read_rld_item(deck_reader *self, const uint8_t *ids, const uint8_t *item,
                          link_log *log) {
    if (item[0] & RLD_LATER_FORMS)
        return log_refusal(log, "RLD flag X'%02X' is for a later architecture", item[0]);
    address_constant constant = {.kind = item[0] >> 4 & 3,
                                 .length = (uint8_t)((item[0] >> 2 & 3) + 1),
                                 .subtract = item[0] & RLD_SUBTRACT,
                                 .target = NOT_FOUND};
    uint32_t address = load_be24(item + 1);
    if ((constant.kind != CONSTANT_CXD &&
         !find_symbol(self, load_be16(ids), &constant.target, log)) ||
        !find_section(self, load_be16(ids + 2), &constant.section, log) ||
        !reach_text(self, constant.section, address, constant.length, log))
        return false;
    constant.offset = address - self->object.symbols[constant.section].address;
    object_add_constant(&self->object, constant);
    return true;
}

static bool read_rld(deck_reader *self, const uint8_t *card, link_log *log) {
    size_t count;
    if (!read_count(card, DATA_LIMIT_BYTES, &count, log))
        return false;
    const uint8_t *data = card + CARD_DATA, *ids = NULL;
    for (size_t at = 0; at < count; at += 4) {
        if (!ids) {
            ids = data + at;
            at += 4;
        }
        if (at + 4 > count)
            return log_refusal(log, "the last RLD item is cut short");
        if (!read_rld_item(self, ids, data + at, log))
            return false;
        if (!(data[at] & RLD_SAME_IDS))
            ids = NULL;
    }
    return true;
}

static bool read_entry(deck_reader *self, const uint8_t *card, link_log *log) {
    link_object *object = &self->object;
    uint32_t id = load_be16(card + CARD_ID), address = load_be24(card + CARD_ADDRESS);
    if (id && id != BLANK_ID) {
        if (!find_symbol(self, id, &object->entry_symbol, log))
            return false;
        if (address != BLANK_ADDRESS)
            object->entry_offset = address - object->symbols[object->entry_symbol].address;
        object->has_entry = true;
    } else if (card[CARD_DATA] > EBCDIC_BLANK) {
        link_symbol symbol = {.kind = SYMBOL_EXTERNAL, .alignment = 1};
        ebcdic_name(symbol.name, card + CARD_DATA, NAME_BYTES);
        object->entry_symbol = object_add_symbol(object, symbol);
        object->has_entry = true;
    }
    return true;
}

static bool settle_symbol(deck_reader *self, link_symbol *symbol, uint32_t end_length,
                          link_log *log) {
    if (symbol->kind == SYMBOL_LABEL) {
        if (!find_section(self, symbol->section, &symbol->section, log))
            return false;
        symbol->offset =
            (symbol->address - self->object.symbols[symbol->section].address) & ADDRESS_MASK;
    } else if (symbol->kind == SYMBOL_SECTION && !symbol->length && symbol->text.length) {
        symbol->length =
            end_length > symbol->text.length ? end_length : (uint32_t)symbol->text.length;
    }
    return true;
}

static bool read_end(deck_reader *self, const uint8_t *card, link_log *log) {
    link_object *object = &self->object;
    uint32_t end_length = card[END_LENGTH] == 0 ? load_be32(card + END_LENGTH) : 0;
    link_symbol *empty_section = NULL;
    bool length_is_used = false;
    for (size_t at = 0; at < object->symbol_count; at++) {
        link_symbol *symbol = &object->symbols[at];
        if (symbol->kind == SYMBOL_SECTION && !symbol->length) {
            length_is_used |= symbol->text.length > 0;
            empty_section = symbol;
        }
        if (!settle_symbol(self, symbol, end_length, log))
            return false;
    }
    if (empty_section && !length_is_used)
        empty_section->length = end_length;
    for (size_t at = 0; at < object->constant_count; at++) {
        const address_constant *constant = &object->constants[at];
        if (constant->kind != CONSTANT_CXD)
            adjust_field(object->symbols[constant->section].text.data + constant->offset,
                         constant->length, object->symbols[constant->target].address,
                         !constant->subtract);
    }
    return read_entry(self, card, log);
}

deck_state deck_read_card(deck_reader *self, const uint8_t *card, link_log *log) {
    static const struct {
        const char *type;
        bool (*read)(deck_reader *, const uint8_t *, link_log *);
        deck_state state;
    } cards[] = {
        {"TXT", read_txt, DECK_CONTINUES}, {"RLD", read_rld, DECK_CONTINUES},
        {"ESD", read_esd, DECK_CONTINUES}, {"END", read_end, DECK_ENDED},
        {"SYM", NULL, DECK_CONTINUES},     {"XSD", NULL, DECK_CONTINUES},
    };
    char type[4];
    ebcdic_name(type, card + CARD_TYPE, 3);
    for (size_t at = 0; at < COUNT_OF(cards); at++)
        if (strcmp(type, cards[at].type) == 0)
            return !cards[at].read || cards[at].read(self, card, log) ? cards[at].state
                                                                      : DECK_REFUSED;
    log_message(log, LINK_SEVERE, "'%s' is not a type of object card; was the deck sent as text?",
                type);
    return DECK_REFUSED;
}
