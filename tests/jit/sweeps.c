// Corners that random programs reach too seldom, each tried in every combination on the twins.
#include "emu360/base/bytes.h"
#include "tests/jit/twins.h"

#include <criterion/criterion.h>

static const uint32_t edges[] = {0,         1,          0xFF,       0x8000,    0xFFFFFF,
                                 0x1000000, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF};

static uint8_t opcode_of(operation op) {
    return instruction_infos[op].opcode >> 8;
}

static void run_from_start(twins *machines) {
    machines->cpu.address = CODE_AREA;
    twins_run(machines, 100);
}

static void run_on_edges(twins *machines) {
    const size_t count = COUNT_OF(edges);
    for (size_t i = 0; i < count * count * count; i++) {
        uint8_t word[4];
        store_be32(word, edges[i / count / count]);
        twins_write(machines, DATA_AREA, word, sizeof word);
        machines->cpu.gpr[2] = edges[i % count];
        machines->cpu.gpr[3] = edges[i / count % count];
        machines->cpu.gpr[4] = load_be32(word);
        machines->cpu.program_mask = i % 2 * 8;
        run_from_start(machines);
    }
}

// On registers 2 and 3, with register 4 or the first data word. Before it comes LR 2,2 or else
// SR 2,2, which makes the register narrow. After it come uses that show any bit beyond the width
// that the translator then assumes.
static void sweep_instruction(twins *machines, operation op, uint8_t second_byte,
                              uint16_t operand) {
    static const uint8_t uses[] = {0x41, 0x50, 0x20, 0x00, // LA  5,0(,2)
                                   0x18, 0x62,             // LR  6,2
                                   0x43, 0x60, 0xD0, 0x00, // IC  6,0(,13)
                                   0x0A, 0x00};            // SVC 0
    for (int is_narrow = 0; is_narrow < 2; is_narrow++) {
        uint8_t code[6 + sizeof uses] = {opcode_of(is_narrow ? OP_SR : OP_LR), 0x22, opcode_of(op),
                                         second_byte};
        store_be16(code + 4, operand);
        memcpy(code + 2 + instruction_length(code[2]), uses, sizeof uses);
        twins_write(machines, CODE_AREA, code, sizeof code);
        run_on_edges(machines);
    }
}

Test(sweeps, register_instructions_at_edge_values) {
    twins machines = twins_open((engine_options){.eager = true});
    for (operation op = 0; op < OP_COUNT; op++) {
        const instruction_info *info = &instruction_infos[op];
        if (info->flags & (FLOATING | BRANCHES | PRIVILEGED) || op == OP_MVCL || op == OP_CLCL)
            continue;
        if (info->shape == SHAPE_RR || info->shape == SHAPE_RX)
            sweep_instruction(&machines, op, info->shape == SHAPE_RR ? 0x24 : 0x20, 0xD000);
        for (uint8_t mask = 0; info->shape == SHAPE_RS_MASK && mask < 16; mask++)
            sweep_instruction(&machines, op, 0x20 | mask, 0xD000);
        static const uint16_t counts[] = {0, 1, 31, 32, 63, 0x4000};
        for (size_t i = 0; info->shape == SHAPE_RS_SHIFT && i < COUNT_OF(counts); i++)
            sweep_instruction(&machines, op, 0x20, counts[i]);
    }
    twins_close(&machines);
}

static void write_counting_bytes(twins *machines, uint32_t address) {
    uint8_t bytes[160];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = 37 * i + 1;
    twins_write(machines, address, bytes, sizeof bytes);
}

// Two base registers, so the overlap shows only at run time.
static void sweep_distances(twins *machines, const uint8_t *code, size_t code_length, int length) {
    twins_write(machines, CODE_AREA, code, code_length);
    for (int distance = -length - 1; distance <= length + 1; distance++) {
        write_counting_bytes(machines, DATA_AREA);
        machines->cpu.gpr[2] = DATA_AREA + 64 + distance;
        machines->cpu.gpr[3] = DATA_AREA + 64;
        machines->cpu.gpr[4] = length - 1;
        run_from_start(machines);
    }
}

Test(sweeps, fields_at_every_length_and_overlap) {
    static const operation ops[] = {OP_MVC, OP_CLC, OP_XC, OP_NC, OP_OC, OP_MVN, OP_MVZ, OP_TR};
    twins machines = twins_open((engine_options){.eager = true});
    for (size_t i = 0; i < COUNT_OF(ops); i++) {
        for (int length = 1; length <= 34; length++) {
            const uint8_t plain[] = {opcode_of(ops[i]), length - 1, 0x20, 0, 0x30, 0, 0x0A, 0};
            const uint8_t executed[] = {0x44, 0x40, 0xC0, 6,    0x0A, 0, opcode_of(ops[i]),
                                        0,    0x20, 0,    0x30, 0};
            sweep_distances(&machines, plain, sizeof plain, length);
            sweep_distances(&machines, executed, sizeof executed, length);
        }
    }
    twins_close(&machines);
}

Test(sweeps, an_instruction_may_load_its_own_base) {
    static const operation ops[] = {OP_LM, OP_CS, OP_ICM};
    twins machines = twins_open((engine_options){.eager = true});
    for (size_t i = 0; i < COUNT_OF(ops); i++) {
        for (unsigned fields = 0; fields < 256; fields++) {
            // LA 2,0(,13) first, so that register 2 is used as it is.
            const uint8_t code[] = {0x41,   0x20, 0xD0, 0,    opcode_of(ops[i]),
                                    fields, 0x20, 0,    0x0A, 0};
            write_counting_bytes(&machines, DATA_AREA);
            twins_write(&machines, CODE_AREA, code, sizeof code);
            machines.cpu.gpr[13] = DATA_AREA;
            run_from_start(&machines);
        }
    }
    twins_close(&machines);
}
