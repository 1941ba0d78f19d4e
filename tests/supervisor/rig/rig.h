// A supervisor on a simulated clock, with the modules of one file of assembler programs.
//
// In such a file a line `*MODULE name [RENT|REUS] [MAIN] [OL] [JOB]` starts each module. MAIN puts
// it in the main library, not the private one, and OL makes it only loadable. Lines `*LINK text`
// are for the linkage editor. A module with lines `*> text` is a case, and those are the log it
// must give, as a job step and, unless it is marked JOB, as a transaction.
#pragma once

#include "monitor/supervisor/services.h"

typedef struct {
    char module[NAME_BYTES + 1];
    bool job_only;
    buffer expected;
} rig_case;

typedef struct {
    library *main_library, *private_library;
    rig_case *cases;
    size_t case_count, case_capacity;
} rig_programs;

// Aborts, with the diagnostics, if a module does not build.
rig_programs rig_build(const char *path);
void rig_programs_free(rig_programs *self);

#define TEST_PROGRAMS(name) SOURCE_ROOT "/tests/supervisor/programs/" name ".asm"

enum {
    RIG_RECORDS = 4
};

typedef struct {
    time_source time; // Each reading takes 20 microseconds.
    uint64_t now_ns, clock_readings;
    const rig_programs *programs;
    supervisor *system;
    job_step *steps[15];
    size_t step_count;
    resource records[RIG_RECORDS]; // For the HOLD macro.
    uint64_t arrivals;
    size_t running; // Top tasks that have not ended.
    // A line for each WTO and SHOW, and `NAME RC n`, `NAME S0C4` or `NAME RESTARTS` for the end of
    // each top task. Each WTOR is answered with its own text, unless `holds_replies` is set.
    buffer log;
    bool holds_replies;
    char last_reason[256];
} rig;

rig *rig_new(const rig_programs *programs, engine_options engine);
void rig_destroy(rig *self);
job_step *rig_step(rig *self, uint32_t region_bytes);

// `options` may leave out the module and the hook. These two return NULL as task_attach does.
task *rig_attach(rig *self, job_step *step, const char *module, attach_options options);
// At priority 11, with 1 s of CPU time, 10 s of waiting and 1 MiB.
task *rig_transaction(rig *self, job_step *step, const char *module);

// Until no task is ready; the clock does not jump.
void rig_settle(rig *self);
// Until no task is ready or has a deadline. Returns the log so far, and starts a new one; the text
// is good until the next call of the rig.
const char *rig_run(rig *self);
