#include "tests/supervisor/rig/rig.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "tests/support/process.h"

#include <stdio.h>
#include <stdlib.h>

static uint64_t read_monotonic(time_source *time) {
    rig *self = (rig *)time;
    self->clock_readings++;
    return self->now_ns += 20 * NS_PER_US;
}

// 1 February 2013, 13:45:30.25 GMT.
static uint64_t read_calendar(time_source *time) {
    (void)time;
    return UINT64_C(1359726330) * NS_PER_S + 250 * NS_PER_MS;
}

static rig *rig_of(const task *member) {
    return step_owner(task_step(member));
}

static void log_message(task *writer, byte_span text) {
    utf8_from_ebcdic(&rig_of(writer)->log, text);
    buffer_append_byte(&rig_of(writer)->log, '\n');
}

static void echo_request(task *writer, uint32_t request_id) {
    rig *self = rig_of(writer);
    operator_request request;
    if (!self->holds_replies && supervisor_next_request(self->system, request_id - 1, &request))
        supervisor_reply(self->system, request_id, request.text);
}

static void show_register(task *caller, void *context) {
    buffer_printf(&((rig *)context)->log, "%X\n", task_cpu(caller)->gpr[0]);
}

static void show_fetches(task *caller, void *context) {
    (void)caller;
    rig *self = context;
    buffer_printf(&self->log, "%llu FETCHED\n",
                  (unsigned long long)supervisor_get_statistics(self->system).fetches);
}

static void hold_record(task *caller, void *context) {
    resource *record = &((rig *)context)->records[task_cpu(caller)->gpr[1] % RIG_RECORDS];
    record->what = "a record";
    if (!record->holder)
        record->holder = task_top(caller);
    else if (record->holder != task_top(caller))
        resource_wait(record, caller);
}

static void log_end(task *top, const task_end *end) {
    rig *self = rig_of(top);
    char name[NAME_BYTES + 1], code[6];
    task_name(top, name);
    if (end->kind == TASK_RETURNED)
        buffer_printf(&self->log, "%s RC %u\n", name, end->code);
    else if (end->kind == TASK_RESTARTS)
        buffer_printf(&self->log, "%s RESTARTS\n", name);
    else
        buffer_printf(&self->log, "%s %s\n", name, abend_code_text(end->code, code));
    snprintf(self->last_reason, sizeof self->last_reason, "%s", end->reason ? end->reason : "");
    for (size_t i = 0; i < RIG_RECORDS; i++)
        if (self->records[i].holder == top)
            resource_release(&self->records[i]);
    self->running--;
}

rig *rig_new(const rig_programs *programs, engine_options engine) {
    rig *self = allocate(sizeof *self);
    self->time = (time_source){read_monotonic, read_calendar};
    self->programs = programs;
    self->system = supervisor_new(&(supervisor_options){.engine = engine,
                                                        .time = &self->time,
                                                        .main_library = programs->main_library,
                                                        .roll_out_folder = scratch_path("")});
    supervisor_set_svc(self->system, 200, show_register, self);
    supervisor_set_svc(self->system, 201, show_fetches, self);
    supervisor_set_svc(self->system, 202, hold_record, self);
    return self;
}

void rig_destroy(rig *self) {
    for (size_t i = 0; i < self->step_count; i++)
        step_destroy(self->steps[i]);
    supervisor_destroy(self->system);
    buffer_free(&self->log);
    free(self);
}

job_step *rig_step(rig *self, uint32_t region_bytes) {
    static const char *const dd_names[] = {"SYSIN", "SYSPRINT"};
    job_step *step =
        step_new(self->system, &(step_options){.job_name = "TESTJOB",
                                               .step_name = "GO",
                                               .region_bytes = region_bytes,
                                               .private_library = self->programs->private_library,
                                               .owner = self,
                                               .write_to_operator = log_message,
                                               .reply_wanted = echo_request,
                                               .dd_names = dd_names,
                                               .dd_name_count = COUNT_OF(dd_names)});
    if (step)
        self->steps[self->step_count++] = step;
    return step;
}

task *rig_attach(rig *self, job_step *step, const char *module, attach_options options) {
    ebcdic_pad(options.module, NAME_BYTES, module);
    options.ended = log_end;
    task *attached = task_attach(step, &options);
    self->running += attached != NULL;
    return attached;
}

task *rig_transaction(rig *self, job_step *step, const char *module) {
    return rig_attach(self, step, module,
                      (attach_options){.priority = 11,
                                       .cpu_limit_ns = NS_PER_S,
                                       .wait_limit_ns = 10 * NS_PER_S,
                                       .storage_limit_bytes = 1 << 20,
                                       .arrival_number = ++self->arrivals});
}

void rig_settle(rig *self) {
    while (supervisor_dispatch(self->system, 1000000))
        continue;
}

const char *rig_run(rig *self) {
    for (rig_settle(self); supervisor_next_deadline_ns(self->system) != UINT64_MAX;
         rig_settle(self))
        if (supervisor_next_deadline_ns(self->system) > self->now_ns)
            self->now_ns = supervisor_next_deadline_ns(self->system);
    const char *text = buffer_text(&self->log);
    self->log.length = 0;
    return text;
}
