// The state of the machine as JSON, for a live view. docs/http.md has its form.
#include "monitor/status/reports.h"

#include "monitor/log/json_text.h"
#include "monitor/online/census.h"

#include <inttypes.h>

enum {
    LISTED_TASKS = 100
};

// Starts a member, or with no name an element, after a comma if it is not the first.
static buffer *member(buffer *out, const char *name) {
    if (!strchr("{[", out->data[out->length - 1]))
        buffer_append_byte(out, ',');
    if (name)
        buffer_printf(out, "\"%s\":", name);
    return out;
}

static void add_number(buffer *out, const char *name, uint64_t value) {
    buffer_printf(member(out, name), "%" PRIu64, value);
}

static void add_text(buffer *out, const char *name, const char *value) {
    json_append_text(member(out, name), value ? value : "");
}

static void begin(buffer *out, const char *name, char bracket) {
    buffer_append_byte(member(out, name), (uint8_t)bracket);
}

static void end(buffer *out, char bracket) {
    buffer_append_byte(out, (uint8_t)bracket);
}

static void add_outcomes(buffer *out, const code_counts *counts) {
    add_number(out, "committed", counts->committed);
    add_number(out, "abended", counts->abended);
    add_number(out, "restarts", counts->restarts);
    add_number(out, "replayed", counts->replayed);
    add_number(out, "busy", counts->busy);
    add_number(out, "expired", counts->expired);
    add_number(out, "denied", counts->denied);
}

static void add_counters(buffer *out, const online_counts *counts) {
    begin(out, "counters", '{');
    add_number(out, "requests", counts->requests);
    add_outcomes(out, &counts->transactions);
    add_number(out, "refused", counts->refused);
    add_number(out, "slow", counts->slow);
    end(out, '}');
    add_number(out, "queued", counts->queued);
    add_number(out, "running", counts->running);
    add_number(out, "terminals", counts->terminals);
}

static void add_instructions(buffer *out, engine_statistics core) {
    uint64_t all = core.translated_instructions + core.interpreted_instructions;
    begin(out, "instructions", '{');
    add_number(out, "translated", core.translated_instructions);
    add_number(out, "interpreted", core.interpreted_instructions);
    buffer_printf(member(out, "translated_share"), "%.4f",
                  all ? (double)core.translated_instructions / (double)all : 0);
    end(out, '}');
}

static void add_percentiles(buffer *out, const latency_histogram *latency) {
    add_number(out, "count", latency->count);
    add_number(out, "p50_us", latency_percentile_us(latency, 0.5));
    add_number(out, "p99_us", latency_percentile_us(latency, 0.99));
}

static void add_latency(buffer *out, const latency_histogram *latency) {
    begin(out, "latency", '{');
    add_percentiles(out, latency);
    add_number(out, "sum_us", latency->sum_ns / NS_PER_US);
    begin(out, "buckets", '[');
    for (size_t at = 0; at < LATENCY_BUCKETS; at++) {
        begin(out, NULL, '{');
        add_number(out, "le_us", latency_bucket_limit_us(at));
        add_number(out, "count", latency->buckets[at]);
        end(out, '}');
    }
    end(out, ']');
    end(out, '}');
}

static void add_transactions(buffer *out, const report_sources *sources) {
    begin(out, "transactions", '[');
    for (size_t at = 0; at < sources->app->transaction_count; at++) {
        const code_counts *counts = online_code_counts(sources->region, at);
        begin(out, NULL, '{');
        add_text(out, "code", sources->app->transactions[at].code.text);
        add_percentiles(out, &counts->latency);
        add_outcomes(out, counts);
        end(out, '}');
    }
    end(out, ']');
}

static void add_task(void *context, const task_status *status) {
    buffer *out = context;
    begin(out, NULL, '{');
    add_text(out, "job", status->job_name);
    add_text(out, "name", status->name);
    add_text(out, "module", status->module);
    add_number(out, "priority", status->priority);
    add_number(out, "cpu_us", status->cpu_ns / NS_PER_US);
    add_text(out, "state", status->is_waiting ? "waiting" : "ready");
    add_text(out, "waits_for", status->is_waiting ? status->state : "");
    end(out, '}');
}

static void add_tasks(buffer *out, const supervisor *system) {
    begin(out, "tasks", '[');
    size_t count = supervisor_visit_tasks(system, LISTED_TASKS, add_task, out);
    end(out, ']');
    add_number(out, "task_count", count);
}

static void add_modules(buffer *out, const report_sources *sources) {
    static const char *const usabilities[] = {[MODULE_NOT_REUSABLE] = "not-reusable",
                                              [MODULE_SERIALLY_REUSABLE] = "serially-reusable",
                                              [MODULE_REENTERABLE] = "reenterable"};
    begin(out, "modules", '[');
    for (size_t at = 0; at < sources->app->module_count; at++) {
        module_status status = online_module_status(sources->region, at);
        begin(out, NULL, '{');
        add_text(out, "name", sources->app->modules[at].name.text);
        add_text(out, "usability", usabilities[status.module->usability]);
        add_number(out, "version", status.version);
        add_number(out, "bytes", status.module->length);
        add_number(out, "copies", status.use.copies);
        add_number(out, "users", status.use.users + status.users_of_other_versions);
        add_number(out, "uses", status.use.entries);
        add_number(out, "queued", status.use.waiters);
        end(out, '}');
    }
    end(out, ']');
}

static void add_jobs(buffer *out, const job_scheduler *jobs) {
    enum {
        LISTED_JOBS = 100
    };
    job_summary job;
    begin(out, "jobs", '[');
    for (size_t at = 0; at < LISTED_JOBS && scheduler_job(jobs, at, &job); at++) {
        begin(out, NULL, '{');
        add_text(out, "id", job.id);
        add_text(out, "name", job.name);
        add_text(out, "class", (char[]){job.job_class, '\0'});
        add_text(out, "state", job.state);
        add_text(out, "result", job.result);
        end(out, '}');
    }
    end(out, ']');
}

void report_status(const report_sources *sources, buffer *out) {
    time_t midnight = (time_t)online_business_date(sources->region) * SECONDS_PER_DAY;
    struct tm day;
    char today[16];
    strftime(today, sizeof today, "%Y-%m-%d", gmtime_r(&midnight, &day));
    online_counts counts = online_get_counts(sources->region);
    buffer_append_byte(out, '{');
    add_text(out, "version", TP360_VERSION);
    add_text(out, "application", sources->app->name);
    add_text(out, "engine", sources->engine_name);
    add_text(out, "today", today);
    add_text(out, "trouble", report_trouble(sources));
    add_number(out, "uptime_ms", (monotonic_ns() - sources->start_ns) / NS_PER_MS);
    add_counters(out, &counts);
    add_instructions(out, supervisor_engine_statistics(sources->system));
    add_latency(out, &counts.transactions.latency);
    add_transactions(out, sources);
    add_tasks(out, sources->system);
    add_modules(out, sources);
    if (sources->jobs)
        add_jobs(out, sources->jobs);
    buffer_printf(out, "}\n");
}
