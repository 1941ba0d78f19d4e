#include "tests/jit/twins.h"

#include "emu360/base/buffer.h"
#include "emu360/cpu/interpreter.h"

#include <criterion/criterion.h>
#include <inttypes.h>

enum {
    MAX_OVERDRAFT = 200,
    TRAIL_LENGTH = 24,
};

static const uint32_t areas[] = {LOW_AREA, CODE_AREA, DATA_AREA, TOP_AREA};

// The interpreter's latest instructions, to show after a difference.
typedef struct {
    uint32_t addresses[TRAIL_LENGTH];
    uint8_t bytes[TRAIL_LENGTH][INSTRUCTION_MAX_BYTES];
    size_t count;
} trail;

twins twins_open(engine_options options) {
    twins self = {
        .translated = storage_new(),
        .interpreted = storage_new(),
        .strict_360 = options.strict_360,
        .cpu = {.gpr[12] = CODE_AREA, .gpr[13] = DATA_AREA, .address = CODE_AREA, .key = TASK_KEY}};
    self.jit = engine_new(self.translated, options);
    for (size_t i = 0; i < COUNT_OF(areas); i++)
        twins_set_key(&self, areas[i], AREA_BYTES, TASK_KEY);
    return self;
}

void twins_write(twins *self, uint32_t address, const void *bytes, size_t length) {
    memcpy(storage_modify(self->translated, address, length), bytes, length);
    memcpy(storage_modify(self->interpreted, address, length), bytes, length);
}

void twins_set_key(twins *self, uint32_t address, uint32_t length, uint8_t key) {
    storage_set_key(self->translated, address, length, key);
    storage_set_key(self->interpreted, address, length, key);
}

static void differ(buffer *report, const char *what, size_t number, uint64_t got, uint64_t wanted) {
    if (got != wanted)
        buffer_printf(report, "%s %zX is %" PRIX64 ", not %" PRIX64 "\n", what, number, got,
                      wanted);
}

static void compare_storage(buffer *report, const twins *self, uint32_t address, uint32_t length) {
    const uint8_t *got = storage_bytes(self->translated),
                  *wanted = storage_bytes(self->interpreted);
    if (memcmp(got + address, wanted + address, length) == 0)
        return;
    while (got[address] == wanted[address])
        address++;
    differ(report, "byte", address, got[address], wanted[address]);
}

static void compare_cpus(buffer *report, const cpu_state *got, const cpu_state *wanted) {
    for (size_t i = 0; i < COUNT_OF(got->gpr); i++)
        differ(report, "register", i, got->gpr[i], wanted->gpr[i]);
    for (size_t i = 0; i < COUNT_OF(got->fpr); i++)
        differ(report, "floating register", 2 * i, got->fpr[i], wanted->fpr[i]);
    differ(report, "address", 0, got->address, wanted->address);
    differ(report, "condition code", 0, got->condition_code, wanted->condition_code);
    differ(report, "program mask", 0, got->program_mask, wanted->program_mask);
    differ(report, "key", 0, got->key, wanted->key);
}

static void compare_stops(buffer *report, cpu_stop got, cpu_stop wanted) {
    differ(report, "stop reason", 0, got.reason, wanted.reason);
    differ(report, "stop code", 0, got.code, wanted.code);
    differ(report, "instruction length", 0, got.instruction_length, wanted.instruction_length);
    differ(report, "operand address", 0, got.operand_address, wanted.operand_address);
    differ(report, "operand length", 0, got.operand_length, wanted.operand_length);
}

static void fail_with_trail(const twins *self, buffer *report, const trail *steps) {
    for (size_t i = steps->count < TRAIL_LENGTH ? 0 : steps->count - TRAIL_LENGTH; i < steps->count;
         i++) {
        char text[DISASSEMBLY_BYTES];
        disassemble(steps->bytes[i % TRAIL_LENGTH], text);
        buffer_printf(report, "%06X  %s\n", steps->addresses[i % TRAIL_LENGTH], text);
    }
    cr_assert_fail("seed %" PRIu64 ": %s", self->seed, buffer_text(report));
}

static void note_step(twins *self, trail *steps, const cpu_state *cpu) {
    const uint8_t *all = storage_bytes(self->interpreted), *bytes = all + cpu->address;
    steps->addresses[steps->count % TRAIL_LENGTH] = cpu->address;
    memcpy(steps->bytes[steps->count++ % TRAIL_LENGTH], bytes, INSTRUCTION_MAX_BYTES);
    instruction fields = instruction_decode(bytes);
    self->executed[fields.operation]++;
    uint32_t subject = fields.displacement + (fields.base ? cpu->gpr[fields.base] : 0) +
                       (fields.r2 ? cpu->gpr[fields.r2] : 0);
    self->read_the_clock |= fields.operation == OP_STCK ||
                            (fields.operation == OP_EX &&
                             all[subject & ADDRESS_MASK] == instruction_infos[OP_STCK].opcode >> 8);
}

cpu_stop twins_run(twins *self, int64_t budget) {
    cpu_state reference = self->cpu;
    int64_t left = budget;
    cpu_stop got = engine_run(self->jit, &self->cpu, &left), wanted = {.reason = STOP_BUDGET};

    trail steps = {0};
    int64_t owed = budget - left, overdraft = 0;
    while (owed > 0 && wanted.reason == STOP_BUDGET) {
        overdraft += owed <= -left;
        note_step(self, &steps, &reference);
        int64_t allowance = 1;
        wanted = interpreter_run(self->interpreted, &reference, self->strict_360, &allowance);
        owed -= 1 - allowance;
    }
    if (self->read_the_clock)
        return got;

    buffer report = {0};
    differ(&report, "budget taken in excess", 0, owed, 0);
    differ(&report, "stopped early", 0, got.reason == STOP_BUDGET && left > 0, false);
    differ(&report, "overdrew too far", 0, overdraft > MAX_OVERDRAFT, false);
    compare_stops(&report, got, wanted);
    compare_cpus(&report, &self->cpu, &reference);
    for (size_t i = 0; i < COUNT_OF(areas); i++)
        compare_storage(&report, self, areas[i], AREA_BYTES);
    if (report.length)
        fail_with_trail(self, &report, &steps);
    return got;
}

void twins_close(twins *self) {
    buffer report = {0};
    if (!self->read_the_clock)
        compare_storage(&report, self, 0, STORAGE_BYTES);
    if (report.length)
        fail_with_trail(self, &report, &(trail){0});
    engine_destroy(self->jit);
    storage_destroy(self->translated);
    storage_destroy(self->interpreted);
}
