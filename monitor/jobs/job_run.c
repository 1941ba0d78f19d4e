// A job goes back and forth between a worker and the supervisor:
//
//   worker:      lock the data sets; then, for each step that is to run, allocate it, and run and
//                dispose of it if it is a supplied program; stop at a step that needs a task
//   supervisor:  run that task, and wait until what it committed is durable
//   worker:      dispose of the step, and go on as above; after the last step, end the job
//
// While a worker has the job, the dispatcher touches only the fields marked as its own.
#include "monitor/jobs/job_run.h"

#include "emu360/base/memory.h"
#include "monitor/jobs/job_log.h"
#include "monitor/jobs/job_output.h"
#include "monitor/online/batch.h"
#include "monitor/supervisor/services.h"
#include "monitor/utilities/utilities.h"

#include <assert.h>
#include <stdlib.h>
#include <sys/stat.h>

enum {
    CODE_CANCELLED = 0x222,
    CODE_TOO_MUCH_OUTPUT = 0x722,
    CODE_NO_REGION = 0x822,
    CODE_OUTPUT_LOST = 0xB37,
};

typedef enum {
    WITH_WORKER,
    WITH_SUPERVISOR,
    ENDED
} run_phase;

struct job_run {
    host_worker transfers; // First, so that it leads to the run.
    const job_surroundings *around;
    job_order order;

    // The dispatcher's own. Others may read the cause once `cancelled` is set.
    run_phase phase;
    bool abandoned;
    atomic_bool cancelled;
    uint32_t cancel_code;
    failure cancel_reason;
    step_run *tasks;
    job_step *tasks_step;
    batch_unit *unit;
    FILE *log_stream, *console_stream;
    printer *console;
    buffer console_line;

    _Atomic(const jcl_step *) shown_step;
    char *work_folder;
    job_data *data;
    step_data *step; // Allocated, and not yet disposed of.
    size_t index;
    jcl_step_result *results;
    step_outcome outcome;
    uint64_t step_cpu_ns, job_cpu_ns;
    buffer log; // What has not been written yet.
    size_t program_log_bytes;
    bool flushing; // No later step runs, whatever its COND.
    job_result result;
};

static const jcl_step *present_step(const job_run *self) {
    return &self->order.job->steps[self->index];
}

static time_t now_s(const job_run *self) {
    return (time_t)(self->around->time->unix_ns(self->around->time) / NS_PER_S);
}

static step_outcome abend_outcome(uint32_t system_code) {
    return (step_outcome){.abended = true, .code = SYSTEM_ABEND(system_code)};
}

// What the step has left of the least of its own limit and the job's; 0 for no limit.
static uint64_t cpu_limit_ns(const job_run *self) {
    uint32_t job_s = self->order.job->time_limit_s, step_s = present_step(self)->time_limit_s;
    if (!job_s && !step_s)
        step_s = self->around->step_limit_s;
    uint64_t limit_ns = step_s && step_s != JCL_NO_TIME_LIMIT ? step_s * NS_PER_S : UINT64_MAX;
    if (job_s && job_s != JCL_NO_TIME_LIMIT) {
        uint64_t job_ns = job_s * NS_PER_S;
        uint64_t left_ns = job_ns > self->job_cpu_ns ? job_ns - self->job_cpu_ns : 0;
        limit_ns = left_ns < limit_ns ? left_ns : limit_ns;
    }
    if (limit_ns == UINT64_MAX)
        return 0;
    return limit_ns > self->step_cpu_ns ? limit_ns - self->step_cpu_ns : 1;
}

// ---- With a worker

static void note_abend(job_run *self, uint32_t completion_code) {
    if (self->result.kind == RESULT_COMPLETED)
        self->result = (job_result){.kind = RESULT_ABENDED, .code = completion_code};
}

