// The condition code. Branches that directly follow the instruction that sets it use the host's
// flags. It goes into CONDITION only if something else may see it, and that takes an instruction
// or two: a result or a difference, extended to 64 bits, is already in the right form.
#include "emu360/jit/lowering.h"

const flag_meaning signed_flags = {{IF_EQUAL, IF_LESS, IF_GREATER, NEVER}};
const flag_meaning unsigned_flags = {{IF_EQUAL, IF_BELOW, IF_ABOVE, NEVER}};
const flag_meaning zero_or_one_flags = {{IF_EQUAL, IF_UNEQUAL, NEVER, NEVER}};
const flag_meaning zero_or_three_flags = {{IF_EQUAL, NEVER, NEVER, IF_UNEQUAL}};

bool branches_on_flags(const region_node *node) {
    return !node->give_up && !node->is_label && !node->has_patched_bytes &&
           node->second_byte == SECOND_BYTE_FIXED &&
           (node->fields.operation == OP_BC || node->fields.operation == OP_BCR);
}

bool condition_is_used(const lowering *self) {
    return region_needs_condition(self->source, self->number, self->node->next);
}

bool condition_outlives_flags(const lowering *self) {
    const region *source = self->source;
    for (int number = self->number; source->nodes[number].falls_through;) {
        int next = source->nodes[number].next;
        if (next == NO_NODE || !branches_on_flags(&source->nodes[next]))
            return region_needs_condition(source, number, next);
        number = next;
        const region_node *branch = &source->nodes[number];
        if (branch->may_branch && region_needs_condition(source, number, branch->taken))
            return true;
    }
    return false;
}

void set_condition_by_sign(lowering *self, x86_operand result) {
    if (condition_outlives_flags(self))
        EMIT(self->code, MOVSXD, reg64(CONDITION), result);
    self->flags = &signed_flags;
}

void set_condition_by_sum(lowering *self, x86_operand result) {
    const region_node *node = self->node;
    detour *overflow = add_detour(self, DETOUR_OVERFLOW, node->next_address,
                                  exit_word(EXIT_CHECK, CHECK_FIXED_OVERFLOW, node->length));
    x86_jump(self->code, IF_OVERFLOW, &overflow->label);
    set_condition_by_sign(self, result);
    // A branch on the flags takes it that the code is not 3, so overflow cannot rejoin before one.
    if (node->next == NO_NODE || !branches_on_flags(&self->source->nodes[node->next]))
        x86_place(self->code, &overflow->rejoin);
}

void set_condition_by_bits(lowering *self, x86_operand result) {
    if (condition_outlives_flags(self)) {
        EMIT_ANY(self->code, result.bytes == 4 ? ZYDIS_MNEMONIC_MOV : ZYDIS_MNEMONIC_MOVZX,
                 reg32(CONDITION), result);
        EMIT(self->code, NEG, reg64(CONDITION));
    }
    self->flags = &zero_or_one_flags;
}

void set_condition_by_carry(lowering *self, bool is_subtraction) {
    x86_code *code = self->code;
    if (!condition_is_used(self))
        return;
    EMIT_ANY(code, is_subtraction ? ZYDIS_MNEMONIC_SETNB : ZYDIS_MNEMONIC_SETB, reg(1, RDX));
    EMIT(code, SETNZ, reg(1, RCX));
    EMIT(code, LEA, reg32(RCX), indexed(8, RCX, RDX, 2, 0));
    EMIT(code, MOVZX, reg32(RCX), reg(1, RCX));
    emit_condition_from_number(code, &self->context->routines);
}

void compare_signed(lowering *self, x86_operand first, x86_operand second) {
    self->flags = &signed_flags;
    if (!condition_outlives_flags(self)) {
        EMIT(self->code, CMP, first, second);
        return;
    }
    EMIT(self->code, MOVSXD, reg64(CONDITION), first);
    if (second.kind != X86_IMMEDIATE)
        EMIT(self->code, MOVSXD, reg64(RCX), second);
    EMIT(self->code, SUB, reg64(CONDITION), second.kind == X86_IMMEDIATE ? second : reg64(RCX));
}

void compare_unsigned(lowering *self, x86_operand first, x86_operand second) {
    self->flags = &unsigned_flags;
    if (!condition_outlives_flags(self)) {
        EMIT(self->code, CMP, first, sized(second, first.bytes));
        return;
    }
    if (first.kind != X86_REGISTER || first.base != CONDITION)
        EMIT_ANY(self->code, first.bytes == 1 ? ZYDIS_MNEMONIC_MOVZX : ZYDIS_MNEMONIC_MOV,
                 reg32(CONDITION), first);
    EMIT(self->code, SUB, reg64(CONDITION), sized(second, 8));
}

// With three codes at most, a mask picks none, all, one, or all but one.
static x86_condition condition_in_flags(const flag_meaning *flags, unsigned mask) {
    x86_condition picked = NEVER, left = NEVER;
    unsigned picked_count = 0;
    for (unsigned code = 0; code < 4; code++) {
        if (flags->for_code[code] == NEVER)
            continue;
        if (mask & 8 >> code) {
            picked = flags->for_code[code];
            picked_count++;
        } else {
            left = flags->for_code[code];
        }
    }
    return picked_count <= 1 ? picked : negated(left);
}

// For a mask without condition code 0.
static x86_condition condition_in_register(x86_code *code, unsigned mask) {
    switch (mask) {
    case 1: // Only INT64_MIN overflows.
        EMIT(code, CMP, reg64(CONDITION), imm(1));
        return IF_OVERFLOW;
    case 3: // It stays negative when negated,
        EMIT(code, MOV, reg64(RDX), reg64(CONDITION));
        EMIT(code, NEG, reg64(RDX));
        return IF_SIGN;
    case 4: // and is zero when doubled.
    case 6:
        EMIT(code, MOV, reg64(RDX), reg64(CONDITION));
        EMIT(code, ADD, reg64(RDX), reg64(RDX));
        return mask == 4 ? IF_SIGN : IF_UNEQUAL;
    default:
        EMIT(code, TEST, reg64(CONDITION), reg64(CONDITION));
        return mask == 2 ? IF_GREATER : mask == 5 ? IF_SIGN : IF_UNEQUAL;
    }
}

x86_condition test_condition(lowering *self, unsigned mask) {
    if (mask == 0 || mask == 15)
        return mask ? ALWAYS : NEVER;
    if (self->flags)
        return condition_in_flags(self->flags, mask);
    return mask & 8 ? negated(condition_in_register(self->code, mask ^ 15))
                    : condition_in_register(self->code, mask);
}
