// The operator commands that change something. Those that change a job answer once it is durable.
#include "monitor/jobs/parts.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "monitor/supervisor/services.h"

#include <stdlib.h>
#include <strings.h>

enum {
    WORD_LIMIT = 6
};

// The operands in upper case, split at blanks, commas and equals signs. Missing words are empty.
typedef struct {
    char text[COMMAND_LIMIT_BYTES + 1];
    const char *words[WORD_LIMIT];
    size_t count;
} operand_list;

static void split_operands(operand_list *self, const operator_call *call) {
    snprintf(self->text, sizeof self->text, "%s", call->operands);
    char *rest = to_upper_case(self->text);
    self->count = 0;
    for (size_t at = 0; at < WORD_LIMIT; at++) {
        const char *word = strtok_r(rest, " \t,=", &rest);
        self->words[at] = word ? word : "";
        self->count += word != NULL;
    }
}

static bool is_word(const char *word, const char *one, const char *other) {
    return strcmp(word, one) == 0 || strcmp(word, other) == 0;
}

// Fails the call if there are more.
static bool take_operands(operand_list *self, operator_call *call, size_t most) {
    split_operands(self, call);
    if (self->count > most)
        operator_call_end(call, false, "'%s' is one operand too many; see 'help'.",
                          self->words[most]);
    return self->count <= most;
}

// ---- Jobs

queued_job *job_for_command(job_scheduler *self, operator_call *call, const char *operand) {
    queued_job *active = NULL, *ended = NULL;
    size_t active_count = 0;
    for (size_t at = 0; at < self->job_count; at++) {
        queued_job *job = self->jobs[at];
        if (job->phase == JOB_ENTERING || strcasecmp(job->record.name, operand) != 0)
            continue;
        *(job->phase < JOB_ENDING ? &active : &ended) = job;
        active_count += job->phase < JOB_ENDING;
    }
    uint32_t number;
    bool is_id = parse_job_id(operand, &number);
    if (is_id && (strlen(operand) >= NAME_BYTES || (!active && !ended)) &&
        queue_find_number(self, number))
        return queue_find_number(self, number);
    if (!*operand)
        operator_call_end(call, false, "Give a job's name, or its id, such as JOB00017.");
    else if (active_count > 1)
        operator_call_end(call, false, "%zu jobs are called %s; give an id from 'display jobs'.",
                          active_count, active->record.name);
    else if (!active && !ended)
        operator_call_end(call, false, "IEE341I %s NOT FOUND; 'display jobs' lists them.", operand);
    else
        return active ? active : ended;
    return NULL;
}

// The job may follow the word JOB. Returns the index of the first operand after it.
static size_t take_job(job_scheduler *self, operator_call *call, const operand_list *operands,
                       queued_job **job) {
    size_t at = operands->count > 1 && strcmp(operands->words[0], "JOB") == 0;
    *job = job_for_command(self, call, operands->words[at]);
    return at + 1;
}

static queued_job *only_job(job_scheduler *self, operator_call *call,
                            const operand_list *operands) {
    queued_job *job;
    size_t next = take_job(self, call, operands, &job);
    if (!job || next >= operands->count)
        return job;
    operator_call_end(call, false, "Give one job, and nothing after it.");
    return NULL;
}

static void change_recorded(void *context, const char *problem) {
    operator_call *call = context;
    if (problem)
        operator_call_end(call, false, "It will not outlast a restart: %s", problem);
    else
        call->finish(call, true);
}

static void report(operator_call *call, const queued_job *job, const char *what) {
    char id[JOB_ID_BYTES];
    buffer_printf(&call->out, "%s %s %s\n", job_id_text(job->record.number, id), job->record.name,
                  what);
}

static void refuse(operator_call *call, const queued_job *job, const char *what) {
    report(call, job, what);
    call->finish(call, false);
}

static void cancel(void *context, operator_call *call) {
    operand_list operands;
    split_operands(&operands, call);
    if (operands.count > 1 && strcmp(operands.words[operands.count - 1], "DUMP") == 0)
        operands.count--; // A cancelled step always leaves its abend report.
    queued_job *job = only_job(context, call, &operands);
    if (job && job->phase >= JOB_ENDING) {
        refuse(call, job, "has already ended; 'purge' removes its output");
    } else if (job) {
        report(call, job, "cancelled");
        job_cancel(context, job, "cancelled by the operator", change_recorded, call);
    }
}

