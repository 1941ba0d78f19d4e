// From bytes to operations. Most opcodes are one byte, and are found by indexing; the few that go
// on into the second byte are searched for.
#include "emu360/isa/isa.h"

#define DESCRIBE(name, opcode, shape, level, alignment, flags)                                     \
    [OP_##name] = {(opcode) == 0xE160 ? "XDUMP" : #name,                                           \
                   opcode,                                                                         \
                   SHAPE_##shape,                                                                  \
                   LEVEL_##level,                                                                  \
                   alignment,                                                                      \
                   flags},
const instruction_info instruction_infos[OP_COUNT] = {[OP_INVALID] = {.mnemonic = ""},
                                                      INSTRUCTION_TABLE(DESCRIBE)};

// The bits of the second byte that belong to the opcode.
#define EXTENSION_MASK(first)                                                                      \
    ((first) == 0xB2 ? 0xFF : ((first) | 1) == 0xE1 ? 0xF0 : ((first) | 3) == 0x9F ? 0x01 : 0)

// Long opcodes go past the first 256 entries, where nothing looks.
#define INDEX(name, opcode, ...)                                                                   \
    [EXTENSION_MASK((opcode) >> 8) ? 256 + OP_##name : (opcode) >> 8] = OP_##name,
const uint8_t operation_by_first_byte[256 + OP_COUNT] = {INSTRUCTION_TABLE(INDEX)};

_Static_assert(OP_COUNT <= 256, "an operation is stored in a byte");

operation instruction_identify_long_opcode(const uint8_t *bytes) {
    unsigned opcode = (unsigned)bytes[0] << 8 | (bytes[1] & EXTENSION_MASK(bytes[0]));
    for (operation candidate = OP_INVALID + 1; candidate < OP_COUNT; candidate++)
        if (instruction_infos[candidate].opcode == opcode)
            return candidate;
    return OP_INVALID;
}

instruction instruction_decode(const uint8_t *bytes) {
    instruction decoded = {.operation = (uint8_t)instruction_identify(bytes),
                           .length = instruction_length(bytes[0]),
                           .immediate = bytes[1],
                           .r1 = bytes[1] >> 4,
                           .r2 = bytes[1] & 15};
    if (decoded.length >= 4) {
        decoded.base = bytes[2] >> 4;
        decoded.displacement = (uint16_t)((bytes[2] & 15) << 8 | bytes[3]);
    }
    if (decoded.length == 6) {
        decoded.base2 = bytes[4] >> 4;
        decoded.displacement2 = (uint16_t)((bytes[4] & 15) << 8 | bytes[5]);
    }
    return decoded;
}
