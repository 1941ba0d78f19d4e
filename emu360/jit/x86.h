// Writes x86-64 instructions through Zydis. It knows nothing of the S/360.
#pragma once

#include <Zydis/Zydis.h>
#include <stdbool.h>
#include <stdint.h>

// clang-format off
typedef enum {
    RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15, NO_REGISTER
} host_register;

// In the processor's order, so that the low bit negates.
typedef enum {
    IF_OVERFLOW, IF_NO_OVERFLOW, IF_BELOW, IF_NOT_BELOW, IF_EQUAL, IF_UNEQUAL,
    IF_NOT_ABOVE, IF_ABOVE, IF_SIGN, IF_NO_SIGN, IF_PARITY, IF_NO_PARITY,
    IF_LESS, IF_NOT_LESS, IF_NOT_GREATER, IF_GREATER, ALWAYS, NEVER
} x86_condition;
// clang-format on

static inline x86_condition negated(x86_condition condition) {
    return condition ^ 1;
}

typedef enum {
    X86_NOTHING,
    X86_REGISTER,
    X86_VECTOR,
    X86_IMMEDIATE,
    X86_MEMORY,
    X86_ABSOLUTE, // Memory at `value`, which must be within 2 GiB of the code.
} x86_operand_kind;

typedef struct {
    uint8_t kind;
    uint8_t bytes;
    uint8_t base; // Or the register itself.
    uint8_t index;
    uint8_t scale;
    int64_t value; // Immediate or displacement.
} x86_operand;

static inline x86_operand reg(unsigned bytes, host_register which) {
    return (x86_operand){.kind = X86_REGISTER, .bytes = (uint8_t)bytes, .base = (uint8_t)which};
}

static inline x86_operand reg32(host_register which) {
    return reg(4, which);
}

static inline x86_operand reg64(host_register which) {
    return reg(8, which);
}

static inline x86_operand xmm(unsigned number) {
    return (x86_operand){.kind = X86_VECTOR, .bytes = 16, .base = (uint8_t)number};
}

static inline x86_operand imm(int64_t value) {
    return (x86_operand){.kind = X86_IMMEDIATE, .value = value};
}

static inline x86_operand indexed(unsigned bytes, host_register base, host_register index,
                                  unsigned scale, int64_t displacement) {
    return (x86_operand){X86_MEMORY,     (uint8_t)bytes, (uint8_t)base,
                         (uint8_t)index, (uint8_t)scale, displacement};
}

static inline x86_operand memory_at(unsigned bytes, host_register base, int64_t displacement) {
    return indexed(bytes, base, NO_REGISTER, 0, displacement);
}

static inline x86_operand absolute(unsigned bytes, const void *address) {
    return (x86_operand){.kind = X86_ABSOLUTE, .bytes = (uint8_t)bytes, .value = (intptr_t)address};
}

// The low bytes of a register, or the first bytes of a memory operand.
static inline x86_operand sized(x86_operand operand, unsigned bytes) {
    operand.bytes = (uint8_t)bytes;
    return operand;
}

static inline x86_operand part_of(x86_operand memory, int64_t offset, unsigned bytes) {
    memory.value += offset;
    return sized(memory, bytes);
}

// Room for code, seen through two mappings. When it runs out, `is_full` goes on and what has been
// written must not be run.
typedef struct {
    uint8_t *writable;
    const uint8_t *executable;
    uint32_t used;
    uint32_t capacity;
    bool is_full;
} x86_code;

// A zeroed label is unplaced and unused.
typedef struct {
    bool is_placed;
    uint32_t offset; // Until it is placed: the end of the latest jump to it, or 0.
} x86_label;

enum {
    X86_MAX_OPERANDS = 3,
    VECTOR_BYTES = 16,
};

// An immediate is taken modulo the width of the first operand.
void x86_emit(x86_code *code, ZydisMnemonic mnemonic, const x86_operand *operands);
#define EMIT_ANY(code, mnemonic, ...)                                                              \
    x86_emit(code, mnemonic, (const x86_operand[X86_MAX_OPERANDS]){__VA_ARGS__})
#define EMIT(code, name, ...) EMIT_ANY(code, ZYDIS_MNEMONIC_##name, __VA_ARGS__)
#define NO_OPERANDS                                                                                \
    { .kind = X86_NOTHING }

void x86_jump(x86_code *code, x86_condition condition, x86_label *target);
void x86_place(x86_code *code, x86_label *label);
void x86_align(x86_code *code, uint32_t bytes);
// Returns the address of the data as the code sees it.
const void *x86_data(x86_code *code, const void *data, uint32_t length);

// Whether this processor has every instruction that the translator uses.
bool x86_host_is_suitable(void);
// Shortcuts need BMI2, and LZCNT, which every processor with BMI2 has.
bool x86_host_has_bmi2(void);
