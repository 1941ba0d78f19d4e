// The instructions that translated code does by calling an operation of emu360/cpu with decoded
// operands. An operation works on the frame's cpu_state, and makes its own checks.
#include "emu360/cpu/interpreter.h"
#include "emu360/cpu/operations.h"
#include "emu360/jit/lowering.h"

#include <assert.h>

// Those that the operation may use, and those whose homes the call may change.
static unsigned registers_to_save(const lowering *self) {
    const instruction_info *info = node_info(self->node);
    unsigned saved = node_changed_registers(self->node);
    if (info->shape == SHAPE_RX && !(info->flags & FLOATING))
        saved |= 1U << self->fields->r1;
    for (unsigned number = 0; number < 16; number++)
        if (self->homes[number] >= RSI && self->homes[number] <= R11)
            saved |= 1U << number;
    return saved;
}

static void transfer_registers(lowering *self, bool to_frame) {
    unsigned saved = registers_to_save(self);
    for (unsigned number = 0; number < 16; number++) {
        x86_operand home = guest(self, number), slot = frame_register(number);
        if (saved >> number & 1 && home.kind == X86_REGISTER)
            EMIT(self->code, MOV, to_frame ? slot : home, to_frame ? home : slot);
    }
}

static void pass_storage_and_cpu(lowering *self) {
    EMIT(self->code, MOV, reg64(RDI), imm((intptr_t)self->context->main_storage));
    EMIT(self->code, LEA, reg64(RSI), IN_FRAME(8, cpu));
}

static void pass_field_operands(lowering *self) {
    x86_code *code = self->code;
    operand_shape shape = node_info(self->node)->shape;
    int64_t second_bias = shape == SHAPE_SS_ROUND ? 0 : 1; // SRP has a digit there, not a length.
    x86_operand byte = second_byte(self, RCX);
    load_address(self, RDX);
    load_second_address(self, RAX);
    EMIT(code, MOV, reg32(R8), reg32(RAX));
    if (byte.kind == X86_IMMEDIATE) {
        EMIT(code, MOV, reg32(RCX), imm((shape == SHAPE_SS ? byte.value : byte.value >> 4) + 1));
        EMIT(code, MOV, reg32(R9), imm((byte.value & 15) + second_bias));
    } else {
        if (shape != SHAPE_SS) {
            EMIT(code, MOV, reg32(R9), byte);
            EMIT(code, AND, reg32(R9), imm(15));
            EMIT(code, ADD, reg32(R9), imm(second_bias));
            EMIT(code, SHR, byte, imm(4));
        }
        EMIT(code, ADD, byte, imm(1));
    }
    pass_storage_and_cpu(self);
}

static void pass_register_operands(lowering *self) {
    if (self->fields->length == 2)
        EMIT(self->code, MOV, reg32(RCX), imm(self->fields->r2));
    else
        load_address(self, RCX);
    EMIT(self->code, MOV, reg32(RDX), imm(self->fields->r1));
    pass_storage_and_cpu(self);
}

static bool is_charged_by_length(operation op) {
    return op == OP_MVCL || op == OP_CLCL;
}

// Returns the program check, with what to take from the budget in the high half.
static uint64_t operate_at_length(storage *memory, cpu_state *cpu, uint32_t r1, uint32_t r2,
                                  register_operation *operate, translation_context *context) {
    uint32_t before1 = cpu->gpr[r1 + 1], before2 = cpu->gpr[r2 + 1];
    program_check check = operate(memory, cpu, r1, r2);
    uint32_t done1 = before1 - cpu->gpr[r1 + 1], done2 = before2 - cpu->gpr[r2 + 1];
    uint64_t surcharge = (done1 > done2 ? done1 : done2) / LONG_OPERAND_BYTES_PER_UNIT;
    context->surcharges += surcharge;
    return surcharge << 32 | check;
}

static void pass_floating_operands(lowering *self) {
    load_floating_operand(self, node_info(self->node)->alignment == 4);
    EMIT(self->code, LEA, reg64(RDI), IN_FRAME(8, cpu));
    EMIT(self->code, MOV, reg32(RSI), imm(self->fields->r1));
}

// Returns the function.
static intptr_t pass_operands(lowering *self) {
    operation op = self->fields->operation;
    if (field_operations[op]) {
        pass_field_operands(self);
        return (intptr_t)field_operations[op];
    }
    if (is_charged_by_length(op)) {
        pass_register_operands(self);
        EMIT(self->code, MOV, reg64(R8), imm((intptr_t)register_operations[op]));
        EMIT(self->code, MOV, reg64(R9), imm((intptr_t)self->context));
        return (intptr_t)operate_at_length;
    }
    if (register_operations[op]) {
        pass_register_operands(self);
        return (intptr_t)register_operations[op];
    }
    assert(floating_operations[op]);
    pass_floating_operands(self);
    return (intptr_t)floating_operations[op];
}

// The region may just have been dropped by its own store, so it leaves if any has been.
static void leave_if_interrupted(lowering *self) {
    const region_node *node = self->node;
    if (node_info(node)->flags & STORES)
        EMIT(self->code, OR, reg32(RAX),
             absolute(4, &self->context->memory.directory->code_changed));
    else
        EMIT(self->code, TEST, reg32(RAX), reg32(RAX));
    detour *path =
        add_detour(self, DETOUR_CALL, node->next_address, exit_word(EXIT_CHECK, 0, node->length));
    x86_jump(self->code, IF_UNEQUAL, &path->label);
}

bool lower_call(lowering *self) {
    x86_code *code = self->code;
    unsigned flags = node_info(self->node)->flags;
    x86_operand condition_code = IN_FRAME(1, cpu.condition_code);
    assert(self->node->condition_is_live);
    if (flags & READS_CC) {
        emit_condition_to_number(code);
        EMIT(code, MOV, condition_code, reg(1, RCX));
    }
    transfer_registers(self, true);
    intptr_t function = pass_operands(self);
    EMIT(code, MOV, reg64(RAX), imm(function));
    EMIT(code, CALL, reg64(RAX));
    transfer_registers(self, false);
    if (is_charged_by_length(self->fields->operation)) {
        EMIT(code, MOV, reg64(RCX), reg64(RAX));
        EMIT(code, SHR, reg64(RCX), imm(32));
        EMIT(code, SUB, reg64(BUDGET), reg64(RCX));
    }
    leave_if_interrupted(self);
    if (flags & SETS_CC && condition_is_used(self)) {
        EMIT(code, MOVZX, reg32(RCX), condition_code);
        emit_condition_from_number(code, &self->context->routines);
    }
    if (flags & SETS_CC)
        EMIT(code, MOV, condition_code, imm(NO_CONDITION));
    return true;
}
