// Floating-point instructions in line. A short number is worked on as a long one whose low half is
// zero. Arithmetic is a shortcut, which declines wherever there might be a program check.
#include "emu360/jit/lowering.h"

enum {
    SIGN_BIT_NUMBER = 63,
    HEAD_BITS = 8, // The sign and the characteristic.
    FRACTION_BITS = 56,
    CHARACTERISTIC_MASK = 0x7F,
    EXPONENT_BIAS = 64,
    GUARDED_DIGITS = 15,
    SIGNIFICANCE_MASK = 1,
    SHORT_OPCODE_BIT = 0x1000,
};

static bool is_short(const lowering *self) {
    return node_info(self->node)->opcode & SHORT_OPCODE_BIT;
}

// A register's first 4 bytes are the high half of the host's little-endian word.
static x86_operand floating_register(unsigned number, unsigned bytes) {
    return part_of(IN_FRAME(8, cpu.fpr), 4 * number + 8 - bytes, bytes);
}

void load_floating_operand(lowering *self, bool is_short_operand) {
    if (self->fields->length == 2) {
        EMIT(self->code, MOV, reg64(RDX), floating_register(self->fields->r2, 8));
        return;
    }
    unsigned bytes = is_short_operand ? 4 : 8;
    load_unsigned(self, RDX, storage_operand(self, bytes, RAX), bytes);
    if (is_short_operand)
        EMIT(self->code, SHL, reg64(RDX), imm(32));
}

static void clear_low_half(x86_code *code, host_register value) {
    EMIT(code, SHR, reg64(value), imm(32));
    EMIT(code, SHL, reg64(value), imm(32));
}

// From RDX; changes RCX. The whole word is stored, so that the next load of it need not wait.
static void set_result(lowering *self, bool keeps_low_half) {
    x86_operand first = floating_register(self->fields->r1, 8);
    if (keeps_low_half) {
        clear_low_half(self->code, RDX);
        EMIT(self->code, MOV, reg32(RCX), sized(first, 4));
        EMIT(self->code, OR, reg64(RDX), reg64(RCX));
    }
    EMIT(self->code, MOV, first, reg64(RDX));
}

// By the number in RDX. Changes RCX.
static void set_condition(lowering *self) {
    x86_code *code = self->code;
    if (!condition_is_used(self))
        return;
    EMIT(code, MOV, reg64(CONDITION), reg64(RDX));
    EMIT(code, SHL, reg64(CONDITION), imm(HEAD_BITS));
    EMIT(code, SHR, reg64(CONDITION), imm(HEAD_BITS + (is_short(self) ? 32 : 0)));
    EMIT(code, MOV, reg64(RCX), reg64(RDX));
    EMIT(code, SAR, reg64(RCX), imm(SIGN_BIT_NUMBER));
    EMIT(code, XOR, reg64(CONDITION), reg64(RCX));
    EMIT(code, SUB, reg64(CONDITION), reg64(RCX));
}

static bool load(lowering *self, ZydisMnemonic change_of_sign) {
    load_floating_operand(self, is_short(self));
    if (change_of_sign != ZYDIS_MNEMONIC_INVALID)
        EMIT_ANY(self->code, change_of_sign, reg64(RDX), imm(SIGN_BIT_NUMBER));
    if (node_info(self->node)->flags & SETS_CC)
        set_condition(self);
    set_result(self, is_short(self));
    return true;
}

static bool store(lowering *self) {
    unsigned bytes = node_info(self->node)->alignment;
    x86_operand field = storage_operand(self, bytes, RAX);
    check_store(self, field, bytes);
    EMIT(self->code, MOV, reg(bytes, RCX), floating_register(self->fields->r1, bytes));
    EMIT(self->code, MOVBE, field, reg(bytes, RCX));
    return true;
}

// The first operand goes to RAX, and the second to RDX.
static void begin_arithmetic(lowering *self) {
    load_floating_operand(self, is_short(self));
    EMIT(self->code, MOV, reg64(RAX), floating_register(self->fields->r1, 8));
    if (is_short(self)) {
        clear_low_half(self->code, RAX);
        clear_low_half(self->code, RDX);
    }
    shortcut_begin(self);
}

