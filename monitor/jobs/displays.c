// The operator commands that only show something.
#include "monitor/jobs/parts.h"

#include <inttypes.h>

static void finish_list(operator_call *call, const char *if_empty) {
    if (call->out.length)
        call->finish(call, true);
    else
        operator_call_end(call, true, "%s", if_empty);
}

static void list_jobs(const job_scheduler *self, operator_call *call, job_phase first,
                      job_phase last) {
    for (size_t at = 0; at < self->job_count; at++) {
        const queued_job *job = self->jobs[at];
        if (job->phase < first || job->phase > last)
            continue;
        if (!call->out.length)
            buffer_printf(&call->out, "%s", job_description_heading);
        job_describe(self, job, &call->out);
    }
}

static void display_active(void *context, operator_call *call) {
    list_jobs(context, call, JOB_RUNNING, JOB_RUNNING);
    finish_list(call, "No job is running.");
}

static void display_jobs(void *context, operator_call *call) {
    list_jobs(context, call, JOB_WAITING, JOB_ENDED);
    finish_list(call, "There are no jobs.");
}

static void append_classes(buffer *out, class_set classes) {
    for (const char *name = CLASS_NAMES; *name; name++)
        if (classes & class_set_of(*name))
            buffer_append_byte(out, (uint8_t)*name);
}

static void display_job(void *context, operator_call *call) {
    const queued_job *job = job_for_command(context, call, call->operands);
    if (!job)
        return;
    const job_record *record = &job->record;
    buffer_printf(&call->out, "%s", job_description_heading);
    job_describe(context, job, &call->out);
    buffer_printf(&call->out, "Submitted by %s\n",
                  record->by_monitor ? "the monitor"
                  : *record->owner   ? record->owner
                                     : "a client without a key");
    if (job->phase == JOB_ENDED) {
        buffer_printf(&call->out, "CPU time %" PRIu64 " ms; output %" PRIu64 " bytes; %s",
                      record->result.cpu_ms, record->output_bytes,
                      !record->unprinted ? "printed"
                      : record->held     ? "held: classes "
                                         : "not printed: classes ");
        append_classes(&call->out, record->unprinted);
    }
    call->finish(call, true);
}

// DISPLAY with no word that it knows takes the operand for a job.
static void display(void *context, operator_call *call) {
    if (*call->operands)
        display_job(context, call);
    else
        operator_call_end(call, false, "'help display' lists what there is to display.");
}

static void display_class(const job_scheduler *self, char name, buffer *out) {
    size_t queued = 0, held = 0, running = 0, unprinted = 0;
    for (size_t at = 0; at < self->job_count; at++) {
        const queued_job *job = self->jobs[at];
        bool of_class = job->record.job_class == name;
        queued += of_class && job->phase == JOB_WAITING && !job->record.held;
        held += of_class && job->phase == JOB_WAITING && job->record.held;
        running += of_class && job->phase == JOB_RUNNING;
        unprinted += job->phase == JOB_ENDED && job->record.unprinted & class_set_of(name);
    }
    if (queued || held || running || unprinted)
        buffer_printf(out, "%-5c %7zu %7zu %7zu %7zu\n", name, queued, held, running, unprinted);
}

static void display_queue(void *context, operator_call *call) {
    const job_scheduler *self = context;
    buffer_printf(&call->out, "CLASS  QUEUED    HELD RUNNING  OUTPUT\n");
    for (const char *name = CLASS_NAMES; *name; name++)
        display_class(self, *name, &call->out);
    operator_call_end(call, true, "Scheduling is %s%s.",
                      self->settings.sequential ? "sequential" : "by priority",
                      self->queue_held ? "; the input queue is held" : "");
}

static void display_requests(void *context, operator_call *call) {
    const job_scheduler *self = context;
    list_reply_requests(self, 0, &call->out);
    for (size_t at = 0; at < self->job_count; at++)
        if (self->jobs[at]->phase == JOB_WAITING)
            list_mount_requests(self, self->jobs[at], &call->out);
    finish_list(call, "Nothing waits for the operator.");
}

static void append_user(buffer *out, const queued_job *job) {
    char id[JOB_ID_BYTES];
    if (job)
        buffer_printf(out, "%s %s", job_id_text(job->record.number, id), job->record.name);
    else
        buffer_printf(out, "idle");
}

static void display_stations(operator_call *call, const char *kind, const station *table,
                             size_t count) {
    for (size_t at = 0; at < count; at++) {
        if (!table[at].started)
            continue;
        buffer_printf(&call->out, "%s %-2zu classes %-8s ", kind, at + 1, table[at].classes.names);
        append_user(&call->out, table[at].job);
        buffer_printf(&call->out, "%s\n", table[at].stopping ? ", stopping" : "");
    }
    finish_list(call, "None is started.");
}

static void display_initiators(void *context, operator_call *call) {
    display_stations(call, "Initiator", ((job_scheduler *)context)->initiators, INITIATOR_LIMIT);
}

static void display_writers(void *context, operator_call *call) {
    display_stations(call, "Writer", ((job_scheduler *)context)->writers, WRITER_LIMIT);
}

static void display_units(void *context, operator_call *call) {
    const job_scheduler *self = context;
    for (uint32_t at = 0; at < self->settings.units; at++) {
        const char *serial = self->units[at].serial;
        buffer_printf(&call->out, "Unit %-2u %s", at + 1, *serial ? serial : "empty");
        if (*serial) {
            buffer_append_byte(&call->out, ' ');
            append_user(&call->out, volume_user(self, serial));
        }
        buffer_append_byte(&call->out, '\n');
    }
    call->finish(call, true);
}

void add_display_commands(job_scheduler *self) {
    const operator_command commands[] = {
        {"display", "d", "JOB", "One job, by its id or name", display, self},
        {"display job", "d j", "JOB", "The same", display_job, self},
        {"display active", "d a", NULL, "The running jobs", display_active, self},
        {"display jobs", "d n", NULL, "All jobs, and what each waits for", display_jobs, self},
        {"display queue", "d q", NULL, "Counts for each class", display_queue, self},
        {"display requests", "d r", NULL, "Replies and volumes that are wanted", display_requests,
         self},
        {"display initiators", "d i", NULL, "Their classes and jobs", display_initiators, self},
        {"display writers", "d w", NULL, "Their classes and jobs", display_writers, self},
        {"display units", "d u", NULL, "The mounted volumes", display_units, self},
    };
    for (size_t at = 0; at < COUNT_OF(commands); at++)
        command_table_add(self->options.commands, &commands[at]);
}
