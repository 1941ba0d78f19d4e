// DC and DS. Each operand is first measured, the same way in every pass; the final pass then reads
// it again to emit it. Positions are counted in bits, since bit-length fields are packed together.
#include "emu360/asm/deck.h"
#include "emu360/asm/listing.h"
#include "emu360/asm/nominal.h"

enum {
    LONGEST_FIELD = 65535,
    BYTES_FOR_EACH_STEP = 8,
    BITS_FOR_EACH_STEP = 32
};

// Names of two letters come before the names that they start with.
static const constant_type types[] = {
    {"CA", FORM_CHARACTER, 0, 1, 0, LONGEST_FIELD, 'C'},
    {"CE", FORM_CHARACTER, 0, 1, 0, LONGEST_FIELD, 'C'},
    {"C", FORM_CHARACTER, 0, 1, 0, LONGEST_FIELD, 'C'},
    {"X", FORM_HEXADECIMAL, 0, 1, 0, LONGEST_FIELD, 'X'},
    {"B", FORM_BINARY, 0, 1, 1, LONGEST_FIELD, 'B'},
    {"P", FORM_PACKED, 0, 1, 1, 16, 'P'},
    {"Z", FORM_ZONED, 0, 1, 1, 16, 'Z'},
    {"FD", FORM_FIXED, 8, 8, 1, 8, 'G'},
    {"F", FORM_FIXED, 4, 4, 1, 8, 'G'},
    {"H", FORM_FIXED, 2, 2, 1, 8, 'G'},
    {"EH", FORM_FLOATING, 4, 4, 1, 8, 'K'},
    {"E", FORM_FLOATING, 4, 4, 1, 8, 'K'},
    {"DH", FORM_FLOATING, 8, 8, 1, 8, 'K'},
    {"D", FORM_FLOATING, 8, 8, 1, 8, 'K'},
    {"LH", FORM_FLOATING, 16, 8, 1, 16, 'K'},
    {"L", FORM_FLOATING, 16, 8, 1, 16, 'K'},
    {"AD", FORM_ADDRESS, 8, 8, 1, 8, 'R'},
    {"A", FORM_ADDRESS, 4, 4, 1, 4, 'R'},
    {"Y", FORM_ADDRESS, 2, 2, 1, 2, 'R'},
    {"S", FORM_BASED, 2, 2, 2, 2, 'R'},
    {"V", FORM_EXTERNAL, 4, 4, 3, 4, 'R'},
    {"Q", FORM_OFFSET, 4, 4, 1, 4, 'R'},
};

typedef struct {
    constant_field field;
    constant_size size;
    const char *values; // The opening apostrophe or parenthesis; NULL if there are none.
    bool is_bit_field;
} constant;

// The bits of one statement's operands that are not yet emitted lie in the program's `bytes`.
typedef struct {
    scanner *in;
    uint64_t bit_count;
} bit_writer;

// A decimal number, or an expression in parentheses.
static int32_t read_modifier(scanner *in, const char *what, int32_t least, int32_t most) {
    expression given = {.start = in->at};
    bool is_negative = least < 0 && scan_if(in, '-');
    if (least < 0 && !is_negative)
        scan_if(in, '+');
    const char *fault = NULL, *end = NULL;
    if (is_digit(*in->at))
        end = asm_self_defining(in->at, &given.value.number, &fault);
    if (end) {
        in->at = end;
    } else if (fault) {
        asm_fail(in, in->at, "the %s is too large; it must be %d to %d", what, least, most);
    } else if (!scan_if(in, '(')) {
        asm_fail(in, in->at, "expected the %s: a number, or an expression in parentheses", what);
    } else {
        given.value = asm_expression(in).value;
        asm_layout_needs(in->owner, &given.value);
        asm_expect(in, ')');
    }
    if (is_negative)
        given.value.number = (int32_t)(0U - (uint32_t)given.value.number);
    return asm_require_absolute(in, &given, what, least, most);
}

