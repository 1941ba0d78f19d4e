// What is known about each instruction of table.h, and how its bytes divide into fields.
#pragma once

#include "emu360/isa/table.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    INSTRUCTION_MAX_BYTES = 6
};

#define ISA_ENUMERATE(name, ...) OP_##name,
typedef enum {
    OP_INVALID,
    INSTRUCTION_TABLE(ISA_ENUMERATE) OP_COUNT
} operation;
#undef ISA_ENUMERATE

// The operands as they are written. The opcode alone gives the length in bytes.
typedef enum {
    SHAPE_NONE,
    SHAPE_R,        // R1
    SHAPE_I,        // I
    SHAPE_RR,       // R1,R2
    SHAPE_RR_MASK,  // M1,R2
    SHAPE_RX,       // R1,D2(X2,B2)
    SHAPE_RX_MASK,  // M1,D2(X2,B2)
    SHAPE_RS,       // R1,R3,D2(B2)
    SHAPE_RS_MASK,  // R1,M3,D2(B2)
    SHAPE_RS_SHIFT, // R1,D2(B2)
    SHAPE_SI,       // D1(B1),I2
    SHAPE_S,        // D2(B2)
    SHAPE_SS,       // D1(L,B1),D2(B2)
    SHAPE_SS_TWO,   // D1(L1,B1),D2(L2,B2)
    SHAPE_SS_ROUND, // D1(L1,B1),D2(B2),I3
    SHAPE_AREA,     // D1(X1,B1),D2(B2): ASSIST's area and length; X1 is the low half of byte 1.
} operand_shape;

typedef enum {
    LEVEL_S360,
    LEVEL_S370,
    LEVEL_ASSIST,
} architecture_level;

typedef enum {
    SETS_CC = 1 << 0,  // Always, unless it also READS_CC or ends in a program check.
    READS_CC = 1 << 1, // Or may let the old condition code show through.
    BRANCHES = 1 << 2,
    FETCHES = 1 << 3, // Reads an operand in storage.
    STORES = 1 << 4,
    STOPS = 1 << 5, // Always hands control to the supervisor.
    PRIVILEGED = 1 << 6,
    MAY_OVERFLOW = 1 << 7, // Fixed-point or decimal overflow, under the program mask.
    FLOATING = 1 << 8,     // R1, and R2 of an RR instruction, must be 0, 2, 4 or 6.
    R1_PAIR = 1 << 9,      // R1 must be even; if FLOATING, 0 or 4.
    R2_PAIR = 1 << 10,     // The same for R2 or R3.
    ALIGNED = 1 << 11,     // The alignment holds on the S/370 too, not only on the S/360.
} instruction_flags;

typedef struct {
    const char *mnemonic;
    uint16_t opcode;   // The first two bytes, with zeros in the operand fields.
    uint8_t shape;     // An operand_shape.
    uint8_t level;     // An architecture_level.
    uint8_t alignment; // Of the storage operand, in bytes.
    uint16_t flags;    // instruction_flags.
} instruction_info;

// Indexed by operation. OP_INVALID has an empty mnemonic.
extern const instruction_info instruction_infos[OP_COUNT];

// The fields by position. Those that a shape lacks hold whatever bits are there, or zero if they
// lie beyond the instruction's end.
typedef struct {
    uint8_t operation;
    uint8_t length;         // 2, 4 or 6.
    uint8_t immediate;      // Byte 1: I, I2 or L.
    uint8_t r1;             // Its high half: R1, M1 or L1.
    uint8_t r2;             // Its low half: R2, X2, R3, M3, L2 or I3.
    uint8_t base;           // Bytes 2 and 3: the only storage operand, or the first of two.
    uint16_t displacement;  //
    uint8_t base2;          // Bytes 4 and 5: the second of two.
    uint16_t displacement2; //
} instruction;

static inline uint8_t instruction_length(uint8_t first_byte) {
    return first_byte < 0x40 ? 2 : first_byte < 0xC0 ? 4 : 6;
}

extern const uint8_t operation_by_first_byte[];
operation instruction_identify_long_opcode(const uint8_t *bytes);

// Both read only as many bytes as the first one calls for.
static inline operation instruction_identify(const uint8_t *bytes) {
    operation found = operation_by_first_byte[bytes[0]];
    return found != OP_INVALID ? found : instruction_identify_long_opcode(bytes);
}

instruction instruction_decode(const uint8_t *bytes);

// The S/360 lacks the S/370's additions. ASSIST ran on both.
static inline bool level_is_available(architecture_level level, bool strict_360) {
    return !strict_360 || level != LEVEL_S370;
}

// False if the register fields call for a specification exception.
static inline bool registers_are_valid(operand_shape shape, unsigned flags, unsigned r1,
                                       unsigned r2) {
    unsigned single = flags & FLOATING ? 9 : 0;
    unsigned pair = flags & FLOATING ? 11 : 1;
    unsigned r1_zeros = flags & R1_PAIR ? pair : single;
    unsigned r2_zeros = flags & R2_PAIR ? pair : shape == SHAPE_RR ? single : 0;
    return !((r1 & r1_zeros) | (r2 & r2_zeros));
}

typedef struct {
    const instruction_info *info; // NULL if the name is no instruction.
    operation operation;
    bool has_mask; // An extended mnemonic, such as BNE or BR: `mask` is its unwritten M1.
    uint8_t mask;
} mnemonic_meaning;

// Names are in upper case. "XDUMP" is OP_XDUMP; with no operands it stands for OP_XDUMP_REGISTERS.
mnemonic_meaning mnemonic_find(const char *name);

// The extended mnemonic of BC or BCR with this mask, or NULL if it has none.
const char *mnemonic_for_branch(operation branch, unsigned mask);

// The later architecture that brought in this mnemonic, such as "ESA/390", or else NULL.
const char *mnemonic_later_architecture(const char *name);

enum {
    DISASSEMBLY_BYTES = 48
};

// Writes one instruction as source, such as "MVC   0(8,1),12(13)", and returns its length in bytes.
// What is no instruction becomes a DC.
size_t disassemble(const uint8_t *bytes, char text[DISASSEMBLY_BYTES]);
