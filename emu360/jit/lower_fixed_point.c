// The instructions on whole general registers. The RR, fullword and halfword forms of an operation
// share one routine, and differ only in how the second operand is fetched.
#include "emu360/base/bytes.h"
#include "emu360/jit/lowering.h"

typedef struct {
    void (*lower)(lowering *self);
    ZydisMnemonic host_operation; // For a routine that serves several.
} rule;

static const rule rules[OP_COUNT];

static ZydisMnemonic host_operation(const lowering *self) {
    return rules[self->fields->operation].host_operation;
}

// An immediate if it is a constant. Or else in a register, which is `to` unless it is a guest
// register with a home. Changes RAX.
static x86_operand second_operand(lowering *self, host_register to) {
    const uint8_t *constant = self->context->guest.bytes + self->node->constant_address;
    if (self->node->constant_bytes)
        return imm(self->node->constant_bytes == 2 ? (int16_t)load_be16(constant)
                                                   : (int32_t)load_be32(constant));
    if (self->fields->length == 2)
        return guest_in_register(self, self->fields->r2, to);
    unsigned bytes = node_info(self->node)->alignment;
    load_unsigned(self, to, storage_operand(self, bytes, RAX), bytes);
    if (bytes == 2)
        EMIT(self->code, MOVSX, reg32(to), reg(2, to));
    return reg32(to);
}

static x86_operand first_operand(const lowering *self) {
    return guest(self, self->fields->r1);
}

static void load(lowering *self) {
    unsigned r1 = self->fields->r1;
    set_guest(self, r1, second_operand(self, result_register(self, r1, RCX).base));
}

static void load_effective_address(lowering *self) {
    x86_operand result = result_register(self, self->fields->r1, RCX);
    load_address(self, result.base);
    set_guest(self, self->fields->r1, result);
}

static void load_and_test(lowering *self) {
    x86_operand value = second_operand(self, RCX);
    if (self->fields->r1 != self->fields->r2)
        set_guest(self, self->fields->r1, value);
    EMIT(self->code, TEST, value, value);
    set_condition_by_sign(self, value);
}

static void load_complement(lowering *self) {
    set_guest(self, self->fields->r1, second_operand(self, RCX));
    EMIT(self->code, NEG, first_operand(self));
    set_condition_by_sum(self, first_operand(self));
}

// LPR and LNR. Into EAX: the operand or its complement, whichever is not positive.
static void load_with_sign(lowering *self) {
    x86_code *code = self->code;
    x86_operand original = second_operand(self, RCX), result = reg32(RAX);
    EMIT(code, MOV, result, original);
    EMIT(code, NEG, result);
    EMIT(code, CMOVNS, result, original);
    if (self->fields->operation == OP_LNR) {
        set_guest(self, self->fields->r1, result);
        EMIT(code, TEST, result, result);
        set_condition_by_sign(self, result);
    } else {
        EMIT(code, NEG, result);
        set_guest(self, self->fields->r1, result);
        set_condition_by_sum(self, result);
    }
}

static void store(lowering *self) {
    unsigned bytes = node_info(self->node)->alignment;
    x86_operand field = storage_operand(self, bytes, RAX);
    check_store(self, field, bytes);
    EMIT_ANY(self->code, host_operation(self), field,
             sized(guest_in_register(self, self->fields->r1, RCX), bytes));
}

static bool clears_register(const lowering *self) {
    return self->fields->length == 2 && self->fields->r1 == self->fields->r2;
}

static void arithmetic(lowering *self) {
    EMIT_ANY(self->code, host_operation(self), first_operand(self), second_operand(self, RCX));
    if (host_operation(self) == ZYDIS_MNEMONIC_SUB && clears_register(self))
        set_condition_by_sign(self, first_operand(self));
    else
        set_condition_by_sum(self, first_operand(self));
}

static void logical_arithmetic(lowering *self) {
    EMIT_ANY(self->code, host_operation(self), first_operand(self), second_operand(self, RCX));
    set_condition_by_carry(self, host_operation(self) == ZYDIS_MNEMONIC_SUB);
}

static void bitwise(lowering *self) {
    EMIT_ANY(self->code, host_operation(self), first_operand(self), second_operand(self, RCX));
    set_condition_by_bits(self, first_operand(self));
}

static void compare(lowering *self) {
    compare_signed(self, first_operand(self), second_operand(self, RCX));
}

static void compare_logical(lowering *self) {
    x86_operand second = second_operand(self, RCX);
    if (second.kind == X86_IMMEDIATE && second.value < 0) { // The host would extend its sign.
        EMIT(self->code, MOV, reg32(RCX), second);
        second = reg32(RCX);
    }
    compare_unsigned(self, first_operand(self), second);
}

