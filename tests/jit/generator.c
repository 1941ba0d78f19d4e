#include "tests/jit/generator.h"

#include "emu360/base/bytes.h"

// What registers start out with. Instructions change them now and then.
enum {
    INDEX = 9,      // A small number.
    EDGE_BASE = 10, // Just below the end of the data, where another key begins.
    TOP_BASE = 11,  // Just below the top of storage.
    CODE_BASE = 12,
    DATA_BASE = 13,
};

enum {
    EDGE_BYTES = 48,
    PACKED_OFFSET = 1024, // In the data: fields of 16 bytes.
    PACKED_FIELDS = 16,
    DATA_BYTES = PACKED_OFFSET + 16 * PACKED_FIELDS,
};

static uint32_t below(random_program *self, uint32_t limit) {
    return random_below(&self->random, limit);
}

static uint32_t edge_value(random_program *self) {
    static const uint32_t edges[] = {0, 0, 0x7FFFFFFF, 0x80000000, 0xFFFFFF, 0x8000, 0x40000000};
    switch (below(self, 4)) {
    case 0:
        return (uint32_t)random_next(&self->random);
    case 1:
        return below(self, 40);
    default:
        return edges[below(self, COUNT_OF(edges))] + below(self, 3) - 1;
    }
}

static operation pick_operation(random_program *self) {
    static const operation common[] = {OP_BC,  OP_BC, OP_BC,  OP_BC, OP_BC,  OP_BCT,
                                       OP_LA,  OP_EX, OP_MVC, OP_AR, OP_CLC, OP_L,
                                       OP_MVI, OP_ST, OP_XC,  OP_IC, OP_SR};
    if (program_one_in(self, 3))
        return common[below(self, COUNT_OF(common))];
    for (;;) {
        operation op = below(self, OP_COUNT);
        unsigned flags = instruction_infos[op].flags;
        bool is_dull = flags & (PRIVILEGED | STOPS) || op == OP_INVALID;
        if (op != OP_STCK && program_one_in(self, is_dull ? 40 : flags & FLOATING ? 6 : 1))
            return op;
    }
}

static unsigned pick_register(random_program *self, unsigned flags, bool is_pair) {
    static const unsigned free_registers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 14, 15};
    if (program_one_in(self, 40))
        return below(self, 16);
    if (!(flags & FLOATING) && !is_pair && program_one_in(self, 2))
        return 1 + below(self, 3); // Few, so that one instruction feeds the next.
    if (flags & FLOATING)
        return below(self, 8) & (is_pair ? 4 : 6);
    unsigned number = free_registers[below(self, COUNT_OF(free_registers))];
    return is_pair ? number & 6 : number;
}

// Mostly near the instruction itself, which makes loops and short skips.
static uint32_t pick_instruction(random_program *self, uint32_t near) {
    uint32_t number =
        program_one_in(self, 4) ? below(self, self->count) : near + below(self, 14) - 5;
    return CODE_BASE << 12 | self->offsets[number % self->count];
}

// A base register and a displacement.
static uint32_t pick_operand(random_program *self, uint32_t near, unsigned alignment) {
    uint32_t mask = program_one_in(self, 8) ? 0xFFF : 0xFFF & -alignment;
    switch (below(self, 24)) {
    case 0:
        return below(self, 1 << 16);
    case 1:
        return EDGE_BASE << 12 | (below(self, EDGE_BYTES + 8) & mask);
    case 2:
    case 3:
        return TOP_BASE << 12 | (below(self, 2 * EDGE_BYTES) & mask);
    case 4:
        return below(self, EDGE_BYTES) & mask;
    case 5:
        return pick_instruction(self, near) + (program_one_in(self, 4) ? below(self, 4) : 1);
    case 8:
    case 9:
    case 10:
        return (1 + below(self, 3)) << 12 | (below(self, 32) & mask);
    case 6:
    case 7:
        return CODE_BASE << 12 | ((self->offsets[self->count] + 8 + below(self, 64)) & mask);
    default:
        return DATA_BASE << 12 | (below(self, program_one_in(self, 2) ? 24 : 512) & mask);
    }
}