static bool scan_letter(scanner *in, char letter) {
    return upper_case(*in->at) == letter && scan_if(in, *in->at);
}

static const constant_type *read_type(scanner *in) {
    char first = upper_case(*in->at);
    for (const constant_type *each = types; each < types + COUNT_OF(types); each++)
        if (each->name[0] == first && (!each->name[1] || each->name[1] == upper_case(in->at[1]))) {
            in->at += strlen(each->name);
            return each;
        }
    asm_fail_expecting(in, "a type of constant (one of C X B P Z F H E D L A Y S V Q)");
    return NULL;
}

static void read_modifiers(scanner *in, constant *self) {
    constant_field *field = &self->field;
    const constant_type *type = field->type;
    field->bits = type->length * 8U;
    field->has_length = scan_letter(in, 'L');
    self->is_bit_field = field->has_length && type->form <= FORM_ADDRESS && scan_if(in, '.');
    if (self->is_bit_field)
        field->bits = (uint32_t)read_modifier(in, "length in bits", 1, type->most * 8);
    else if (field->has_length)
        field->bits = 8 * (uint32_t)read_modifier(in, "length", type->least, type->most);
    if (type->form != FORM_FIXED && type->form != FORM_FLOATING)
        return;
    if (scan_letter(in, 'S'))
        field->scale = type->form == FORM_FIXED ? read_modifier(in, "scale", -187, 346)
                                                : read_modifier(in, "scale", 0, 28);
    if (scan_letter(in, 'E'))
        field->exponent = read_modifier(in, "exponent", -85, 75);
}

static void write_bits(bit_writer *self, const uint8_t *source, uint64_t from, uint64_t count) {
    buffer *bytes = &self->in->owner->program->bytes;
    if ((self->bit_count | from | count) % 8 == 0) {
        buffer_append(bytes, source + from / 8, count / 8);
        self->bit_count += count;
        return;
    }
    asm_spend(self->in->owner, count / BITS_FOR_EACH_STEP);
    for (uint64_t at = from; at < from + count; at++, self->bit_count++) {
        if (self->bit_count % 8 == 0)
            buffer_append_byte(bytes, 0);
        unsigned bit = (unsigned)source[at / 8] >> (7 - at % 8) & 1U;
        bytes->data[bytes->length - 1] |= (uint8_t)(bit << (7 - self->bit_count % 8));
    }
}

// Reads the list of values once, and returns its size in bits. With a writer it emits them too.
static uint64_t read_values(scanner *in, constant *self, bit_writer *out) {
    constant_field *field = &self->field;
    const program *state = in->owner->program;
    uint64_t bits = 0;
    field->is_emitting = out != NULL;
    in->at = self->values + 1;
    do {
        if (out)
            field->first_bit = (uint64_t)state->counter->position * 8 + out->bit_count;
        nominal_value each = asm_nominal_value(in, field);
        if (out && !in->has_failed)
            write_bits(out, state->pattern.data, 0, each.bits);
        if (!bits) {
            self->size.attributes.length = (each.bits + 7) / 8;
            self->size.attributes.scale = each.scale;
        }
        bits += each.bits;
    } while (scan_if(in, ','));
    asm_expect(in, field->type->form >= FORM_ADDRESS ? ')' : '\'');
    return bits;
}

static constant measure(scanner *in, constant_use use) {
    constant self = {.size = {.attributes = {1, 0, 'U'}, .alignment = 1, .duplication = 1}};
    constant_size *size = &self.size;
    if (is_digit(*in->at) || *in->at == '(')
        size->duplication = (uint32_t)read_modifier(in, "duplication factor", 0, LIMIT_ADDRESS - 1);
    const constant_type *type = self.field.type = read_type(in);
    if (!type)
        return self;
    read_modifiers(in, &self);
    self.field.has_storage = use == CONSTANT_DEFINE && size->duplication;
    size->attributes.type = (char)(self.field.has_length ? type->modified_type : type->name[0]);
    size->alignment = self.field.has_length ? 1 : type->alignment;
    if (*in->at == (type->form >= FORM_ADDRESS ? '(' : '\'')) {
        self.values = in->at;
        size->bits = read_values(in, &self, NULL);
    } else {
        if (self.field.has_storage)
            asm_fail_expecting(in, type->form >= FORM_ADDRESS ? "a value in parentheses"
                                                              : "a value between apostrophes");
        size->bits = self.field.bits || self.field.has_length ? self.field.bits : 8;
        size->attributes.length = (uint32_t)(size->bits + 7) / 8;
        size->attributes.scale = (int16_t)self.field.scale;
    }
    size->bits = in->has_failed ? 0 : size->bits * size->duplication;
    return self;
}

