// The short instructions: fixed point, logic, loads, stores and branches. This is a part of
// interpreter.c, kept in a header so that each function is compiled into its instructions' steps.
#pragma once

#include "emu360/base/clock.h"
#include "emu360/cpu/access.h"
#include "emu360/isa/isa.h"

#include <inttypes.h>

typedef struct {
    uint32_t r1, r2; // As in `instruction`.
    uint8_t immediate;
    uint32_t length;  // Of the instruction, or of its EX.
    uint32_t size;    // Of the operand in storage, where that is one number.
    uint32_t address; // Of the storage operand; for RR, what R2 holds.
    uint32_t value;   // What R2 holds, or the word or extended halfword that an RX fetches.
    bool has_target;  // False if R2 of an RR branch is 0.
} operands;

// Most functions here use only some of these.
#define OPERANDS                                                                                   \
    __attribute__((unused)) storage *memory, __attribute__((unused)) cpu_state *cpu,               \
        __attribute__((unused)) operands given
typedef program_check general_operation(OPERANDS);

static inline uint64_t pair_value(const cpu_state *cpu, uint32_t r) {
    return (uint64_t)cpu->gpr[r] << 32 | cpu->gpr[r + 1];
}

static inline void set_pair(cpu_state *cpu, uint32_t r, uint64_t value) {
    cpu->gpr[r] = (uint32_t)(value >> 32);
    cpu->gpr[r + 1] = (uint32_t)value;
}

static inline program_check set_code(cpu_state *cpu, unsigned code) {
    cpu->condition_code = (uint8_t)code;
    return CHECK_NONE;
}

static inline program_check set_signed_code(cpu_state *cpu, int64_t result, bool overflows) {
    cpu->condition_code = overflows ? 3 : COMPARISON_CODE(result, 0);
    return overflows && cpu->program_mask & MASK_FIXED_OVERFLOW ? CHECK_FIXED_OVERFLOW : CHECK_NONE;
}

static inline program_check set_result(cpu_state *cpu, uint32_t r, uint32_t result) {
    cpu->gpr[r] = result;
    return CHECK_NONE;
}

static inline program_check set_signed(cpu_state *cpu, uint32_t r, int64_t result) {
    cpu->gpr[r] = (uint32_t)result;
    return set_signed_code(cpu, result, result != (int32_t)result);
}

// Bit 32 of the result is the carry.
static inline program_check set_logical(cpu_state *cpu, uint32_t r, uint64_t result) {
    cpu->gpr[r] = (uint32_t)result;
    return set_code(cpu, (unsigned)(result >> 32) * 2 + (cpu->gpr[r] != 0));
}

static inline program_check set_byte(storage *memory, cpu_state *cpu, uint32_t address,
                                     uint8_t result, unsigned code) {
    program_check check = store_operand(memory, cpu, address, 1, result);
    return check ? check : set_code(cpu, code);
}

static inline program_check set_logical_byte(storage *memory, cpu_state *cpu, uint32_t address,
                                             uint8_t result) {
    return set_byte(memory, cpu, address, result, result != 0);
}

#define FIRST (cpu->gpr[given.r1])
#define SIGNED_FIRST ((int64_t)(int32_t)FIRST)
#define SIGNED_SECOND ((int64_t)(int32_t)given.value)
#define BYTE (memory->bytes[given.address])
#define SHIFT (given.address & 63)

// An instruction that is one expression.
#define DEFINE(name, expression)                                                                   \
    static inline program_check name(OPERANDS) {                                                   \
        return expression;                                                                         \
    }

