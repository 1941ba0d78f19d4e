// Expressions of the ordinary assembler, evaluated as they are read.
#include "emu360/asm/listing.h"
#include "emu360/asm/macro.h"
#include "emu360/asm/program.h"
#include "emu360/base/ebcdic.h"

static const value unknown = {.is_unknown = true};

static expression plain(const char *start, value given) {
    return (expression){given, 1, NULL, start};
}

void asm_layout_needs(assembler *self, const value *given) {
    program *state = self->program;
    if (given->is_unknown && state->pass == 1 && !state->is_probing)
        state->is_unsettled = true;
}

// NULL if the symbol has no definition yet.
static const symbol *refer_to(scanner *in, slice name) {
    assembler *self = in->owner;
    const program *state = self->program;
    symbol *named = asm_symbol(self, name);
    if (state->is_probing) {
        asm_look_ahead(self, named);
        return named->attributes.type ? named : NULL;
    }
    if (state->is_final && self->listing)
        asm_list_reference(self, named);
    if (named->statement)
        return named;
    bool is_register =
        name.length <= 3 && upper_case(name.data[0]) == 'R' && is_digit(name.data[1]);
    if (state->is_final)
        asm_object(in, name.data, "%.*s is not defined%s", SHOWN(name),
                   is_register ? "; the YREGS macro defines R0 to R15" : "");
    return NULL;
}

static expression symbol_term(scanner *in) {
    const char *start = in->at;
    slice name = scan_name(in);
    const symbol *qualifier = NULL, *named = refer_to(in, name);
    bool is_final = in->owner->program->is_final;
    if (in->at[0] == '.' && starts_name(in->at[1])) {
        if (named && !named->is_qualifier)
            asm_object(in, start, "%.*s is not the label of a USING", SHOWN(name));
        in->at++;
        qualifier = named;
        name = scan_name(in);
        named = refer_to(in, name);
    }
    if (!named)
        return plain(start, unknown);
    if (is_final && !named->has_value)
        asm_object(in, name.data,
                   named->is_qualifier ? "%.*s labels a USING, so it must qualify another symbol"
                                       : "%.*s has no value: its definition has a fault, or rests "
                                         "on itself",
                   SHOWN(name));
    return (expression){named->has_value ? named->value : unknown, named->attributes.length,
                        qualifier, start};
}

static expression location_term(scanner *in) {
    program *state = in->owner->program;
    const char *start = in->at++;
    state->has_used_location = true;
    value here = state->is_probing ? unknown : state->star ? *state->star : asm_location(in->owner);
    return (expression){here, state->instruction_length, NULL, start};
}

static expression attribute_term(scanner *in) {
    const char *start = in->at;
    in->at += 2;
    symbol_attributes attributes = {1, 0, 'U'};
    if (scan_if(in, '*')) {
        attributes.length = in->owner->program->instruction_length;
    } else if (scan_if(in, '=')) {
        attributes.length = asm_literal(in).length;
    } else if (starts_name(*in->at)) {
        slice name = scan_name(in);
        if (in->at[0] == '.' && starts_name(in->at[1]) && scan_if(in, '.'))
            name = scan_name(in);
        const symbol *named = refer_to(in, name);
        if (!named)
            return plain(start, unknown);
        attributes = named->attributes;
    } else {
        asm_fail_expecting(in, "a symbol");
    }
    char letter = upper_case(*start);
    return plain(start,
                 (value){.number = letter == 'T' ? ebcdic_from_latin1[(uint8_t)attributes.type]
                                                 : asm_numeric_attribute(&attributes, letter)});
}

static void add_term(scanner *in, value *sum, uint16_t number, int factor) {
    size_t at = 0;
    while (at < sum->term_count && sum->terms[at].section != number)
        at++;
    factor += at < sum->term_count ? sum->terms[at].factor : 0;
    if (at == VALUE_TERMS || factor > VALUE_TERMS || factor < -VALUE_TERMS) {
        asm_object(in, in->at, "the expression has more than the limit of %d unpaired addresses",
                   VALUE_TERMS);
        sum->is_unknown = true;
    } else if (!factor) {
        sum->terms[at] = sum->terms[--sum->term_count];
    } else {
        sum->term_count = (uint8_t)(sum->term_count + (at == sum->term_count));
        sum->terms[at].section = number;
        sum->terms[at].factor = (int16_t)factor;
    }
}