// Where the write fails, the text is kept for another try, and the job ends.
static void write_log(job_run *self) {
    failure why;
    if (output_append_log(self->order.folder, buffer_span(&self->log), &why)) {
        self->log.length = 0;
        return;
    }
    buffer_printf(&self->log, "%s\n", why.text);
    note_abend(self, SYSTEM_ABEND(CODE_OUTPUT_LOST));
    self->flushing = true;
}

static void take_sysout(void *context, const sysout_data_set *output) {
    job_run *self = context;
    failure why;
    if (output_append_sysout(self->order.folder, output, self->around->obey_carriage_control, &why))
        return;
    buffer_printf(&self->log, "%s: %s\n", output->dd->name, why.text);
    self->outcome.output_lost = true;
}

static bool ends_the_job(const job_run *self, uint32_t completion_code) {
    uint32_t job_s = self->order.job->time_limit_s;
    return completion_code == SYSTEM_ABEND(CODE_TOO_MUCH_OUTPUT) ||
           (job_s && job_s != JCL_NO_TIME_LIMIT && self->job_cpu_ns >= job_s * NS_PER_S);
}

static void end_step(job_run *self) {
    const jcl_job *job = self->order.job;
    step_outcome *outcome = &self->outcome;
    buffer disposals = {0};
    bool failed = outcome->abended || outcome->output_lost;
    if (!step_data_dispose(self->step, failed, &disposals))
        outcome->output_lost = true;
    if (outcome->output_lost && !outcome->abended)
        *outcome = abend_outcome(CODE_OUTPUT_LOST);
    self->step = NULL;
    self->job_cpu_ns += self->step_cpu_ns;
    jcl_step_result result = {.ran = true, .abended = outcome->abended, .code = outcome->code};
    job_log_step_result(&self->log, job, present_step(self), result);
    buffer_append(&self->log, disposals.data, disposals.length);
    buffer_free(&disposals);
    job_log_step_time(&self->log, present_step(self), now_s(self), self->step_cpu_ns);
    if (result.abended) {
        note_abend(self, result.code);
        self->flushing |= ends_the_job(self, result.code);
    } else if (self->result.kind == RESULT_COMPLETED && result.code > self->result.code) {
        self->result.code = result.code;
    }
    self->results[self->index++] = result;
}

static void fail_for_jcl(job_run *self) {
    if (self->result.kind == RESULT_COMPLETED)
        self->result = (job_result){.kind = RESULT_JCL_ERROR};
    self->flushing = true;
}

static void notice_cancel(job_run *self) {
    if (self->flushing || !atomic_load(&self->cancelled))
        return;
    buffer_printf(&self->log, "IEF451I %s - ENDED EARLY: %s\n", self->order.job->name,
                  self->cancel_reason.text);
    note_abend(self, SYSTEM_ABEND(self->cancel_code));
    self->flushing = true;
}

// Returns whether the step goes on as a task.
static bool run_utility(job_run *self) {
    uint64_t start_ns = clock_read_ns(CLOCK_THREAD_CPUTIME_ID);
    utility_result result = utility_run(self->step, cpu_limit_ns(self), &self->log);
    self->step_cpu_ns = clock_read_ns(CLOCK_THREAD_CPUTIME_ID) - start_ns;
    self->outcome = result.outcome;
    return result.program_follows;
}

// Takes the next step as far as a worker can. Returns whether it needs a task.
static bool begin_step(job_run *self) {
    const jcl_job *job = self->order.job;
    notice_cancel(self);
    jcl_verdict verdict = self->flushing ? STEP_SKIPPED_AFTER_ABEND
                                         : jcl_step_verdict(job, self->index, self->results);
    if (verdict != STEP_RUNS) {
        job_log_skipped(&self->log, job, present_step(self), verdict);
        self->index++;
        return false;
    }
    atomic_store(&self->shown_step, present_step(self));
    self->step_cpu_ns = 0;
    self->step = step_data_allocate(self->data, self->index, &self->log);
    if (!self->step) {
        notice_cancel(self);
        fail_for_jcl(self);
        return false;
    }
    write_log(self);
    if (!utility_is_wanted(self->step) || run_utility(self))
        return true;
    end_step(self);
    return false;
}

