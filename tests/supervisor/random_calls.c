// Random SVCs with random arguments, from the tasks of several steps at once. The host must survive
// them, a bystander's storage must neither change nor show in a message, and everything must come
// back. The arguments lean towards what is almost right, so that the calls get past their checks.
#include "emu360/base/ebcdic.h"
#include "emu360/base/random.h"
#include "tests/supervisor/rig/rig.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum {
    NEXT_CALL_SVC = 203,
    SCRATCH_BYTES = 1024,
    NAMES_BYTES = 64,
    SECRET_BYTES = 4096,
    SECRET = 0xE9, // Z
    STEP_COUNT = 3,
    CALLS_FOR_EACH_SEED = 15000,
};

static const uint8_t services[] = {1,  1,  2,  2,  3,  3,  3,  4,  5,  6,  6,  7,   8,   9,
                                   10, 10, 11, 13, 14, 35, 37, 40, 41, 42, 42, 44,  45,  46,
                                   47, 48, 56, 56, 56, 60, 60, 60, 62, 36, 0,  120, 202, 255};

typedef struct {
    random_stream random;
    rig *machine;
    uint32_t stubs; // For each service: its SVC, and then SVC 203.
    uint32_t secret;
    uint32_t seen[16];    // Values that services have returned.
    uint32_t scratch[16]; // For each key.
    size_t calls;
    size_t completed[256];
} generator;

static uint32_t below(generator *self, uint32_t limit) {
    return random_below(&self->random, limit);
}

static uint32_t some_stub(generator *self) {
    return self->stubs + 4 * below(self, COUNT_OF(services)) + 2;
}

static uint32_t some_word(generator *self, uint32_t scratch) {
    static const uint32_t edges[] = {0,        0,        1,          4,          8,       16,
                                     0xFFFFFF, 0xFFFFF8, 0x7FFFFFFF, 0xFFFFFFFF, 6 << 20, 9 << 20};
    uint32_t flags = below(self, 4) ? 0 : below(self, 2) ? 0x80000000 : below(self, 256) << 24;
    switch (below(self, 12)) {
    case 0:
        return (uint32_t)random_next(&self->random);
    case 1:
    case 2:
        return flags | edges[below(self, COUNT_OF(edges))];
    case 3:
        return flags | (self->secret + below(self, SECRET_BYTES + 64) - 32);
    case 4:
        return flags | self->seen[below(self, COUNT_OF(self->seen))];
    case 5:
        return flags | some_stub(self);
    case 6:
        return flags | below(self, 3000);
    case 7:
        return -(scratch + 4 * below(self, SCRATCH_BYTES / 4));
    case 8:
        return flags | (scratch + 8 * below(self, NAMES_BYTES / 8));
    default:
        return flags | (scratch + NAMES_BYTES + 4 * below(self, 32));
    }
}

// Shapes the registers and the list at `words` as the service expects them.
static void make_plausible(generator *self, uint8_t svc, uint32_t *gpr, uint32_t *words,
                           uint32_t scratch) {
    uint32_t name = scratch + 8 * below(self, NAMES_BYTES / 8);
    uint32_t event = scratch + NAMES_BYTES + 4 * below(self, 8);
    uint32_t seen = self->seen[below(self, COUNT_OF(self->seen))];
    if (svc == 6 || svc == 7 || svc == 42) {
        words[0] = name;
        words[2] = below(self, 2) * event;
        words[3] = below(self, 3);
        words[4] = below(self, 3);
        words[5] = below(self, 2) * some_stub(self);
    } else if (svc == 8 || svc == 9 || svc == 41) {
        gpr[0] = name;
        gpr[1] = seen;
    } else if (svc == 48 || svc == 56) {
        words[0] = 0x80080000 | below(self, 4) << 14 | below(self, 4) << 8;
        words[1] = words[2] = scratch + 8 * below(self, 2);
    } else if (svc == 1 || svc == 2) {
        gpr[0] = 1;
        gpr[1] = event;
    } else if (svc == 10) {
        gpr[0] = below(self, 3) << 24 | (below(self, 50) ? below(self, 5000) : 7 << 20);
        gpr[1] = below(self, 3) ? 0x80000000 : seen;
    } else if (svc == 4 || svc == 5) {
        words[1] = event;
        words[2] = below(self, 16) << 28 | below(self, 3) << 16;
    } else if (svc == 60 || svc == 14) {
        gpr[0] = 0;
        words[0] = some_stub(self);
    } else if (svc == 47) {
        gpr[0] = below(self, 4) << 24 | some_stub(self);
        words[0] = below(self, 100);
    } else if (svc == 35 || svc == 36) {
        words[2 * below(self, 2)] = below(self, 40) << 16;
    } else if (svc == 3) { // From a STAE exit, this retries.
        gpr[0] = some_stub(self);
        gpr[15] = 4;
    } else if (svc == 40) {
        words[0] = event;
        words[1] = below(self, 2) * seen;
    } else if (svc == 37 || svc == 45) {
        gpr[1] = gpr[15] = 0x01000000 | (seen + 4 * below(self, 16) - 32);
    } else {
        words[0] = seen;
    }
}

