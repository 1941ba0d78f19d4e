// Shortcuts for packed fields of up to 8 bytes, by the methods of emu360/cpu/decimal.c. They
// decline at bad data and at overflow. RAX addresses the first field; R10 and R11 are for passing
// values.
#include "emu360/jit/lowering.h"

enum {
    MAX_FIELD_BYTES = 8,
    PLUS = 0xC, // And minus is one more.
    MINUS_SIGNS = 1 << 0xB | 1 << 0xD,
    TEN_TO_THE_8 = 100000000,
};

#define EACH_DIGIT(digit) (UINT64_MAX / 15 * (digit))
#define RIGHT_DIGITS UINT64_C(0x0F0F0F0F0F0F0F0F)
#define RIGHT_BYTES UINT64_C(0x00FF00FF00FF00FF)

typedef struct {
    host_register digits;
    host_register sign; // 1 if it is negative, or else 0.
} decimal;

static const decimal first = {R8, R9}, second = {RDX, RCX};

static unsigned first_length(const lowering *self) {
    return (self->fields->immediate >> 4) + 1U;
}

static unsigned second_length(const lowering *self) {
    return (self->fields->immediate & 15) + 1U;
}

static x86_operand constant(x86_code *code, uint64_t value) {
    EMIT(code, MOV, reg64(R11), imm((int64_t)value));
    return reg64(R11);
}

// Loads and stores go in the same pieces, so that the host can forward a field that was just
// stored.
static void load_field(x86_code *code, host_register to, x86_operand field, unsigned length) {
    if (length >= 4)
        EMIT(code, MOVBE, reg(length & 12, to), sized(field, length & 12));
    else
        EMIT(code, XOR, reg32(to), reg32(to));
    if (length & 2) {
        EMIT(code, SHL, reg64(to), imm(16));
        EMIT(code, MOVBE, reg(2, to), part_of(field, length & 4, 2));
    }
    if (length & 1) {
        EMIT(code, SHL, reg64(to), imm(8));
        EMIT(code, MOV, reg(1, to), part_of(field, length - 1, 1));
    }
}

static void store_field(x86_code *code, x86_operand field, unsigned length, host_register from) {
    if (length & 1) {
        EMIT(code, MOV, part_of(field, length - 1, 1), reg(1, from));
        EMIT(code, SHR, reg64(from), imm(8));
    }
    if (length & 2) {
        EMIT(code, MOVBE, part_of(field, length & 4, 2), reg(2, from));
        EMIT(code, SHR, reg64(from), imm(16));
    }
    if (length >= 4)
        EMIT(code, MOVBE, sized(field, length & 12), reg(length & 12, from));
}

static void load_decimal(lowering *self, decimal to, x86_operand field, unsigned length) {
    x86_code *code = self->code;
    load_field(code, to.digits, field, length);
    EMIT(code, MOV, reg32(to.sign), reg32(to.digits));
    EMIT(code, AND, reg32(to.sign), imm(15));
    EMIT(code, CMP, reg32(to.sign), imm(10));
    decline_if(self, IF_BELOW);
    EMIT(code, MOV, reg32(R10), imm(MINUS_SIGNS));
    EMIT(code, SHRX, reg32(to.sign), reg32(R10), reg32(to.sign));
    EMIT(code, AND, reg32(to.sign), imm(1));
    EMIT(code, SHR, reg64(to.digits), imm(4));
    EMIT(code, LEA, reg64(R10), indexed(8, to.digits, to.digits, 1, 0));
    EMIT(code, OR, reg64(R10), reg64(to.digits));
    EMIT(code, ADD, reg64(R10), reg64(R10));
    EMIT(code, AND, reg64(R10), reg64(to.digits));
    EMIT(code, TEST, reg64(R10), constant(code, EACH_DIGIT(8)));
    decline_if(self, IF_UNEQUAL);
}

static void store_decimal(x86_code *code, x86_operand field, unsigned length, decimal from) {
    EMIT(code, SHL, reg64(from.digits), imm(4));
    EMIT(code, LEA, reg64(from.digits), indexed(8, from.digits, from.sign, 1, PLUS));
    store_field(code, field, length, from.digits);
}

// Changes the sign's register.
static void apply_sign(x86_code *code, decimal number) {
    EMIT(code, NEG, reg64(number.sign));
    EMIT(code, XOR, reg64(number.digits), reg64(number.sign));
    EMIT(code, SUB, reg64(number.digits), reg64(number.sign));
}

