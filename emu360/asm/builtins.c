// The built-in functions that came with the High Level Assembler. The conversions, from A2B to
// X2D, all pass through a string of bits.
#include "emu360/asm/macro.h"
#include "emu360/base/ebcdic.h"

#include <stdlib.h>

typedef struct {
    assembler *owner;
    const formula *node;
    const char *name;
    slice text, second_text;
    int32_t number;
    buffer result;
} invocation;

typedef struct builtin {
    const char *name;
    char operand, result; // A for a number, C for a string, and 2 for two strings.
    int32_t (*apply)(invocation *call);
} builtin;

static int32_t reject(invocation *call) {
    asm_formula_fault(call->owner, call->node, "%s cannot convert '%.*s'", call->name,
                      SHOWN(call->text));
    return 0;
}

static int32_t change_case(invocation *call) {
    for (size_t at = 0; at < call->text.length; at++) {
        char letter = upper_case(call->text.data[at]);
        bool is_lowered = *call->name == 'L' && letter >= 'A' && letter <= 'Z';
        buffer_append_byte(&call->result, (uint8_t)(is_lowered ? letter - 'A' + 'a' : letter));
    }
    return 0;
}

static int32_t double_quotes(invocation *call) {
    for (size_t at = 0; at < call->text.length; at++) {
        size_t count = is_one_of(call->text.data[at], "'&") ? 2 : 1;
        memset(buffer_extend(&call->result, count), call->text.data[at], count);
    }
    return 0;
}

static int32_t halve_quotes(invocation *call) {
    const char *text = call->text.data;
    for (size_t at = 0; at < call->text.length; at++) {
        at += is_one_of(text[at], "'&") && at + 1 < call->text.length && text[at + 1] == text[at];
        buffer_append_byte(&call->result, (uint8_t)text[at]);
    }
    return (int32_t)call->result.length;
}

static int32_t dequote(invocation *call) {
    slice text = call->text;
    if (text.length && text.data[0] == '\'')
        text = (slice){text.data + 1, text.length - 1};
    text.length -= text.length && text.data[text.length - 1] == '\'';
    buffer_append(&call->result, text.data, text.length);
    return 0;
}

static int32_t index_of(invocation *call) {
    slice text = call->text, wanted = call->second_text;
    const char *found = memmem(text.data, text.length, wanted.data, wanted.length);
    return found && wanted.length ? (int32_t)(found - text.data) + 1 : 0;
}

static int32_t find_any(invocation *call) {
    for (size_t at = 0; at < call->text.length; at++)
        if (memchr(call->second_text.data, call->text.data[at], call->second_text.length))
            return (int32_t)at + 1;
    return 0;
}

static int32_t signed_text(invocation *call) {
    buffer_printf(&call->result, "%d", call->number);
    return 0;
}

static int32_t one_byte(invocation *call) {
    if (call->number < 0 || call->number > UINT8_MAX)
        asm_formula_fault(call->owner, call->node, "BYTE needs 0 to 255, not %d", call->number);
    else
        buffer_append_byte(&call->result, latin1_from_ebcdic[call->number]);
    return 0;
}

static bool has_digits(slice text, int base, size_t most) {
    for (size_t at = 0; at < text.length; at++)
        if (asm_hex_digit(text.data[at]) < 0 || asm_hex_digit(text.data[at]) >= base)
            return false;
    return text.length && text.length <= most;
}

static int32_t is_binary(invocation *call) {
    return has_digits(call->text, 2, 32);
}

static int32_t is_decimal(invocation *call) {
    return has_digits(call->text, 10, 10) && strtoll(call->text.data, NULL, 10) <= INT32_MAX;
}

static int32_t is_hexadecimal(invocation *call) {
    return has_digits(call->text, 16, 8);
}

static int32_t is_symbol(invocation *call) {
    return asm_is_name(call->text);
}

static unsigned bits_for_each(char form) {
    return form == 'B' ? 1 : form == 'X' ? 4 : 8;
}

static void append_bits(buffer *bits, uint32_t value, unsigned count) {
    while (count--)
        buffer_append_byte(bits, value >> count & 1);
}

static bool read_bits(const invocation *call, char form, buffer *bits) {
    slice text = call->text;
    if (form == 'A' || form == 'D') {
        char *end = NULL;
        long long number = form == 'A' ? call->number : strtoll(text.data, &end, 10);
        append_bits(bits, (uint32_t)number, 32);
        return (!end || !*end) && number >= INT32_MIN && number <= INT32_MAX;
    }
    unsigned width = bits_for_each(form);
    for (size_t at = 0; at < text.length; at++) {
        char letter = text.data[at];
        int digit = form == 'C' ? ebcdic_from_latin1[(uint8_t)letter] : asm_hex_digit(letter);
        if (digit < 0 || digit >> width)
            return false;
        append_bits(bits, (uint32_t)digit, width);
    }
    return true;
}

