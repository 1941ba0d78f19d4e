// The instructions whose length shows only at run time: TRT, and the short MVC, CLC and XC that
// take their length from EX or a patch. Those three work on 16 bytes under a mask, so the host has
// no branch on the length to mispredict. Longer ones become calls.
#include "emu360/cpu/shadow.h"
#include "emu360/jit/lowering.h"

// Sets the first bytes of XMM0, as many as the length in ECX less one calls for.
static void load_length_mask(lowering *self) {
    EMIT(self->code, MOVD, xmm(0), reg32(RCX));
    EMIT(self->code, XORPS, xmm(1), xmm(1));
    EMIT(self->code, PSHUFB, xmm(0), xmm(1));
    EMIT(self->code, PCMPGTB, xmm(0),
         absolute(VECTOR_BYTES, self->context->routines.places_less_one));
}

// The bytes past the field are written back as they were.
static void store_short(lowering *self, x86_label *call) {
    x86_code *code = self->code;
    load_length_mask(self);
    field_pair fields = both_storage_operands(self);
    x86_operand first = sized(fields.first, VECTOR_BYTES);
    EMIT(code, MOVUPS, xmm(1), part_of(first, SHADOW_OFFSET, VECTOR_BYTES));
    EMIT(code, XORPS, xmm(1), IN_FRAME(VECTOR_BYTES, keys));
    EMIT(code, PTEST, xmm(1), xmm(0));
    x86_jump(code, IF_UNEQUAL, call);
    x86_jump(code, test_overlap(self, fields, VECTOR_BYTES), call);
    EMIT(code, MOVUPS, xmm(1), first);
    EMIT(code, MOVUPS, xmm(2), sized(fields.second, VECTOR_BYTES));
    if (self->fields->operation == OP_MVC)
        EMIT(code, XORPS, xmm(2), xmm(1));
    EMIT(code, ANDPS, xmm(2), xmm(0));
    EMIT(code, XORPS, xmm(1), xmm(2));
    EMIT(code, MOVUPS, first, xmm(1));
    if (self->fields->operation == OP_XC && condition_is_used(self)) {
        EMIT(code, XOR, reg32(CONDITION), reg32(CONDITION));
        EMIT(code, PTEST, xmm(1), xmm(0));
        EMIT(code, SETNZ, reg(1, CONDITION));
        EMIT(code, NEG, reg64(CONDITION));
    }
}

// The host addresses of the operands, into RAX and RCX.
static void point_at_operands(lowering *self) {
    field_pair fields = both_storage_operands(self);
    EMIT(self->code, LEA, reg64(RCX), sized(fields.second, 8));
    EMIT(self->code, LEA, reg64(RAX), sized(fields.first, 8));
}

// The first bytes that differ decide it, or else the last.
static void compare_short(lowering *self) {
    x86_code *code = self->code;
    EMIT(code, MOV, reg32(CONDITION), reg32(RCX));
    point_at_operands(self);
    EMIT(code, MOVUPS, xmm(0), memory_at(VECTOR_BYTES, RAX, 0));
    EMIT(code, MOVUPS, xmm(1), memory_at(VECTOR_BYTES, RCX, 0));
    EMIT(code, PCMPEQB, xmm(0), xmm(1));
    EMIT(code, PMOVMSKB, reg32(RDX), xmm(0));
    EMIT(code, NOT, reg32(RDX));
    EMIT(code, BTS, reg32(RDX), reg32(CONDITION));
    EMIT(code, TZCNT, reg32(RDX), reg32(RDX)); // Older hosts run it as BSF, with the same result.
    EMIT(code, MOVZX, reg32(CONDITION), indexed(1, RAX, RDX, 1, 0));
    EMIT(code, MOVZX, reg32(RCX), indexed(1, RCX, RDX, 1, 0));
    EMIT(code, SUB, reg64(CONDITION), reg64(RCX));
}

static void short_or_call(lowering *self) {
    x86_label call = {0}, done = {0};
    EMIT(self->code, CMP, second_byte(self, RCX), imm(VECTOR_BYTES));
    x86_jump(self->code, IF_NOT_BELOW, &call);
    if (self->fields->operation == OP_CLC)
        compare_short(self);
    else
        store_short(self, &call);
    x86_jump(self->code, ALWAYS, &done);
    x86_place(self->code, &call);
    lower_call(self);
    x86_place(self->code, &done);
}

// CONDITION counts the bytes that follow the present one.
static void translate_and_test(lowering *self) {
    x86_code *code = self->code;
    x86_label next = {0}, found = {0}, done = {0};
    EMIT(code, MOV, reg32(CONDITION), second_byte(self, RCX));
    point_at_operands(self);
    x86_place(code, &next);
    EMIT(code, MOVZX, reg32(RDX), memory_at(1, RAX, 0));
    EMIT(code, MOVZX, reg32(RDX), indexed(1, RCX, RDX, 1, 0));
    EMIT(code, TEST, reg32(RDX), reg32(RDX));
    x86_jump(code, IF_UNEQUAL, &found);
    EMIT(code, ADD, reg64(RAX), imm(1));
    EMIT(code, SUB, reg32(CONDITION), imm(1));
    x86_jump(code, IF_NO_SIGN, &next);
    EMIT(code, XOR, reg32(CONDITION), reg32(CONDITION));
    x86_jump(code, ALWAYS, &done);

    x86_place(code, &found);
    EMIT(code, SUB, reg64(RAX), reg64(STORAGE_BASE));
    EMIT(code, AND, reg32(RAX), imm(ADDRESS_MASK));
    EMIT(code, AND, guest(self, 1), imm(~ADDRESS_MASK));
    EMIT(code, OR, guest(self, 1), reg32(RAX));
    EMIT(code, AND, guest(self, 2), imm(~0xFF));
    EMIT(code, OR, guest(self, 2), reg32(RDX));
    EMIT(code, NEG, reg64(CONDITION)); // Positive only if no byte follows.
    EMIT(code, LEA, reg64(CONDITION), indexed(8, CONDITION, CONDITION, 1, 1));
    x86_place(code, &done);
}

bool lower_scans(lowering *self) {
    operation op = self->fields->operation;
    if (op == OP_TRT) {
        translate_and_test(self);
        return true;
    }
    if (self->node->second_byte == SECOND_BYTE_FIXED ||
        (op != OP_MVC && op != OP_CLC && op != OP_XC))
        return false;
    short_or_call(self);
    return true;
}