// Leaves the fractions at the left of RAX and RDX, and the characteristics in R8 and R9.
static void split_operands(x86_code *code) {
    static const host_register numbers[] = {RAX, RDX}, characteristics[] = {R8, R9};
    for (unsigned i = 0; i < 2; i++) {
        EMIT(code, RORX, reg64(characteristics[i]), reg64(numbers[i]), imm(FRACTION_BITS));
        EMIT(code, AND, reg32(characteristics[i]), imm(CHARACTERISTIC_MASK));
        EMIT(code, SHL, reg64(numbers[i]), imm(HEAD_BITS));
    }
}

// Shifts the leading zero digits out of a fraction, and counts them off its characteristic.
static void normalize(x86_code *code, host_register fraction, host_register characteristic) {
    EMIT(code, LZCNT, reg64(RCX), reg64(fraction));
    EMIT(code, AND, reg32(RCX), imm(60));
    EMIT(code, SHLX, reg64(fraction), reg64(fraction), reg64(RCX));
    EMIT(code, SHR, reg32(RCX), imm(2));
    EMIT(code, SUB, reg32(characteristic), reg32(RCX));
}

// Makes a number in RDX of the fraction there, the characteristic in R8 and the sign atop R11.
static void join_result(lowering *self) {
    x86_code *code = self->code;
    normalize(code, RDX, R8);
    EMIT(code, CMP, reg32(R8), imm(CHARACTERISTIC_MASK));
    decline_if(self, IF_ABOVE);
    EMIT(code, SHR, reg64(R11), imm(SIGN_BIT_NUMBER));
    EMIT(code, SHL, reg64(R11), imm(SIGN_BIT_NUMBER));
    EMIT(code, SHL, reg64(R8), imm(FRACTION_BITS));
    EMIT(code, SHR, reg64(RDX), imm(HEAD_BITS));
    EMIT(code, OR, reg64(RDX), reg64(R11));
    EMIT(code, OR, reg64(RDX), reg64(R8));
}

// Puts the operand with the larger characteristic in RAX and R11. R10 is all ones if the signs
// differ, or else zero.
static void order_addends(x86_code *code) {
    EMIT(code, LEA, reg64(R8), indexed(8, RAX, RAX, 1, 0));
    EMIT(code, LEA, reg64(R9), indexed(8, RDX, RDX, 1, 0));
    EMIT(code, MOV, reg64(R10), reg64(RAX));
    EMIT(code, CMP, reg64(R8), reg64(R9));
    EMIT(code, CMOVB, reg64(RAX), reg64(RDX));
    EMIT(code, CMOVB, reg64(RDX), reg64(R10));
    EMIT(code, MOV, reg64(R11), reg64(RAX));
    EMIT(code, MOV, reg64(R10), reg64(RAX));
    EMIT(code, XOR, reg64(R10), reg64(RDX));
    EMIT(code, SAR, reg64(R10), imm(SIGN_BIT_NUMBER));
}

// Leaves the size of the sum in RDX, between a digit for the carry and the guard digit, and the
// flags set by it. It is negative only if the larger operand was not normalized.
static void add_fractions(lowering *self, bool subtracts) {
    x86_code *code = self->code;
    if (subtracts)
        EMIT(code, BTC, reg64(RDX), imm(SIGN_BIT_NUMBER));
    order_addends(code);
    split_operands(code);
    EMIT(code, MOV, reg32(RCX), reg32(R8));
    EMIT(code, SUB, reg32(RCX), reg32(R9));
    EMIT(code, MOV, reg32(R9), imm(GUARDED_DIGITS));
    EMIT(code, CMP, reg32(RCX), reg32(R9));
    EMIT(code, CMOVNBE, reg32(RCX), reg32(R9));
    EMIT(code, SHL, reg32(RCX), imm(2));
    EMIT(code, SHR, reg64(RAX), imm(4));
    EMIT(code, SHR, reg64(RDX), imm(4));
    EMIT(code, SHRX, reg64(RDX), reg64(RDX), reg64(RCX));
    if (is_short(self))
        clear_low_half(code, RDX);
    EMIT(code, SUB, reg64(RAX), reg64(R10));
    EMIT(code, XOR, reg64(RDX), reg64(R10));
    EMIT(code, ADD, reg64(RDX), reg64(RAX));
}