static void purge(void *context, operator_call *call) {
    operand_list operands;
    split_operands(&operands, call);
    queued_job *job = only_job(context, call, &operands);
    if (!job)
        return;
    if (job->phase != JOB_ENDED) {
        refuse(call, job, "has not ended; cancel it first");
    } else if (job->errands) {
        refuse(call, job, "is being written; try again");
    } else {
        report(call, job, "purged");
        queue_purge(context, job);
        call->finish(call, true);
    }
}

static void set_held(job_scheduler *self, operator_call *call, bool held) {
    const char *done = held ? "held" : "released";
    operand_list operands;
    split_operands(&operands, call);
    if (operands.count == 1 && is_word(operands.words[0], "Q", "QUEUE")) {
        self->queue_held = held;
        self->changed = true;
        operator_call_end(call, true, "The input queue is %s.", done);
        return;
    }
    queued_job *job = only_job(self, call, &operands);
    if (job && (job->phase == JOB_RUNNING || job->phase == JOB_ENDING)) {
        refuse(call, job, "is running");
    } else if (job) {
        job->record.held = held;
        report(call, job, job->phase == JOB_ENDED && held ? "has ended; its output is held" : done);
        queue_save(self, job, change_recorded, call);
    }
}

static void hold(void *context, operator_call *call) {
    set_held(context, call, true);
}

static void release(void *context, operator_call *call) {
    set_held(context, call, false);
}

static bool set_attribute(job_record *record, const char *key, const char *value, failure *why) {
    uint64_t priority;
    if (is_word(key, "PRTY", "PRIORITY")) {
        if (!parse_unsigned(value, 0, JCL_PRIORITY_HIGHEST, &priority))
            return fail(why, "A priority is a number from 0 to %d.", JCL_PRIORITY_HIGHEST);
        record->priority = (uint8_t)priority;
        return true;
    }
    if (strcmp(key, "CLASS") != 0)
        return fail(why, "Give PRTY=n or CLASS=c after the job.");
    record->job_class = *value;
    return (class_set_of(*value) && !value[1]) || fail(why, "A class is one letter or digit.");
}

// `key` is that of the one value after the job, or NULL if keys and values follow in pairs.
static void change_job(job_scheduler *self, operator_call *call, const char *key) {
    operand_list operands;
    split_operands(&operands, call);
    queued_job *job;
    size_t at = take_job(self, call, &operands, &job);
    if (!job)
        return;
    job_record changed = job->record;
    failure why;
    const char *const *words = operands.words;
    bool valid = key ? set_attribute(&changed, key, words[at + !strcmp(words[at], "TO")], &why)
                     : set_attribute(&changed, words[at], words[at + 1], &why);
    if (valid && !key && at + 2 < operands.count)
        valid = set_attribute(&changed, words[at + 2], words[at + 3], &why);
    if (!valid || job->phase == JOB_ENDING) {
        operator_call_end(call, false, "%s", valid ? "The job is ending." : why.text);
        return;
    }
    job->record = changed;
    const station *initiator = initiator_of(self, job);
    if (initiator && initiator->run)
        job_run_set_priority(initiator->run, changed.priority);
    job_describe(self, job, &call->out);
    queue_save(self, job, change_recorded, call);
}

static void reset(void *context, operator_call *call) {
    change_job(context, call, NULL);
}

static void change_priority(void *context, operator_call *call) {
    change_job(context, call, "PRTY");
}

static void change_class(void *context, operator_call *call) {
    change_job(context, call, "CLASS");
}

static void job_started(void *context, submission_outcome outcome, const char *text) {
    operator_call *call = context;
    buffer_printf(&call->out, "%s", text);
    call->finish(call, outcome == SUBMISSION_ACCEPTED);
}

static void start_job(void *context, operator_call *call) {
    job_scheduler *self = context;
    const application *app = self->options.app;
    for (size_t at = 0; at < app->job_count; at++) {
        if (strcasecmp(app->jobs[at].name.text, call->operands) != 0)
            continue;
        reader_submit(self, &(submission_order){.owner = "",
                                                .by_monitor = true,
                                                .may_operate = true,
                                                .path = app->jobs[at].jcl,
                                                .answer = job_started,
                                                .context = call});
        return;
    }
    buffer_printf(&call->out, "The application has %s",
                  app->job_count ? "these jobs:" : "no jobs in its manifest.");
    for (size_t at = 0; at < app->job_count; at++)
        buffer_printf(&call->out, " %s", app->jobs[at].name.text);
    call->finish(call, false);
}

