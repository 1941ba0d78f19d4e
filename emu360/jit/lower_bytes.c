// The instructions on single bytes of storage, and on the bytes of a register that a mask picks.
#include "emu360/jit/lowering.h"

static void move_immediate(lowering *self) {
    x86_operand field = storage_operand(self, 1, RAX);
    check_store(self, field, 1);
    EMIT(self->code, MOV, field, sized(second_byte(self, RCX), 1));
}

static void combine_immediate(lowering *self, ZydisMnemonic host_operation) {
    x86_operand field = storage_operand(self, 1, RAX);
    check_store(self, field, 1);
    EMIT_ANY(self->code, host_operation, field, sized(second_byte(self, RCX), 1));
    set_condition_by_bits(self, field);
}

static void compare_immediate(lowering *self) {
    x86_operand field = storage_operand(self, 1, RAX);
    compare_unsigned(self, field, second_byte(self, RCX));
}

static void test_one_bit(lowering *self, x86_operand field, unsigned mask) {
    self->flags = &zero_or_three_flags;
    if (!condition_outlives_flags(self)) {
        EMIT(self->code, TEST, field, imm(mask));
        return;
    }
    EMIT(self->code, MOVZX, reg32(CONDITION), field);
    EMIT(self->code, AND, reg32(CONDITION), imm(mask));
    EMIT(self->code, SHL, reg64(CONDITION), imm(63 - __builtin_ctz(mask)));
}

static void test_under_mask(lowering *self) {
    x86_code *code = self->code;
    x86_operand field = storage_operand(self, 1, RAX), mask = second_byte(self, RCX);
    if (mask.kind == X86_IMMEDIATE && __builtin_popcount((unsigned)mask.value) == 1) {
        test_one_bit(self, field, (unsigned)mask.value);
        return;
    }
    EMIT(code, MOVZX, reg32(RAX), field);
    EMIT(code, MOV, reg64(CONDITION), imm(-1));
    EMIT(code, AND, reg32(RAX), mask);
    EMIT(code, CMP, reg32(RAX), mask);
    EMIT(code, CMOVZ, reg64(CONDITION), absolute(8, &self->context->routines.condition_values[3]));
    EMIT(code, TEST, reg32(RAX), reg32(RAX));
    EMIT(code, CMOVZ, reg64(CONDITION), reg64(RAX));
}

static void test_and_set(lowering *self) {
    x86_operand field = storage_operand(self, 1, RAX);
    check_store(self, field, 1);
    EMIT(self->code, MOVSX, reg64(CONDITION), field);
    EMIT(self->code, SAR, reg64(CONDITION), imm(7));
    EMIT(self->code, MOV, field, imm(0xFF));
}

// Replaces the bits of R1 under a mask with those of ECX, whose other bits are zero. Whole words
// are written, since a later load of the word from the frame would wait for a narrower store.
static void insert_bits(lowering *self, uint32_t bits) {
    uint64_t old_bits = (UINT64_C(1) << self->node->widths[self->fields->r1]) - 1;
    if (!(old_bits & ~bits)) {
        set_guest(self, self->fields->r1, reg32(RCX));
        return;
    }
    x86_operand result = guest_in_register(self, self->fields->r1, RAX);
    EMIT(self->code, AND, result, imm(~bits));
    EMIT(self->code, OR, result, reg32(RCX));
    set_guest(self, self->fields->r1, result);
}

static void insert_character(lowering *self) {
    x86_operand field = storage_operand(self, 1, RAX);
    x86_operand first = guest(self, self->fields->r1);
    if (first.kind != X86_REGISTER) {
        load_unsigned(self, RCX, field, 1);
        insert_bits(self, 0xFF);
    } else if (self->node->widths[self->fields->r1] <= 8) {
        EMIT(self->code, MOVZX, first, field);
    } else {
        EMIT(self->code, MOV, sized(first, 1), field);
    }
}

// What a byte mask picks. Bytes are numbered from the right.
typedef struct {
    unsigned count;
    unsigned lowest;
    bool is_contiguous;
    uint32_t bits;
} picked_bytes;

static picked_bytes picked_by(unsigned mask) {
    picked_bytes picked = {.count = (unsigned)__builtin_popcount(mask),
                           .lowest = (unsigned)__builtin_ctz(mask)};
    picked.is_contiguous = mask >> picked.lowest == (1U << picked.count) - 1;
    for (unsigned byte = 0; byte < 4; byte++)
        if (mask >> byte & 1)
            picked.bits |= 0xFFU << 8 * byte;
    return picked;
}