static void next_call(task *caller, void *context) {
    generator *self = context;
    cpu_state *cpu = task_cpu(caller);
    if (cpu->address - self->stubs <= 4 * COUNT_OF(services))
        self->completed[services[(cpu->address - self->stubs - 4) / 4]]++;
    self->seen[below(self, COUNT_OF(self->seen))] = cpu->gpr[below(self, 2)] & ADDRESS_MASK;
    self->seen[0] = cpu->address;
    uint32_t scratch = self->scratch[cpu->key];
    uint32_t choice = below(self, COUNT_OF(services)), words[8];
    for (size_t i = 0; i < COUNT_OF(words); i++)
        words[i] = some_word(self, scratch);
    uint32_t list = scratch + SCRATCH_BYTES / 2;
    cpu->gpr[0] = some_word(self, scratch);
    cpu->gpr[1] = below(self, 8) ? list : some_word(self, scratch);
    cpu->gpr[15] = below(self, 8) ? list : some_word(self, scratch);
    if (below(self, 5))
        make_plausible(self, services[choice], cpu->gpr, words, scratch);

    uint8_t *area = task_storable(caller, scratch, SCRATCH_BYTES);
    for (size_t i = 0; area && i < COUNT_OF(words); i++) {
        store_be32(area + SCRATCH_BYTES / 2 + 4 * i, words[i]);
        ebcdic_pad(area + NAME_BYTES * i, NAME_BYTES, (char[]){'R', (char)('0' + i), 0});
    }
    if (area)
        store_be32(area + NAMES_BYTES + 4 * below(self, 32), below(self, 2) * words[7]);
    cpu->address = self->stubs + 4 * choice;
    cpu->gpr[14] = some_stub(self);
    self->calls++;
}

static void install_stubs(generator *self) {
    uint8_t code[4 * COUNT_OF(services)];
    for (size_t i = 0; i < COUNT_OF(services); i++) // Service 0 stands for a program check.
        store_be32(code + 4 * i,
                   (services[i] ? 0x0A00U | services[i] : 0) << 16 | 0x0A00 | NEXT_CALL_SVC);
    self->stubs = supervisor_install_routine(self->machine->system, (byte_span){code, sizeof code});
    supervisor_set_svc(self->machine->system, NEXT_CALL_SVC, next_call, self);
}

static void start_task(generator *self) {
    uint32_t which = below(self, STEP_COUNT);
    rig *machine = self->machine;
    task *started =
        rig_attach(machine, machine->steps[which], (char[]){'R', (char)('0' + below(self, 5)), 0},
                   (attach_options){.priority = (uint8_t)(3 * which + below(self, 3)),
                                    .cpu_limit_ns = 10 * NS_PER_MS,
                                    .wait_limit_ns = 20 * NS_PER_MS,
                                    .arrival_number = which == 2 ? ++machine->arrivals : 0});
    if (started && below(self, 50) == 0)
        task_restart(started);
}

// In the step's subpool 0, which outlives the task.
static uint32_t lasting_area(rig *machine, job_step *step, uint32_t length, uint8_t *key) {
    task *owner = rig_attach(machine, step, "NONE", (attach_options){0});
    uint32_t address = task_getmain(owner, length);
    *key = task_cpu(owner)->key;
    rig_settle(machine);
    return address;
}

static void run_seed(generator *self, const rig_programs *programs, uint64_t seed) {
    rig *machine = self->machine = rig_new(programs, (engine_options){.interpret = true});
    self->random.state = seed;
    self->calls = 0;
    machine->holds_replies = seed % 2;
    install_stubs(self);
    uint8_t key;
    for (size_t i = 0; i < STEP_COUNT; i++) {
        uint32_t scratch = lasting_area(machine, rig_step(machine, 0), SCRATCH_BYTES, &key);
        self->scratch[key] = scratch;
    }
    self->secret = lasting_area(machine, rig_step(machine, 0), SECRET_BYTES, &key);
    storage *main_storage = supervisor_storage(machine->system);
    memset(storage_modify(main_storage, self->secret, SECRET_BYTES), SECRET, SECRET_BYTES);

    for (size_t round = 1; self->calls < CALLS_FOR_EACH_SEED; round++) {
        for (int i = 0; i < 4 && machine->running < 40; i++)
            start_task(self);
        if (!supervisor_dispatch(machine->system, below(self, 100000)))
            machine->now_ns += NS_PER_MS;
        if (round % 64 == 0) {
            supervisor_describe_waits(machine->system, &machine->log);
            supervisor_reply(machine->system, below(self, 20), (byte_span){(uint8_t *)"reply", 5});
        }
        cr_assert_null(strstr(buffer_text(&machine->log), "ZZZZ"), "seed %d", (int)seed);
        machine->log.length = 0;
    }
    for (uint32_t i = 0; i < SECRET_BYTES; i++)
        if (storage_bytes(main_storage)[self->secret + i] != SECRET)
            cr_assert_fail("seed %d changed the bystander's storage", (int)seed);
    while (machine->step_count)
        step_destroy(machine->steps[--machine->step_count]);
    cr_assert_eq(machine->running, 0);
    cr_assert_eq(supervisor_get_statistics(machine->system).tasks, 0);
    rig_destroy(machine); // Which asserts that every block is free again.
}

// SUPERVISOR_SEEDS=n runs more of them.
Test(random_calls, harm_nobody_else) {
    rig_programs programs = rig_build(TEST_PROGRAMS("random"));
    const char *wanted = getenv("SUPERVISOR_SEEDS");
    generator self = {0};
    for (uint64_t seed = 1; seed <= (wanted ? strtoull(wanted, NULL, 10) : 6); seed++)
        run_seed(&self, &programs, seed);
    static const uint8_t must_succeed[] = {1,  2,  4,  5,  6,  8,  9,  10, 11, 14, 35,
                                           40, 41, 42, 44, 46, 47, 48, 56, 60, 62, 120};
    for (size_t i = 0; i < COUNT_OF(must_succeed); i++)
        cr_expect(self.completed[must_succeed[i]] > 0, "SVC %d never returned", must_succeed[i]);
    rig_programs_free(&programs);
}
