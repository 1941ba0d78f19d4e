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

static bool assemble_file(assembler *self, const char *file_name, byte_span saved, failure *why) {
    source_file file = {.name = file_name};
    if (!asm_source_decode(self, saved, &file, why))
        return false;
    asm_verbs_start(self);
    card_list source = asm_read_cards(self, &file);
    if (!has_statement(source))
        return fail(why, "the file has no statements");
    assemble_cards(self, source);
    return true;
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
    free(self.statements);
    asm_names_free(&self.names);
    asm_arena_free(&self.memory);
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