static uint32_t pick_packed(random_program *self, uint32_t near, unsigned length_less_one) {
    if (program_one_in(self, 10))
        return pick_operand(self, near, 1);
    return DATA_BASE << 12 |
           (PACKED_OFFSET + 16 * below(self, PACKED_FIELDS) + 15 - length_less_one);
}

static uint8_t pick_immediate(random_program *self, operand_shape shape) {
    static const uint8_t switches[] = {0x00, 0xF0, 0x80, 0x70, 0x0F, 0xFF, 0x01, 0x10};
    if (shape == SHAPE_SS)
        return below(self, program_one_in(self, 6) ? 256 : program_one_in(self, 2) ? 40 : 9);
    return program_one_in(self, 3) ? below(self, 256) : switches[below(self, COUNT_OF(switches))];
}

static uint8_t pick_second_byte(random_program *self, operation op) {
    const instruction_info *info = &instruction_infos[op];
    unsigned r1 = pick_register(self, info->flags, info->flags & R1_PAIR);
    unsigned r2 = pick_register(self, info->flags, info->flags & R2_PAIR);
    unsigned index = program_one_in(self, info->flags & BRANCHES ? 20 : 4) ? INDEX : 0;
    if (!(info->flags & BRANCHES) && program_one_in(self, 8))
        index = 1 + below(self, 3);
    if (info->flags & BRANCHES && instruction_length(info->opcode >> 8) == 2)
        r2 = program_one_in(self, 3) ? 0 : program_one_in(self, 2) ? 14 : CODE_BASE;
    switch (info->shape) {
    case SHAPE_RR_MASK:
        return below(self, 16) << 4 | r2;
    case SHAPE_RX_MASK:
        return below(self, 16) << 4 | index;
    case SHAPE_RX:
        return (op == OP_BAL && program_one_in(self, 2) ? 14 : r1) << 4 | index;
    case SHAPE_RS_MASK:
        return r1 << 4 | below(self, 16);
    case SHAPE_RS:
        return op == OP_LM && !program_one_in(self, 8) ? 14 << 4 | below(self, 9) : r1 << 4 | r2;
    case SHAPE_I:
    case SHAPE_SI:
    case SHAPE_SS:
        return pick_immediate(self, info->shape);
    case SHAPE_SS_TWO:
    case SHAPE_SS_ROUND:
        return below(self, 16) << 4 | below(self, 6);
    case SHAPE_S:
    case SHAPE_NONE:
    case SHAPE_AREA:
        return info->opcode & 0xFF;
    default:
        return r1 << 4 | r2;
    }
}

// At the next instruction of six bytes, often with a short length in the register.
static void aim_execute(random_program *self, uint8_t *second_byte, uint32_t *subject) {
    uint32_t number = below(self, self->count);
    while (number + 1 < self->count && self->offsets[number + 1] - self->offsets[number] < 6)
        number++;
    *subject = CODE_BASE << 12 | self->offsets[number];
    if (program_one_in(self, 2))
        *second_byte = INDEX << 4;
}

static void write_instruction(random_program *self, twins *machines, uint32_t number) {
    operation op = self->operations[number];
    const instruction_info *info = &instruction_infos[op];
    uint8_t bytes[INSTRUCTION_MAX_BYTES] = {info->opcode >> 8, pick_second_byte(self, op)};
    uint32_t first = pick_operand(self, number, info->alignment);
    uint32_t second = pick_operand(self, number, 1);
    if (info->flags & BRANCHES && !program_one_in(self, 40))
        first = pick_instruction(self, number);
    if (op == OP_EX && !program_one_in(self, 3))
        aim_execute(self, &bytes[1], &first);
    if (op == OP_LA && program_one_in(self, 2))
        first = program_one_in(self, 2) ? below(self, 64) : pick_instruction(self, number);
    if (info->shape == SHAPE_RS_SHIFT)
        first = (program_one_in(self, 3) ? INDEX << 12 : 0) | below(self, 1 << below(self, 8));
    if (info->shape == SHAPE_SS_TWO || info->shape == SHAPE_SS_ROUND || op == OP_CVB)
        first = pick_packed(self, number, op == OP_CVB ? 7 : bytes[1] >> 4);
    if (info->shape == SHAPE_SS_TWO)
        second = pick_packed(self, number, bytes[1] & 15);
    if (info->shape == SHAPE_SS && program_one_in(self, 5))
        second = first - below(self, 3);
    store_be16(bytes + 2, first);
    store_be16(bytes + 4, second);
    for (uint32_t i = 0; i < instruction_length(bytes[0]); i++)
        twins_write(machines, (self->address + self->offsets[number] + i) & ADDRESS_MASK, bytes + i,
                    1);
}