static int32_t write_bits(invocation *call, char form, const buffer *bits) {
    bool is_number = form == 'A' || form == 'D';
    if (is_number && bits->length > 32)
        return reject(call);
    uint32_t value = 0;
    for (size_t at = 0; at < bits->length; at++) {
        value = value << 1 | bits->data[at];
        if (is_number || (bits->length - at - 1) % bits_for_each(form))
            continue;
        buffer_append_byte(&call->result, form == 'C' ? latin1_from_ebcdic[value]
                                                      : (uint8_t) "0123456789ABCDEF"[value]);
        value = 0;
    }
    if (form == 'D')
        buffer_printf(&call->result, "%+d", (int32_t)value);
    return (int32_t)value;
}

static int32_t convert(invocation *call) {
    buffer bits = {0};
    int32_t number = read_bits(call, call->name[0], &bits) ? write_bits(call, call->name[2], &bits)
                                                           : reject(call);
    buffer_free(&bits);
    return number;
}

static const builtin builtins[] = {
    {"UPPER", 'C', 'C', change_case},    {"LOWER", 'C', 'C', change_case},
    {"DOUBLE", 'C', 'C', double_quotes}, {"DCVAL", 'C', 'C', halve_quotes},
    {"DCLEN", 'C', 'A', halve_quotes},   {"DEQUOTE", 'C', 'C', dequote},
    {"INDEX", '2', 'A', index_of},       {"FIND", '2', 'A', find_any},
    {"SIGNED", 'A', 'C', signed_text},   {"BYTE", 'A', 'C', one_byte},
    {"ISBIN", 'C', 'A', is_binary},      {"ISDEC", 'C', 'A', is_decimal},
    {"ISHEX", 'C', 'A', is_hexadecimal}, {"ISSYM", 'C', 'A', is_symbol},
    {"A2B", 'A', 'C', convert},          {"A2C", 'A', 'C', convert},
    {"A2D", 'A', 'C', convert},          {"A2X", 'A', 'C', convert},
    {"B2A", 'C', 'A', convert},          {"B2C", 'C', 'C', convert},
    {"B2D", 'C', 'C', convert},          {"B2X", 'C', 'C', convert},
    {"C2A", 'C', 'A', convert},          {"C2B", 'C', 'C', convert},
    {"C2D", 'C', 'C', convert},          {"C2X", 'C', 'C', convert},
    {"D2A", 'C', 'A', convert},          {"D2B", 'C', 'C', convert},
    {"D2C", 'C', 'C', convert},          {"D2X", 'C', 'C', convert},
    {"X2A", 'C', 'A', convert},          {"X2B", 'C', 'C', convert},
    {"X2C", 'C', 'C', convert},          {"X2D", 'C', 'C', convert},
};

const builtin *asm_builtin(slice name) {
    for (size_t at = 0; at < COUNT_OF(builtins); at++)
        if (asm_is_word(name, builtins[at].name))
            return &builtins[at];
    return NULL;
}

bool asm_builtin_yields_text(const builtin *function) {
    return function->result == 'C';
}

unsigned asm_builtin_operand_count(const builtin *function) {
    return function->operand == '2' ? 2 : 1;
}

int32_t asm_builtin_apply(assembler *self, const formula *call) {
    const builtin *function = call->function;
    buffer *scratch = &self->expander->scratch;
    invocation state = {.owner = self, .node = call, .name = function->name};
    size_t mark = scratch->length;
    if (function->operand == 'A')
        state.number = asm_number_of(self, call->first);
    else
        asm_push_text(self, call->first);
    size_t middle = scratch->length;
    if (call->second)
        asm_push_text(self, call->second);
    state.second_text = asm_text_since(self, middle);
    state.text = (slice){(char *)scratch->data + mark, middle - mark};
    int32_t number = asm_spend(self, state.text.length / 4) ? function->apply(&state) : 0;
    scratch->length = mark;
    if (state.result.length > LIMIT_STRING_LENGTH)
        asm_formula_fault(self, call, "the result is longer than the limit of %d characters",
                          LIMIT_STRING_LENGTH);
    else if (function->result == 'C')
        buffer_append(scratch, state.result.data, state.result.length);
    buffer_free(&state.result);
    return number;
}
