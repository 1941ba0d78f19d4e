// The conventions of translated code, and the routines by which C enters it and gets control back.
//
// 1. Between regions, guest registers are in their usual homes; one with no home is in the frame.
// 2. CONDITION holds the condition code as a number that is cheap to make from a result: zero for
//    0, negative for 1, positive for 2, both below 2^62 in size, and INT64_MIN for 3.
// 3. The frame's own condition code is NO_CONDITION, except just after a called operation set it.
// 4. RAX, RCX, RDX and the vector registers hold nothing between guest instructions.
// 5. A region is entered with its guest address in EAX.
#pragma once

#include "emu360/cpu/cpu.h"
#include "emu360/jit/code_memory.h"

#include <stddef.h>

#define STORAGE_BASE R15
#define BUDGET R14
#define CONDITION R13

extern const uint8_t usual_homes[16]; // A host_register for each guest register.

enum {
    NO_CONDITION = 0xFF
};

// What RSP points to.
typedef struct {
    _Alignas(16) uint8_t keys[16]; // The key in each byte, to compare with the shadow.
    cpu_state cpu;                 // Its address is not kept up.
    cpu_state *callers_cpu;
    int64_t *callers_budget;
} host_frame;

#define IN_FRAME(bytes, field) memory_at(bytes, RSP, (int64_t)offsetof(host_frame, field))

static inline x86_operand frame_register(unsigned number) {
    return part_of(IN_FRAME(4, cpu.gpr), 4 * number, 4);
}

// Why translated code comes back.
typedef enum {
    EXIT_CONTINUE = STOP_BUDGET, // The budget is spent, or the address has no region.
    EXIT_SVC = STOP_SVC,
    EXIT_CHECK = STOP_PROGRAM_CHECK, // With a code of 0, a store has only dropped regions.
    EXIT_INTERPRET,   // The instruction at the address has not begun, and needs the interpreter.
    EXIT_WRONG_GUESS, // The register that the code names is not as the region here assumes.
} exit_reason;

// An exit word is laid out like the start of a cpu_stop, with this flag in the spare byte.
enum {
    EXIT_CODE_SHIFT = 8,
    EXIT_CODE_CHANGED = 1 << 24,
};
_Static_assert(offsetof(cpu_stop, code) == 1 && offsetof(cpu_stop, instruction_length) == 2 &&
                   offsetof(cpu_stop, operand_address) == 4,
               "an exit word is the start of a cpu_stop");

static inline uint32_t exit_word(exit_reason reason, unsigned code, unsigned instruction_length) {
    return reason | code << EXIT_CODE_SHIFT | instruction_length << 16;
}

static inline exit_reason exit_reason_of(uint32_t word) {
    return word & 0xFF;
}

static inline unsigned exit_code_of(uint32_t word) {
    return word >> EXIT_CODE_SHIFT & 0xFF;
}

static inline bool exit_is_interruption(uint32_t word) {
    return exit_reason_of(word) == EXIT_SVC ||
           (exit_reason_of(word) == EXIT_CHECK && exit_code_of(word));
}

// Returns an exit word.
typedef uint32_t entry_function(cpu_state *cpu, int64_t *budget, const uint8_t *region_code);

typedef struct {
    entry_function *enter;
    x86_label resume;                // Leaves with EXIT_CONTINUE. The guest address is in EAX.
    x86_label leave;                 // The same, with the exit word in EDX.
    const int64_t *condition_values; // What CONDITION holds for each condition code.
    const int8_t *places_less_one;   // A vector of -1 to 14.
} gateway;

// The code must be empty: a jump to its offset 0 means that there is no region.
gateway gateway_write(x86_code *code, const uint8_t *guest_bytes);

// From CONDITION to a number in ECX, and back. Both change RDX.
void emit_condition_to_number(x86_code *code);
void emit_condition_from_number(x86_code *code, const gateway *routines);
