// The scheduler's life and its turn.
#include "monitor/jobs/parts.h"

#include "emu360/base/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

enum {
    DRAIN_GRACE_MS = 2000,
    // Ten transactions in a tenth of a second are traffic, until a second passes without as many.
    TRAFFIC_WINDOW_MS = 100,
    TRAFFIC_TRANSACTIONS = 10,
    QUIET_AFTER_MS = 1000,
    SECONDS_PER_MINUTE = 60,
};

#define SETTING(key, field, least, most, usual, meaning)                                           \
    { key, offsetof(scheduler_settings, field), least, most, usual, meaning }

const limit_setting scheduler_limit_settings[] = {
    SETTING("most-initiators", most_initiators, 1, INITIATOR_LIMIT, 8,
            "The most initiators that may be started"),
    SETTING("units", units, 1, UNIT_LIMIT, 8, "Units for volumes to be mounted on"),
    SETTING("job-storage-kb", job_storage_kb, 256, 14336, 12288,
            "Main storage for the regions of running jobs"),
    SETTING("step-limit-s", step_limit_s, 1, 1000000, DEFAULT_STEP_LIMIT_S,
            "CPU time of a step without TIME"),
    SETTING("job-lines", job_lines, 1, 100000000, DEFAULT_LINE_LIMIT,
            "SYSOUT lines of a job without LINES"),
    SETTING("queued-jobs", queued_jobs, 1, 10000, 1000, "Jobs that have not ended"),
    SETTING("queued-jobs-mb", queued_jobs_mb, 16, 65536, 256, "The size of their decks"),
    SETTING("kept-jobs", kept_jobs, 1, 10000, 1000, "Ended jobs whose output is kept"),
    SETTING("kept-output-mb", kept_output_mb, 1, 1000000, 1024, "The size of that output"),
    SETTING("kept-output-hours", kept_output_hours, 1, 100000, 168, "How long it is kept"),
    {0},
};

uint64_t scheduler_now_s(const job_scheduler *self) {
    return self->options.time->unix_ns(self->options.time) / NS_PER_S;
}

char *to_upper_case(char *text) {
    for (char *at = text; *at; at++)
        *at = (char)toupper((unsigned char)*at);
    return text;
}

void announce(job_scheduler *self, log_level level, const queued_job *job, const char *format,
              ...) {
    char id[JOB_ID_BYTES] = "";
    buffer text = {0};
    if (job)
        buffer_printf(&text, "%s ", job_id_text(job->record.number, id));
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    console_tell(self->operator_console, buffer_text(&text));
    log_field field = {"job", id, 0};
    self->options.log(self->options.context,
                      &(log_record){level, "job", buffer_text(&text), &field, job != NULL});
    buffer_free(&text);
}

// ---- Starting and stopping

static void fill_defaults(scheduler_settings *settings) {
    for (const limit_setting *each = scheduler_limit_settings; each->key; each++) {
        uint32_t *value = (uint32_t *)((char *)settings + each->offset);
        *value = !*value ? each->usual : *value < each->most ? *value : each->most;
    }
    if (!settings->initiators) {
        static const char usual[] = "* * * *";
        size_t length = 2 * (size_t)settings->most_initiators - 1;
        settings->initiators = usual + (length < sizeof usual ? sizeof usual - 1 - length : 0);
    }
}

static bool start_initiator(job_scheduler *self, const char *word, failure *why) {
    class_list classes;
    uint32_t limit = self->settings.most_initiators;
    return class_list_parse(&classes, word, why) &&
           (station_start(self, self->initiators, limit, &classes) ||
            fail(why, "there are more than most-initiators, which is %u", limit));
}

static bool start_writer(job_scheduler *self, const char *word, failure *why) {
    class_list classes;
    return class_list_parse(&classes, word, why) &&
           (station_start(self, self->writers, WRITER_LIMIT, &classes) ||
            fail(why, "the limit is %d", WRITER_LIMIT));
}

