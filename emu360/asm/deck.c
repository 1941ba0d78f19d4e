// Writes OS/360 object decks: ESD, TXT, RLD and END cards of 80 bytes, blank where unused.
#include "emu360/asm/deck.h"

#include "emu360/asm/source.h"
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"

#include <assert.h>
#include <stdlib.h>

enum {
    CARD_BYTES = 80,
    OBJECT_CARD_MARK = 0x02,
    AT_ADDRESS = 5,
    AT_COUNT = 10,
    AT_ID = 14,
    AT_DATA = 16,
    AT_SEQUENCE = 72,
    DATA_BYTES = 56,
    ITEM_BYTES = 16,
    ITEMS_FOR_EACH_CARD = 3,
    RELOCATION_BYTES = 8,
    FLAG_SAME_IDS_FOLLOW = 0x01,
    FLAG_SUBTRACT = 0x02,
    LINE_COLUMNS = 71
};

static void add_external(deck *self, external_item added) {
    self->externals = grow_array(self->externals, &self->external_capacity,
                                 self->external_count + 1, sizeof added);
    self->externals[self->external_count++] = added;
}

static external_item item_for(const section *each) {
    static const uint8_t types[] = {
        [SECTION_CONTROL] = ESD_SECTION,      [SECTION_COMMON] = ESD_COMMON,
        [SECTION_DUMMY] = ESD_EXTERNAL_DUMMY, [SECTION_EXTERNAL_DUMMY] = ESD_EXTERNAL_DUMMY,
        [SECTION_EXTERNAL] = ESD_REFERENCE,   [SECTION_WEAK_EXTERNAL] = ESD_WEAK_REFERENCE,
    };
    uint8_t type =
        each->kind == SECTION_CONTROL && !*each->name ? ESD_PRIVATE_CODE : types[each->kind];
    uint8_t flag = type == ESD_EXTERNAL_DUMMY ? each->alignment - 1 : EBCDIC_BLANK;
    return (external_item){each->name, type, flag, each->esd_id, each->origin, each->length};
}

void asm_deck_start(assembler *self) {
    program *state = self->program;
    state->deck = allocate(sizeof(deck));
    uint16_t last_id = 0;
    for (size_t at = 1; at <= state->section_count; at++) {
        section *each = state->sections[at];
        if (each->kind == SECTION_DUMMY && !(each->symbol && each->symbol->is_named_by_q))
            continue;
        each->esd_id = ++last_id;
        add_external(state->deck, item_for(each));
    }
}

bool asm_deck_has_room(assembler *self, size_t bytes) {
    self->program->deck->output_bytes += bytes;
    if (self->program->deck->output_bytes > LIMIT_OUTPUT_BYTES)
        asm_stop(self, "the program generates more than the limit of %d MiB",
                 LIMIT_OUTPUT_BYTES >> 20);
    return !self->is_stopped;
}

static uint8_t *new_card(buffer *cards, const char *type) {
    uint8_t *made = memset(buffer_extend(cards, CARD_BYTES), EBCDIC_BLANK, CARD_BYTES);
    made[0] = OBJECT_CARD_MARK;
    ebcdic_pad(made + 1, 3, type);
    return made;
}

static const char *kept_file_name(assembler *self, const card *origin, const source_line *last) {
    if (last && self->program->deck->line_origin &&
        self->program->deck->line_origin->file == origin->file)
        return last->file;
    return asm_arena_text(self->result_memory, slice_of(origin->file));
}

static void note_line(assembler *self, const section *owner, uint32_t offset, uint32_t length) {
    deck *state = self->program->deck;
    assembly *result = self->result;
    const card *origin = self->current.origin;
    source_line *last = result->line_count ? &result->lines[result->line_count - 1] : NULL;
    bool is_same_line = last && state->line_origin == origin;
    if (is_same_line && state->line_section == owner && last->offset + last->length == offset) {
        last->length += length;
        return;
    }
    source_line added = {.offset = offset,
                         .length = length,
                         .line = origin->line,
                         .file = kept_file_name(self, origin, last),
                         .text = is_same_line ? last->text : NULL};
    memcpy(added.section, owner->name, strnlen(owner->name, NAME_BYTES));
    if (!added.text) {
        state->line_text.length = 0;
        asm_show_line(&state->line_text, asm_card_line(origin, 0), LINE_COLUMNS);
        added.text = asm_arena_text(self->result_memory, slice_of(buffer_text(&state->line_text)));
    }
    result->lines =
        grow_array(result->lines, &state->line_capacity, result->line_count + 1, sizeof added);
    result->lines[result->line_count++] = added;
    state->line_origin = origin;
    state->line_section = owner;
}

