#include "tests/online/job.h"

#include "emu360/base/ebcdic.h"

static void ask_the_test(task *caller, void *context) {
    (void)context;
    ((job *)task_owner(caller))->asks = true;
    task_suspend(caller, "the test");
}

static void job_ended(task *top, const task_end *end) {
    job *self = task_owner(top);
    self->end = batch_unit_end(self->unit, end);
    self->top = NULL;
}

void job_start(job *self, rig *host) {
    *self = (job){
        .host = host,
        .step = step_new(host->system, &(step_options){.job_name = "NIGHT", .step_name = "GO"})};
    self->unit = batch_unit_new(host->region, self->step);
    attach_options options = {.priority = 3, .owner = self, .ended = job_ended};
    ebcdic_pad(options.module, NAME_BYTES, "STEPPER");
    supervisor_set_svc(host->system, 200, ask_the_test, NULL);
    self->top = task_attach(self->step, &options);
    rig_settle(host);
}

uint8_t *job_area(job *self) {
    return task_storable(self->top, task_cpu(self->top)->gpr[1], RECORD_BYTES);
}

void job_tell(job *self, job_request request, const char *record) {
    cr_assert(self->asks);
    self->asks = false;
    ebcdic_pad(job_area(self), RECORD_BYTES, record);
    task_cpu(self->top)->gpr[2] = 4 * request;
    task_resume(self->top);
}

uint32_t job_code(job *self) {
    cr_assert(self->asks);
    return task_cpu(self->top)->gpr[15];
}

uint32_t job_do(job *self, job_request request, const char *record) {
    job_tell(self, request, record);
    while (!self->asks)
        rig_turn(self->host);
    return job_code(self);
}

void assert_gets(job *self, job_request request, const char *key, const char *record) {
    char text[RECORD_BYTES + 1];
    cr_assert_eq(job_do(self, request, key), 0);
    cr_assert_str_eq(ebcdic_name(text, job_area(self), RECORD_BYTES), record);
}

uint32_t job_finish(job *self, job_request request) {
    job_tell(self, request, "");
    while (self->top || !batch_unit_is_durable(self->unit))
        rig_turn(self->host);
    cr_assert_eq(store_durable(self->host->master), store_committed(self->host->master));
    const task_end *late = batch_unit_late_abend(self->unit);
    if (late)
        self->end = *late;
    step_destroy(self->step);
    batch_unit_destroy(self->unit);
    return self->end.code;
}