static void begin_job(job_run *self) {
    const jcl_job *job = self->order.job;
    job_log_moment(&self->log, "IEF403I", job->name, "STARTED", now_s(self));
    mkdir(self->work_folder, S_IRWXU); // If this fails, so does the first data set in it.
    job_data_options options = {
        .catalog = self->around->catalog,
        .job = job,
        .work_folder = self->work_folder,
        .line_limit = job->line_limit ? job->line_limit : self->around->line_limit,
        .cancelled = &self->cancelled,
        .take_sysout = take_sysout,
        .context = self,
    };
    self->data = job_data_new(&options, &self->log);
    if (!self->data) {
        notice_cancel(self);
        fail_for_jcl(self);
    }
}

static void end_job(job_run *self) {
    if (self->data)
        job_data_end(self->data, &self->log);
    self->result.cpu_ms = self->job_cpu_ns / NS_PER_MS;
    job_log_close(&self->log, self->order.job, now_s(self), self->result);
    write_log(self);
}

static void work(void *context) {
    job_run *self = context;
    if (self->step)
        end_step(self);
    else
        begin_job(self);
    while (self->index < self->order.job->step_count)
        if (begin_step(self))
            return;
    end_job(self);
}

// ---- With the supervisor

static ssize_t write_to_log(void *context, const char *text, size_t length) {
    job_run *self = context;
    buffer_append(&self->log, text, length);
    self->program_log_bytes += length;
    return (ssize_t)length;
}

static ssize_t write_to_console(void *context, const char *text, size_t length) {
    job_run *self = context;
    for (size_t at = 0; at < length && self->order.tell_operator; at++) {
        if (text[at] != '\n') {
            buffer_append_byte(&self->console_line, (uint8_t)text[at]);
            continue;
        }
        self->order.tell_operator(self->order.context, buffer_text(&self->console_line));
        self->console_line.length = 0;
    }
    return write_to_log(self, text, length);
}

static FILE *open_stream(job_run *self, cookie_write_function_t *write) {
    FILE *stream = fopencookie(self, "w", (cookie_io_functions_t){.write = write});
    assert(stream);
    setvbuf(stream, NULL, _IONBF, 0);
    return stream;
}

static void step_made(void *context, job_step *step) {
    job_run *self = context;
    self->tasks_step = step;
    if (self->around->region)
        self->unit = batch_unit_new(self->around->region, step);
}

static task_end top_ending(void *context, task *top, const task_end *end) {
    job_run *self = context;
    self->step_cpu_ns += task_cpu_ns(top);
    return self->unit ? batch_unit_end(self->unit, end) : *end;
}

static void run_transfer(host_worker *transfers, void (*transfer)(void *context),
                         void (*done)(void *context), void *context) {
    workers_submit(((job_run *)transfers)->around->helpers, transfer, done, context);
}

static uint8_t dispatching_priority(const job_run *self) {
    int stated = present_step(self)->priority;
    int priority = (stated == JCL_NOT_GIVEN ? self->order.priority : stated) / 2;
    return (uint8_t)(priority < BATCH_PRIORITY_HIGHEST ? priority : BATCH_PRIORITY_HIGHEST);
}

static uint32_t region_bytes(const job_run *self) {
    uint32_t stated = present_step(self)->region_bytes, most = self->around->region_limit_bytes;
    return stated && (!most || stated < most) ? stated : most;
}

static void work_done(void *context);

static void give_to_worker(job_run *self) {
    if (self->unit)
        batch_unit_destroy(self->unit);
    self->unit = NULL;
    self->tasks = NULL;
    self->tasks_step = NULL;
    self->phase = WITH_WORKER;
    workers_submit(self->around->helpers, work, work_done, self);
}