// clang-format off
DEFINE(load,              set_result(cpu, given.r1, given.value))
DEFINE(load_address,      set_result(cpu, given.r1, given.address))
DEFINE(load_and_test,     set_signed(cpu, given.r1, SIGNED_SECOND))
DEFINE(load_complement,   set_signed(cpu, given.r1, -SIGNED_SECOND))
DEFINE(load_positive,     set_signed(cpu, given.r1, imaxabs(SIGNED_SECOND)))
DEFINE(load_negative,     set_signed(cpu, given.r1, -imaxabs(SIGNED_SECOND)))
DEFINE(insert_character,  set_result(cpu, given.r1, (FIRST & ~0xFFU) | BYTE))
DEFINE(store,             store_operand(memory, cpu, given.address, given.size, FIRST))
DEFINE(add,               set_signed(cpu, given.r1, SIGNED_FIRST + SIGNED_SECOND))
DEFINE(subtract,          set_signed(cpu, given.r1, SIGNED_FIRST - SIGNED_SECOND))
DEFINE(multiply_halfword, set_result(cpu, given.r1, FIRST * given.value))
DEFINE(add_logical,       set_logical(cpu, given.r1, (uint64_t)FIRST + given.value))
DEFINE(subtract_logical,  set_logical(cpu, given.r1, (uint64_t)FIRST + ~given.value + 1))
DEFINE(and_word,          set_logical(cpu, given.r1, FIRST & given.value))
DEFINE(or_word,           set_logical(cpu, given.r1, FIRST | given.value))
DEFINE(xor_word,          set_logical(cpu, given.r1, FIRST ^ given.value))
DEFINE(compare,           set_code(cpu, COMPARISON_CODE(SIGNED_FIRST, SIGNED_SECOND)))
DEFINE(compare_logical,   set_code(cpu, COMPARISON_CODE(FIRST, given.value)))
DEFINE(compare_immediate, set_code(cpu, COMPARISON_CODE(BYTE, given.immediate)))
DEFINE(move_immediate,    store_operand(memory, cpu, given.address, 1, given.immediate))
DEFINE(and_immediate,     set_logical_byte(memory, cpu, given.address, BYTE & given.immediate))
DEFINE(or_immediate,      set_logical_byte(memory, cpu, given.address, BYTE | given.immediate))
DEFINE(xor_immediate,     set_logical_byte(memory, cpu, given.address, BYTE ^ given.immediate))
DEFINE(test_and_set,      set_byte(memory, cpu, given.address, 0xFF, BYTE >> 7))
DEFINE(shift_left,        set_result(cpu, given.r1, (uint32_t)((uint64_t)FIRST << SHIFT)))
DEFINE(shift_right,       set_result(cpu, given.r1, (uint32_t)((uint64_t)FIRST >> SHIFT)))
DEFINE(shift_right_signed, set_signed(cpu, given.r1, SIGNED_FIRST >> SHIFT))
// No class of monitor call is enabled.
DEFINE(monitor_call,      given.immediate > 15 ? CHECK_SPECIFICATION : CHECK_NONE)
// clang-format on

static inline program_check multiply(OPERANDS) {
    set_pair(cpu, given.r1, (uint64_t)((int32_t)cpu->gpr[given.r1 + 1] * SIGNED_SECOND));
    return CHECK_NONE;
}

static inline program_check divide(OPERANDS) {
    int64_t dividend = (int64_t)pair_value(cpu, given.r1), divisor = SIGNED_SECOND;
    if (divisor == 0 || dividend == INT64_MIN)
        return CHECK_FIXED_DIVIDE;
    int64_t quotient = dividend / divisor;
    if (quotient != (int32_t)quotient)
        return CHECK_FIXED_DIVIDE;
    cpu->gpr[given.r1] = (uint32_t)(dividend % divisor);
    return set_result(cpu, given.r1 + 1, (uint32_t)quotient);
}

static inline program_check test_under_mask(OPERANDS) {
    uint8_t selected = BYTE & given.immediate;
    return set_code(cpu, selected == 0 ? 0 : selected == given.immediate ? 3 : 1);
}

// Shifts all but the sign bit, and tells whether a bit unlike the sign was lost.
static inline bool shift_magnitude_left(uint64_t *value, uint32_t count) {
    const uint64_t sign = UINT64_C(1) << 63;
    uint64_t shifted = *value << count;
    bool overflows = (int64_t)shifted >> count != (int64_t)*value;
    *value = (*value & sign) | (shifted & ~sign);
    return overflows;
}

static inline program_check shift_left_signed(OPERANDS) {
    uint64_t value = (uint64_t)FIRST << 32;
    bool overflows = shift_magnitude_left(&value, SHIFT);
    FIRST = (uint32_t)(value >> 32);
    return set_signed_code(cpu, SIGNED_FIRST, overflows);
}

static inline program_check shift_pair_left_signed(OPERANDS) {
    uint64_t value = pair_value(cpu, given.r1);
    bool overflows = shift_magnitude_left(&value, SHIFT);
    set_pair(cpu, given.r1, value);
    return set_signed_code(cpu, (int64_t)value, overflows);
}