static void set_scheduling(void *context, operator_call *call) {
    job_scheduler *self = context;
    bool sequential = strcasecmp(call->operands, "sequential") == 0;
    if (!sequential && strcasecmp(call->operands, "priority") != 0) {
        operator_call_end(call, false, "Scheduling is 'priority' or 'sequential'.");
        return;
    }
    self->settings.sequential = sequential;
    self->changed = true;
    operator_call_end(call, true, "Scheduling is %s.", sequential ? "sequential" : "by priority");
}

// ---- Initiators and writers

static void start_station(job_scheduler *self, operator_call *call, const char *kind,
                          station *table, size_t limit) {
    operand_list operands;
    class_list classes;
    failure why;
    split_operands(&operands, call);
    size_t at = operands.count == 2 && is_word(operands.words[0], "CLASS", "C");
    if (operands.count > at + 1) {
        operator_call_end(call, false, "Give the classes as one word, such as AB.");
    } else if (!class_list_parse(&classes, operands.words[at], &why)) {
        operator_call_end(call, false, "%s", why.text);
    } else {
        const station *started = station_start(self, table, limit, &classes);
        if (started)
            operator_call_end(call, true, "%s %td started for classes %s", kind,
                              started - table + 1, classes.names);
        else
            operator_call_end(call, false, "The maximum of %zu is already started.", limit);
    }
}

static void stop_stations(operator_call *call, const char *kind, station *table, size_t limit) {
    operand_list operands;
    if (!take_operands(&operands, call, 1))
        return;
    bool all = strcmp(operands.words[0], "ALL") == 0;
    uint64_t number = 0;
    if (operands.count && !all && !parse_unsigned(operands.words[0], 1, limit, &number)) {
        operator_call_end(call, false, "Give a number from 1 to %zu, or ALL.", limit);
        return;
    }
    for (size_t at = limit; at > 0 && (all || !call->out.length); at--) {
        station *each = &table[at - 1];
        if (!each->started || each->stopping || (number && number != at))
            continue;
        buffer_printf(&call->out, "%s %zu %s\n", kind, at,
                      each->job ? "stops after its job" : "stopped");
        station_stop(each);
    }
    if (call->out.length)
        call->finish(call, true);
    else
        operator_call_end(call, all, "There is none to stop.");
}

static void start_initiator(void *context, operator_call *call) {
    job_scheduler *self = context;
    start_station(self, call, "Initiator", self->initiators, self->settings.most_initiators);
}

static void stop_initiator(void *context, operator_call *call) {
    job_scheduler *self = context;
    stop_stations(call, "Initiator", self->initiators, self->settings.most_initiators);
}

static void start_writer(void *context, operator_call *call) {
    job_scheduler *self = context;
    start_station(self, call, "Writer", self->writers, WRITER_LIMIT);
}

static void stop_writer(void *context, operator_call *call) {
    stop_stations(call, "Writer", ((job_scheduler *)context)->writers, WRITER_LIMIT);
}

// ---- Volumes and replies

typedef struct {
    job_scheduler *owner;
    operator_call *call;
    operand_list operands;
    bool prepared;
    failure why;
} mounting;

static void prepare_volume(void *context) {
    mounting *self = context;
    self->prepared =
        catalog_prepare_volume(self->owner->catalog, self->operands.words[0], &self->why);
}

static void volume_prepared(void *context) {
    mounting *self = context;
    const char *serial = self->operands.words[0];
    int unit = self->prepared ? unit_mount(self->owner, serial, &self->why) : -1;
    if (unit < 0)
        operator_call_end(self->call, false, "%s", self->why.text);
    else
        operator_call_end(self->call, true, "%s is mounted on unit %d", serial, unit + 1);
    free(self);
}

static void mount(void *context, operator_call *call) {
    mounting *errand = allocate(sizeof *errand);
    errand->owner = context;
    errand->call = call;
    if (take_operands(&errand->operands, call, 1))
        workers_submit(errand->owner->clerk, prepare_volume, volume_prepared, errand);
    else
        free(errand);
}