// A card with room, whose text ends at this address.
static uint8_t *text_card(assembler *self, uint16_t id, uint32_t address) {
    deck *state = self->program->deck;
    if (state->has_open_card) {
        uint8_t *last = state->text_cards.data + state->text_cards.length - CARD_BYTES;
        uint16_t count = load_be16(last + AT_COUNT);
        if (count < DATA_BYTES && load_be16(last + AT_ID) == id &&
            load_be24(last + AT_ADDRESS) + count == address)
            return last;
    }
    asm_deck_has_room(self, CARD_BYTES);
    uint8_t *made = new_card(&state->text_cards, "TXT");
    store_be24(made + AT_ADDRESS, address);
    store_be16(made + AT_COUNT, 0);
    store_be16(made + AT_ID, id);
    state->has_open_card = true;
    return made;
}

void asm_deck_text(assembler *self, const section *owner, uint32_t offset, byte_span bytes) {
    note_line(self, owner, offset, (uint32_t)bytes.length);
    for (size_t done = 0; done < bytes.length;) {
        uint8_t *target = text_card(self, owner->esd_id, owner->origin + offset + (uint32_t)done);
        size_t count = load_be16(target + AT_COUNT), taken = bytes.length - done;
        taken = taken < DATA_BYTES - count ? taken : DATA_BYTES - count;
        memcpy(target + AT_DATA + count, bytes.data + done, taken);
        store_be16(target + AT_COUNT, (uint16_t)(count + taken));
        done += taken;
    }
}

void asm_deck_relocation(assembler *self, relocation added) {
    deck *state = self->program->deck;
    const section *holder = self->program->counter->section;
    if (holder->kind != SECTION_CONTROL || !asm_deck_has_room(self, sizeof(relocation_item)))
        return;
    state->relocations = grow_array(state->relocations, &state->relocation_capacity,
                                    state->relocation_count + 1, sizeof(relocation_item));
    unsigned flag =
        added.kind << 4 | (added.length - 1) << 2 | (added.subtracts ? FLAG_SUBTRACT : 0);
    state->relocations[state->relocation_count++] =
        (relocation_item){added.target ? added.target->esd_id : 0, holder->esd_id, (uint8_t)flag,
                          holder->origin + added.offset};
}

size_t asm_deck_relocation_count(const assembler *self) {
    return self->program->deck->relocation_count;
}

void asm_deck_entry(assembler *self, const symbol *exported) {
    const section *owner = self->program->sections[exported->value.terms[0].section];
    add_external(self->program->deck,
                 (external_item){asm_name_of(exported), ESD_LABEL, EBCDIC_BLANK, owner->esd_id,
                                 (uint32_t)asm_assembled(self, &exported->value), 0});
}

void asm_deck_entry_point(assembler *self, const section *owner, uint32_t offset) {
    self->program->deck->entry_section = owner;
    self->program->deck->entry_offset = offset;
}

void asm_deck_punch(assembler *self, const char *text) {
    deck *state = self->program->deck;
    buffer *cards = self->program->has_control_section ? &state->text_cards : &state->first_cards;
    if (asm_deck_has_room(self, CARD_BYTES))
        ebcdic_pad(buffer_extend(cards, CARD_BYTES), CARD_BYTES, text);
    state->has_open_card = false;
}

void asm_deck_name(assembler *self, const char *name) {
    if (!self->program->deck->name && *name)
        self->program->deck->name = name;
}

void asm_deck_check_name(assembler *self, const char *name, const char *at) {
    size_t length = strlen(name);
    if (!self->program->is_final || length < NAME_BYTES)
        return;
    const char **holder = asm_names_find(
        &self->names, (name_key){SPACE_EXPORTED, 0, {name, NAME_BYTES}}, sizeof(const char *));
    assert(holder);
    if (*holder && strcmp(*holder, name) != 0)
        asm_report(self, SEVERITY_ERROR, at,
                   "an external name keeps only 8 characters, so %s and %s are both %.8s", *holder,
                   name, name);
    else if (!*holder && length > NAME_BYTES)
        asm_report(self, SEVERITY_WARNING, at,
                   "an external name keeps only 8 characters, so %s becomes %.8s", name, name);
    *holder = name;
}

