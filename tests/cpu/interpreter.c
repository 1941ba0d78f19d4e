// The budget and the clock.
#include "emu360/cpu/interpreter.h"
#include "tests/cpu/example.h"

#include <criterion/criterion.h>
#include <time.h>

static storage *storage_with(const uint8_t *code, uint32_t length) {
    storage *memory = storage_new();
    memcpy(storage_modify(memory, 0, length), code, length);
    return memory;
}

Test(interpreter, takes_one_from_the_budget_for_each_instruction) {
    const uint8_t code[] = {RX(LA, 1, 1, 0, 1), RX(BCT, 2, 0, 0, 0), RR(SVC, 0, 3)};
    storage *memory = storage_with(code, sizeof code);
    cpu_state cpu = {.gpr[2] = 10};
    int64_t budget = 0;
    cr_expect_eq(interpreter_run(memory, &cpu, false, &budget).reason, STOP_BUDGET);
    cr_expect(budget == 0 && cpu.address == 0);
    budget = 5;
    cr_expect_eq(interpreter_run(memory, &cpu, false, &budget).reason, STOP_BUDGET);
    cr_expect(budget == 0 && cpu.address == 4 && cpu.gpr[1] == 3);
    cr_expect_eq(interpreter_step(memory, &cpu, false).reason, STOP_BUDGET);
    cr_expect(cpu.address == 0 && cpu.gpr[2] == 7);
    budget = 100;
    cr_expect_eq(interpreter_run(memory, &cpu, false, &budget).reason, STOP_SVC);
    cr_expect(budget == 100 - 15 && cpu.gpr[1] == 10);
    storage_destroy(memory);
}

Test(interpreter, long_operands_pay_for_their_length) {
    const uint8_t code[] = {RR(MVCL, 2, 4), RR(CLCL, 6, 8), RR(SVC, 0, 3)};
    storage *memory = storage_with(code, sizeof code);
    cpu_state cpu = {.gpr = {[2] = 0x1000, [3] = 1 << 20, [6] = 0x1000, [7] = 1 << 20}};
    for (uint32_t next = 2; next <= 4; next += 2) {
        int64_t budget = 100;
        cr_expect_eq(interpreter_run(memory, &cpu, false, &budget).reason, STOP_BUDGET);
        cr_expect_eq(budget, 99 - (1 << 20) / LONG_OPERAND_BYTES_PER_UNIT);
        cr_expect_eq(cpu.address, next);
    }
    storage_destroy(memory);
}

Test(interpreter, clock_counts_from_1900) {
    const uint8_t code[] = {SI(STCK, 0x401, 0, 0)};
    storage *memory = storage_with(code, sizeof code);
    cpu_state cpu = {.condition_code = 3};
    time_t before = time(NULL);
    interpreter_step(memory, &cpu, false);
    uint64_t since_1970 = load_be64(storage_bytes(memory) + 0x401) - UINT64_C(0x7D91048BCA000000);
    time_t stored = (time_t)(since_1970 / 4096 / 1000000);
    cr_expect(before <= stored && stored <= time(NULL) + 1);
    cr_expect_eq(cpu.condition_code, 0);
    storage_destroy(memory);
}
