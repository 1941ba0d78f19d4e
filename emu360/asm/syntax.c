#include "emu360/asm/syntax.h"

#include "emu360/base/ebcdic.h"

#include <stdio.h>

bool asm_is_name(slice text) {
    if (!text.length || text.length > LIMIT_NAME_LENGTH || !starts_name(text.data[0]))
        return false;
    for (size_t at = 1; at < text.length; at++)
        if (!continues_name(text.data[at]))
            return false;
    return true;
}

bool asm_is_word(slice text, const char *word) {
    for (size_t at = 0; at < text.length; at++)
        if (!word[at] || upper_case(text.data[at]) != word[at])
            return false;
    return !word[text.length];
}

int asm_hex_digit(char letter) {
    char upper = upper_case(letter);
    return is_digit(letter) ? letter - '0' : upper >= 'A' && upper <= 'F' ? upper - 'A' + 10 : -1;
}

static bool is_attribute_quote(const char *start, const char *quote, dialect rules) {
    if (quote == start || (quote - start > 1 && (continues_name(quote[-2]) || quote[-2] == '&')))
        return false;
    if (!is_one_of(upper_case(quote[-1]), rules == DIALECT_CONDITIONAL ? "LTKNISDO" : "LTKNIS"))
        return false;
    return starts_name(quote[1]) || is_one_of(quote[1], "&*=");
}

// A subscript inside a string may hold an apostrophe of its own, as in '&LIST(N'&LIST)'.
static const char *skip_variable(const char *ampersand) {
    const char *after_name = ampersand + 1 + name_at(ampersand + 1).length, *at = after_name;
    if (*at != '(')
        return after_name;
    for (unsigned depth = 0; *at && depth < LIMIT_PARENTHESES; at++) {
        if (*at == '\'' && !is_attribute_quote(ampersand, at, DIALECT_CONDITIONAL))
            break;
        depth += *at == '(';
        if (*at == ')' && !--depth)
            return at + 1;
    }
    return after_name;
}

const char *asm_step(const char *start, const char *at, dialect rules) {
    if (*at != '\'' || is_attribute_quote(start, at, rules))
        return at + 1;
    for (at++; *at;) {
        if (*at == '\'' && at[1] != '\'')
            return at + 1;
        if (*at == '\'' || (*at == '&' && at[1] == '&'))
            at += 2;
        else
            at = *at == '&' && rules != DIALECT_PLAIN ? skip_variable(at) : at + 1;
    }
    return NULL;
}

const char *asm_operand_end(const char *start, dialect rules) {
    int depth = 0;
    const char *at = start;
    while (at && *at && (*at != ' ' || (depth > 0 && rules == DIALECT_CONDITIONAL))) {
        depth += (*at == '(') - (*at == ')');
        at = *at == '\'' ? asm_step(start, at, rules) : at + 1;
    }
    return at;
}

const char *asm_entry_end(const char *start, const char *end, dialect rules) {
    int depth = 0;
    for (const char *at = start; at && at < end;) {
        if (!depth && (*at == ',' || *at == ')'))
            return at;
        depth += (*at == '(') - (*at == ')');
        at = *at == '\'' ? asm_step(start, at, rules) : at + 1;
    }
    return end;
}

static const char *character_term(const char *at, uint64_t *value, const char **fault) {
    size_t count = 0;
    for (; *at && (*at != '\'' || at[1] == '\''); at++, count++) {
        at += (*at == '\'' || *at == '&') && at[1] == *at;
        if (*at == FOREIGN_CHARACTER)
            *fault = "this character is not in EBCDIC code page 037";
        *value = *value << 8 | ebcdic_from_latin1[(uint8_t)*at];
    }
    if (!*at)
        *fault = "the closing apostrophe is missing";
    else if (!count || count > 4)
        *fault = "a character term has 1 to 4 characters; a longer one must be a literal, =C'...'";
    return at + 1;
}

static const char *digit_term(const char *at, int base, uint64_t *value, const char **fault) {
    const char *first = at;
    for (int digit; (digit = asm_hex_digit(*at)) >= 0 && digit < base; at++) {
        *value = *value * (unsigned)base + (unsigned)digit;
        if (*value > (base == 10 ? UINT64_C(1) << 31 : UINT32_MAX))
            *fault = "this number does not fit in 32 bits";
    }
    if (base == 10)
        return at;
    if (at == first || *at != '\'')
        *fault = base == 2 ? "expected binary digits between apostrophes"
                           : "expected hexadecimal digits between apostrophes";
    return at + 1;
}

const char *asm_self_defining(const char *text, int32_t *number, const char **fault) {
    uint64_t value = 0;
    const char *end = NULL;
    char type = upper_case(*text);
    *fault = NULL;
    if (is_digit(type))
        end = digit_term(text, 10, &value, fault);
    else if (type == 'C' && text[1] == '\'')
        end = character_term(text + 2, &value, fault);
    else if ((type == 'X' || type == 'B') && text[1] == '\'')
        end = digit_term(text + 2, type == 'X' ? 16 : 2, &value, fault);
    *number = (int32_t)(uint32_t)value;
    return *fault ? NULL : end;
}

static void report_once(scanner *self, const char *at, const char *format, va_list arguments) {
    if (!self->has_reported && self->owner->reporting != REPORT_NOTHING) {
        char text[400];
        vsnprintf(text, sizeof text, format, arguments);
        asm_report(self->owner, SEVERITY_ERROR, at, "%s", text);
    }
    self->has_reported = true;
}

void asm_fail(scanner *self, const char *at, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report_once(self, at, format, arguments);
    va_end(arguments);
    self->has_failed = true;
    self->at = "";
}

void asm_object(scanner *self, const char *at, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report_once(self, at, format, arguments);
    va_end(arguments);
}

void asm_fail_expecting(scanner *self, const char *what) {
    const statement *current = &self->owner->current;
    if (*self->at == FOREIGN_CHARACTER)
        asm_fail(self, self->at, "expected %s, not a character that EBCDIC code page 037 lacks",
                 what);
    else if (!scan_is_done(self))
        asm_fail(self, self->at, "expected %s at %.20s", what, self->at);
    else if (self->at != current->operand && *current->model->remarks)
        asm_fail(self, self->at, "expected %s; the first blank ends the operands", what);
    else
        asm_fail(self, self->at, "expected %s", what);
}

void asm_expect(scanner *self, char wanted) {
    if (scan_if(self, wanted))
        return;
    asm_fail_expecting(self, wanted == ','   ? "a comma"
                             : wanted == '(' ? "an opening parenthesis"
                             : wanted == ')' ? "a closing parenthesis"
                                             : "an apostrophe");
}

void asm_expect_end(scanner *self) {
    if (!scan_is_done(self))
        asm_fail_expecting(self, "the end of the operands");
}

bool asm_nest(scanner *self) {
    if (self->depth >= LIMIT_PARENTHESES) {
        asm_fail(self, self->at, "the expression is nested deeper than the limit of %d",
                 LIMIT_PARENTHESES);
        return false;
    }
    self->depth++;
    return true;
}

void asm_scan_string(scanner *self, buffer *out) {
    const char *start = self->at;
    asm_expect(self, '\'');
    const char *at = self->at;
    for (; *at && (*at != '\'' || at[1] == '\''); at++) {
        at += (*at == '\'' || *at == '&') && at[1] == *at;
        buffer_append_byte(out, (uint8_t)*at);
    }
    if (*at)
        self->at = at + 1;
    else
        asm_fail(self, start, "the closing apostrophe is missing");
}
