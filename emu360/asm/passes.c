// Drives the passes that program.h describes.
#include "emu360/asm/deck.h"
#include "emu360/asm/listing.h"
#include "emu360/asm/program.h"
#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    BYTES_FOR_EACH_STEP = 16
};

static void begin_pass(assembler *self) {
    program *state = self->program;
    state->pass++;
    state->is_unsettled = false;
    state->pool = NULL;
    state->pool_tail = &state->pool;
    state->pool_number = 0;
    state->print = (print_options){.is_on = true, .shows_generated = true};
    asm_sections_rewind(self);
}

void asm_program_start(assembler *self) {
    self->program = allocate(sizeof(program));
    begin_pass(self);
}

static void assemble_statement(assembler *self, size_t index) {
    const statement *current = &self->current;
    self->program->statement_index = index;
    self->program->instruction_length = 1;
    scanner in = scanner_at(self, current->operand);
    if (*current->name && !current->label && current->verb->kind != VERB_TITLE)
        asm_object(&in, current->name,
                   "%.80s is not a valid name: a name has up to %d letters, digits, and the signs "
                   "$ # @ _, and does not start with a digit",
                   current->name, LIMIT_NAME_LENGTH);
    if (current->verb->kind == VERB_INSTRUCTION)
        asm_instruction(&in, &current->verb->instruction);
    else
        asm_directive(&in, current->verb->kind);
}

void asm_accept_statement(assembler *self) {
    slice name = slice_of(self->current.name);
    self->current.label = asm_is_name(name) ? asm_symbol(self, name) : NULL;
    asm_add_statement(self, &self->current);
    if (!asm_spend(self, strlen(self->current.operand) / BYTES_FOR_EACH_STEP))
        return;
    self->reporting = REPORT_NOTHING;
    assemble_statement(self, self->statement_count - 1);
    self->reporting = REPORT_LATER;
}

static void run_layout_pass(assembler *self) {
    begin_pass(self);
    for (size_t at = 0; at < self->statement_count && !self->is_stopped; at++) {
        self->current = self->statements[at];
        if (self->current.verb &&
            asm_spend(self, 1 + strlen(self->current.operand) / BYTES_FOR_EACH_STEP))
            assemble_statement(self, at);
    }
    asm_sections_place(self);
}

static void settle_layout(assembler *self) {
    program *state = self->program;
    self->reporting = REPORT_NOTHING;
    asm_sections_place(self);
    while (state->is_unsettled && state->pass < LIMIT_LAYOUT_PASSES && !self->is_stopped)
        run_layout_pass(self);
    if (!state->is_unsettled)
        return;
    if (state->moved_statement)
        self->current = self->statements[state->moved_statement - 1];
    asm_stop(self,
             "this value has not settled in %d passes; it rests on itself, or on a very long "
             "chain of later definitions",
             LIMIT_LAYOUT_PASSES);
}

static void run_final_pass(assembler *self) {
    program *state = self->program;
    self->reporting = REPORT_NOW;
    asm_deck_start(self);
    begin_pass(self);
    state->is_final = true;
    for (size_t at = 0; at < self->statement_count && !self->is_stopped; at++) {
        self->current = self->statements[at];
        if (self->current.message) {
            asm_deliver(self, &self->current);
            continue;
        }
        if (self->listing)
            asm_list_begin(self);
        if (self->current.verb)
            assemble_statement(self, at);
        if (self->listing)
            asm_list_end(self);
    }
    if (!self->is_stopped)
        asm_deck_finish(self);
}

void asm_finish_passes(assembler *self) {
    if (!self->is_stopped)
        settle_layout(self);
    if (!self->is_stopped) {
        run_final_pass(self);
        return;
    }
    // Half a program would only add messages about what the other half defines.
    for (size_t at = 0; at < self->statement_count; at++)
        if (self->statements[at].message)
            asm_deliver(self, &self->statements[at]);
}

void asm_program_free(assembler *self) {
    program *state = self->program;
    asm_deck_free(state->deck);
    buffer_free(&state->bytes);
    buffer_free(&state->pattern);
    free(state->pushed_usings);
    free(state->sections);
    free(state);
}

typedef struct {
    report_mode reporting;
    bool is_probing;
} outer_state;

static outer_state begin_probe(assembler *self) {
    outer_state outer = {self->reporting, self->program->is_probing};
    self->reporting = REPORT_NOTHING;
    self->program->is_probing = true;
    return outer;
}

static void end_probe(assembler *self, outer_state outer) {
    self->reporting = outer.reporting;
    self->program->is_probing = outer.is_probing;
}

static symbol_attributes attributes_by_verb(const verb *meaning) {
    switch (meaning->kind) {
    case VERB_INSTRUCTION:
        return (symbol_attributes){
            instruction_length((uint8_t)(meaning->instruction.info->opcode >> 8)), 0, 'I'};
    case VERB_CCW:
    case VERB_CCW0:
    case VERB_CCW1:
        return (symbol_attributes){8, 0, 'W'};
    case VERB_CXD:
        return (symbol_attributes){4, 0, 'A'};
    case VERB_CNOP:
        return (symbol_attributes){1, 0, 'I'};
    case VERB_COM:
    case VERB_CSECT:
    case VERB_DSECT:
    case VERB_DXD:
    case VERB_LOCTR:
    case VERB_RSECT:
    case VERB_START:
        return (symbol_attributes){1, 0, 'J'};
    case VERB_EXTRN:
        return (symbol_attributes){1, 0, 'T'};
    case VERB_WXTRN:
        return (symbol_attributes){1, 0, '$'};
    case VERB_CALL:
    case VERB_UNKNOWN:
        return (symbol_attributes){1, 0, 'M'};
    default:
        return (symbol_attributes){1, 0, 'U'};
    }
}

void asm_probe_definition(assembler *self, symbol *wanted, const verb *meaning,
                          const char *operand) {
    outer_state outer = begin_probe(self);
    scanner in = scanner_at(self, operand);
    symbol_attributes found = attributes_by_verb(meaning);
    if (meaning->kind == VERB_DC || meaning->kind == VERB_DS) {
        found = asm_measure_constant(&in, CONSTANT_RESERVE).attributes;
    } else if (meaning->kind == VERB_EQU) {
        value given = asm_equated(&in, &found).value;
        wanted->has_value = !in.has_failed && !given.is_unknown && is_absolute(&given);
        wanted->value = given;
    }
    wanted->attributes = found;
    end_probe(self, outer);
}

symbol_attributes asm_probe_literal(assembler *self, const char *text) {
    outer_state outer = begin_probe(self);
    scanner in = scanner_at(self, text);
    symbol_attributes found = asm_measure_constant(&in, CONSTANT_DEFINE).attributes;
    end_probe(self, outer);
    return found;
}

int32_t asm_probe_absolute(scanner *in, const char *what, int32_t least, int32_t most) {
    program *state = in->owner->program;
    state->is_probing = true;
    expression given = asm_expression(in);
    state->is_probing = false;
    if (given.value.is_unknown)
        asm_fail(in, given.start, "the %s must be known at this point", what);
    return asm_require_absolute(in, &given, what, least, most);
}
