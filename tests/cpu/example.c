#include "tests/cpu/example.h"

#include "emu360/jit/engine.h"

#include <criterion/criterion.h>
#include <stdio.h>

enum {
    LANDING_ADDRESS = 0x200,
    LANDING_BYTES = 0x20,
    PROTECTED_ADDRESS = 0x800,
    CODE_ADDRESS = 0x1000,
    TASK_KEY = 8,
    SVC_0 = 0x0A00,
    // The part of storage that is compared. It wraps.
    WINDOW_ADDRESS = 0xFFFF00,
    WINDOW_BYTES = 0x1200,
};

typedef struct {
    cpu_state cpu;
    cpu_stop stop;
    bool strict_360;
    uint8_t window[WINDOW_BYTES];
} snapshot;

static uint8_t *byte_in(snapshot *self, uint32_t address) {
    uint32_t offset = (address - WINDOW_ADDRESS) & ADDRESS_MASK;
    cr_assert(offset < WINDOW_BYTES, "%X is outside the window", address);
    return &self->window[offset];
}

static void set_storage(snapshot *self, uint32_t address, const char *digits) {
    for (; *digits; digits += 2)
        *byte_in(self, address++) = strtoul((char[]){digits[0], digits[1], 0}, NULL, 16);
}

static bool set_stop(snapshot *self, const char *name, uint32_t value) {
    if (strcmp(name, "AREA") == 0)
        self->stop.operand_address = value;
    else if (strcmp(name, "LENGTH") == 0)
        self->stop.operand_length = value;
    else if (strcmp(name, "ILC") == 0)
        self->stop.instruction_length = value;
    else if (strcmp(name, "PSW") == 0)
        self->cpu.address = value;
    else if (strcmp(name, "TO") == 0)
        self->cpu.address = value + 2;
    else
        return false;
    return true;
}

static bool set_reason(snapshot *self, const char *name, uint32_t value, uint8_t last_length) {
    static const char *const names[] = {
        [STOP_SVC] = "SVC", [STOP_PROGRAM_CHECK] = "CHECK", [STOP_ASSIST] = "ASSIST"};
    for (size_t reason = STOP_SVC; reason < COUNT_OF(names); reason++) {
        if (strcmp(name, names[reason]) == 0) {
            self->stop =
                (cpu_stop){.reason = reason, .code = value, .instruction_length = last_length};
            self->cpu.address -= 2; // It never gets to the SVC 0.
            return true;
        }
    }
    return false;
}

static void apply(snapshot *self, const char *text, uint8_t last_length) {
    char name[16], digits[600];
    for (int used; sscanf(text, " %15[^=]=%599s%n", name, digits, &used) == 2; text += used) {
        uint64_t value = strtoull(digits, NULL, 16);
        if (name[0] == 'R')
            self->cpu.gpr[strtoul(name + 1, NULL, 10)] = value;
        else if (name[0] == 'F' && strlen(name) == 2)
            self->cpu.fpr[(name[1] - '0') / 2] = value;
        else if (strcmp(name, "CC") == 0)
            self->cpu.condition_code = value;
        else if (strcmp(name, "MASK") == 0)
            self->cpu.program_mask = value;
        else if (strcmp(name, "KEY") == 0)
            self->cpu.key = value;
        else if (strcmp(name, "STRICT") == 0)
            self->strict_360 = value;
        else if (!set_stop(self, name, value) && !set_reason(self, name, value, last_length))
            set_storage(self, strtoul(name, NULL, 16), digits);
    }
    cr_assert(!*text, "cannot read: %s", text);
}