// Into RCX, with its sign extended.
static void load_second_operand_widened(lowering *self) {
    x86_operand second = second_operand(self, RCX);
    EMIT_ANY(self->code, second.kind == X86_IMMEDIATE ? ZYDIS_MNEMONIC_MOV : ZYDIS_MNEMONIC_MOVSXD,
             reg64(RCX), second);
}

// Into RAX. Changes RDX.
static void load_pair(lowering *self) {
    EMIT(self->code, MOV, reg32(RAX), first_operand(self));
    EMIT(self->code, MOV, reg32(RDX), guest(self, self->fields->r1 + 1U));
    EMIT(self->code, SHL, reg64(RAX), imm(32));
    EMIT(self->code, OR, reg64(RAX), reg64(RDX));
}

static void set_guest_from_high_half(lowering *self, unsigned number) {
    EMIT(self->code, SHR, reg64(RAX), imm(32));
    set_guest(self, number, reg32(RAX));
}

static void set_pair(lowering *self) {
    set_guest(self, self->fields->r1 + 1U, reg32(RAX));
    set_guest_from_high_half(self, self->fields->r1);
}

static void multiply(lowering *self) {
    load_second_operand_widened(self);
    EMIT(self->code, MOVSXD, reg64(RAX), guest(self, self->fields->r1 + 1U));
    EMIT_ANY(self->code, host_operation(self), reg64(RAX), reg64(RCX));
    set_pair(self);
}

static void multiply_halfword(lowering *self) {
    x86_operand multiplier = second_operand(self, RCX);
    x86_operand product = guest_in_register(self, self->fields->r1, RAX);
    if (multiplier.kind == X86_IMMEDIATE)
        EMIT_ANY(self->code, host_operation(self), product, product, multiplier);
    else
        EMIT_ANY(self->code, host_operation(self), product, multiplier);
    set_guest(self, self->fields->r1, product);
}

static void divide(lowering *self) {
    x86_code *code = self->code;
    load_second_operand_widened(self);
    EMIT(code, TEST, reg64(RCX), reg64(RCX));
    hand_over_if(self, IF_EQUAL);
    load_pair(self);
    EMIT(code, CMP, reg64(RAX), imm(1)); // The host would trap on INT64_MIN over -1.
    hand_over_if(self, IF_OVERFLOW);
    EMIT(code, CQO, NO_OPERANDS);
    EMIT_ANY(code, host_operation(self), reg64(RCX));
    EMIT(code, MOVSXD, reg64(RCX), reg32(RAX));
    EMIT(code, CMP, reg64(RCX), reg64(RAX));
    hand_over_if(self, IF_UNEQUAL);
    set_guest(self, self->fields->r1, reg32(RDX));
    set_guest(self, self->fields->r1 + 1U, reg32(RAX));
}

// The host, too, takes the low 6 bits of CL for a 64-bit shift.
static x86_operand shift_count(lowering *self) {
    if (self->fields->base == 0)
        return imm(self->fields->displacement % 64);
    load_address(self, RCX);
    return reg(1, RCX);
}

// The operand is in RAX. If nothing is lost, an arithmetic shift left is a logical one.
static void hand_over_if_shift_overflows(lowering *self, x86_operand count) {
    EMIT(self->code, MOV, reg64(RDX), reg64(RAX));
    EMIT(self->code, SHL, reg64(RDX), count);
    EMIT(self->code, SAR, reg64(RDX), count);
    EMIT(self->code, CMP, reg64(RDX), reg64(RAX));
    hand_over_if(self, IF_UNEQUAL);
}

static void shift_single(lowering *self) {
    x86_code *code = self->code;
    unsigned flags = node_info(self->node)->flags;
    x86_operand count = shift_count(self);
    if (count.kind == X86_IMMEDIATE && count.value < 32 && !(flags & MAY_OVERFLOW)) {
        EMIT_ANY(code, host_operation(self), first_operand(self), count);
    } else {
        EMIT(code, MOV, reg32(RAX), first_operand(self));
        EMIT(code, SHL, reg64(RAX), imm(32));
        if (flags & MAY_OVERFLOW)
            hand_over_if_shift_overflows(self, count);
        EMIT_ANY(code, host_operation(self), reg64(RAX), count);
        set_guest_from_high_half(self, self->fields->r1);
    }
    if (flags & SETS_CC && condition_is_used(self)) {
        EMIT(code, CMP, first_operand(self), imm(0));
        set_condition_by_sign(self, first_operand(self));
    }
}