static void combine(scanner *in, expression *left, const char *sign, const expression *right) {
    value *result = &left->value;
    int64_t one = result->number, other = right->value.number, number;
    left->qualifier = left->qualifier ? left->qualifier : right->qualifier;
    if (result->is_unknown || right->value.is_unknown) {
        *result = unknown;
        return;
    }
    if (*sign == '+' || *sign == '-') {
        int direction = *sign == '+' ? 1 : -1;
        number = one + direction * other;
        for (size_t at = 0; at < right->value.term_count; at++)
            add_term(in, result, right->value.terms[at].section,
                     direction * right->value.terms[at].factor);
    } else if (is_absolute(result) && is_absolute(&right->value)) {
        number = *sign == '*' ? one * other : other ? one / other : 0;
    } else {
        asm_object(in, sign, "an address cannot be multiplied or divided");
        *result = unknown;
        return;
    }
    // Masks such as X'80000000' are written as unsigned numbers, so both readings are allowed.
    if (number < INT32_MIN || number > UINT32_MAX)
        asm_object(in, sign, "the result does not fit in 32 bits");
    result->number = (int32_t)(uint32_t)number;
}

static expression read_term(scanner *in);

static expression nested_term(scanner *in) {
    const char *start = in->at;
    if (!asm_nest(in))
        return plain(start, unknown);
    expression result = plain(start, (value){0});
    if (scan_if(in, '(')) {
        result = asm_expression(in);
        asm_expect(in, ')');
    } else if (scan_if(in, '=')) {
        result = asm_literal(in);
    } else {
        in->at++;
        expression operand = read_term(in);
        result.length = operand.length;
        combine(in, &result, start, &operand);
    }
    in->depth--;
    result.start = start;
    return result;
}

static expression read_term(scanner *in) {
    const char *start = in->at, *fault;
    if (starts_name(*start) && start[1] != '\'')
        return symbol_term(in);
    if (*start == '*')
        return location_term(in);
    if (is_one_of(*start, "(=+-"))
        return nested_term(in);
    if (is_one_of(upper_case(*start), "LSIT"))
        return attribute_term(in);
    int32_t number;
    const char *end = asm_self_defining(start, &number, &fault);
    if (end) {
        in->at = end;
        return plain(start, (value){.number = number});
    }
    if (fault)
        asm_fail(in, start, "%s", fault);
    else if (starts_name(*start))
        asm_fail(in, start, "%c'...' is not a term; for a literal, write =%c'...'", *start, *start);
    else
        asm_fail_expecting(in, "an expression");
    return plain(start, unknown);
}

static expression read_product(scanner *in) {
    expression result = read_term(in);
    while (*in->at == '*' || *in->at == '/') {
        const char *sign = in->at++;
        expression right = read_term(in);
        combine(in, &result, sign, &right);
    }
    return result;
}

expression asm_expression(scanner *in) {
    expression result = read_product(in);
    while (*in->at == '+' || *in->at == '-') {
        const char *sign = in->at++;
        expression right = read_product(in);
        combine(in, &result, sign, &right);
    }
    return result;
}

int32_t asm_require_absolute(scanner *in, const expression *given, const char *what, int32_t least,
                             int32_t most) {
    int32_t number = given->value.number;
    if (given->value.is_unknown)
        return least;
    if (!is_absolute(&given->value))
        asm_object(in, given->start, "the %s must be a number, not an address", what);
    else if (number < least || number > most)
        asm_object(in, given->start, "the %s is %d; it must be %d to %d", what, number, least,
                   most);
    else
        return number;
    return least;
}

int32_t asm_absolute(scanner *in, const char *what, int32_t least, int32_t most) {
    expression given = asm_expression(in);
    return asm_require_absolute(in, &given, what, least, most);
}
