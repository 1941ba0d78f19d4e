// A rig with the modules of programs/transactions.asm and one step, for each test of a suite.
#pragma once

#include "tests/supervisor/rig/rig.h"

#include <criterion/criterion.h>

extern rig *machine;
extern job_step *first_step;

void fixture_start(void);
void fixture_finish(void);

// A task that is no transaction and has no limits, with this in register 1.
task *start_job(job_step *step, const char *module, uint8_t priority, uint32_t parameter);

#define EXPECT_LOG(expected)                                                                       \
    do {                                                                                           \
        const char *log = rig_run(machine);                                                        \
        cr_expect_str_eq(log, expected, "%s(%s)", log, machine->last_reason);                      \
    } while (0)