static void attach_step(job_run *self) {
    step_plan plan = {0};
    step_data_plan(self->step, &plan);
    plan.priority = dispatching_priority(self);
    plan.region_bytes = region_bytes(self);
    plan.cpu_limit_ns = cpu_limit_ns(self);
    plan.console = plan.data.standard_output = self->console;
    plan.data.log = self->log_stream;
    plan.data.worker = &self->transfers;
    plan.hooks = (step_hooks){.context = self, .step_made = step_made, .top_ending = top_ending};
    self->phase = WITH_SUPERVISOR;
    self->tasks = step_run_start(self->around->system, self->around->methods, &plan);
    if (!self->tasks) {
        job_run_note(self, "IEF085I REGION NOT AVAILABLE: no storage or no key is free");
        self->outcome = abend_outcome(CODE_NO_REGION);
        give_to_worker(self);
    } else if (atomic_load(&self->cancelled)) {
        step_run_cancel(self->tasks, self->cancel_code, self->cancel_reason.text);
    }
}

static void work_done(void *context) {
    job_run *self = context;
    if (self->step)
        attach_step(self);
    else
        self->phase = ENDED;
}

bool job_run_advance(job_run *self) {
    if (self->phase != WITH_SUPERVISOR)
        return self->phase == ENDED;
    if (self->program_log_bytes > JOB_LOG_LIMIT_BYTES)
        job_run_cancel(self, CODE_TOO_MUCH_OUTPUT, "the job log has passed its limit of 4 MiB");
    if (!step_run_has_ended(self->tasks) ||
        (self->unit && !self->abandoned && !batch_unit_is_durable(self->unit)))
        return false;
    self->outcome = step_run_finish(self->tasks);
    const task_end *late = self->unit ? batch_unit_late_abend(self->unit) : NULL;
    if (late) {
        job_run_note(self, late->reason);
        self->outcome = (step_outcome){.abended = true, .code = late->code};
    }
    if (self->abandoned && !self->outcome.abended)
        self->outcome = abend_outcome(CODE_CANCELLED);
    failure ignored; // Its stream is memory.
    printer_flush(self->console, &ignored);
    give_to_worker(self);
    return false;
}

job_run *job_run_start(const job_surroundings *around, const job_order *order) {
    job_run *self = allocate(sizeof *self);
    self->transfers.run = run_transfer;
    self->around = around;
    self->order = *order;
    self->work_folder = format_text("%s/work", order->folder);
    self->results = allocate((order->job->step_count + 1) * sizeof *self->results);
    self->result.kind = RESULT_COMPLETED;
    self->log_stream = open_stream(self, write_to_log);
    self->console_stream = open_stream(self, write_to_console);
    self->console = printer_new(self->console_stream, "the job log", false, self->log_stream);
    give_to_worker(self);
    return self;
}

job_result job_run_finish(job_run *self) {
    assert(self->phase == ENDED);
    job_result result = self->result;
    printer_destroy(self->console);
    fclose(self->console_stream);
    fclose(self->log_stream);
    buffer_free(&self->console_line);
    buffer_free(&self->log);
    free(self->results);
    free(self->work_folder);
    free(self);
    return result;
}

void job_run_cancel(job_run *self, uint32_t system_code, const char *reason) {
    if (atomic_load(&self->cancelled))
        return;
    self->cancel_code = system_code;
    failure_set(&self->cancel_reason, "%s", reason);
    atomic_store(&self->cancelled, true);
    if (self->tasks)
        step_run_cancel(self->tasks, system_code, self->cancel_reason.text);
}

void job_run_abandon(job_run *self) {
    self->abandoned = true;
}

void job_run_set_priority(job_run *self, uint8_t priority) {
    self->order.priority = priority;
}

const jcl_step *job_run_step(const job_run *self) {
    return atomic_load(&self->shown_step);
}

const job_step *job_run_tasks(const job_run *self) {
    return self->tasks_step;
}

void job_run_note(job_run *self, const char *line) {
    fprintf(self->log_stream, "%s\n", line);
}