static void shift_double(lowering *self) {
    x86_code *code = self->code;
    unsigned flags = node_info(self->node)->flags;
    x86_operand count = shift_count(self);
    load_pair(self);
    if (flags & MAY_OVERFLOW)
        hand_over_if_shift_overflows(self, count);
    EMIT_ANY(code, host_operation(self), reg64(RAX), count);
    if (flags & SETS_CC && condition_is_used(self)) { // The sign, ORed with 1 unless it is zero.
        EMIT(code, XOR, reg32(RDX), reg32(RDX));
        EMIT(code, MOV, reg64(CONDITION), reg64(RAX));
        EMIT(code, TEST, reg64(RAX), reg64(RAX));
        EMIT(code, SETNZ, reg(1, RDX));
        EMIT(code, SAR, reg64(CONDITION), imm(63));
        EMIT(code, OR, reg64(CONDITION), reg64(RDX));
    }
    set_pair(self);
}

static unsigned register_count(const instruction *fields) {
    return (unsigned)(fields->r2 - fields->r1) % 16 + 1;
}

static void load_multiple(lowering *self) {
    x86_operand area = lasting_storage_operand(self, 4);
    for (unsigned i = 0; i < register_count(self->fields); i++) {
        unsigned number = (self->fields->r1 + i) % 16;
        x86_operand value = result_register(self, number, RCX);
        EMIT(self->code, MOVBE, value, part_of(area, 4 * i, 4));
        set_guest(self, number, value);
    }
}

static void store_multiple(lowering *self) {
    x86_operand area = storage_operand(self, 4, RAX);
    check_store(self, area, 4 * register_count(self->fields));
    for (unsigned i = 0; i < register_count(self->fields); i++)
        EMIT(self->code, MOVBE, part_of(area, 4 * i, 4),
             guest_in_register(self, (self->fields->r1 + i) % 16, RCX));
}

static void compare_and_swap(lowering *self) {
    x86_code *code = self->code;
    x86_label unequal = {0};
    x86_operand field = lasting_storage_operand(self, 4);
    check_store(self, field, 4);
    EMIT(code, MOVBE, reg32(RCX), field);
    EMIT(code, MOV, reg32(RDX), first_operand(self));
    set_guest(self, self->fields->r1, reg32(RCX));
    EMIT(code, XOR, reg32(RDX), reg32(RCX));
    x86_jump(code, IF_UNEQUAL, &unequal);
    EMIT(code, MOVBE, field, guest_in_register(self, self->fields->r2, RCX));
    x86_place(code, &unequal);
    set_condition_by_bits(self, reg32(RDX));
}

#define RULE(name, routine, host) [OP_##name] = {routine, ZYDIS_MNEMONIC_##host}
static const rule rules[OP_COUNT] = {
    [OP_LR] = {.lower = load},
    [OP_L] = {.lower = load},
    [OP_LH] = {.lower = load},
    [OP_LA] = {.lower = load_effective_address},
    [OP_LTR] = {.lower = load_and_test},
    [OP_LCR] = {.lower = load_complement},
    [OP_LPR] = {.lower = load_with_sign},
    [OP_LNR] = {.lower = load_with_sign},
    RULE(ST, store, MOVBE),
    RULE(STH, store, MOVBE),
    RULE(STC, store, MOV),
    RULE(AR, arithmetic, ADD),
    RULE(A, arithmetic, ADD),
    RULE(AH, arithmetic, ADD),
    RULE(SR, arithmetic, SUB),
    RULE(S, arithmetic, SUB),
    RULE(SH, arithmetic, SUB),
    RULE(ALR, logical_arithmetic, ADD),
    RULE(AL, logical_arithmetic, ADD),
    RULE(SLR, logical_arithmetic, SUB),
    RULE(SL, logical_arithmetic, SUB),
    RULE(NR, bitwise, AND),
    RULE(N, bitwise, AND),
    RULE(OR, bitwise, OR),
    RULE(O, bitwise, OR),
    RULE(XR, bitwise, XOR),
    RULE(X, bitwise, XOR),
    [OP_CR] = {.lower = compare},
    [OP_C] = {.lower = compare},
    [OP_CH] = {.lower = compare},
    [OP_CLR] = {.lower = compare_logical},
    [OP_CL] = {.lower = compare_logical},
    RULE(MR, multiply, IMUL),
    RULE(M, multiply, IMUL),
    RULE(MH, multiply_halfword, IMUL),
    RULE(DR, divide, IDIV),
    RULE(D, divide, IDIV),
    RULE(SLL, shift_single, SHL),
    RULE(SRL, shift_single, SHR),
    RULE(SLA, shift_single, SHL),
    RULE(SRA, shift_single, SAR),
    RULE(SLDL, shift_double, SHL),
    RULE(SRDL, shift_double, SHR),
    RULE(SLDA, shift_double, SHL),
    RULE(SRDA, shift_double, SAR),
    [OP_LM] = {.lower = load_multiple},
    [OP_STM] = {.lower = store_multiple},
    [OP_CS] = {.lower = compare_and_swap},
};

bool lower_fixed_point(lowering *self) {
    const rule *found = &rules[self->fields->operation];
    if (found->lower)
        found->lower(self);
    return found->lower;
}
