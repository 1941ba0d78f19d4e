// Attribute references in conditional assembly. A symbol that is not yet defined is looked for in
// the rest of open code, as it is written: what macros will generate there cannot be seen.
#include "emu360/asm/macro.h"
#include "emu360/asm/program.h"

enum {
    LIMIT_LOOK_AHEAD_DEPTH = 32
};

static void note_external_names(assembler *self, const card *each) {
    for (const char *at = each->operand;; at++) {
        slice name = name_at(at);
        symbol *named = name.length ? asm_symbol(self, name) : NULL;
        if (named && !named->card_ahead)
            named->card_ahead = each;
        at += name.length;
        if (*at != ',')
            return;
    }
}

static void index_open_code(assembler *self) {
    const body *code = &self->expander->open_code;
    size_t depth = 0;
    for (const card *each = code->cards; each < code->cards + code->count; each++) {
        verb_kind kind = asm_card_verb(self, each);
        depth += kind == VERB_MACRO;
        depth -= kind == VERB_MEND && depth;
        if (depth || kind == VERB_OPSYN || kind == VERB_TITLE || kind == VERB_AMODE ||
            kind == VERB_RMODE)
            continue;
        if (kind == VERB_EXTRN || kind == VERB_WXTRN) {
            note_external_names(self, each);
        } else if (asm_is_name(slice_of(each->name))) {
            symbol *named = asm_symbol(self, slice_of(each->name));
            if (!named->card_ahead)
                named->card_ahead = each;
        }
    }
}

void asm_look_ahead(assembler *self, symbol *wanted) {
    expander *state = self->expander;
    if (wanted->attributes.type || state->look_ahead_depth == LIMIT_LOOK_AHEAD_DEPTH)
        return;
    if (!state->has_looked_ahead)
        index_open_code(self);
    state->has_looked_ahead = true;
    const card *found = wanted->card_ahead;
    if (!found)
        return;
    wanted->attributes = (symbol_attributes){.type = 'U', .length = 1};
    if (!found->verb)
        return;
    state->look_ahead_depth++;
    asm_probe_definition(self, wanted, asm_verb_known(self, found->verb), found->operand);
    state->look_ahead_depth--;
}

static int32_t operation_attribute(assembler *self, slice text) {
    if (!asm_is_name(text))
        return 'U';
    const verb *meaning = asm_verb_known(self, asm_verb_name(self, text));
    failure why;
    if (meaning->kind == VERB_UNKNOWN)
        return asm_member(self, text, MEMBER_MACRO, &why) ? 'S' : 'U';
    if (meaning->kind == VERB_INSTRUCTION)
        return meaning->instruction.has_mask ? 'E' : 'O';
    return meaning->kind == VERB_CALL ? 'M' : 'A';
}

// The symbol that an operand starts with, if the operand is an expression; or else NULL.
static symbol *leading_symbol(assembler *self, slice text) {
    slice name = name_at(text.data);
    bool is_expression = name.length == text.length || is_one_of(text.data[name.length], "+-*/(");
    return asm_is_name(name) && is_expression ? asm_symbol(self, name) : NULL;
}

// The type is 0 if nothing is known.
static symbol_attributes attributes_of(assembler *self, slice text) {
    int32_t number;
    const char *fault;
    if (!text.length)
        return (symbol_attributes){.type = 'O'};
    if (asm_self_defining(text.data, &number, &fault) == text.data + text.length)
        return (symbol_attributes){.type = 'N', .length = 1};
    if (text.data[0] == '=')
        return asm_probe_literal(self, text.data + 1);
    symbol *named = leading_symbol(self, text);
    if (!named)
        return (symbol_attributes){0};
    asm_look_ahead(self, named);
    return named->attributes;
}

static int32_t attribute_of_text(assembler *self, const formula *reference, slice text) {
    char letter = (char)reference->number;
    if (letter == 'K')
        return (int32_t)text.length;
    if (letter == 'O')
        return operation_attribute(self, text);
    if (letter == 'D') {
        const symbol *named = leading_symbol(self, text);
        return named && named->statement;
    }
    symbol_attributes found = attributes_of(self, text);
    if (letter == 'T')
        return found.type ? found.type : 'U';
    if (found.type)
        return asm_numeric_attribute(&found, letter);
    asm_formula_fault(self, reference, "%c' needs a symbol that open code defines, not '%.*s'",
                      letter, SHOWN(text));
    return letter == 'L';
}

int32_t asm_attribute(assembler *self, const formula *reference) {
    if (reference->number == 'N')
        return asm_variable_count(self, reference->first);
    size_t mark = self->expander->scratch.length;
    asm_push_text(self, reference->first);
    int32_t result = attribute_of_text(self, reference, asm_text_since(self, mark));
    self->expander->scratch.length = mark;
    return result;
}
