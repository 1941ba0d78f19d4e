#include "tests/supervisor/fixture.h"

static rig_programs programs;
rig *machine;
job_step *first_step;

void fixture_start(void) {
    programs = rig_build(TEST_PROGRAMS("transactions"));
    machine = rig_new(&programs, (engine_options){0});
    first_step = rig_step(machine, 0);
}

void fixture_finish(void) {
    rig_destroy(machine);
    rig_programs_free(&programs);
}

task *start_job(job_step *step, const char *module, uint8_t priority, uint32_t parameter) {
    task *started = rig_attach(machine, step, module, (attach_options){.priority = priority});
    cr_assert_not_null(started);
    task_cpu(started)->gpr[1] = parameter;
    return started;
}
