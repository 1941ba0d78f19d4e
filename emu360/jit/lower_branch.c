// Branches, the supervisor call and the program mask. A target that the region does not know is
// worked out into EAX before the instruction changes any register.
#include "emu360/jit/lowering.h"

static bool target_is_computed(const lowering *self) {
    return self->node->may_branch && self->node->target.origin == UNKNOWN;
}

static void compute_target(lowering *self) {
    if (!target_is_computed(self))
        return;
    if (self->fields->length == 2) {
        EMIT(self->code, MOV, reg32(RAX), guest(self, self->fields->r2));
        EMIT(self->code, AND, reg32(RAX), imm(ADDRESS_MASK));
    } else {
        load_address(self, RAX);
    }
}

static void branch_if(lowering *self, x86_condition condition, bool target_is_in_eax) {
    const region_node *node = self->node;
    if (!node->may_branch || condition == NEVER)
        return;
    if (!target_is_computed(self)) {
        go_to_if(self, condition, node->taken, node->target.value);
        return;
    }
    x86_label not_taken = {0};
    x86_jump(self->code, negated(condition), &not_taken);
    if (!target_is_in_eax)
        compute_target(self);
    go_to_address_in_eax(self);
    x86_place(self->code, &not_taken);
}

// A switch: the program sets the mask, nearly always to 0 or 15.
static void branch_on_patched_mask(lowering *self) {
    x86_code *code = self->code;
    x86_label decided = {0}, conditional = {0};
    unsigned index = self->fields->r2;
    x86_operand byte = second_byte(self, RAX);
    EMIT(code, CMP, byte, imm(index));
    x86_jump(code, IF_EQUAL, &decided);
    EMIT(code, CMP, byte, imm(0xF0 | index));
    x86_jump(code, IF_UNEQUAL, &conditional);
    EMIT(code, TEST, byte, byte);
    x86_jump(code, ALWAYS, &decided);

    x86_place(code, &conditional);
    if (index)
        EMIT(code, XOR, byte, imm(index));
    EMIT(code, TEST, sized(byte, 1), imm(0x0F));
    hand_over_if(self, IF_UNEQUAL);
    emit_condition_to_number(code);
    EMIT(code, SHL, byte, reg(1, RCX));
    EMIT(code, TEST, sized(byte, 1), imm(0x80));
    x86_place(code, &decided);
    branch_if(self, IF_UNEQUAL, false);
}

static void branch_on_condition(lowering *self) {
    if (self->node->second_byte == SECOND_BYTE_PATCHED)
        branch_on_patched_mask(self);
    else if (self->node->may_branch)
        branch_if(self, test_condition(self, self->fields->r1), false);
}

static void branch_and_link(lowering *self) {
    x86_code *code = self->code;
    const region_node *node = self->node;
    compute_target(self);
    x86_operand link = result_register(self, self->fields->r1, RCX);
    emit_condition_to_number(code);
    EMIT(code, MOVZX, reg32(RDX), IN_FRAME(1, cpu.program_mask));
    EMIT(code, SHL, reg32(RCX), imm(28));
    EMIT(code, SHL, reg32(RDX), imm(24));
    int32_t length_and_address = (int32_t)((uint32_t)node->length << 29 | node->next_address);
    EMIT(code, LEA, link, indexed(8, RCX, RDX, 1, length_and_address));
    set_guest(self, self->fields->r1, link);
    branch_if(self, ALWAYS, true);
}

static void branch_and_save(lowering *self) {
    compute_target(self);
    set_guest(self, self->fields->r1, imm(self->node->next_address));
    branch_if(self, ALWAYS, true);
}

static void branch_on_count(lowering *self) {
    compute_target(self);
    EMIT(self->code, SUB, guest(self, self->fields->r1), imm(1));
    branch_if(self, IF_UNEQUAL, true);
}

static void branch_on_index(lowering *self, x86_condition condition) {
    const instruction *fields = self->fields;
    compute_target(self);
    x86_operand limit = guest_in_register(self, fields->r2 | 1U, RDX);
    if ((fields->r2 | 1) == fields->r1) {
        EMIT(self->code, MOV, reg32(RDX), limit);
        limit = reg32(RDX);
    }
    EMIT(self->code, ADD, guest(self, fields->r1), guest_in_register(self, fields->r2, RCX));
    EMIT(self->code, CMP, guest(self, fields->r1), limit);
    branch_if(self, condition, true);
}

static void supervisor_call(lowering *self) {
    x86_operand number = second_byte(self, RDX);
    if (number.kind == X86_IMMEDIATE) {
        EMIT(self->code, MOV, reg32(RDX),
             imm(exit_word(EXIT_SVC, (unsigned)number.value, self->node->length)));
    } else {
        EMIT(self->code, SHL, number, imm(EXIT_CODE_SHIFT));
        EMIT(self->code, OR, number, imm(exit_word(EXIT_SVC, 0, self->node->length)));
    }
    emit_leave(self);
}

static void set_program_mask(lowering *self) {
    x86_code *code = self->code;
    EMIT(code, MOV, reg32(RCX), guest(self, self->fields->r1));
    EMIT(code, SHR, reg32(RCX), imm(24));
    EMIT(code, MOV, reg32(RAX), reg32(RCX));
    EMIT(code, AND, reg32(RAX), imm(15));
    EMIT(code, MOV, IN_FRAME(1, cpu.program_mask), reg(1, RAX));
    EMIT(code, SHR, reg32(RCX), imm(4));
    EMIT(code, AND, reg32(RCX), imm(3));
    emit_condition_from_number(code, &self->context->routines);
}

bool lower_branch(lowering *self) {
    switch (self->fields->operation) {
    case OP_BC:
    case OP_BCR:
        branch_on_condition(self);
        return true;
    case OP_BAL:
    case OP_BALR:
        branch_and_link(self);
        return true;
    case OP_BAS:
    case OP_BASR:
        branch_and_save(self);
        return true;
    case OP_BCT:
    case OP_BCTR:
        branch_on_count(self);
        return true;
    case OP_BXH:
    case OP_BXLE:
        branch_on_index(self, self->fields->operation == OP_BXH ? IF_GREATER : IF_NOT_GREATER);
        return true;
    case OP_SVC:
        supervisor_call(self);
        return true;
    case OP_SPM:
        set_program_mask(self);
        return true;
    default:
        return false;
    }
}
