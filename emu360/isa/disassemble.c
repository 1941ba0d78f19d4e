// One instruction as text that the assembler would take, with explicit bases and decimal numbers.
#include "emu360/isa/isa.h"

#include <stdio.h>

enum {
    MNEMONIC_COLUMNS = 6,
    OPERANDS_BYTES = DISASSEMBLY_BYTES - MNEMONIC_COLUMNS
};

#define WRITE(...) (void)snprintf(text, OPERANDS_BYTES, __VA_ARGS__)

static void write_operands(char *text, operand_shape shape, instruction fields) {
    int r1 = fields.r1, r2 = fields.r2;
    int base = fields.base, offset = fields.displacement;
    int base2 = fields.base2, offset2 = fields.displacement2;
    switch (shape) {
    case SHAPE_NONE:
        break;
    case SHAPE_R:
        WRITE("%d", r1);
        break;
    case SHAPE_I:
        WRITE("%d", fields.immediate);
        break;
    case SHAPE_RR:
    case SHAPE_RR_MASK:
        WRITE("%d,%d", r1, r2);
        break;
    case SHAPE_RX:
    case SHAPE_RX_MASK:
        WRITE("%d,%d(%d,%d)", r1, offset, r2, base);
        break;
    case SHAPE_RS:
    case SHAPE_RS_MASK:
        WRITE("%d,%d,%d(%d)", r1, r2, offset, base);
        break;
    case SHAPE_RS_SHIFT:
        WRITE("%d,%d(%d)", r1, offset, base);
        break;
    case SHAPE_SI:
        WRITE("%d(%d),X'%02X'", offset, base, fields.immediate);
        break;
    case SHAPE_S:
        WRITE("%d(%d)", offset, base);
        break;
    case SHAPE_SS:
        WRITE("%d(%d,%d),%d(%d)", offset, fields.immediate + 1, base, offset2, base2);
        break;
    case SHAPE_SS_TWO:
        WRITE("%d(%d,%d),%d(%d,%d)", offset, r1 + 1, base, offset2, r2 + 1, base2);
        break;
    case SHAPE_SS_ROUND:
        WRITE("%d(%d,%d),%d(%d),%d", offset, r1 + 1, base, offset2, base2, r2);
        break;
    case SHAPE_AREA:
        if (base2)
            WRITE("%d(%d,%d),%d(%d)", offset, r2, base, offset2, base2);
        else
            WRITE("%d(%d,%d),%d", offset, r2, base, offset2);
        break;
    }
}

static void write_branch_target(char *text, instruction fields) {
    if (fields.operation == OP_BCR)
        WRITE("%d", fields.r2);
    else
        WRITE("%d(%d,%d)", fields.displacement, fields.r2, fields.base);
}

static void write_constant(char *text, const uint8_t *bytes, size_t length) {
    text += sprintf(text, "X'");
    for (size_t i = 0; i < length; i++)
        text += sprintf(text, "%02X", bytes[i]);
    sprintf(text, "'");
}

size_t disassemble(const uint8_t *bytes, char text[DISASSEMBLY_BYTES]) {
    instruction fields = instruction_decode(bytes);
    const instruction_info *info = &instruction_infos[fields.operation];
    bool has_mask = fields.operation == OP_BC || fields.operation == OP_BCR;
    const char *extended = has_mask ? mnemonic_for_branch(fields.operation, fields.r1) : NULL;
    const char *name = extended ? extended : info->mnemonic;
    char operands[OPERANDS_BYTES] = "";
    if (fields.operation == OP_INVALID) {
        name = "DC";
        write_constant(operands, bytes, fields.length);
    } else if (extended) {
        write_branch_target(operands, fields);
    } else {
        write_operands(operands, info->shape, fields);
    }
    snprintf(text, DISASSEMBLY_BYTES, "%-*s%s", *operands ? MNEMONIC_COLUMNS : 0, name, operands);
    return fields.length;
}