static bool mount_volume(job_scheduler *self, const char *word, failure *why) {
    return catalog_prepare_volume(self->catalog, word, why) && unit_mount(self, word, why) >= 0;
}

static bool for_each_word(job_scheduler *self, const char *key, const char *list,
                          bool (*take)(job_scheduler *, const char *, failure *), failure *why) {
    if (!list || strcasecmp(list, "none") == 0)
        return true;
    char *copy = copy_text(list), *rest = copy;
    bool taken = true;
    for (char *word; taken && (word = strtok_r(rest, " \t,", &rest));)
        taken = take(self, to_upper_case(word), why);
    free(copy);
    return taken || fail(why, "the setting '%s': %s", key, why->text);
}

static bool open_parts(job_scheduler *self, failure *why) {
    const scheduler_settings *settings = &self->settings;
    // A job has one worker at a time, or one for a transfer. A writer has one.
    workers_options helpers = {.thread_limit = settings->most_initiators + WRITER_LIMIT};
    catalog_options data_sets = {.data_folder = self->options.data_folder,
                                 .macro_folder = self->options.app->macro_folder};
    self->around.helpers = workers_new(&helpers, why);
    if (self->around.helpers)
        self->clerk = workers_new(&(workers_options){.thread_limit = 1}, why);
    if (self->clerk)
        self->around.catalog = self->catalog = data_catalog_open(&data_sets, why);
    return self->catalog &&
           for_each_word(self, "initiators", settings->initiators, start_initiator, why) &&
           for_each_word(self, "writers", settings->writers, start_writer, why) &&
           for_each_word(self, "volumes", settings->volumes, mount_volume, why) &&
           queue_recover(self, why);
}

job_scheduler *scheduler_new(const scheduler_options *options, failure *why) {
    job_scheduler *self = allocate(sizeof *self);
    self->options = *options;
    self->settings = options->settings;
    fill_defaults(&self->settings);
    self->spool = format_text("%s/spool", options->data_folder);
    self->printers = format_text("%s/printers", options->data_folder);
    self->around = (job_surroundings){.system = options->system,
                                      .methods = access_methods_new(options->system),
                                      .time = options->time,
                                      .region = options->region,
                                      .step_limit_s = self->settings.step_limit_s,
                                      .line_limit = self->settings.job_lines,
                                      .region_limit_bytes = self->settings.job_storage_kb << 10};
    self->operator_console = console_new(&(console_options){.commands = options->commands,
                                                            .time = options->time,
                                                            .log = options->log,
                                                            .context = options->context});
    if (!open_parts(self, why)) {
        scheduler_destroy(self);
        return NULL;
    }
    add_operator_commands(self);
    add_display_commands(self);
    remote_add_codes(self);
    self->changed = true;
    return self;
}

void scheduler_stop(job_scheduler *self) {
    self->draining = true;
    workers_set_idle_priority(self->around.helpers, false);
    while (!scheduler_is_idle(self)) {
        initiators_interrupt(self, true);
        supervisor_dispatch(self->options.system, 0);
        workers_finish(self->clerk);
        workers_finish(self->around.helpers);
        initiators_advance(self);
    }
    remote_answer_waiters(self, true);
}

void scheduler_destroy(job_scheduler *self) {
    if (self->clerk)
        workers_destroy(self->clerk);
    if (self->around.helpers)
        workers_destroy(self->around.helpers);
    console_destroy(self->operator_console);
    while (self->job_count)
        queue_forget(self, self->jobs[self->job_count - 1]);
    if (self->loaded_stream)
        jcl_stream_destroy(self->loaded_stream);
    if (self->catalog)
        data_catalog_close(self->catalog);
    access_methods_destroy(self->around.methods);
    free(self->jobs);
    free(self->state.marks);
    free(self->printers);
    free(self->spool);
    free(self);
}