static bool add(lowering *self, bool subtracts) {
    x86_code *code = self->code;
    x86_label nonzero = {0}, made = {0};
    begin_arithmetic(self);
    add_fractions(self, subtracts);
    x86_jump(code, IF_GREATER, &nonzero);
    decline_if(self, IF_LESS);
    EMIT(code, TEST, IN_FRAME(1, cpu.program_mask), imm(SIGNIFICANCE_MASK));
    decline_if(self, IF_UNEQUAL);
    x86_jump(code, ALWAYS, &made);
    x86_place(code, &nonzero);
    EMIT(code, ADD, reg32(R8), imm(1)); // For the carry's digit.
    join_result(self);
    x86_place(code, &made);
    set_condition(self);
    set_result(self, is_short(self));
    return shortcut_end(self);
}

static bool compare(lowering *self) {
    x86_code *code = self->code;
    begin_arithmetic(self);
    add_fractions(self, true);
    EMIT(code, SAR, reg64(R11), imm(SIGN_BIT_NUMBER));
    EMIT(code, XOR, reg64(RDX), reg64(R11));
    EMIT(code, SUB, reg64(RDX), reg64(R11));
    EMIT(code, MOV, reg64(CONDITION), reg64(RDX));
    return shortcut_end(self);
}

// As split_operands, but normalized, and with the sign of the product atop R11.
static void begin_with_factors(lowering *self) {
    x86_code *code = self->code;
    begin_arithmetic(self);
    EMIT(code, MOV, reg64(R11), reg64(RAX));
    EMIT(code, XOR, reg64(R11), reg64(RDX));
    split_operands(code);
    normalize(code, RAX, R8);
    normalize(code, RDX, R9);
}

// A zero in RDX is a true zero as it stands.
static bool end_with_product(lowering *self, bool keeps_low_half) {
    x86_label made = {0};
    EMIT(self->code, TEST, reg64(RDX), reg64(RDX));
    x86_jump(self->code, IF_EQUAL, &made);
    join_result(self);
    x86_place(self->code, &made);
    set_result(self, keeps_low_half);
    return shortcut_end(self);
}

static bool multiply(lowering *self) {
    begin_with_factors(self);
    EMIT(self->code, MUL, reg64(RDX));
    EMIT(self->code, LEA, reg32(R8), indexed(8, R8, R9, 1, -EXPONENT_BIAS));
    return end_with_product(self, false);
}

// The dividend moves a digit to the right, so that the quotient fits in 64 bits.
static bool divide(lowering *self) {
    x86_code *code = self->code;
    begin_with_factors(self);
    EMIT(code, MOV, reg64(RCX), reg64(RDX));
    EMIT(code, TEST, reg64(RCX), reg64(RCX));
    decline_if(self, IF_EQUAL);
    EMIT(code, RORX, reg64(RDX), reg64(RAX), imm(4));
    EMIT(code, XOR, reg32(RAX), reg32(RAX));
    EMIT(code, DIV, reg64(RCX));
    EMIT(code, MOV, reg64(RDX), reg64(RAX));
    EMIT(code, SUB, reg32(R8), reg32(R9));
    EMIT(code, ADD, reg32(R8), imm(EXPONENT_BIAS + 1));
    return end_with_product(self, is_short(self));
}

// clang-format off
static bool lower_arithmetic(lowering *self) {
    switch (self->fields->operation) {
    case OP_AE: case OP_AER: case OP_AD: case OP_ADR: return add(self, false);
    case OP_SE: case OP_SER: case OP_SD: case OP_SDR: return add(self, true);
    case OP_CE: case OP_CER: case OP_CD: case OP_CDR: return compare(self);
    case OP_ME: case OP_MER: case OP_MD: case OP_MDR: return multiply(self);
    case OP_DE: case OP_DER: case OP_DD: case OP_DDR: return divide(self);
    default:                                          return false;
    }
}

bool lower_floating(lowering *self) {
    switch (self->fields->operation) {
    case OP_LE: case OP_LER: case OP_LD: case OP_LDR:
    case OP_LTER: case OP_LTDR: return load(self, ZYDIS_MNEMONIC_INVALID);
    case OP_LCER: case OP_LCDR: return load(self, ZYDIS_MNEMONIC_BTC);
    case OP_LNER: case OP_LNDR: return load(self, ZYDIS_MNEMONIC_BTS);
    case OP_LPER: case OP_LPDR: return load(self, ZYDIS_MNEMONIC_BTR);
    case OP_STE: case OP_STD:   return store(self);
    default:                    return x86_host_has_bmi2() && lower_arithmetic(self);
    }
}
// clang-format on