static void decline_if_longer(lowering *self, decimal number, unsigned digit_count) {
    EMIT(self->code, MOV, reg64(R10), reg64(number.digits));
    EMIT(self->code, SHR, reg64(R10), imm(4 * digit_count));
    decline_if(self, IF_UNEQUAL);
}

// The end of AP, SP, ZAP and SRP.
static bool end_with_result(lowering *self, x86_operand field, decimal result) {
    x86_code *code = self->code;
    decline_if_longer(self, result, 2 * first_length(self) - 1);
    EMIT(code, TEST, reg64(result.digits), reg64(result.digits));
    EMIT(code, CMOVZ, reg32(result.sign), reg32(result.digits));
    if (condition_is_used(self)) {
        EMIT(code, MOV, reg64(CONDITION), reg64(result.digits));
        EMIT(code, MOV, reg32(R10), reg32(result.sign));
        apply_sign(code, (decimal){CONDITION, R10});
    }
    store_decimal(code, field, first_length(self), result);
    return shortcut_end(self);
}

static x86_operand indexed_by(x86_code *code, x86_operand field, host_register index) {
    if (field.index != NO_REGISTER && field.index != index) {
        EMIT(code, MOV, reg32(index), reg32(field.index));
        field.index = (uint8_t)index;
    }
    return field;
}

static field_pair begin_with_fields(lowering *self) {
    field_pair fields = both_storage_operands(self);
    if (node_info(self->node)->flags & STORES)
        check_store(self, fields.first, first_length(self));
    fields.second = indexed_by(self->code, fields.second, RCX);
    fields.first = indexed_by(self->code, fields.first, RAX);
    shortcut_begin(self);
    return fields;
}

// Returns the first field.
static x86_operand begin_with_numbers(lowering *self) {
    field_pair fields = begin_with_fields(self);
    load_decimal(self, second, fields.second, second_length(self));
    if (self->fields->operation != OP_ZAP)
        load_decimal(self, first, fields.first, first_length(self));
    return fields.first;
}

// Takes 6 from the digit to the right of each whose lowest bit is on in R10.
static void subtract_sixes(x86_code *code) {
    EMIT(code, AND, reg64(R10), constant(code, EACH_DIGIT(1) << 4));
    EMIT(code, SHR, reg64(R10), imm(3));
    EMIT(code, LEA, reg64(R10), indexed(8, R10, R10, 2, 0));
    EMIT(code, SUB, reg64(first.digits), reg64(R10));
}

static void add_digits(x86_code *code) {
    EMIT(code, ADD, reg64(first.digits), constant(code, EACH_DIGIT(6) >> 4));
    EMIT(code, MOV, reg64(R10), reg64(first.digits));
    EMIT(code, XOR, reg64(R10), reg64(second.digits));
    EMIT(code, NOT, reg64(R10));
    EMIT(code, ADD, reg64(first.digits), reg64(second.digits));
    EMIT(code, XOR, reg64(R10), reg64(first.digits));
    subtract_sixes(code);
}

// The smaller from the larger, whose sign the result has.
static void subtract_digits(x86_code *code) {
    EMIT(code, MOV, reg64(R10), reg64(first.digits));
    EMIT(code, CMP, reg64(first.digits), reg64(second.digits));
    EMIT(code, CMOVB, reg64(first.digits), reg64(second.digits));
    EMIT(code, CMOVB, reg64(second.digits), reg64(R10));
    EMIT(code, CMOVB, reg32(first.sign), reg32(second.sign));
    EMIT(code, MOV, reg64(R10), reg64(first.digits));
    EMIT(code, XOR, reg64(R10), reg64(second.digits));
    EMIT(code, SUB, reg64(first.digits), reg64(second.digits));
    EMIT(code, XOR, reg64(R10), reg64(first.digits));
    subtract_sixes(code);
}

static bool add(lowering *self, bool subtracts) {
    x86_code *code = self->code;
    x86_label unlike = {0}, made = {0};
    x86_operand field = begin_with_numbers(self);
    if (subtracts)
        EMIT(code, XOR, reg32(second.sign), imm(1));
    EMIT(code, CMP, reg32(first.sign), reg32(second.sign));
    x86_jump(code, IF_UNEQUAL, &unlike);
    add_digits(code);
    x86_jump(code, ALWAYS, &made);
    x86_place(code, &unlike);
    subtract_digits(code);
    x86_place(code, &made);
    return end_with_result(self, field, first);
}

