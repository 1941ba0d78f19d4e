// Both engines against Hercules. TP360_HERCULES_CASES and TP360_HERCULES_SEED choose a longer run.
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "tests/hercules/trial.h"

#include <criterion/criterion.h>
#include <stdio.h>

enum {
    QUICK_CASES = 2 * MOST_TRIALS_IN_A_RUN,
    MOST_REPORTS = 40
};

typedef struct {
    const char *name;
    storage *memory;
    engine *runner;
} contender;

typedef struct {
    contender contenders[2];
    uint64_t differences[OP_COUNT];
    uint64_t reports;
    uint32_t checks_seen; // A bit for each program_check.
    buffer report;
} comparison;

static contender contender_new(bool interpret) {
    storage *memory = storage_new();
    engine_options options = {.interpret = interpret, .eager = true};
    return (contender){interpret ? "interpreter" : "translator", memory,
                       engine_new(memory, options)};
}

static void contender_destroy(contender *self) {
    engine_destroy(self->runner);
    storage_destroy(self->memory);
}

static uint64_t setting(const char *name, uint64_t value) {
    const char *text = getenv(name);
    cr_assert(!text || parse_unsigned(text, 1, UINT64_MAX, &value), "%s must be a number", name);
    return value;
}

// Hercules has neither ASSIST nor the direct-control feature, and no two clocks agree.
static bool is_comparable(operation which) {
    return instruction_infos[which].level != LEVEL_ASSIST && which != OP_RDD && which != OP_WRD &&
           which != OP_STCK;
}

// Each in turn, but privileged instructions, which all do the same, only now and then.
static operation next_operation(operation last, random_stream *random) {
    do
        last = (last + 1) % OP_COUNT;
    while (!is_comparable(last) ||
           (instruction_infos[last].flags & PRIVILEGED && random_below(random, 16)));
    return last;
}

static bool agrees(const trial *before, const trial *ours, const trial *theirs) {
    return memcmp(ours, theirs, sizeof(trial)) == 0 ||
           trial_difference_is_allowed(before, ours, theirs);
}

static void judge(comparison *self, const trial *before, const trial *theirs) {
    if (theirs->reason == STOP_PROGRAM_CHECK)
        self->checks_seen |= 1U << theirs->psw[3] % 32;
    for (size_t i = 0; i < COUNT_OF(self->contenders); i++) {
        const contender *each = &self->contenders[i];
        trial ours = *before;
        trial_run(&ours, each->memory, each->runner);
        if (agrees(before, &ours, theirs))
            continue;
        if (self->differences[instruction_identify(trial_instruction(before))]++ < 2 &&
            self->reports++ < MOST_REPORTS) {
            buffer_printf(&self->report, "The %s: ", each->name);
            trial_describe(&self->report, before, &ours, theirs);
        }
        return;
    }
}

static trial *results_of_hercules(const trial *before, size_t count) {
    trial *theirs = memcpy(allocate(count * sizeof(trial)), before, count * sizeof(trial));
    trials_run_on_hercules(theirs, count);
    return theirs;
}

static void assert_no_stray_store(const contender *self) {
    static const uint8_t zeros[STORAGE_BLOCK_BYTES];
    const uint8_t *bytes = storage_bytes(self->memory);
    const uint32_t gaps[][2] = {{(TOP_ADDRESS + TOP_BYTES) & ADDRESS_MASK, CODE_ADDRESS},
                                {CODE_ADDRESS + MAIN_BYTES, TOP_ADDRESS}};
    for (size_t i = 0; i < COUNT_OF(gaps); i++)
        for (uint32_t at = gaps[i][0], end = gaps[i][1]; at < end; at += sizeof zeros)
            if (memcmp(bytes + at, zeros, end - at < sizeof zeros ? end - at : sizeof zeros) != 0)
                cr_assert_fail("the %s stored outside the operands, near %06X", self->name, at);
}

