// Converts the values of constants, type by type.
#include "emu360/asm/nominal.h"

#include "emu360/asm/deck.h"
#include "emu360/asm/numbers.h"
#include "emu360/base/ebcdic.h"

enum {
    ZONE = 0xF0,
    PLUS = 0xC,
    MINUS = 0xD,
    LONGEST_DECIMAL = 16
};

static uint32_t bytes_for(uint32_t bits) {
    return (bits + 7) / 8;
}

static uint8_t *new_pattern(scanner *in, uint32_t bits, uint8_t padding) {
    buffer *pattern = &in->owner->program->pattern;
    pattern->length = 0;
    return memset(buffer_extend(pattern, bytes_for(bits)), padding, bytes_for(bits));
}

// Numbers are built at the right of the pattern, and lose their high bits.
static void move_left(scanner *in, uint32_t bits) {
    const buffer *pattern = &in->owner->program->pattern;
    unsigned spare = (8 - bits % 8) % 8;
    for (size_t at = 0; spare && at < pattern->length; at++) {
        unsigned next = at + 1 < pattern->length ? pattern->data[at + 1] : 0;
        pattern->data[at] = (uint8_t)((unsigned)pattern->data[at] << spare | next >> (8 - spare));
    }
}

static void set_integer(scanner *in, uint32_t bits, uint64_t number) {
    uint8_t whole[8];
    store_be64(whole, number << (64 - bits));
    memcpy(new_pattern(in, bits, 0), whole, bytes_for(bits));
}

// Sets a digit of 1, 4 or 8 bits, counted from the right. One that does not fit is dropped.
static void set_digit(const buffer *pattern, size_t place, unsigned width, unsigned digit) {
    size_t byte = place * width / 8;
    if (byte < pattern->length)
        pattern->data[pattern->length - 1 - byte] |= (uint8_t)(digit << place * width % 8);
}

static nominal_value characters(scanner *in, const constant_field *field) {
    bool is_ascii = field->type->name[1] == 'A';
    const char *start = in->at, *at = start;
    uint32_t count = 0;
    for (; *at && (*at != '\'' || at[1] == '\''); at++, count++) {
        at += (*at == '\'' || *at == '&') && at[1] == *at;
        if (*at == FOREIGN_CHARACTER)
            asm_object(in, at, "this character is not in EBCDIC code page 037");
    }
    in->at = at;
    if (!*at)
        asm_fail(in, start - 1, "the closing apostrophe is missing");
    uint32_t bits = field->has_length ? field->bits : count * 8;
    if (field->is_emitting) {
        uint8_t *bytes = new_pattern(in, bits, is_ascii ? ' ' : EBCDIC_BLANK);
        at = start;
        for (uint32_t done = 0; done < count && done < bytes_for(bits); done++, at++) {
            at += (*at == '\'' || *at == '&') && at[1] == *at;
            bytes[done] = is_ascii ? (uint8_t)*at : ebcdic_from_latin1[(uint8_t)*at];
        }
    }
    return (nominal_value){.bits = bits};
}

static slice take_quoted_value(scanner *in) {
    slice text = {in->at, strcspn(in->at, ",'")};
    in->at += text.length;
    return text;
}

static nominal_value digit_string(scanner *in, const constant_field *field) {
    unsigned width = field->type->form == FORM_BINARY ? 1 : 4;
    slice text = take_quoted_value(in);
    uint32_t count = 0;
    for (const char *at = text.data; at < text.data + text.length; at++) {
        int digit = asm_hex_digit(*at);
        if (*at != ' ' && (digit < 0 || digit >> width))
            asm_fail(in, at, "%c is not a %s digit", *at, width == 1 ? "binary" : "hexadecimal");
        count += *at != ' ';
    }
    if (!count)
        asm_fail(in, text.data, "the value has no digits");
    uint32_t bits = field->has_length ? field->bits : bytes_for(count * width) * 8;
    if (field->is_emitting && !in->has_failed) {
        new_pattern(in, bits, 0);
        for (size_t at = 0; at < text.length; at++)
            if (text.data[at] != ' ')
                set_digit(&in->owner->program->pattern, --count, width,
                          (unsigned)asm_hex_digit(text.data[at]));
        move_left(in, bits);
    }
    return (nominal_value){.bits = bits};
}

