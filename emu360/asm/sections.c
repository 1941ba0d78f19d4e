// Sections and their location counters. An external symbol is a section with no storage.
#include "emu360/asm/deck.h"
#include "emu360/asm/listing.h"
#include "emu360/asm/program.h"
#include "emu360/base/memory.h"

#include <assert.h>

enum {
    DOUBLEWORD = 8
};

static uint32_t rounded_up(uint32_t offset, uint32_t boundary) {
    return (offset + boundary - 1) & ~(boundary - 1);
}

static section *new_section(assembler *self, const char *name, section_kind kind) {
    program *state = self->program;
    if (state->section_count >= LIMIT_SECTIONS)
        asm_stop(self, "there are more than the limit of %d sections and external symbols",
                 LIMIT_SECTIONS);
    section *made = asm_arena_take(&self->memory, sizeof *made);
    *made = (section){.name = name,
                      .kind = kind,
                      .number = (uint16_t)++state->section_count,
                      .alignment = DOUBLEWORD,
                      .counter = {.section = made, .name = name},
                      .last_counter = &made->counter};
    state->sections = grow_array(state->sections, &state->section_capacity,
                                 state->section_count + 1, sizeof(section *));
    state->sections[state->section_count] = made;
    return made;
}

static section *unnamed_section(assembler *self, section_kind kind) {
    section **slot = &self->program->unnamed[kind];
    if (!*slot)
        *slot = new_section(self, "", kind);
    return *slot;
}

static void enter(program *state, location_counter *counter) {
    state->counter = counter->section->resumed = counter;
    state->has_control_section |= counter->section->kind == SECTION_CONTROL;
}

location_counter *asm_counter(assembler *self) {
    if (!self->program->counter)
        enter(self->program, &unnamed_section(self, SECTION_CONTROL)->counter);
    return self->program->counter;
}

value asm_address_in(const section *owner, uint32_t offset) {
    return (value){.number = (int32_t)offset, .term_count = 1, .terms = {{owner->number, 1}}};
}

value asm_location(assembler *self) {
    const location_counter *counter = asm_counter(self);
    return asm_address_in(counter->section, counter->position);
}

int32_t asm_assembled(const assembler *self, const value *given) {
    int64_t number = given->number;
    for (size_t at = 0; at < given->term_count; at++)
        number += (int64_t)self->program->sections[given->terms[at].section]->origin *
                  given->terms[at].factor;
    return (int32_t)(uint32_t)number;
}

bool asm_has_room(assembler *self, uint64_t bytes) {
    if (asm_counter(self)->position + bytes < LIMIT_ADDRESS)
        return true;
    asm_report(self, SEVERITY_ERROR, self->current.operand,
               "this takes %llu bytes, which would carry the section past the limit of 16 MiB",
               (unsigned long long)bytes);
    return false;
}

void asm_advance(assembler *self, uint32_t bytes) {
    location_counter *counter = asm_counter(self);
    counter->position += bytes;
    if (counter->position > counter->highest)
        counter->highest = counter->position;
}

void asm_emit(assembler *self, const uint8_t *bytes, size_t length) {
    const location_counter *counter = asm_counter(self);
    if (self->program->is_final && length) {
        if (counter->section->kind == SECTION_CONTROL)
            asm_deck_text(self, counter->section, counter->position, (byte_span){bytes, length});
        if (self->listing)
            asm_list_bytes(self, (byte_span){bytes, length});
    }
    asm_advance(self, (uint32_t)length);
}

void asm_align(assembler *self, uint32_t boundary, bool is_filled) {
    static const uint8_t zeros[DOUBLEWORD];
    location_counter *counter = asm_counter(self);
    if (boundary > counter->alignment)
        counter->alignment = boundary;
    uint32_t gap = rounded_up(counter->position, boundary) - counter->position;
    assert(gap < DOUBLEWORD);
    if (gap && is_filled && self->program->is_final && counter->section->kind == SECTION_CONTROL)
        asm_deck_text(self, counter->section, counter->position, (byte_span){zeros, gap});
    asm_advance(self, gap);
}