static inline program_check shift_pair_right_signed(OPERANDS) {
    int64_t value = (int64_t)pair_value(cpu, given.r1) >> SHIFT;
    set_pair(cpu, given.r1, (uint64_t)value);
    return set_signed_code(cpu, value, false);
}

static inline program_check shift_pair_left(OPERANDS) {
    set_pair(cpu, given.r1, pair_value(cpu, given.r1) << SHIFT);
    return CHECK_NONE;
}

static inline program_check shift_pair_right(OPERANDS) {
    set_pair(cpu, given.r1, pair_value(cpu, given.r1) >> SHIFT);
    return CHECK_NONE;
}

static inline program_check load_multiple(OPERANDS) {
    uint32_t count = (given.r2 - given.r1) % 16 + 1;
    for (uint32_t i = 0; i < count; i++)
        cpu->gpr[(given.r1 + i) % 16] = load_be32(&BYTE + 4 * i);
    return CHECK_NONE;
}

static inline program_check store_multiple(OPERANDS) {
    uint32_t count = (given.r2 - given.r1) % 16 + 1;
    if (!storage_begin_store(memory, given.address, 4 * count, cpu->key))
        return CHECK_PROTECTION;
    for (uint32_t i = 0; i < count; i++)
        store_be32(&BYTE + 4 * i, cpu->gpr[(given.r1 + i) % 16]);
    return CHECK_NONE;
}

// The bytes of a word that a mask picks, closed up to the right. Returns how many there are.
static inline uint32_t pick_bytes(uint32_t word, uint32_t mask, uint32_t *picked) {
    uint32_t count = 0;
    for (*picked = 0; mask; mask >>= 1, word >>= 8)
        if (mask & 1)
            *picked |= (word & 0xFF) << 8 * count++;
    return count;
}

static inline program_check compare_under_mask(OPERANDS) {
    uint32_t picked, count = pick_bytes(FIRST, given.r2, &picked);
    uint64_t second = load_field(&BYTE, count);
    return set_code(cpu, COMPARISON_CODE(picked, second));
}

static inline program_check store_under_mask(OPERANDS) {
    uint32_t picked, count = pick_bytes(FIRST, given.r2, &picked);
    return count ? store_operand(memory, cpu, given.address, count, picked) : CHECK_NONE;
}

static inline program_check insert_under_mask(OPERANDS) {
    uint32_t count = 0, inserted = 0;
    for (int position = 3; position >= 0; position--) {
        if (!(given.r2 >> position & 1))
            continue;
        uint32_t byte = (&BYTE)[count++];
        FIRST = (FIRST & ~(0xFFU << 8 * position)) | byte << 8 * position;
        inserted |= byte;
    }
    return set_code(cpu, sign_code(!inserted, BYTE >> 7));
}

// The key must allow the store even when none is made.
static inline program_check compare_and_swap(OPERANDS) {
    uint32_t words = given.size / 4;
    uint64_t expected = words == 2 ? pair_value(cpu, given.r1) : FIRST;
    uint64_t replacement = words == 2 ? pair_value(cpu, given.r2) : cpu->gpr[given.r2];
    if (!storage_begin_store(memory, given.address, given.size, cpu->key))
        return CHECK_PROTECTION;
    if (load_field(&BYTE, given.size) == expected) {
        store_field(&BYTE, given.size, replacement);
        return set_code(cpu, 0);
    }
    for (uint32_t i = 0; i < words; i++)
        cpu->gpr[given.r1 + i] = load_be32(&BYTE + 4 * i);
    return set_code(cpu, 1);
}

static inline program_check store_floating(OPERANDS) {
    uint64_t value = cpu->fpr[given.r1 / 2] >> (64 - 8 * given.size);
    return store_operand(memory, cpu, given.address, given.size, value);
}

// The clock counts from 1900, in units of 1/4096 of a microsecond.
static inline program_check store_clock(OPERANDS) {
    const uint64_t seconds_from_1900_to_1970 = 2208988800;
    uint64_t now_ns = clock_read_ns(CLOCK_REALTIME) + seconds_from_1900_to_1970 * NS_PER_S;
    uint64_t clock = now_ns / NS_PER_US << 12 | (now_ns % NS_PER_US << 12) / NS_PER_US;
    program_check check = store_operand(memory, cpu, given.address, 8, clock);
    return check ? check : set_code(cpu, 0);
}

static inline program_check set_program_mask(OPERANDS) {
    cpu->program_mask = FIRST >> 24 & 15;
    return set_code(cpu, FIRST >> 28 & 3);
}