// Packed digits are in the same order as their values.
static bool compare(lowering *self) {
    begin_with_numbers(self);
    apply_sign(self->code, first);
    apply_sign(self->code, second);
    EMIT(self->code, SUB, reg64(first.digits), reg64(second.digits));
    EMIT(self->code, MOV, reg64(CONDITION), reg64(first.digits));
    return shortcut_end(self);
}

// Only for a constant shift that keeps some digit of the field.
static bool shift_and_round(lowering *self) {
    x86_code *code = self->code;
    unsigned length = first_length(self), room = 2 * length - 1;
    unsigned left = self->fields->displacement2 & 63, right = 64 - left;
    unsigned rounding_digit = self->fields->immediate & 15;
    if (self->fields->base2 || rounding_digit > 9 || (left >= room && right > room))
        return false;
    x86_operand field = begin_with_fields(self).first;
    load_decimal(self, first, field, length);
    if (left < room) {
        decline_if_longer(self, first, room - left);
        EMIT(code, SHL, reg64(first.digits), imm(4 * left));
    } else {
        EMIT(code, SHR, reg64(first.digits), imm(4 * (right - 1)));
        EMIT(code, MOV, reg32(second.digits), imm(rounding_digit));
        add_digits(code);
        EMIT(code, SHR, reg64(first.digits), imm(4));
    }
    return end_with_result(self, field, first);
}

// Joins neighbours in pairs, as often as a field of this length needs.
static void binary_from_digits(x86_code *code, host_register value, unsigned length) {
    static const uint64_t right_halves[] = {RIGHT_DIGITS, RIGHT_BYTES, 0x0000FFFF0000FFFF,
                                            UINT32_MAX};
    uint64_t weight = 10;
    for (unsigned step = 0; 1U << step < 2 * length - 1; step++, weight *= weight) {
        EMIT(code, RORX, reg64(R10), reg64(value), imm(4 << step));
        EMIT(code, AND, reg64(R10), constant(code, right_halves[step]));
        EMIT(code, IMUL, reg64(R10), constant(code, (UINT64_C(1) << (4 << step)) - weight));
        EMIT(code, SUB, reg64(value), reg64(R10));
    }
}

// Multiplying and shifting divides each part by 10,000, 100 and 10, side by side.
static void eight_digits_from_binary(x86_code *code, host_register value) {
    static const struct {
        int32_t reciprocal, shift;
        uint64_t quotients, move;
    } steps[] = {{109951163, 40, 0x3FFF, 0x100000000 - 10000},
                 {10486, 20, 0x0000007F0000007F, 0x10000 - 100},
                 {103, 10, 0x000F000F000F000F, 0x10 - 10}};
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        EMIT(code, IMUL, reg64(R10), reg64(value), imm(steps[i].reciprocal));
        EMIT(code, SHR, reg64(R10), imm(steps[i].shift));
        EMIT(code, AND, reg64(R10), constant(code, steps[i].quotients));
        EMIT(code, IMUL, reg64(R10), constant(code, steps[i].move));
        EMIT(code, ADD, reg64(value), reg64(R10));
    }
    EMIT(code, PEXT, reg64(value), reg64(value), constant(code, RIGHT_BYTES));
}

// For the first number. Changes RDX.
static void digits_from_binary(x86_code *code) {
    x86_label low_digits = {0};
    EMIT(code, XOR, reg32(RDX), reg32(RDX));
    EMIT(code, CMP, reg64(first.digits), imm(TEN_TO_THE_8));
    x86_jump(code, IF_BELOW, &low_digits);
    EMIT(code, MOV, reg64(RDX), reg64(first.digits));
    EMIT(code, MULX, reg64(RDX), reg64(R10), constant(code, 0xABCC77118461CEFD)); // 2^90 / 10^8
    EMIT(code, SHR, reg64(RDX), imm(90 - 64));
    EMIT(code, IMUL, reg64(R10), reg64(RDX), imm(TEN_TO_THE_8));
    EMIT(code, SUB, reg64(first.digits), reg64(R10));
    eight_digits_from_binary(code, RDX);
    EMIT(code, SHL, reg64(RDX), imm(32));
    x86_place(code, &low_digits);
    eight_digits_from_binary(code, first.digits);
    EMIT(code, OR, reg64(first.digits), reg64(RDX));
}