static void unload(void *context, operator_call *call) {
    job_scheduler *self = context;
    operand_list operands;
    if (!take_operands(&operands, call, 1))
        return;
    const char *serial = operands.words[0];
    int unit = *serial ? unit_of_volume(self, serial) : -1;
    if (unit < 0) {
        operator_call_end(call, false, "Give a mounted volume; 'display units' lists them.");
    } else if (volume_user(self, serial)) {
        refuse(call, volume_user(self, serial), "is using it");
    } else {
        *self->units[unit].serial = '\0';
        self->changed = true;
        operator_call_end(call, true, "%s is unloaded from unit %d", serial, unit + 1);
    }
}

// Text between apostrophes is kept as it is; other text goes to upper case.
static char *reply_text(const char *operand) {
    size_t length = strlen(operand);
    char *text = copy_text(operand), *end = text;
    if (length < 2 || operand[0] != '\'' || operand[length - 1] != '\'')
        return to_upper_case(text);
    for (size_t at = 1; at < length - 1; at++) {
        *end++ = operand[at];
        at += operand[at] == '\'' && operand[at + 1] == '\'';
    }
    *end = '\0';
    return text;
}

static void pass_reply(job_scheduler *self, operator_call *call, const operator_request *request,
                       const char *text) {
    byte_span utf8 = {(const uint8_t *)text, strlen(text)};
    buffer ebcdic = {0};
    if (ebcdic_from_utf8(&ebcdic, utf8) == utf8.length) {
        buffer_printf(&call->out, "IEE600I REPLY TO %02u IS: %s", request->id, text);
        const station *asker = initiator_of_task(self, request->writer);
        if (asker)
            job_run_note(asker->run, buffer_text(&call->out));
        call->finish(call,
                     supervisor_reply(self->options.system, request->id, buffer_span(&ebcdic)));
    } else {
        operator_call_end(call, false, "Character %zu is not in EBCDIC code page 037.",
                          ebcdic.length + 1);
    }
    buffer_free(&ebcdic);
}

static void reply(void *context, operator_call *call) {
    job_scheduler *self = context;
    char *rest;
    unsigned long id = strtoul(call->operands, &rest, 10);
    operator_request request;
    if (!id || id > UINT32_MAX || !strchr(" \t,", *rest) ||
        !supervisor_next_request(self->options.system, (uint32_t)id - 1, &request) ||
        request.id != id) {
        operator_call_end(call, false,
                          "Give the id of an open request; 'display requests' lists them.");
        return;
    }
    rest += strspn(rest, " \t");
    rest += *rest == ',';
    char *text = reply_text(rest + strspn(rest, " \t"));
    pass_reply(self, call, &request, text);
    free(text);
}

void add_operator_commands(job_scheduler *self) {
    const operator_command commands[] = {
        {"cancel", "c", "JOB", "End a job, or take it out of the queue", cancel, self},
        {"hold", "h", "JOB|queue", "Keep a job, or all, from starting", hold, self},
        {"release", "a", "JOB|queue", "Undo a hold", release, self},
        {"reset", "e", "JOB,PRTY=n,CLASS=c", "Change a job's priority or class", reset, self},
        {"change priority", NULL, "JOB N", "The same, for the priority", change_priority, self},
        {"change class", NULL, "JOB C", "The same, for the class", change_class, self},
        {"purge", NULL, "JOB", "Remove an ended job and its output", purge, self},
        {"start job", "s job", "NAME", "Submit a job of the manifest now", start_job, self},
        {"start initiator", "s init", "[CLASSES]", "Run one more job at a time", start_initiator,
         self},
        {"stop initiator", "p init", "[N|all]", "Stop one, after its job", stop_initiator, self},
        {"start writer", "s wtr", "[CLASSES]", "Print output to a folder", start_writer, self},
        {"stop writer", "p wtr", "[N|all]", "Stop one, after its job", stop_writer, self},
        {"set scheduling", NULL, "priority|sequential", "How jobs are chosen", set_scheduling,
         self},
        {"mount", "m", "VOLUME", "Put a volume on a free unit", mount, self},
        {"unload", "u", "VOLUME", "Take it off again", unload, self},
        {"reply", "r", "ID,'TEXT'", "Answer a program's request", reply, self},
    };
    for (size_t at = 0; at < COUNT_OF(commands); at++)
        command_table_add(self->options.commands, &commands[at]);
}
