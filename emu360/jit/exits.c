// The edges of a region: to its own labels, to other regions, and back to the engine. The budget is
// looked at on backward edges and between regions, so every cycle passes a check.
#include "emu360/jit/lowering.h"

#include <assert.h>

enum {
    FIXED_OVERFLOW_MASK = 8,
    DEBT_SHIFT = 24,
};

detour *add_detour(lowering *self, detour_kind kind, uint32_t address, uint32_t word) {
    assert(self->detour_count < MAX_DETOURS);
    detour *added = &self->detours[self->detour_count++];
    *added = (detour){.kind = kind, .address = address, .word = word, .debt = self->debt};
    return added;
}

void hand_over_if(lowering *self, x86_condition condition) {
    assert(self->node->condition_is_live);
    if (!self->hand_over) {
        detour *path =
            add_detour(self, DETOUR_LEAVE, self->node->address, exit_word(EXIT_INTERPRET, 0, 0));
        path->debt--; // The interpreter will count it.
        self->hand_over = &path->label;
    }
    x86_jump(self->code, condition, self->hand_over);
}

// With the exit word in EDX.
static void leave_at(lowering *self, uint32_t address, int debt) {
    assert(debt >= 0 && debt <= UINT8_MAX);
    EMIT(self->code, MOV, reg32(RAX), imm(address | (uint32_t)debt << DEBT_SHIFT));
    x86_jump(self->code, ALWAYS, &self->leave);
}

void emit_leave(lowering *self) {
    EMIT(self->code, MOV, reg32(RAX), imm(self->node->next_address));
    EMIT(self->code, SUB, reg64(BUDGET), imm(self->debt));
    emit_change_of_homes(self->code, self->homes, usual_homes);
    x86_jump(self->code, ALWAYS, &self->context->routines.leave);
}

// Each exit has a jump of its own, so that the host predicts each on its own.
static void chain(lowering *self, int debt) {
    x86_code *code = self->code;
    const uint8_t *entries = (const uint8_t *)self->context->memory.directory->entries;
    emit_change_of_homes(code, self->homes, usual_homes);
    EMIT(code, SUB, reg64(BUDGET), imm(debt));
    x86_jump(code, IF_NOT_GREATER, &self->context->routines.resume);
    EMIT(code, LEA, reg64(RDX), absolute(8, code->executable));
    EMIT(code, MOV, reg32(RCX), indexed(4, RDX, RAX, 4, entries - code->executable));
    EMIT(code, ADD, reg64(RCX), reg64(RDX));
    EMIT(code, JMP, reg64(RCX));
}

static void chain_to(lowering *self, uint32_t address, int debt) {
    EMIT(self->code, MOV, reg32(RAX), imm(address));
    chain(self, debt);
}

void go_to_address_in_eax(lowering *self) {
    chain(self, self->debt);
}

void settle_debt(lowering *self, int node) {
    if (self->label_debts[node] == DEBT_UNSET)
        self->label_debts[node] = self->debt;
    int owed = self->debt - self->label_debts[node];
    if (owed)
        EMIT(self->code, LEA, reg64(BUDGET), memory_at(8, BUDGET, -owed));
    self->debt -= owed;
}

static void loop_back_if(lowering *self, x86_condition condition, int node, uint32_t address) {
    x86_label not_taken = {0};
    x86_jump(self->code, negated(condition), &not_taken);
    EMIT(self->code, SUB, reg64(BUDGET), imm(self->debt));
    x86_jump(self->code, IF_GREATER, &self->labels[node]);
    detour *spent = add_detour(self, DETOUR_LEAVE, address, exit_word(EXIT_CONTINUE, 0, 0));
    spent->debt = 0;
    x86_jump(self->code, ALWAYS, &spent->label);
    x86_place(self->code, &not_taken);
}

void go_to_if(lowering *self, x86_condition condition, int node, uint32_t address) {
    if (condition == NEVER)
        return;
    if (node == NO_NODE && condition == ALWAYS) {
        chain_to(self, address, self->debt);
    } else if (node == NO_NODE) {
        x86_jump(self->code, condition, &add_detour(self, DETOUR_CHAIN, address, 0)->label);
    } else if (node <= self->number) {
        loop_back_if(self, condition, node, address);
    } else if (node != self->number + 1 || condition != ALWAYS || self->node->falls_through) {
        settle_debt(self, node);
        x86_jump(self->code, condition, &self->labels[node]);
    } else {
        settle_debt(self, node); // It only steps over data.
    }
}

static void emit_overflow(lowering *self, detour *path) {
    x86_code *code = self->code;
    x86_label masked = {0};
    EMIT(code, MOV, reg64(CONDITION), imm(INT64_MIN));
    EMIT(code, TEST, IN_FRAME(1, cpu.program_mask), imm(FIXED_OVERFLOW_MASK));
    x86_jump(code, IF_EQUAL, path->rejoin.is_placed ? &path->rejoin : &masked);
    EMIT(code, MOV, reg32(RDX), imm(path->word));
    leave_at(self, path->address, path->debt);
    if (!path->rejoin.is_placed) {
        x86_place(code, &masked);
        chain_to(self, path->address, path->debt);
    }
}

static void emit_second_look(lowering *self, detour *path) {
    unsigned number = exit_code_of(path->word);
    EMIT(self->code, MOV, reg32(RAX), guest(self, number));
    EMIT(self->code, AND, reg32(RAX), imm(ADDRESS_MASK));
    EMIT(self->code, CMP, reg32(RAX), imm(self->source->guesses[number] & ADDRESS_MASK));
    x86_jump(self->code, IF_EQUAL, &path->rejoin);
}

static void emit_detour(lowering *self, detour *path) {
    x86_place(self->code, &path->label);
    if (path->kind == DETOUR_GUESS)
        emit_second_look(self, path);
    switch (path->kind) {
    case DETOUR_GUESS:
    case DETOUR_LEAVE:
        EMIT(self->code, MOV, reg32(RDX), imm(path->word));
        leave_at(self, path->address, path->debt);
        break;
    case DETOUR_CALL:
        EMIT(self->code, SHL, reg32(RAX), imm(EXIT_CODE_SHIFT));
        EMIT(self->code, LEA, reg32(RDX), memory_at(8, RAX, path->word));
        leave_at(self, path->address, path->debt);
        break;
    case DETOUR_CHAIN:
        chain_to(self, path->address, path->debt);
        break;
    case DETOUR_OVERFLOW:
        emit_overflow(self, path);
        break;
    }
}

void emit_detours(lowering *self) {
    x86_code *code = self->code;
    if (self->detour_count == 0)
        return;
    for (int i = 0; i < self->detour_count; i++)
        emit_detour(self, &self->detours[i]);
    x86_place(code, &self->leave);
    emit_change_of_homes(code, self->homes, usual_homes);
    EMIT(code, MOV, reg32(RCX), reg32(RAX));
    EMIT(code, SHR, reg32(RCX), imm(DEBT_SHIFT));
    EMIT(code, SUB, reg64(BUDGET), reg64(RCX));
    EMIT(code, AND, reg32(RAX), imm(ADDRESS_MASK));
    x86_jump(code, ALWAYS, &self->context->routines.leave);
}