void scheduler_drain(job_scheduler *self) {
    if (!self->draining)
        self->interrupt_ns =
            self->options.time->monotonic_ns(self->options.time) + DRAIN_GRACE_MS * NS_PER_MS;
    self->draining = true;
}

bool scheduler_is_idle(const job_scheduler *self) {
    return !self->busy_initiators && !workers_are_busy(self->clerk) &&
           !workers_are_busy(self->around.helpers);
}

// ---- The turn

// The jobs' threads give way to on-line traffic. Without any they keep the usual priority, or they
// would give way to every other program on the host as well.
static void watch_traffic(job_scheduler *self) {
    uint64_t elapsed_ms = (self->now_ns - self->traffic_checked_ns) / NS_PER_MS;
    if (elapsed_ms < TRAFFIC_WINDOW_MS)
        return;
    uint64_t count = online_get_counts(self->options.region).transactions.latency.count;
    if ((count - self->traffic_count) * TRAFFIC_WINDOW_MS >= TRAFFIC_TRANSACTIONS * elapsed_ms)
        self->traffic_seen_ns = self->now_ns;
    self->traffic_count = count;
    self->traffic_checked_ns = self->now_ns;
    if (self->now_ns - self->traffic_seen_ns > QUIET_AFTER_MS * NS_PER_MS)
        self->traffic_seen_ns = 0;
    workers_set_idle_priority(self->around.helpers, self->traffic_seen_ns != 0);
}

static void begin_minute(job_scheduler *self) {
    uint64_t minute_ns = SECONDS_PER_MINUTE * NS_PER_S;
    self->next_minute_ns =
        self->now_ns + minute_ns - self->options.time->unix_ns(self->options.time) % minute_ns;
    if (!self->draining)
        daily_submit_due(self);
    self->changed = true;
}

bool scheduler_advance(job_scheduler *self) {
    self->now_ns = self->options.time->monotonic_ns(self->options.time);
    watch_traffic(self);
    bool more = workers_poll(self->clerk);
    more |= workers_poll(self->around.helpers);
    if (self->now_ns >= self->next_minute_ns)
        begin_minute(self);
    if (self->busy_initiators && self->draining && self->now_ns >= self->interrupt_ns) {
        self->interrupt_ns = UINT64_MAX;
        initiators_interrupt(self, false);
        more = true;
    }
    if (self->busy_initiators)
        more |= initiators_advance(self);
    if (self->waiter_count && (self->changed || self->now_ns >= self->waiters[0].deadline_ns))
        remote_answer_waiters(self, false);
    if (self->changed && !self->draining) {
        initiators_select(self);
        writers_select(self);
        queue_apply_purge_rule(self);
    }
    self->changed = false;
    return more;
}

void scheduler_descriptors(const job_scheduler *self, int descriptors[SCHEDULER_DESCRIPTORS]) {
    descriptors[0] = workers_descriptor(self->clerk);
    descriptors[1] = workers_descriptor(self->around.helpers);
}

uint64_t scheduler_next_deadline_ns(const job_scheduler *self) {
    uint64_t deadline_ns = self->changed ? 0 : self->next_minute_ns;
    if (self->waiter_count && self->waiters[0].deadline_ns < deadline_ns)
        deadline_ns = self->waiters[0].deadline_ns;
    if (self->draining && self->busy_initiators && self->interrupt_ns < deadline_ns)
        deadline_ns = self->interrupt_ns;
    uint64_t quiet_ns = self->now_ns + QUIET_AFTER_MS * NS_PER_MS;
    return self->traffic_seen_ns && quiet_ns < deadline_ns ? quiet_ns : deadline_ns;
}

bool scheduler_job(const job_scheduler *self, size_t index, job_summary *summary) {
    size_t count = self->job_count;
    while (count && self->jobs[count - 1]->phase == JOB_ENTERING)
        count--;
    if (index >= count)
        return false;
    *summary = job_summarize(self->jobs[count - 1 - index]);
    return true;
}
