// Parses the fields of a card into formulas, according to the kind of statement that it is.
#include "emu360/asm/macro.h"

typedef struct {
    scanner in;
    clause **tail;
} card_parser;

static clause *add_clause(card_parser *self, formula *value) {
    clause *added = asm_arena_take(&self->in.owner->memory, sizeof *added);
    added->value = value;
    *self->tail = added;
    self->tail = &added->next;
    return added;
}

static void begin_field(scanner *in, const char *text) {
    if (!in->has_failed)
        in->at = text;
}

static formula *parse_field(scanner *in, const char *text) {
    begin_field(in, text);
    return asm_parse_template(in, text + strlen(text));
}

static void parse_sequence_symbol(card_parser *self, formula *condition) {
    scanner *in = &self->in;
    if (*in->at != '.' || !starts_name(in->at[1]))
        asm_fail_expecting(in, "a sequence symbol, such as .NEXT");
    scan_if(in, '.');
    add_clause(self, condition)->text = scan_name(in);
}

// Only the parentheses are parsed as an expression: the period after them starts a name.
static formula *parse_condition(scanner *in) {
    asm_expect(in, '(');
    formula *condition = asm_parse_formula(in);
    asm_expect(in, ')');
    return condition;
}

static void parse_branches(card_parser *self, compiled_card *result) {
    scanner *in = &self->in;
    if (result->kind == VERB_AGO && *in->at == '(')
        result->operand = parse_condition(in);
    do
        parse_sequence_symbol(self, result->kind == VERB_AIF ? parse_condition(in) : NULL);
    while ((result->kind == VERB_AIF || result->operand) && scan_if(in, ','));
}

static void parse_declarations(card_parser *self) {
    scanner *in = &self->in;
    do {
        if (starts_name(*in->at)) { // The ampersand may be left out.
            const char *end = asm_entry_end(in->at, in->at + strlen(in->at), DIALECT_MODEL);
            char *text = asm_arena_take(&in->owner->memory, (size_t)(end - in->at) + 2);
            text[0] = '&';
            memcpy(text + 1, in->at, (size_t)(end - in->at));
            in->at = text;
            add_clause(self, asm_parse_variable(in));
            asm_expect_end(in);
            begin_field(in, end);
        } else {
            add_clause(self, asm_parse_variable(in));
        }
    } while (scan_if(in, ',') && *in->at);
}

static void parse_assignment(card_parser *self, const card *subject, compiled_card *result) {
    scanner *in = &self->in;
    in->at = subject->name;
    if (*in->at != '&')
        asm_fail(in, subject->name, "%s needs a variable symbol in the name field",
                 subject->operation);
    result->name = asm_parse_variable(in);
    asm_expect_end(in);
    begin_field(in, result->kind == VERB_AREAD ? "" : subject->operand);
    if (result->kind == VERB_AREAD)
        return;
    do
        add_clause(self, *in->at == ',' ? NULL : asm_parse_formula(in));
    while (scan_if(in, ',') && *in->at);
}

// Operands are divided before substitution, so a comma in a variable's value divides nothing.
static void parse_arguments(card_parser *self, const char *operand) {
    scanner *in = &self->in;
    const char *end = operand + strlen(operand);
    if (!asm_operand_end(operand, DIALECT_MODEL))
        asm_fail(in, strrchr(operand, '\''), "the closing apostrophe is missing");
    begin_field(in, operand);
    for (bool has_more = *operand; has_more && !in->has_failed; has_more = scan_if(in, ',')) {
        slice keyword = name_at(in->at);
        bool is_keyword = keyword.length && in->at[keyword.length] == '=';
        const char *stop = asm_entry_end(in->at, end, DIALECT_MODEL);
        if (*stop == ')')
            asm_fail(in, stop, "this parenthesis closes nothing");
        else if (is_keyword)
            in->at += keyword.length + 1;
        clause *argument = add_clause(self, asm_parse_template(in, stop));
        argument->text = keyword;
        argument->keyword = is_keyword ? asm_variable_name(in->owner, keyword) : NULL;
    }
}

static void parse_card(card_parser *self, const card *subject, compiled_card *result) {
    scanner *in = &self->in;
    verb_kind kind = result->kind;
    if (kind == VERB_AIF || kind == VERB_AGO) {
        parse_branches(self, result);
    } else if (kind >= VERB_GBLA && kind <= VERB_LCLC) {
        parse_declarations(self);
    } else if ((kind >= VERB_SETA && kind <= VERB_SETC) || kind == VERB_AREAD) {
        parse_assignment(self, subject, result);
    } else if (kind == VERB_ACTR) {
        result->operand = asm_parse_formula(in);
    } else {
        result->name = parse_field(in, *subject->name == '.' ? "" : subject->name);
        if (kind == VERB_CALL)
            parse_arguments(self, subject->operand);
        else
            result->operand = parse_field(in, subject->operand);
    }
    asm_expect_end(in);
}

compiled_card *asm_compiled(assembler *self, card *subject) {
    if (!subject->compiled)
        subject->compiled = asm_arena_take(&self->memory, sizeof(compiled_card));
    return subject->compiled;
}

compiled_card *asm_compile(assembler *self, card *subject, verb_kind kind) {
    if (!is_conditional(kind) && kind != VERB_CALL)
        kind = VERB_INSTRUCTION; // All of these are plain text with variable symbols.
    compiled_card *result = asm_compiled(self, subject);
    if (result->is_parsed && result->kind == kind)
        return result;
    *result = (compiled_card){.kind = kind, .operation = result->operation};
    card_parser parser = {scanner_at(self, subject->operand), &result->clauses};
    parse_card(&parser, subject, result);
    result->is_parsed = !parser.in.has_failed;
    return result->is_parsed ? result : NULL;
}