static bool read_number(scanner *in, bool allows_exponent, decimal_number *number) {
    slice text = take_quoted_value(in);
    if (asm_decimal_read(text, number) && (allows_exponent || !number->has_exponent))
        return true;
    asm_fail(in, text.data, "'%.*s' is not a decimal number of up to %d digits", SHOWN(text),
             LIMIT_DIGITS);
    return false;
}

static nominal_value decimal(scanner *in, const constant_field *field) {
    const char *start = in->at;
    decimal_number number;
    if (!read_number(in, false, &number))
        return (nominal_value){.bits = 8};
    bool is_packed = field->type->form == FORM_PACKED;
    size_t count = number.digit_count;
    uint32_t bits =
        field->has_length ? field->bits : 8 * (uint32_t)(is_packed ? count / 2 + 1 : count);
    if (bits > 8 * LONGEST_DECIMAL)
        asm_object(in, start, "a decimal constant has %d bytes at most", LONGEST_DECIMAL);
    if (field->is_emitting) {
        const buffer *pattern = &in->owner->program->pattern;
        uint8_t *bytes = new_pattern(in, bits, is_packed ? 0 : ZONE);
        bytes[pattern->length - 1] = 0;
        set_digit(pattern, !is_packed, 4, number.is_negative ? MINUS : PLUS);
        for (size_t place = 0; place < count; place++)
            set_digit(pattern, place + is_packed, is_packed ? 4 : 8,
                      number.digits[count - 1 - place]);
        move_left(in, bits);
    }
    return (nominal_value){.bits = bits, .scale = (int16_t)-number.exponent};
}

static nominal_value binary_number(scanner *in, const constant_field *field) {
    const char *start = in->at;
    nominal_value result = {.bits = field->bits, .scale = (int16_t)field->scale};
    decimal_number number;
    if (!read_number(in, true, &number) || !field->is_emitting)
        return result;
    number.exponent += field->exponent;
    if (field->type->form == FORM_FIXED) {
        uint64_t fixed = 0;
        if (!asm_decimal_to_fixed(&number, field->scale, field->bits, &fixed))
            asm_object(in, start, "the value does not fit in a signed field of %u bits",
                       field->bits);
        set_integer(in, field->bits, fixed);
        return result;
    }
    uint8_t floating[16];
    if (field->scale && 4 * (uint32_t)field->scale + (field->bits > 64 ? 16 : 8) >= field->bits)
        asm_object(in, start, "the scale leaves no digits in the fraction");
    if (!asm_decimal_to_floating(&number, (unsigned)field->scale, field->bits, floating))
        asm_object(in, start, "the value is outside the range of about 5.4E-79 to 7.2E75");
    memcpy(new_pattern(in, field->bits, 0), floating, bytes_for(field->bits));
    return result;
}

void asm_relocate(scanner *in, const expression *target, uint32_t offset, uint32_t length) {
    assembler *self = in->owner;
    for (size_t at = 0; at < target->value.term_count; at++) {
        const section *owner = self->program->sections[target->value.terms[at].section];
        int factor = target->value.terms[at].factor;
        if (owner->kind == SECTION_DUMMY || owner->kind == SECTION_EXTERNAL_DUMMY) {
            if (self->program->counter->section->kind == SECTION_CONTROL)
                asm_report(self, SEVERITY_WARNING, target->start,
                           "%s is a dummy section, so this is an offset in it and no address",
                           owner->name);
            continue;
        }
        for (int copy = 0; copy < (factor < 0 ? -factor : factor); copy++)
            asm_deck_relocation(
                self, (relocation){owner, RELOCATION_ADDRESS, offset, length, factor < 0});
    }
}

static bool can_relocate(scanner *in, const constant_field *field, const char *at) {
    if (field->bits % 8 == 0 && field->first_bit % 8 == 0 && field->bits >= 16 && field->bits <= 32)
        return true;
    asm_object(in, at, "an address needs a field of 2 to 4 whole bytes");
    return false;
}