static void write_data(random_program *self, twins *machines) {
    uint8_t data[DATA_BYTES];
    bool is_monotonous = program_one_in(self, 4); // So that long fields compare equal.
    for (uint32_t offset = 0; offset < PACKED_OFFSET; offset += 4)
        store_be32(data + offset, is_monotonous && below(self, 12) ? 0 : edge_value(self));
    for (uint8_t *field = data + PACKED_OFFSET; field < data + DATA_BYTES; field += 16) {
        for (uint32_t i = 0, zeros = below(self, 16); i < 16; i++)
            field[i] = i < zeros ? 0 : below(self, 10) << 4 | below(self, 10);
        field[15] = (field[15] & 0xF0) | (10 + below(self, 6));
    }
    twins_write(machines, DATA_AREA, data, sizeof data);
    twins_write(machines, LOW_AREA, data + 64, EDGE_BYTES);
    twins_write(machines, STORAGE_BYTES - EDGE_BYTES, data + 128, EDGE_BYTES);
}

void program_generate(random_program *self, twins *machines) {
    write_data(self, machines);
    self->address = program_one_in(self, 10) ? STORAGE_BYTES - 2 * below(self, 60) - 2
                                             : CODE_AREA + 2 * below(self, 600);
    self->count = 2 + below(self, program_one_in(self, 10) ? MAX_PROGRAM_INSTRUCTIONS - 2 : 40);
    for (uint32_t i = 0; i < self->count; i++) {
        self->operations[i] = i + 1 == self->count ? OP_SVC : pick_operation(self);
        uint8_t length = instruction_length(instruction_infos[self->operations[i]].opcode >> 8);
        self->offsets[i + 1] = self->offsets[i] + length;
    }
    for (uint32_t i = 0; i < self->count; i++)
        write_instruction(self, machines, i);
    program_restart(self, &machines->cpu);
    machines->cpu.address = self->address;
}

void program_mutate(random_program *self, twins *machines) {
    write_instruction(self, machines, below(self, self->count));
}

static uint32_t with_top_byte(random_program *self, uint32_t address) {
    return (program_one_in(self, 2) ? below(self, 256) << 24 : 0) | (address & ADDRESS_MASK);
}

static uint32_t some_instruction(random_program *self) {
    return (self->address + self->offsets[below(self, self->count)]) & ADDRESS_MASK;
}

void program_restart(random_program *self, cpu_state *cpu) {
    for (size_t i = 0; i < COUNT_OF(cpu->gpr); i++)
        cpu->gpr[i] =
            program_one_in(self, i < 4 ? 2 : 6) ? DATA_AREA + below(self, 64) : edge_value(self);
    for (size_t i = 0; i < COUNT_OF(cpu->fpr); i++)
        cpu->fpr[i] = (uint64_t)edge_value(self) << 32 | edge_value(self);
    cpu->gpr[INDEX] = with_top_byte(self, 2 * below(self, 20));
    cpu->gpr[EDGE_BASE] = with_top_byte(self, DATA_AREA + AREA_BYTES - EDGE_BYTES);
    cpu->gpr[TOP_BASE] = with_top_byte(self, STORAGE_BYTES - EDGE_BYTES);
    cpu->gpr[CODE_BASE] = with_top_byte(self, self->address);
    cpu->gpr[DATA_BASE] = with_top_byte(self, DATA_AREA);
    cpu->gpr[14] = with_top_byte(self, some_instruction(self));
    cpu->address = some_instruction(self);
    cpu->condition_code = below(self, 4);
    cpu->program_mask = program_one_in(self, 3) ? below(self, 16) : 0;
}