static void write_external(uint8_t *target, size_t slot, const external_item *item) {
    uint8_t *field = target + AT_DATA + slot * ITEM_BYTES;
    ebcdic_pad(field, NAME_BYTES, item->name);
    field[8] = item->type;
    store_be24(field + 9, item->address);
    field[12] = item->flag;
    if (item->type != ESD_REFERENCE && item->type != ESD_WEAK_REFERENCE)
        store_be24(field + 13, item->type == ESD_LABEL ? item->id : item->length);
    if (!slot && item->type != ESD_LABEL) // Entry names come last, so no other kind follows one.
        store_be16(target + AT_ID, item->id);
    store_be16(target + AT_COUNT, (uint16_t)((slot + 1) * ITEM_BYTES));
}

static void write_externals(const deck *self, buffer *out) {
    uint8_t *target = NULL;
    for (size_t at = 0; at < self->external_count; at++) {
        if (at % ITEMS_FOR_EACH_CARD == 0)
            target = new_card(out, "ESD");
        write_external(target, at % ITEMS_FOR_EACH_CARD, &self->externals[at]);
    }
}

static void write_relocations(const deck *self, buffer *out) {
    uint8_t *target = NULL;
    size_t used = 0;
    for (size_t at = 0; at < self->relocation_count; at++) {
        const relocation_item *item = &self->relocations[at];
        bool shares_ids = at && item[-1].target_id == item->target_id &&
                          item[-1].position_id == item->position_id;
        if (!target || used + RELOCATION_BYTES / (shares_ids ? 2U : 1U) > DATA_BYTES) {
            target = new_card(out, "RLD");
            used = 0;
        }
        uint8_t *field = target + AT_DATA + used;
        if (shares_ids && used) {
            field[-4] |= FLAG_SAME_IDS_FOLLOW;
        } else {
            store_be16(field, item->target_id);
            store_be16(field + 2, item->position_id);
            field += 4;
        }
        field[0] = item->flag;
        store_be24(field + 1, item->address);
        used = (size_t)(field - target) + 4 - AT_DATA;
        store_be16(target + AT_COUNT, (uint16_t)used);
    }
}

static void write_end(const deck *self, buffer *out) {
    uint8_t *target = new_card(out, "END");
    const section *owner = self->entry_section;
    if (owner && owner->kind == SECTION_CONTROL) {
        store_be24(target + AT_ADDRESS, owner->origin + self->entry_offset);
        store_be16(target + AT_ID, owner->esd_id);
    } else if (owner) {
        ebcdic_pad(target + AT_DATA, NAME_BYTES, owner->name);
    }
}

static void number_cards(const deck *self, const buffer *cards) {
    const char *name = self->name ? self->name : "";
    size_t name_length = strnlen(name, NAME_BYTES), number = 0;
    for (uint8_t *each = cards->data; each < cards->data + cards->length; each += CARD_BYTES) {
        if (each[0] != OBJECT_CARD_MARK)
            continue;
        size_t rest = ++number;
        for (size_t at = NAME_BYTES; at-- > name_length; rest /= 10)
            each[AT_SEQUENCE + at] = ebcdic_from_latin1['0' + rest % 10];
        for (size_t at = 0; at < name_length; at++)
            each[AT_SEQUENCE + at] = ebcdic_from_latin1[(uint8_t)upper_case(name[at])];
    }
}

void asm_deck_finish(assembler *self) {
    const deck *state = self->program->deck;
    buffer *out = &self->result->deck;
    buffer_append(out, state->first_cards.data, state->first_cards.length);
    write_externals(state, out);
    buffer_append(out, state->text_cards.data, state->text_cards.length);
    write_relocations(state, out);
    write_end(state, out);
    number_cards(state, out);
}

void asm_deck_free(deck *self) {
    if (!self)
        return;
    free(self->externals);
    free(self->relocations);
    buffer_free(&self->first_cards);
    buffer_free(&self->text_cards);
    buffer_free(&self->line_text);
    free(self);
}
