// Literal pools. Literals that are written alike share one place, unless they refer to *.
#include "emu360/asm/listing.h"
#include "emu360/asm/program.h"

#include <assert.h>

static literal *join_pool(const scanner *in, slice text, uint32_t size) {
    assembler *self = in->owner;
    program *state = self->program;
    uint64_t scope =
        (state->has_used_location ? state->statement_index + 1 : 0) << 24 | state->pool_number;
    literal *entry =
        asm_names_find(&self->names, (name_key){SPACE_LITERAL, scope, text}, sizeof *entry);
    assert(entry);
    if (entry->pass == state->pass)
        return entry;
    if (!entry->pass)
        entry->place.is_unknown = true;
    entry->pass = state->pass;
    entry->text = text.data;
    entry->size = size;
    entry->has_fault = in->has_reported;
    entry->statement = state->statement_index;
    entry->used_at = asm_location(self);
    entry->next = NULL;
    *state->pool_tail = entry;
    state->pool_tail = &entry->next;
    return entry;
}

expression asm_literal(scanner *in) {
    program *state = in->owner->program;
    const char *text = in->at;
    expression result = {.value = {.is_unknown = true}, .length = 1, .start = text - 1};
    if (state->is_in_literal) {
        asm_fail(in, result.start, "a literal cannot hold another literal");
        return result;
    }
    state->is_in_literal = true;
    bool had_used_location = state->has_used_location;
    state->has_used_location = false;
    constant_size size = asm_measure_constant(in, CONSTANT_DEFINE);
    state->is_in_literal = false;
    result.length = size.attributes.length;
    if (!size.bits || size.bits / 8 >= LIMIT_ADDRESS)
        asm_object(in, result.start, "a literal must have 1 byte to 16 MiB");
    else if (!in->has_failed && !state->is_probing)
        result.value =
            join_pool(in, slice_between(text, in->at), (uint32_t)((size.bits + 7) / 8))->place;
    state->has_used_location |= had_used_location;
    if (state->is_final && result.value.is_unknown)
        asm_object(in, result.start, "a literal cannot stand here");
    return result;
}

static void place_literal(assembler *self, literal *entry) {
    program *state = self->program;
    value here = asm_location(self);
    state->is_unsettled |= state->pass > 1 && !asm_values_equal(&here, &entry->place);
    entry->place = here;
    statement pool_statement = self->current;
    self->current = self->statements[entry->statement]; // Faults belong where it is written.
    if (asm_has_room(self, entry->size)) {
        if (state->is_final) {
            if (self->listing)
                asm_list_literal(self, asm_name_of(entry));
            scanner in = scanner_at(self, entry->text);
            in.has_reported = entry->has_fault;
            state->star = &entry->used_at;
            state->is_in_literal = true;
            asm_emit_literal(&in);
            state->is_in_literal = false;
            state->star = NULL;
        }
        state->counter->position = (uint32_t)here.number;
        asm_advance(self, entry->size);
    }
    self->current = pool_statement;
}

// Sizes that are multiples of 8 come first, then of 4, then of 2, so each is aligned with no gaps.
void asm_place_literals(assembler *self) {
    program *state = self->program;
    for (uint32_t boundary = 8; boundary; boundary /= 2)
        for (literal *each = state->pool; each; each = each->next)
            if (each->size % boundary == 0 && (boundary == 8 || each->size % (2 * boundary)))
                place_literal(self, each);
    state->pool = NULL;
    state->pool_tail = &state->pool;
    state->pool_number++;
}