static bool multiply(lowering *self) {
    x86_code *code = self->code;
    if (second_length(self) >= first_length(self))
        return false;
    unsigned multiplicand_length = first_length(self) - second_length(self);
    x86_operand field = begin_with_numbers(self);
    decline_if_longer(self, first, 2 * multiplicand_length - 1);
    binary_from_digits(code, first.digits, multiplicand_length);
    binary_from_digits(code, second.digits, second_length(self));
    EMIT(code, IMUL, reg64(first.digits), reg64(second.digits));
    EMIT(code, XOR, reg32(first.sign), reg32(second.sign));
    digits_from_binary(code);
    store_decimal(code, field, first_length(self), first);
    return shortcut_end(self);
}

static bool convert_to_decimal(lowering *self) {
    x86_code *code = self->code;
    x86_operand field = lasting_storage_operand(self, 8);
    check_store(self, field, 8);
    EMIT(code, MOV, reg32(RCX), guest(self, self->fields->r1));
    shortcut_begin(self);
    EMIT(code, MOV, reg32(first.digits), reg32(RCX));
    EMIT(code, NEG, reg32(first.digits));
    EMIT(code, CMOVS, reg32(first.digits), reg32(RCX));
    EMIT(code, SHR, reg32(RCX), imm(31));
    digits_from_binary(code);
    store_decimal(code, field, 8, (decimal){first.digits, RCX});
    return shortcut_end(self);
}

static bool convert_to_binary(lowering *self) {
    x86_code *code = self->code;
    x86_operand field = lasting_storage_operand(self, 8);
    shortcut_begin(self);
    load_decimal(self, second, field, 8);
    binary_from_digits(code, second.digits, 8);
    apply_sign(code, second);
    EMIT(code, MOVSXD, reg64(R10), reg32(second.digits));
    EMIT(code, CMP, reg64(R10), reg64(second.digits));
    decline_if(self, IF_UNEQUAL);
    set_guest(self, self->fields->r1, reg32(second.digits));
    // If its home is borrowed, it comes back from the frame.
    EMIT(code, MOV, frame_register(self->fields->r1), reg32(second.digits));
    return shortcut_end(self);
}

// PACK and UNPK, for fields that do not overlap.
static bool change_form(lowering *self, bool packs) {
    x86_code *code = self->code;
    field_pair fields = begin_with_fields(self);
    EMIT(code, LEA, reg64(RDX), part_of(fields.first, first_length(self) - 1, 8));
    EMIT(code, LEA, reg64(R10), sized(fields.second, 8));
    EMIT(code, SUB, reg32(RDX), reg32(R10));
    EMIT(code, AND, reg32(RDX), imm(ADDRESS_MASK));
    EMIT(code, CMP, reg32(RDX), imm(first_length(self) + second_length(self) - 1));
    decline_if(self, IF_BELOW);
    load_field(code, RDX, fields.second, second_length(self));
    EMIT(code, MOV, reg32(RCX), reg32(RDX));
    EMIT(code, ROL, reg(1, RCX), imm(4));
    if (packs) {
        EMIT(code, PEXT, reg64(RDX), reg64(RDX), constant(code, RIGHT_DIGITS));
        EMIT(code, SHL, reg64(RDX), imm(4));
    } else {
        EMIT(code, SHR, reg64(RDX), imm(4));
        EMIT(code, PDEP, reg64(RDX), reg64(RDX), constant(code, RIGHT_DIGITS));
        EMIT(code, OR, reg64(RDX), constant(code, ~RIGHT_DIGITS));
    }
    EMIT(code, MOV, reg(1, RDX), reg(1, RCX));
    store_field(code, fields.first, first_length(self), RDX);
    return shortcut_end(self);
}

bool lower_decimal(lowering *self) {
    operation op = self->fields->operation;
    if (!x86_host_has_bmi2() || self->node->second_byte != SECOND_BYTE_FIXED)
        return false;
    if (op == OP_CVD || op == OP_CVB)
        return op == OP_CVD ? convert_to_decimal(self) : convert_to_binary(self);
    if (first_length(self) > MAX_FIELD_BYTES ||
        (op != OP_SRP && second_length(self) > MAX_FIELD_BYTES))
        return false;
    switch (op) {
    case OP_AP:
    case OP_SP:
        return add(self, op == OP_SP);
    case OP_ZAP:
        return end_with_result(self, begin_with_numbers(self), second);
    case OP_CP:
        return compare(self);
    case OP_MP:
        return multiply(self);
    case OP_SRP:
        return shift_and_round(self);
    case OP_PACK:
    case OP_UNPK:
        return change_form(self, op == OP_PACK);
    default:
        return false;
    }
}
