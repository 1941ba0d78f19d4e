// Ordinary symbols.
#include "emu360/asm/listing.h"
#include "emu360/asm/program.h"

#include <assert.h>

symbol *asm_symbol(assembler *self, slice name) {
    symbol *found = asm_names_find(&self->names, (name_key){SPACE_SYMBOL, 0, name}, sizeof *found);
    assert(found);
    return found;
}

bool asm_values_equal(const value *one, const value *other) {
    return one->number == other->number && one->term_count == other->term_count &&
           memcmp(one->terms, other->terms, one->term_count * sizeof one->terms[0]) == 0;
}

// Register names and mapped fields can give way. A label in generated code cannot.
static bool current_yields(const assembler *self) {
    const statement *current = &self->current;
    const location_counter *counter = self->program->counter;
    if (!current->yields)
        return false;
    if (counter && counter->section->kind == SECTION_DUMMY)
        return true;
    return current->verb->kind == VERB_EQU && !strchr(current->operand, '*');
}

static void report_duplicate(assembler *self, const symbol *subject) {
    const card *first = self->statements[subject->statement - 1].origin;
    asm_report(self, SEVERITY_ERROR, subject == self->current.label ? self->current.name : NULL,
               "%s is already defined, at %s:%u", asm_name_of(subject), first->file, first->line);
}

bool asm_claim(assembler *self, symbol *subject) {
    program *state = self->program;
    uint32_t here = (uint32_t)state->statement_index + 1;
    if (!subject->statement) {
        subject->next = state->symbols;
        state->symbols = subject;
        subject->has_value = false; // Look-ahead may have found another definition.
    } else if (subject->statement != here) {
        if (current_yields(self))
            return false;
        if (!subject->yields || subject->counter) {
            report_duplicate(self, subject);
            return false;
        }
        subject->has_value = false;
        state->is_unsettled = true;
    }
    subject->statement = here;
    subject->yields = current_yields(self);
    if (state->is_final && self->listing)
        subject->listed_number = asm_list_number(self);
    return true;
}

void asm_define(assembler *self, symbol *subject, const value *given,
                symbol_attributes attributes) {
    program *state = self->program;
    if (!asm_claim(self, subject))
        return;
    asm_layout_needs(self, given);
    bool has_changed = subject->attributes.length != attributes.length ||
                       subject->attributes.scale != attributes.scale;
    if (!given->is_unknown)
        has_changed |= !subject->has_value || !asm_values_equal(&subject->value, given);
    if (has_changed && state->pass > 1) {
        state->is_unsettled = true;
        state->moved_statement = state->statement_index + 1;
    }
    subject->attributes = attributes;
    if (given->is_unknown)
        return;
    subject->value = *given;
    subject->has_value = true;
}

void asm_define_label(assembler *self, symbol_attributes attributes) {
    if (!self->current.label)
        return;
    value here = asm_location(self);
    asm_define(self, self->current.label, &here, attributes);
}

int32_t asm_numeric_attribute(const symbol_attributes *attributes, char letter) {
    int32_t length = (int32_t)attributes->length, scale = attributes->scale;
    if (letter != 'I')
        return letter == 'L' ? length : scale;
    if (is_one_of(attributes->type, "FHG"))
        return 8 * length - scale - 1;
    if (is_one_of(attributes->type, "EDLK"))
        return 2 * (length - 1) - scale - (length > 8 ? 2 : 0);
    if (attributes->type == 'P')
        return 2 * length - scale - 1;
    return attributes->type == 'Z' ? length - scale : 0;
}