section *asm_external_reference(assembler *self, slice name) {
    section **slot =
        asm_names_find(&self->names, (name_key){SPACE_EXTERNAL, 0, name}, sizeof(section *));
    assert(slot);
    if (!*slot)
        *slot = new_section(self, asm_name_of(slot), SECTION_EXTERNAL);
    return *slot;
}

section *asm_named_section(assembler *self, symbol *name, section_kind kind) {
    section *owner = name->counter ? name->counter->section : NULL;
    bool is_first = name->statement == self->program->statement_index + 1;
    if (!is_first && owner && owner->symbol == name && owner->kind == kind &&
        kind != SECTION_EXTERNAL_DUMMY)
        return owner;
    if (!asm_claim(self, name))
        return NULL;
    if (!owner) {
        owner = kind >= SECTION_EXTERNAL ? asm_external_reference(self, slice_of(asm_name_of(name)))
                                         : new_section(self, asm_name_of(name), kind);
        owner->kind = kind;
        owner->symbol = name;
        name->counter = &owner->counter;
    }
    const char *type = kind == SECTION_EXTERNAL ? "T" : kind == SECTION_WEAK_EXTERNAL ? "$" : "J";
    value start = asm_address_in(owner, 0);
    asm_define(self, name, &start, (symbol_attributes){1, 0, *type});
    if (kind != SECTION_DUMMY || name->is_named_by_q)
        asm_deck_check_name(self, owner->name, self->current.name);
    return owner;
}

void asm_begin_section(assembler *self, section_kind kind) {
    symbol *name = self->current.label;
    section *owner = name ? asm_named_section(self, name, kind) : NULL;
    owner = owner ? owner : unnamed_section(self, kind);
    owner->is_read_only |= self->current.verb->kind == VERB_RSECT;
    enter(self->program, owner->resumed ? owner->resumed : &owner->counter);
}

void asm_begin_counter(assembler *self) {
    symbol *name = self->current.label;
    if (!name) {
        asm_report(self, SEVERITY_ERROR, NULL, "LOCTR needs a name");
        return;
    }
    if (!name->counter || name->counter->section->kind > SECTION_DUMMY) {
        if (!asm_claim(self, name))
            return;
        section *owner = asm_counter(self)->section;
        name->counter = asm_arena_take(&self->memory, sizeof(location_counter));
        *name->counter = (location_counter){.section = owner, .name = asm_name_of(name)};
        owner->last_counter = owner->last_counter->next = name->counter;
    }
    enter(self->program, name->counter);
    if (name->statement == self->program->statement_index + 1)
        asm_define_label(self, (symbol_attributes){1, 0, 'J'});
}

void asm_sections_rewind(assembler *self) {
    program *state = self->program;
    state->counter = NULL;
    state->has_control_section = false;
    for (size_t at = 1; at <= state->section_count; at++) {
        state->sections[at]->resumed = NULL;
        for (location_counter *each = &state->sections[at]->counter; each; each = each->next)
            each->position = each->highest = each->base;
    }
}

static uint64_t place_counters(program *state, section *owner) {
    uint64_t end = 0;
    for (location_counter *each = &owner->counter; each && end < LIMIT_ADDRESS; each = each->next) {
        uint32_t base = rounded_up((uint32_t)end, each->alignment ? each->alignment : 1);
        end = (uint64_t)base + each->highest - each->base;
        state->is_unsettled |= base != each->base;
        each->base = base;
    }
    return end;
}

void asm_sections_place(assembler *self) {
    program *state = self->program;
    uint32_t next = rounded_up(state->start_address, DOUBLEWORD);
    for (size_t at = 1; at <= state->section_count; at++) {
        section *each = state->sections[at];
        if (each->kind > SECTION_DUMMY)
            continue;
        uint64_t length = place_counters(state, each);
        each->origin = each->kind == SECTION_CONTROL ? next : 0;
        if (each->origin + length >= LIMIT_ADDRESS) {
            asm_stop(self, "the program is larger than the limit of 16 MiB");
            return;
        }
        each->length = (uint32_t)length;
        if (each->kind == SECTION_CONTROL)
            next = rounded_up(next + each->length, DOUBLEWORD);
    }
}
