// The way in and the way out are taken for every supervisor call, so they do no more than copy the
// task's state. They copy it word by word, as the supervisor writes it: a wider load would stall.
#include "emu360/jit/gateway.h"

#include "emu360/base/bytes.h"

#include <assert.h>

// Programs keep what changes often in the low registers, and addresses that seldom change in 8 to
// 13. A region with a loop chooses for itself.
const uint8_t usual_homes[16] = {
    NO_REGISTER, RBX,         RBP,         R12,         RSI,         RDI,         R8,  R9,
    NO_REGISTER, NO_REGISTER, NO_REGISTER, NO_REGISTER, NO_REGISTER, NO_REGISTER, R10, R11};

static const host_register callee_saved[] = {RBX, RBP, R12, R13, R14, R15};

enum {
    FRAME_BYTES = sizeof(host_frame) + 8 // With the pushes, this aligns the stack for calls.
};

#define IN_STATE(bytes, base, field) memory_at(bytes, base, (int64_t)offsetof(cpu_state, field))

void emit_condition_to_number(x86_code *code) {
    EMIT(code, XOR, reg32(RCX), reg32(RCX));
    EMIT(code, XOR, reg32(RDX), reg32(RDX));
    EMIT(code, CMP, reg64(RCX), reg64(CONDITION));
    EMIT(code, SETNLE, reg(1, RCX));
    EMIT(code, SETS, reg(1, RDX));
    EMIT(code, LEA, reg32(RCX), indexed(8, RCX, RDX, 2, 0));
}

void emit_condition_from_number(x86_code *code, const gateway *routines) {
    EMIT(code, LEA, reg64(RDX), absolute(8, routines->condition_values));
    EMIT(code, MOV, reg64(CONDITION), indexed(8, RDX, RCX, 8, 0));
}

static void copy(x86_code *code, x86_operand to, x86_operand from) {
    EMIT(code, MOV, reg(from.bytes, RCX), from);
    EMIT(code, MOV, to, reg(from.bytes, RCX));
}

// Between the caller's state, which `state` points to, and the frame and the homes.
static void transfer_state(x86_code *code, host_register state, bool inward) {
    for (unsigned number = 0; number < 16; number++) {
        x86_operand outer = part_of(IN_STATE(4, state, gpr), 4 * number, 4);
        bool has_home = usual_homes[number] != NO_REGISTER;
        x86_operand inner = has_home ? reg32(usual_homes[number]) : frame_register(number);
        if (has_home)
            EMIT(code, MOV, inward ? inner : outer, inward ? outer : inner);
        else
            copy(code, inward ? inner : outer, inward ? outer : inner);
    }
    for (unsigned half = 0; half < 2; half++) {
        x86_operand outer = part_of(IN_STATE(16, state, fpr), 16 * half, 16);
        x86_operand inner = part_of(IN_FRAME(16, cpu.fpr), 16 * half, 16);
        EMIT(code, MOVUPS, xmm(0), inward ? outer : inner);
        EMIT(code, MOVUPS, inward ? inner : outer, xmm(0));
    }
    x86_operand outer = IN_STATE(1, state, program_mask), inner = IN_FRAME(1, cpu.program_mask);
    copy(code, inward ? inner : outer, inward ? outer : inner);
}

static void write_leave(x86_code *code, gateway *routines) {
    x86_place(code, &routines->resume);
    EMIT(code, XOR, reg32(RDX), reg32(RDX));
    x86_place(code, &routines->leave);
    EMIT(code, MOV, reg64(STORAGE_BASE), IN_FRAME(8, callers_cpu));
    EMIT(code, MOV, IN_STATE(4, STORAGE_BASE, address), reg32(RAX));
    EMIT(code, MOV, reg32(RAX), reg32(RDX));
    transfer_state(code, STORAGE_BASE, false);
    emit_condition_to_number(code);
    EMIT(code, MOVZX, reg32(RDX), IN_FRAME(1, cpu.condition_code));
    EMIT(code, CMP, reg32(RDX), imm(NO_CONDITION));
    EMIT(code, CMOVNZ, reg32(RCX), reg32(RDX));
    EMIT(code, MOV, IN_STATE(1, STORAGE_BASE, condition_code), reg(1, RCX));
    EMIT(code, MOV, reg64(RCX), IN_FRAME(8, callers_budget));
    EMIT(code, MOV, memory_at(8, RCX, 0), reg64(BUDGET));
    EMIT(code, ADD, reg64(RSP), imm(FRAME_BYTES));
    for (size_t i = COUNT_OF(callee_saved); i-- > 0;)
        EMIT(code, POP, reg64(callee_saved[i]));
    EMIT(code, RET, NO_OPERANDS);
}

static void write_enter(x86_code *code, const gateway *routines, const uint8_t *guest_bytes) {
    for (size_t i = 0; i < COUNT_OF(callee_saved); i++)
        EMIT(code, PUSH, reg64(callee_saved[i]));
    EMIT(code, SUB, reg64(RSP), imm(FRAME_BYTES));
    EMIT(code, MOV, IN_FRAME(8, callers_cpu), reg64(RDI));
    EMIT(code, MOV, IN_FRAME(8, callers_budget), reg64(RSI));
    EMIT(code, MOV, reg64(BUDGET), memory_at(8, RSI, 0));
    EMIT(code, MOV, reg64(STORAGE_BASE), imm((intptr_t)guest_bytes));
    EMIT(code, MOV, reg64(RAX), reg64(RDI));
    EMIT(code, MOV, reg64(RSI), reg64(RDX));

    EMIT(code, MOVZX, reg32(RCX), IN_STATE(1, RAX, condition_code));
    emit_condition_from_number(code, routines);
    EMIT(code, MOV, IN_FRAME(1, cpu.condition_code), imm(NO_CONDITION));
    EMIT(code, MOVZX, reg32(RCX), IN_STATE(1, RAX, key));
    EMIT(code, MOV, IN_FRAME(1, cpu.key), reg(1, RCX));
    EMIT(code, IMUL, reg32(RCX), reg32(RCX), imm(0x01010101));
    EMIT(code, MOVD, xmm(0), reg32(RCX));
    EMIT(code, PSHUFD, xmm(0), xmm(0), imm(0));
    EMIT(code, MOVAPS, IN_FRAME(16, keys), xmm(0));

    EMIT(code, MOV, reg64(RDX), reg64(RSI));
    transfer_state(code, RAX, true);
    EMIT(code, MOV, reg32(RAX), IN_STATE(4, RAX, address));
    EMIT(code, JMP, reg64(RDX));
}

gateway gateway_write(x86_code *code, const uint8_t *guest_bytes) {
    static const int64_t condition_values[] = {0, -1, 1, INT64_MIN};
    static const int8_t places[] = {-1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14};
    assert(code->used == 0);
    gateway routines = {0};
    write_leave(code, &routines);
    x86_align(code, 32);
    routines.condition_values = x86_data(code, condition_values, sizeof condition_values);
    routines.places_less_one = x86_data(code, places, sizeof places);
    routines.enter = (entry_function *)(code->executable + code->used);
    write_enter(code, &routines, guest_bytes);
    assert(!code->is_full);
    return routines;
}