// Otherwise the interpreter could have been compared twice.
static void assert_was_translated(const contender *self, uint64_t cases) {
#ifdef __x86_64__
    uint64_t translated = engine_get_statistics(self->runner).translated_instructions;
    cr_expect(translated >= cases, "only %lu instructions were translated", translated);
#else
    (void)self, (void)cases;
#endif
}

Test(hercules, agrees_with_both_engines) {
    uint64_t cases = setting("TP360_HERCULES_CASES", QUICK_CASES);
    random_stream random = {setting("TP360_HERCULES_SEED", 1)};
    comparison self = {.contenders = {contender_new(true), contender_new(false)}};
    trial *before = allocate(MOST_TRIALS_IN_A_RUN * sizeof(trial));
    operation which = OP_INVALID;
    for (uint64_t left = cases, count; left; left -= count) {
        count = left < MOST_TRIALS_IN_A_RUN ? left : MOST_TRIALS_IN_A_RUN;
        for (size_t i = 0; i < count; i++)
            trial_generate(&before[i], which = next_operation(which, &random), &random);
        trial *theirs = results_of_hercules(before, count);
        for (size_t i = 0; i < count; i++)
            judge(&self, &before[i], &theirs[i]);
        free(theirs);
    }
    for (operation each = 0; each < OP_COUNT; each++)
        if (self.differences[each])
            buffer_printf(&self.report, "%s: %lu; ", instruction_infos[each].mnemonic,
                          (unsigned long)self.differences[each]);
    if (self.reports)
        buffer_append_byte(&self.report, '\n');
    // Criterion would drop so long a message.
    fputs(buffer_text(&self.report), stderr);
    cr_expect_eq(self.reports, 0, "there are differences");
    if (cases >= QUICK_CASES) // All of 16 MiB is there, so nothing is an addressing exception.
        cr_expect_eq(self.checks_seen, 0xFFFE & ~(1 << CHECK_ADDRESSING));
    assert_was_translated(&self.contenders[1], cases);
    for (size_t i = 0; i < COUNT_OF(self.contenders); i++) {
        assert_no_stray_store(&self.contenders[i]);
        contender_destroy(&self.contenders[i]);
    }
    buffer_free(&self.report);
    free(before);
}

// Our engine runs a near relation of the instruction that Hercules runs.
Test(hercules, notices_an_injected_fault) {
    static const struct {
        operation right, wrong;
    } faults[] = {
        {OP_CR, OP_CLR},  // Only the condition code is wrong.
        {OP_BAL, OP_BAS}, // Only a general register.
        {OP_ADR, OP_AWR}, // Mostly a floating-point register.
        {OP_MVN, OP_MVZ}, // Only storage.
        {OP_EDMK, OP_ED}, // Only register 1.
        {OP_SP, OP_AP},   {OP_MVCL, OP_CLCL}, {OP_SSK, OP_INVALID}, // Only the interruption code.
    };
    enum {
        EACH = 50,
        COUNT = EACH * COUNT_OF(faults)
    };
    random_stream random = {2};
    trial *before = allocate(COUNT * sizeof(trial));
    for (size_t i = 0; i < COUNT; i++)
        trial_generate(&before[i], faults[i / EACH].right, &random);
    trial *theirs = results_of_hercules(before, COUNT);
    contender faulty = contender_new(true);
    unsigned noticed[COUNT_OF(faults)] = {0};
    for (size_t i = 0; i < COUNT; i++) {
        trial ours = before[i];
        uint8_t *opcode = (uint8_t *)trial_instruction(&ours), right = *opcode;
        *opcode = instruction_infos[faults[i / EACH].wrong].opcode >> 8;
        trial_run(&ours, faulty.memory, faulty.runner);
        *opcode = right;
        noticed[i / EACH] += !agrees(&before[i], &ours, &theirs[i]);
    }
    for (size_t i = 0; i < COUNT_OF(faults); i++)
        cr_expect_neq(noticed[i], 0, "a wrong %s passes",
                      instruction_infos[faults[i].right].mnemonic);
    contender_destroy(&faulty);
    free(theirs);
    free(before);
}
