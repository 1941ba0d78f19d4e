// The way in. context.h describes the stages.
#include "emu360/asm/listing.h"
#include "emu360/asm/macro.h"
#include "emu360/base/memory.h"

#include <stdlib.h>

typedef struct {
    assembly result; // First, so that its address is that of the whole.
    arena memory;    // The texts of `result.lines`.
} owned_assembly;

static bool has_statement(card_list source) {
    for (size_t at = 0; at < source.count; at++)
        if (source.cards[at].kind == CARD_STATEMENT)
            return true;
    return false;
}

static void assemble_cards(assembler *self, card_list source) {
    asm_program_start(self);
    if (self->options->want_listing)
        asm_list_start(self);
    if (!self->is_stopped)
        asm_expand(self, source);
    asm_finish_passes(self);
    if (self->listing)
        asm_list_finish(self);
    asm_program_free(self);
}

static void release(assembler *self) {
    free(self->statements);
    asm_names_free(&self->names);
    asm_arena_free(&self->memory);
}

// The index of the END of the program that starts at `first`, if it has a control section and no
// branch seems to lead past that END; otherwise the count of cards.
static size_t end_of_program(assembler *self, card_list source, size_t first) {
    bool has_section = false;
    size_t macro_depth = 0;
    for (size_t at = first; at < source.count; at++) {
        const card *each = &source.cards[at];
        if (each->kind != CARD_STATEMENT)
            continue;
        if (strcmp(each->name, "$ENTRY") == 0 || (at == first && *each->name == '.'))
            break;
        verb_kind kind = asm_card_verb(self, each);
        macro_depth += kind == VERB_MACRO;
        macro_depth -= kind == VERB_MEND && macro_depth;
        has_section |= kind == VERB_CSECT || kind == VERB_START || kind == VERB_RSECT;
        if (kind == VERB_END && !macro_depth)
            return (has_section || !first) && !each->is_copied ? at : source.count;
    }
    return source.count;
}

static size_t next_statement(card_list source, size_t at) {
    while (at < source.count && source.cards[at].kind != CARD_STATEMENT)
        at++;
    return at;
}

static const char *text_after(const card *which) {
    slice last = asm_card_line(which, which->line_count - 1U);
    return last.data + last.length + 1;
}

// Each program of a batch has its own symbols and macros. Returns false if the rest is to be left.
static bool assemble_part(const assembler *batch, source_file part, size_t length) {
    assembly *result = batch->result;
    assembler self = {
        .options = batch->options, .result = result, .result_memory = batch->result_memory};
    self.names.memory = &self.memory;
    part.text = asm_arena_text(&self.memory, (slice){part.text, length});
    asm_verbs_start(&self);
    assemble_cards(&self, asm_read_cards(&self, &part));
    bool may_go_on = !self.is_stopped && self.message_count < LIMIT_MESSAGES;
    release(&self);
    return may_go_on;
}

// Whole programs may follow one another. Their decks and listings then do so too.
static bool assemble_programs(assembler *self, source_file rest, card_list source, failure *why) {
    size_t end = end_of_program(self, source, 0);
    for (size_t count = 1;; count++) {
        size_t next_end = end_of_program(self, source, next_statement(source, end + 1));
        if (next_end == source.count && count == 1)
            assemble_cards(self, source);
        else if (next_end == source.count)
            assemble_part(self, rest, strlen(rest.text));
        if (next_end == source.count)
            return true;
        if (count == LIMIT_PROGRAMS ||
            self->result->deck.length + self->result->listing.length > LIMIT_OUTPUT_BYTES)
            return fail(why, "a file may have %d programs, with %d MiB of output", LIMIT_PROGRAMS,
                        LIMIT_OUTPUT_BYTES >> 20);
        const card *last = &source.cards[end];
        if (!assemble_part(self, rest, (size_t)(text_after(last) - rest.text)))
            return true;
        rest.text = text_after(last);
        rest.lines_before = last->line + last->line_count - 1U;
        end = next_end;
    }
}

static bool assemble_file(assembler *self, const char *file_name, byte_span saved, failure *why) {
    source_file file = {.name = file_name};
    if (!asm_source_decode(self, saved, &file, why))
        return false;
    asm_verbs_start(self);
    card_list source = asm_read_cards(self, &file);
    if (!has_statement(source))
        return fail(why, "the file has no statements");
    return assemble_programs(self, file, source, why);
}

assembly *assemble(const char *file_name, byte_span source, const assembler_options *options) {
    owned_assembly *owned = allocate(sizeof *owned);
    assembly *result = &owned->result;
    assembler self = {.options = options, .result = result, .result_memory = &owned->memory};
    self.names.memory = &self.memory;
    failure why;
    if (!assemble_file(&self, file_name, source, &why)) {
        buffer_printf(&result->diagnostics, "%s: error: %s\n", file_name, why.text);
        result->severity = SEVERITY_FATAL;
    }
    release(&self);
    return result;
}

void assembly_destroy(assembly *self) {
    if (!self)
        return;
    buffer_free(&self->deck);
    buffer_free(&self->diagnostics);
    buffer_free(&self->listing);
    free(self->lines);
    asm_arena_free(&((owned_assembly *)self)->memory);
    free(self);
}