constant_size asm_measure_constant(scanner *in, constant_use use) {
    return measure(in, use).size;
}

// Copies of an address constant differ if it uses *, and each needs its own relocation.
static void write_copies(bit_writer *out, constant *self) {
    scanner *in = out->in;
    assembler *owner = in->owner;
    buffer *bytes = &owner->program->bytes;
    const char *end = in->at;
    uint64_t first = out->bit_count, each_bits = self->size.bits / self->size.duplication;
    size_t relocation_count = asm_deck_relocation_count(owner);
    owner->program->has_used_location = false;
    read_values(in, self, out);
    bool is_uniform =
        !owner->program->has_used_location && relocation_count == asm_deck_relocation_count(owner);
    uint64_t steps = 1 + ((uint64_t)(end - self->values) + each_bits / 8) / BYTES_FOR_EACH_STEP;
    for (uint32_t copy = 1; copy < self->size.duplication && !in->has_reported; copy++) {
        if (is_uniform) {
            buffer_reserve(bytes, each_bits / 8 + 1); // So that the first copy stays where it is.
            write_bits(out, bytes->data, first, each_bits);
        } else if (asm_spend(owner, steps)) {
            read_values(in, self, out);
        } else {
            break;
        }
    }
    if (!in->has_failed)
        in->at = end;
}

// Emits what has been written, and moves on by `bits` even if a fault cut the writing short.
static void flush(bit_writer *out, uint64_t bits) {
    assembler *owner = out->in->owner;
    buffer *bytes = &owner->program->bytes;
    uint32_t length = (uint32_t)((bits + 7) / 8);
    if (out->bit_count == bits)
        asm_emit(owner, bytes->data, length);
    else
        asm_advance(owner, length);
    bytes->length = out->bit_count = 0;
}

static bool emits(const scanner *in, const constant *self) {
    return in->owner->program->is_final && self->field.has_storage && self->size.bits &&
           !in->has_reported && asm_deck_has_room(in->owner, self->size.bits / 8);
}

void asm_emit_literal(scanner *in) {
    constant self = measure(in, CONSTANT_DEFINE);
    bit_writer out = {in, 0};
    if (emits(in, &self))
        write_copies(&out, &self);
    flush(&out, self.size.bits);
}

void asm_constants(scanner *in, constant_use use) {
    assembler *owner = in->owner;
    bit_writer out = {in, 0};
    uint64_t pending_bits = 0;
    bool is_first = true;
    do {
        constant self = measure(in, use);
        if (!self.is_bit_field || !self.size.duplication) {
            flush(&out, pending_bits);
            pending_bits = 0;
        }
        asm_align(owner, self.size.alignment, use == CONSTANT_DEFINE);
        if (is_first) {
            asm_define_label(owner, self.size.attributes);
            asm_list_location(owner);
        }
        is_first = false;
        if (!asm_has_room(owner, (pending_bits + self.size.bits + 7) / 8)) {
            in->has_reported = true;
            continue;
        }
        if (emits(in, &self))
            write_copies(&out, &self);
        pending_bits += self.size.bits;
        if (!self.is_bit_field) {
            flush(&out, pending_bits);
            pending_bits = 0;
        }
    } while (scan_if(in, ','));
    flush(&out, pending_bits);
    asm_expect_end(in);
}
