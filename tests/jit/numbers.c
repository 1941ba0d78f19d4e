// Decimal and floating-point arithmetic on the twins, with operands that are mostly valid and often
// near each other or near a limit. Random bytes would seldom get past the checks.
#include "emu360/base/bytes.h"
#include "emu360/base/random.h"
#include "tests/jit/twins.h"

#include <criterion/criterion.h>

static unsigned trials(unsigned usual) {
    return getenv("TP360_JIT_SEEDS") ? 100 * usual : usual;
}

static void load_instruction(twins *machines, operation op, uint8_t second_byte, uint16_t first,
                             uint16_t second) {
    uint8_t code[8] = {instruction_infos[op].opcode >> 8, second_byte};
    store_be16(code + 2, first);
    store_be16(code + 4, second);
    store_be16(code + instruction_length(code[0]), 0x0A00); // SVC 0
    twins_write(machines, CODE_AREA, code, sizeof code);
}

static void run_trial(twins *machines, random_stream *random) {
    machines->cpu.address = CODE_AREA;
    machines->cpu.program_mask = random_below(random, 16);
    machines->cpu.condition_code = random_below(random, 4);
    twins_run(machines, 100);
}

// Any count of leading zeros, then random digits or a run of nines. One in 32 is spoiled.
static void write_packed(twins *machines, random_stream *random, uint32_t address,
                         unsigned length) {
    uint64_t value = 0;
    bool is_nines = random_below(random, 4) == 0;
    for (unsigned count = random_below(random, 2 * length); count; count--)
        value = value << 4 | (is_nines ? 9 : random_below(random, 10));
    value = value << 4 | (10 + random_below(random, 6));
    if (random_below(random, 32) == 0)
        value ^= UINT64_C(8) << 4 * random_below(random, 2 * length);
    uint8_t bytes[8];
    store_be64(bytes, value);
    twins_write(machines, address, bytes + 8 - length, length);
}

// Registers 6 and 14 have homes that a shortcut borrows.
static void try_fields(twins *machines, random_stream *random, unsigned length1, unsigned length2) {
    for (unsigned left = trials(12); left; left--) {
        uint32_t first = DATA_AREA + 32;
        uint32_t second = first + (left % 4 ? 16 : random_below(random, 19) - 9);
        write_packed(machines, random, first, length1);
        write_packed(machines, random, second, length2);
        machines->cpu.gpr[6] = first;
        machines->cpu.gpr[14] = second;
        run_trial(machines, random);
    }
}

Test(numbers, packed_fields_of_every_short_length) {
    static const operation ops[] = {OP_AP, OP_SP, OP_ZAP, OP_CP, OP_MP, OP_PACK, OP_UNPK};
    twins machines = twins_open((engine_options){.eager = true});
    random_stream random = {1};
    for (unsigned length1 = 1; length1 <= 8; length1++) {
        for (size_t i = 0; i < 8 * COUNT_OF(ops); i++) {
            load_instruction(&machines, ops[i / 8], (length1 - 1) << 4 | i % 8, 0x6000, 0xE000);
            try_fields(&machines, &random, length1, i % 8 + 1);
        }
        for (int shift = -16; shift <= 16; shift++) {
            load_instruction(&machines, OP_SRP, (length1 - 1) << 4 | random_below(&random, 11),
                             0x6000, shift & 63);
            try_fields(&machines, &random, length1, 1);
        }
    }
    twins_close(&machines);
}

Test(numbers, conversions_with_every_register) {
    twins machines = twins_open((engine_options){.eager = true});
    random_stream random = {2};
    for (unsigned i = 0; i < 32; i++) {
        load_instruction(&machines, i % 2 ? OP_CVB : OP_CVD, i / 2 << 4, 0x7000, 0);
        for (unsigned left = trials(40); left; left--) {
            uint32_t value = left == 1 ? 0x80000000 : (uint32_t)random_next(&random) >> left % 32;
            machines.cpu.gpr[i / 2] = random_below(&random, 2) ? value : -value;
            machines.cpu.gpr[7] = DATA_AREA;
            write_packed(&machines, &random, DATA_AREA, 8);
            run_trial(&machines, &random);
        }
    }
    twins_close(&machines);
}

static uint64_t floating_near(random_stream *random, uint64_t other) {
    uint64_t sign = random_next(random) & UINT64_C(1) << 63;
    if (random_below(random, 4) == 0) // Most digits cancel, or all.
        return other ^ sign ^ random_next(random) >> 8 >> random_below(random, 64);
    uint64_t characteristic = ((other >> 56) + random_below(random, 35) - 17) & 0x7F;
    uint64_t fraction = (random_below(random, 8) ? random_next(random) : UINT64_MAX) >> 8;
    return sign | characteristic << 56 |
           fraction >> random_below(random, 2) * random_below(random, 64);
}

Test(numbers, floating_point_near_cancellation_and_limits) {
    twins machines = twins_open((engine_options){.eager = true});
    random_stream random = {3};
    for (operation op = 0; op < OP_COUNT; op++) {
        if (!(instruction_infos[op].flags & FLOATING))
            continue;
        load_instruction(&machines, op, instruction_infos[op].shape == SHAPE_RR ? 0x04 : 0, 0xD000,
                         0);
        for (unsigned left = trials(150); left; left--) {
            uint8_t bytes[8];
            machines.cpu.fpr[0] = floating_near(&random, random_next(&random));
            machines.cpu.fpr[2] = floating_near(&random, machines.cpu.fpr[0]);
            store_be64(bytes, machines.cpu.fpr[2]);
            twins_write(&machines, DATA_AREA, bytes, sizeof bytes);
            run_trial(&machines, &random);
        }
    }
    twins_close(&machines);
}
