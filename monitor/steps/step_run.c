#include "monitor/steps/step_run.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "monitor/steps/abend_report.h"
#include "monitor/steps/trace.h"
#include "monitor/supervisor/services.h"

#include <assert.h>
#include <stdlib.h>

enum {
    CONDITION_CODE_MASK = 0xFFF
};

struct step_run {
    step_plan plan;
    job_step *step;
    data_sets *sets;
    const char **dd_names;
    task *top; // NULL once it has ended.
    bool quiet;
    step_outcome outcome;
    tracer trace;
    buffer subtask_lines; // Of those just ended by an ancestor, whose own end comes next.
};

static step_run *run_of(const task *member) {
    return step_owner(task_step(member));
}

// Standard output and the log may be one terminal, where they should appear in order.
static void flush_printers(step_run *self) {
    failure ignored; // A printer remembers its error for its owner.
    printer_flush(self->plan.console, &ignored);
    printer_flush(self->plan.data.standard_output, &ignored);
}

static void write_to_operator(task *writer, byte_span text) {
    failure why;
    if (!printer_print(run_of(writer)->plan.console, text, 0, &why))
        task_abend(writer, SYSTEM_ABEND(0xB37), "WTO: %s", why.text);
}

static void assist(task *caller, const cpu_stop *stop) {
    data_sets_assist(run_of(caller)->sets, caller, stop);
}

static void trace(task *running) {
    step_run *self = run_of(running);
    if (!self->trace.line_open)
        flush_printers(self);
    trace_instruction(&self->trace, running);
}

// A program that sets no return code often leaves its entry or base address in register 15.
static uint32_t condition_code(const task *top, uint32_t register_15) {
    module_place place;
    if (register_15 > CONDITION_CODE_MASK &&
        step_locate(task_step(top), register_15 & ADDRESS_MASK, &place))
        return 0;
    return register_15 & CONDITION_CODE_MASK;
}

static void task_ended(task *ended, const task_end *end) {
    step_run *self = run_of(ended);
    trace_end_line(&self->trace);
    task_end revised;
    if (ended == self->top && self->plan.hooks.top_ending) {
        revised = self->plan.hooks.top_ending(self->plan.hooks.context, ended, end);
        end = &revised;
    }
    bool abended = end->kind != TASK_RETURNED;
    // Nothing can be added to a report that output has failed, and nobody reads a closed pipe.
    bool reported = abended && !end->by_ancestor && !self->quiet &&
                    !printer_error(self->plan.data.standard_output);
    buffer report = {0};
    if (reported) {
        abend_report(ended, end, &report);
        buffer_printf(&report, "%s", buffer_text(&self->subtask_lines));
    }
    if (end->by_ancestor)
        abend_report_subtask(ended, end, &self->subtask_lines);
    else
        buffer_free(&self->subtask_lines);
    data_sets_task_ended(self->sets, ended, end);
    if (reported) {
        flush_printers(self);
        fputs(buffer_text(&report), self->plan.data.log);
        buffer_free(&report);
    }
    if (ended != self->top)
        return;
    self->top = NULL;
    self->outcome.abended = abended;
    self->outcome.code = abended ? end->code : condition_code(ended, end->code);
}

// Register 1 addresses one word, marked as the last, that addresses the length and the text.
static bool pass_parm(task *top, byte_span parm) {
    enum {
        LENGTH_OFFSET = 6,
        TEXT_OFFSET = 8,
        SLACK_BYTES = 256 // Programs move a fixed length, whatever the PARM's.
    };
    assert(parm.length <= PARM_LIMIT_BYTES);
    uint32_t length = TEXT_OFFSET + (uint32_t)parm.length + SLACK_BYTES;
    uint32_t address = task_getmain(top, length);
    if (!address)
        return false;
    uint8_t *area = task_storable(top, address, length);
    store_be32(area, 0x80000000 | (address + LENGTH_OFFSET));
    store_be16(area + LENGTH_OFFSET, (uint16_t)parm.length);
    if (parm.length)
        memcpy(area + TEXT_OFFSET, parm.data, parm.length);
    task_cpu(top)->gpr[1] = address;
    return true;
}

static job_step *make_step(step_run *self, supervisor *system) {
    const step_plan *plan = &self->plan;
    size_t count = plan->data.statement_count;
    self->dd_names = allocate((count + 1) * sizeof *self->dd_names);
    for (size_t at = 0; at < count; at++)
        self->dd_names[at] = plan->data.statements[at].name;
    return step_new(system, &(step_options){
                                .job_name = plan->job_name,
                                .step_name = plan->step_name,
                                .region_bytes = plan->region_bytes,
                                .private_library = plan->private_library,
                                .owner = self,
                                .write_to_operator = write_to_operator,
                                .task_ended = task_ended,
                                .assist = assist,
                                .trace = plan->trace ? trace : NULL,
                                .dd_names = self->dd_names,
                                .dd_name_count = count,
                            });
}

step_run *step_run_start(supervisor *system, access_methods *methods, const step_plan *plan) {
    step_run *self = allocate(sizeof *self);
    self->plan = *plan;
    self->trace.out = plan->data.log;
    self->step = make_step(self, system);
    if (self->step) {
        if (plan->hooks.step_made)
            plan->hooks.step_made(plan->hooks.context, self->step);
        self->sets = data_sets_new(methods, self->step, &plan->data);
        attach_options attaching = {.priority = plan->priority, .cpu_limit_ns = plan->cpu_limit_ns};
        ebcdic_pad(attaching.module, NAME_BYTES, plan->program);
        self->top = task_attach(self->step, &attaching);
    }
    if (self->top && pass_parm(self->top, plan->parm))
        return self;
    self->quiet = true;
    step_run_finish(self);
    return NULL;
}

bool step_run_has_ended(const step_run *self) {
    return !self->top && !data_sets_are_busy(self->sets);
}

void step_run_cancel(step_run *self, uint32_t system_code, const char *reason) {
    self->quiet = !reason;
    if (self->top)
        task_abend(self->top, SYSTEM_ABEND(system_code), "%s", reason ? reason : "");
}

step_outcome step_run_finish(step_run *self) {
    if (self->step) {
        step_destroy(self->step);
        self->outcome.output_lost = !data_sets_destroy(self->sets);
    }
    step_outcome outcome = self->outcome;
    buffer_free(&self->subtask_lines);
    free(self->dd_names);
    free(self);
    return outcome;
}
