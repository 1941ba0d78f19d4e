// Evaluates conditional-assembly expressions. AND, OR, XOR and NOT are logical where a truth value
// is wanted, and work bit by bit where a number is.
#include "emu360/asm/macro.h"
#include "emu360/asm/program.h"
#include "emu360/base/ebcdic.h"

#include <stdio.h>

enum {
    BYTES_FOR_EACH_STEP = 32,
    LIMIT_SCRATCH_BYTES = 1 << 16
};

void asm_formula_fault(assembler *self, const formula *node, const char *format, ...) {
    if (self->expander->has_fault)
        return;
    self->expander->has_fault = true;
    char text[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    asm_report(self, SEVERITY_ERROR, node->text.data, "%s", text);
}

slice asm_text_since(assembler *self, size_t mark) {
    buffer *scratch = &self->expander->scratch;
    scratch->data[scratch->length] = '\0';
    return (slice){(char *)scratch->data + mark, scratch->length - mark};
}

void asm_push_decimal(assembler *self, int64_t number, unsigned least_digits) {
    char digits[24];
    size_t at = sizeof digits;
    for (uint64_t rest = (uint64_t)(number < 0 ? -number : number);
         rest || sizeof digits - at < least_digits; rest /= 10)
        digits[--at] = (char)('0' + rest % 10);
    buffer_append(&self->expander->scratch, digits + at, sizeof digits - at);
}

int32_t asm_number_in(assembler *self, slice text, const formula *source) {
    char term[LIMIT_NAME_LENGTH + 1];
    if (!text.length)
        return 0;
    if (text.length < sizeof term) {
        memcpy(term, text.data, text.length);
        term[text.length] = '\0';
        int32_t number;
        const char *fault, *end = asm_self_defining(term + (*term == '-'), &number, &fault);
        if (end && !*end)
            return *term == '-' ? (int32_t)(0U - (uint32_t)number) : number;
        if (asm_is_name(text)) {
            symbol *named = asm_symbol(self, text);
            asm_look_ahead(self, named);
            if (named->has_value && is_absolute(&named->value))
                return named->value.number;
        }
    }
    asm_formula_fault(self, source,
                      "a number is needed, but '%.*s' is neither a self-defining term nor a "
                      "symbol with a known absolute value",
                      SHOWN(text));
    return 0;
}

static int32_t number_in_text(assembler *self, const formula *node) {
    size_t mark = self->expander->scratch.length;
    asm_push_text(self, node);
    int32_t number = asm_number_in(self, asm_text_since(self, mark), node);
    self->expander->scratch.length = mark;
    return number;
}

// The shorter string is the lesser, whatever it holds; equal lengths compare as EBCDIC.
static int order_of_texts(assembler *self, const formula *node) {
    buffer *scratch = &self->expander->scratch;
    size_t mark = scratch->length;
    asm_push_text(self, node->first);
    size_t length = scratch->length - mark;
    asm_push_text(self, node->second);
    size_t other_length = scratch->length - mark - length;
    scratch->length = mark;
    if (length != other_length)
        return length < other_length ? ORDER_LESS : ORDER_GREATER;
    const uint8_t *one = scratch->data + mark, *other = one + length;
    for (size_t at = 0; at < length; at++)
        if (one[at] != other[at])
            return ebcdic_from_latin1[one[at]] < ebcdic_from_latin1[other[at]] ? ORDER_LESS
                                                                               : ORDER_GREATER;
    return ORDER_EQUAL;
}

static bool comparison_holds(assembler *self, const formula *node) {
    if (node->first->is_text || node->second->is_text)
        return order_of_texts(self, node) & node->number;
    int32_t left = asm_number_of(self, node->first), right = asm_number_of(self, node->second);
    return (left < right ? ORDER_LESS : left > right ? ORDER_GREATER : ORDER_EQUAL) & node->number;
}

bool asm_truth_of(assembler *self, const formula *node) {
    switch (node->kind) {
    case FORMULA_COMPARE:
        return comparison_holds(self, node);
    case FORMULA_NOT:
        return !asm_truth_of(self, node->first);
    case FORMULA_AND:
        return asm_truth_of(self, node->first) && asm_truth_of(self, node->second);
    case FORMULA_OR:
        return asm_truth_of(self, node->first) || asm_truth_of(self, node->second);
    case FORMULA_XOR:
        return asm_truth_of(self, node->first) != asm_truth_of(self, node->second);
    default:
        return asm_number_of(self, node) != 0;
    }
}

static int64_t shifted(formula_kind kind, int64_t number, int64_t count) {
    count = (count & 63) < 32 ? count & 63 : 32;
    if (kind == FORMULA_SLA)
        return number * (INT64_C(1) << count);
    if (kind == FORMULA_SRA)
        return number >> count;
    uint64_t bits = (uint32_t)number;
    return (int32_t)(uint32_t)(kind == FORMULA_SLL ? bits << count : bits >> count);
}

static int64_t operate(formula_kind kind, int64_t left, int64_t right) {
    switch (kind) {
    case FORMULA_ADD:
        return left + right;
    case FORMULA_SUBTRACT:
        return left - right;
    case FORMULA_MULTIPLY:
        return left * right;
    case FORMULA_DIVIDE:
        return right ? left / right : 0; // The language defines it so.
    case FORMULA_AND:
        return left & right;
    case FORMULA_OR:
        return left | right;
    case FORMULA_XOR:
        return left ^ right;
    default:
        return shifted(kind, left, right);
    }
}

int32_t asm_number_of(assembler *self, const formula *node) {
    if (node->is_text)
        return number_in_text(self, node);
    switch (node->kind) {
    case FORMULA_NUMBER:
        return node->number;
    case FORMULA_VARIABLE: {
        variable_value found = asm_variable_value(self, node);
        return found.is_text ? asm_number_in(self, found.text, node) : found.number;
    }
    case FORMULA_SYMBOL:
        return asm_number_in(self, node->text, node);
    case FORMULA_ATTRIBUTE:
        return asm_attribute(self, node);
    case FORMULA_FUNCTION:
        return asm_builtin_apply(self, node);
    case FORMULA_COMPARE:
        return comparison_holds(self, node);
    case FORMULA_NOT:
        return ~asm_number_of(self, node->first);
    default:
        break;
    }
    int64_t left = asm_number_of(self, node->first);
    int64_t result = operate(node->kind, left, asm_number_of(self, node->second));
    if (result >= INT32_MIN && result <= INT32_MAX)
        return (int32_t)result;
    asm_formula_fault(self, node, "the result does not fit in 32 bits");
    return 0;
}

static void push_substring(assembler *self, const formula *node) {
    buffer *scratch = &self->expander->scratch;
    int32_t start = asm_number_of(self, node->second);
    int32_t count = node->second->next ? asm_number_of(self, node->second->next) : INT32_MAX;
    if (count && (start < 1 || count < 0))
        asm_formula_fault(self, node,
                          "a substring needs a start of 1 or more and a length of 0 or more, not "
                          "(%d,%d)",
                          start, count);
    size_t mark = scratch->length;
    asm_push_text(self, node->first);
    size_t length = scratch->length - mark;
    scratch->length = mark;
    if (start < 1 || count < 1 || (size_t)start > length)
        return;
    size_t kept = length - (size_t)(start - 1);
    kept = (size_t)count < kept ? (size_t)count : kept;
    memmove(scratch->data + mark, scratch->data + mark + start - 1, kept);
    scratch->length += kept;
}

static void push_repeated(assembler *self, const formula *node) {
    buffer *scratch = &self->expander->scratch;
    int32_t count = asm_number_of(self, node->second);
    size_t mark = scratch->length;
    asm_push_text(self, node->first);
    size_t length = scratch->length - mark;
    scratch->length = mark;
    if (count < 0 || (size_t)count * length > LIMIT_STRING_LENGTH) {
        asm_formula_fault(self, node,
                          "a duplication factor of %d gives no string of 0 to %d characters", count,
                          LIMIT_STRING_LENGTH);
        return;
    }
    if (!count || !length)
        return;
    scratch->length += length;
    size_t more = (size_t)(count - 1) * length;
    uint8_t *copies = buffer_extend(scratch, more);
    for (size_t at = 0; at < more; at++)
        copies[at] = scratch->data[mark + at];
    asm_spend(self, more / BYTES_FOR_EACH_STEP);
}

static void push_variable(assembler *self, const formula *node) {
    variable_value found = asm_variable_value(self, node);
    if (!found.is_text)
        asm_push_decimal(self, found.number, 1);
    else if (self->expander->scratch.length > LIMIT_SCRATCH_BYTES)
        asm_formula_fault(self, node, "substitution gives more than the limit of %d characters",
                          LIMIT_SCRATCH_BYTES);
    else if (asm_spend(self, found.text.length / BYTES_FOR_EACH_STEP))
        buffer_append(&self->expander->scratch, found.text.data, found.text.length);
}

void asm_push_text(assembler *self, const formula *node) {
    buffer *scratch = &self->expander->scratch;
    if (node->kind == FORMULA_TEXT) {
        buffer_append(scratch, node->text.data, node->text.length);
    } else if (node->kind == FORMULA_VARIABLE) {
        push_variable(self, node);
    } else if (node->kind == FORMULA_JOIN) {
        for (const formula *part = node->first; part; part = part->next)
            asm_push_text(self, part);
    } else if (!node->is_text) {
        asm_push_decimal(self, asm_number_of(self, node), 1);
    } else if (node->kind == FORMULA_SUBSTRING) {
        push_substring(self, node);
    } else if (node->kind == FORMULA_REPEAT) {
        push_repeated(self, node);
    } else if (node->kind == FORMULA_ATTRIBUTE) {
        buffer_append_byte(scratch, (uint8_t)asm_attribute(self, node));
    } else {
        asm_builtin_apply(self, node);
    }
}