static void address_value(scanner *in, const constant_field *field) {
    expression target = asm_expression(in);
    if (!field->is_emitting)
        return;
    int64_t number = target.value.is_unknown ? 0 : asm_assembled(in->owner, &target.value);
    // High bits that do not fit are dropped, as the language defines.
    set_integer(in, field->bits, (uint64_t)number);
    if (!target.value.is_unknown && !is_absolute(&target.value) &&
        can_relocate(in, field, target.start))
        asm_relocate(in, &target, (uint32_t)(field->first_bit / 8), field->bits / 8);
}

static void based_value(scanner *in, const constant_field *field) {
    expression address = asm_expression(in);
    int32_t halfword = 0;
    if (scan_if(in, '(')) {
        halfword = asm_require_absolute(in, &address, "displacement", 0, DISPLACEMENT_LIMIT - 1);
        halfword |= asm_absolute(in, "base register", 0, REGISTER_COUNT - 1) << 12;
        asm_expect(in, ')');
    } else if (field->is_emitting) {
        halfword = asm_resolve_address(in, &address);
    }
    if (field->is_emitting)
        set_integer(in, field->bits, (uint64_t)halfword);
}

static const section *offset_target(scanner *in, slice name) {
    symbol *named = asm_symbol(in->owner, name);
    const section *owner = named->counter ? named->counter->section : NULL;
    named->is_named_by_q = true;
    if (owner && owner->symbol == named &&
        (owner->kind == SECTION_DUMMY || owner->kind == SECTION_EXTERNAL_DUMMY))
        return owner;
    asm_object(in, name.data, "%.*s is not the name of a DXD or a DSECT", SHOWN(name));
    return NULL;
}

static void named_value(scanner *in, const constant_field *field) {
    assembler *self = in->owner;
    slice name = name_at(in->at);
    if (!asm_is_name(name)) {
        asm_fail_expecting(in, "an external name");
        return;
    }
    in->at += name.length;
    if (field->is_emitting)
        set_integer(in, field->bits, 0);
    // A mapping of a control block must not drag in every routine that the block points to.
    if (self->program->is_probing ||
        (asm_counter(self)->section->kind != SECTION_CONTROL && !self->program->is_in_literal))
        return;
    bool is_offset = field->type->form == FORM_OFFSET;
    const section *target =
        is_offset ? offset_target(in, name) : asm_external_reference(self, name);
    if (!field->is_emitting || !target)
        return;
    asm_deck_check_name(self, target->name, name.data);
    if (field->bits == 8 || can_relocate(in, field, name.data))
        asm_deck_relocation(self,
                            (relocation){target, is_offset ? RELOCATION_OFFSET : RELOCATION_BRANCH,
                                         (uint32_t)(field->first_bit / 8), field->bits / 8, false});
}

static nominal_value in_parentheses(scanner *in, const constant_field *field) {
    program *state = in->owner->program;
    const value *outer = state->star;
    value here;
    if (field->is_emitting && !outer) {
        here = asm_address_in(state->counter->section, (uint32_t)(field->first_bit / 8));
        state->star = &here;
    }
    if (!field->has_storage) // Its symbols need not exist.
        in->at = asm_entry_end(in->at, in->at + strlen(in->at), DIALECT_PLAIN);
    else if (field->type->form == FORM_ADDRESS)
        address_value(in, field);
    else if (field->type->form == FORM_BASED)
        based_value(in, field);
    else
        named_value(in, field);
    state->star = outer;
    return (nominal_value){.bits = field->bits};
}

nominal_value asm_nominal_value(scanner *in, const constant_field *field) {
    switch (field->type->form) {
    case FORM_CHARACTER:
        return characters(in, field);
    case FORM_HEXADECIMAL:
    case FORM_BINARY:
        return digit_string(in, field);
    case FORM_PACKED:
    case FORM_ZONED:
        return decimal(in, field);
    case FORM_FIXED:
    case FORM_FLOATING:
        return binary_number(in, field);
    default:
        return in_parentheses(in, field);
    }
}