static inline program_check branch_if(cpu_state *cpu, operands given, bool is_taken) {
    if (is_taken && given.has_target)
        cpu->address = given.address;
    return CHECK_NONE;
}

// Adds the increment to R1, and tells whether the sum is above the limit.
static inline bool step_index(cpu_state *cpu, operands given) {
    int32_t limit = (int32_t)cpu->gpr[given.r2 | 1];
    FIRST += cpu->gpr[given.r2];
    return SIGNED_FIRST > limit;
}

// clang-format off
DEFINE(branch_on_condition,  branch_if(cpu, given, given.r1 & 8U >> cpu->condition_code))
DEFINE(branch_on_count,      branch_if(cpu, given, --FIRST != 0))
DEFINE(branch_on_index_high, branch_if(cpu, given, step_index(cpu, given)))
DEFINE(branch_on_index_low,  branch_if(cpu, given, !step_index(cpu, given)))
// clang-format on

static inline program_check branch_and_save(OPERANDS) {
    FIRST = cpu->address;
    return branch_if(cpu, given, true);
}

static inline program_check branch_and_link(OPERANDS) {
    uint32_t status =
        given.length / 2 << 6 | (uint32_t)cpu->condition_code << 4 | cpu->program_mask;
    FIRST = status << 24 | cpu->address;
    return branch_if(cpu, given, true);
}

// clang-format off
static general_operation *const general_operations[OP_COUNT] = {
    [OP_LR] = load,                   [OP_L] = load,                    [OP_LH] = load,
    [OP_AR] = add,                    [OP_A] = add,                     [OP_AH] = add,
    [OP_SR] = subtract,               [OP_S] = subtract,                [OP_SH] = subtract,
    [OP_CR] = compare,                [OP_C] = compare,                 [OP_CH] = compare,
    [OP_MR] = multiply,               [OP_M] = multiply,                [OP_MH] = multiply_halfword,
    [OP_NR] = and_word,               [OP_N] = and_word,                [OP_NI] = and_immediate,
    [OP_OR] = or_word,                [OP_O] = or_word,                 [OP_OI] = or_immediate,
    [OP_XR] = xor_word,               [OP_X] = xor_word,                [OP_XI] = xor_immediate,
    [OP_CLR] = compare_logical,       [OP_CL] = compare_logical,        [OP_CLI] = compare_immediate,
    [OP_ST] = store,                  [OP_STH] = store,                 [OP_STC] = store,
    [OP_DR] = divide,                 [OP_D] = divide,
    [OP_ALR] = add_logical,           [OP_AL] = add_logical,
    [OP_SLR] = subtract_logical,      [OP_SL] = subtract_logical,
    [OP_LTR] = load_and_test,         [OP_LCR] = load_complement,
    [OP_LPR] = load_positive,         [OP_LNR] = load_negative,
    [OP_LA] = load_address,           [OP_IC] = insert_character,
    [OP_LM] = load_multiple,          [OP_STM] = store_multiple,
    [OP_MVI] = move_immediate,        [OP_TM] = test_under_mask,
    [OP_ICM] = insert_under_mask,     [OP_STCM] = store_under_mask,
    [OP_CLM] = compare_under_mask,    [OP_TS] = test_and_set,
    [OP_CS] = compare_and_swap,       [OP_CDS] = compare_and_swap,
    [OP_SLL] = shift_left,            [OP_SRL] = shift_right,
    [OP_SLA] = shift_left_signed,     [OP_SRA] = shift_right_signed,
    [OP_SLDL] = shift_pair_left,      [OP_SRDL] = shift_pair_right,
    [OP_SLDA] = shift_pair_left_signed, [OP_SRDA] = shift_pair_right_signed,
    [OP_STE] = store_floating,        [OP_STD] = store_floating,
    [OP_BC] = branch_on_condition,    [OP_BCR] = branch_on_condition,
    [OP_BCT] = branch_on_count,       [OP_BCTR] = branch_on_count,
    [OP_BAL] = branch_and_link,       [OP_BALR] = branch_and_link,
    [OP_BAS] = branch_and_save,       [OP_BASR] = branch_and_save,
    [OP_BXH] = branch_on_index_high,  [OP_BXLE] = branch_on_index_low,
    [OP_SPM] = set_program_mask,      [OP_MC] = monitor_call,
    [OP_STCK] = store_clock,
};
// clang-format on