// Moves ECX's picked bytes together at its right, or spreads them out again. The rest become zero.
static void rearrange(lowering *self, picked_bytes picked, bool together) {
    x86_code *code = self->code;
    x86_operand value = reg32(RCX);
    if (picked.is_contiguous) {
        if (together && picked.lowest + picked.count < 4)
            EMIT(code, AND, value, imm(picked.bits));
        if (picked.lowest)
            EMIT_ANY(code, together ? ZYDIS_MNEMONIC_SHR : ZYDIS_MNEMONIC_SHL, value,
                     imm(8 * picked.lowest));
        return;
    }
    uint8_t sources[4] = {0x80, 0x80, 0x80, 0x80}; // For PSHUFB, which makes these zero.
    for (uint8_t spread = 0, packed = 0; spread < 4; spread++) {
        if (picked.bits >> 8 * spread & 1) {
            sources[together ? packed : spread] = together ? spread : packed;
            packed++;
        }
    }
    uint32_t shuffle = 0;
    for (unsigned byte = 0; byte < 4; byte++)
        shuffle |= (uint32_t)sources[byte] << 8 * byte;
    EMIT(code, MOVD, xmm(0), value);
    EMIT(code, MOV, value, imm(shuffle));
    EMIT(code, MOVD, xmm(1), value);
    EMIT(code, PSHUFB, xmm(0), xmm(1));
    EMIT(code, MOVD, value, xmm(0));
}

static void insert_under_mask(lowering *self) {
    picked_bytes picked = picked_by(self->fields->r2);
    load_unsigned(self, RCX, storage_operand(self, 1, RAX), picked.count);
    bool is_used = condition_is_used(self);
    if (is_used)
        EMIT(self->code, IMUL, reg32(RDX), reg32(RCX), imm(1 << 8 * (4 - picked.count)));
    rearrange(self, picked, false);
    insert_bits(self, picked.bits);
    if (is_used) {
        EMIT(self->code, TEST, reg32(RDX), reg32(RDX));
        set_condition_by_sign(self, reg32(RDX));
    }
}

static void store_under_mask(lowering *self) {
    x86_code *code = self->code;
    picked_bytes picked = picked_by(self->fields->r2);
    x86_operand field = storage_operand(self, 1, RAX);
    check_store(self, field, picked.count);
    EMIT(code, MOV, reg32(RCX), guest(self, self->fields->r1));
    rearrange(self, picked, true);
    if (picked.count % 2)
        EMIT(code, MOV, part_of(field, picked.count - 1, 1), reg(1, RCX));
    if (picked.count == 3)
        EMIT(code, SHR, reg32(RCX), imm(8));
    if (picked.count > 1)
        EMIT(code, MOVBE, sized(field, picked.count & ~1U), reg(picked.count & ~1U, RCX));
}

static void compare_under_mask(lowering *self) {
    picked_bytes picked = picked_by(self->fields->r2);
    load_unsigned(self, RDX, storage_operand(self, 1, RAX), picked.count);
    EMIT(self->code, MOV, reg32(RCX), guest(self, self->fields->r1));
    rearrange(self, picked, true);
    compare_unsigned(self, reg32(RCX), reg32(RDX));
}

static void and_immediate(lowering *self) {
    combine_immediate(self, ZYDIS_MNEMONIC_AND);
}

static void or_immediate(lowering *self) {
    combine_immediate(self, ZYDIS_MNEMONIC_OR);
}

static void exclusive_or_immediate(lowering *self) {
    combine_immediate(self, ZYDIS_MNEMONIC_XOR);
}

bool lower_bytes(lowering *self) {
    static void (*const routines[OP_COUNT])(lowering *) = {
        [OP_MVI] = move_immediate,     [OP_NI] = and_immediate,
        [OP_OI] = or_immediate,        [OP_XI] = exclusive_or_immediate,
        [OP_CLI] = compare_immediate,  [OP_TM] = test_under_mask,
        [OP_TS] = test_and_set,        [OP_IC] = insert_character,
        [OP_ICM] = insert_under_mask,  [OP_STCM] = store_under_mask,
        [OP_CLM] = compare_under_mask,
    };
    void (*routine)(lowering *) = routines[self->fields->operation];
    if (routine)
        routine(self);
    return routine;
}