// Twice, as the second run finds keys and translations in place.
static void run(const snapshot *before, bool interpret, snapshot after[2]) {
    storage *memory = storage_new();
    storage_set_key(memory, 0, STORAGE_BYTES, TASK_KEY);
    storage_set_key(memory, PROTECTED_ADDRESS, STORAGE_BLOCK_BYTES, 0);
    engine *runner = engine_new(
        memory,
        (engine_options){.interpret = interpret, .strict_360 = before->strict_360, .eager = true});
    const uint8_t *bytes = storage_bytes(memory);
    for (snapshot *result = after; result < after + 2; result++) {
        for (uint32_t i = 0; i < WINDOW_BYTES; i++)
            if (bytes[(WINDOW_ADDRESS + i) & ADDRESS_MASK] != before->window[i])
                *storage_modify(memory, (WINDOW_ADDRESS + i) & ADDRESS_MASK, 1) = before->window[i];
        result->cpu = before->cpu;
        int64_t budget = 10000;
        result->stop = engine_run(runner, &result->cpu, &budget);
        for (uint32_t i = 0; i < WINDOW_BYTES; i++)
            result->window[i] = bytes[(WINDOW_ADDRESS + i) & ADDRESS_MASK];
    }
    engine_destroy(runner);
    storage_destroy(memory);
}

static void expect(const char *where, const char *what, unsigned which, uint64_t got,
                   uint64_t wanted) {
    if (got != wanted)
        cr_expect_fail("%s: %s (%X) is %lX, not %lX", where, what, which, (unsigned long)got,
                       (unsigned long)wanted);
}

static void compare(const char *where, const snapshot *got, const snapshot *wanted) {
    for (unsigned r = 0; r < COUNT_OF(got->cpu.gpr); r++)
        expect(where, "general register", r, got->cpu.gpr[r], wanted->cpu.gpr[r]);
    for (unsigned r = 0; r < COUNT_OF(got->cpu.fpr); r++)
        expect(where, "floating-point register", 2 * r, got->cpu.fpr[r], wanted->cpu.fpr[r]);
    for (unsigned i = 0; i < WINDOW_BYTES; i++)
        expect(where, "storage", (WINDOW_ADDRESS + i) & ADDRESS_MASK, got->window[i],
               wanted->window[i]);
#define EXPECT_SAME(field) expect(where, #field, 0, got->field, wanted->field)
    EXPECT_SAME(cpu.address);
    EXPECT_SAME(cpu.condition_code);
    EXPECT_SAME(cpu.program_mask);
    EXPECT_SAME(stop.reason);
    EXPECT_SAME(stop.code);
    EXPECT_SAME(stop.instruction_length);
    if (wanted->stop.reason == STOP_ASSIST) {
        EXPECT_SAME(stop.operand_address);
        EXPECT_SAME(stop.operand_length);
    }
}

void run_example(const char *file, int line, const char *before, const char *changes,
                 byte_span code) {
    snapshot start = {.cpu = {.address = CODE_ADDRESS, .key = TASK_KEY}};
    memcpy(byte_in(&start, CODE_ADDRESS), code.data, code.length);
    store_be16(byte_in(&start, CODE_ADDRESS + code.length), SVC_0);
    for (uint32_t offset = 0; offset < LANDING_BYTES; offset += 2)
        store_be16(byte_in(&start, LANDING_ADDRESS + offset), SVC_0);
    apply(&start, before, 0);

    uint8_t last_length = 0;
    for (size_t offset = 0; offset < code.length; offset += last_length)
        last_length = instruction_length(code.data[offset]);
    snapshot wanted = start;
    wanted.cpu.address = CODE_ADDRESS + code.length + 2;
    wanted.stop = (cpu_stop){.reason = STOP_SVC, .instruction_length = 2};
    apply(&wanted, changes, last_length);

    for (int interpret = 0; interpret <= 1; interpret++) {
        char where[256];
        snprintf(where, sizeof where, "%s:%d, %s", file, line,
                 interpret ? "interpreted" : "translated");
        snapshot got[2];
        run(&start, interpret, got);
        compare(where, &got[0], &wanted);
        compare(where, &got[1], &wanted);
    }
}
