// What a problem program sees of the CPU, and the reasons for which the CPU stops.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    ADDRESS_MASK = 0xFFFFFF
};

typedef struct {
    uint32_t gpr[16];
    uint64_t fpr[4];  // Floating-point registers 0, 2, 4 and 6.
    uint32_t address; // Of the next instruction; 24 bits.
    uint8_t condition_code;
    uint8_t program_mask; // 8 fixed overflow, 4 decimal overflow, 2 underflow, 1 significance.
    uint8_t key;          // 0 may store anywhere.
} cpu_state;

typedef enum {
    CHECK_NONE,
    CHECK_OPERATION,
    CHECK_PRIVILEGED_OPERATION,
    CHECK_EXECUTE,
    CHECK_PROTECTION,
    CHECK_ADDRESSING,
    CHECK_SPECIFICATION,
    CHECK_DATA,
    CHECK_FIXED_OVERFLOW,
    CHECK_FIXED_DIVIDE,
    CHECK_DECIMAL_OVERFLOW,
    CHECK_DECIMAL_DIVIDE,
    CHECK_EXPONENT_OVERFLOW,
    CHECK_EXPONENT_UNDERFLOW,
    CHECK_SIGNIFICANCE,
    CHECK_FLOATING_DIVIDE,
} program_check;

// The ASSIST instructions that need a data set. The conversions (XDECI and so on) do not stop.
typedef enum {
    ASSIST_READ,
    ASSIST_PRINT,
    ASSIST_PUNCH,
    ASSIST_DUMP_STORAGE,
    ASSIST_DUMP_REGISTERS,
} assist_function;

typedef enum {
    STOP_BUDGET,        // Nothing is wrong; run again to go on.
    STOP_SVC,           // `code` is the SVC number.
    STOP_PROGRAM_CHECK, // `code` is a program_check.
    STOP_ASSIST,        // `code` is an assist_function.
} stop_reason;

// After any stop but STOP_BUDGET, cpu_state.address is as in the old PSW: the instruction that
// stopped (or its EX) starts `instruction_length` bytes before it.
typedef struct {
    uint8_t reason; // A stop_reason.
    uint8_t code;
    uint8_t instruction_length;
    uint32_t operand_address; // STOP_ASSIST only.
    uint32_t operand_length;  // STOP_ASSIST only.
} cpu_stop;
