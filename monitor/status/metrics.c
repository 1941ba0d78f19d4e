// The service's metrics in Prometheus's text format. Labels hold only names that the manifest
// declares, which need no escaping and which no client can multiply.
#include "monitor/status/reports.h"

#include <inttypes.h>

enum {
    SMALLEST_BOUND_US = 64
};

static void describe(buffer *out, const char *name, const char *type, const char *help) {
    buffer_printf(out, "# HELP tp360_%s %s\n# TYPE tp360_%s %s\n", name, help, name, type);
}

static void add_totals(const report_sources *sources, buffer *out) {
    online_counts counts = online_get_counts(sources->region);
    engine_statistics core = supervisor_engine_statistics(sources->system);
    const struct {
        const char *name;
        uint64_t value;
        const char *help;
    } metrics[] = {
        {"healthy", !report_trouble(sources), "1 while new transactions are taken."},
        {"uptime_seconds", (monotonic_ns() - sources->start_ns) / NS_PER_S,
         "Time since the service became ready."},
        {"queued_transactions", counts.queued, "Admitted and waiting to start."},
        {"running_transactions", counts.running, "Transactions that have a task."},
        {"terminals", counts.terminals, "Terminals that are remembered."},
        {"requests_total", counts.requests, "All requests, the monitor's own codes included."},
        {"http_requests_total", sources->network->http_requests, "Requests that came over HTTP."},
        {"refused_total", counts.refused, "Requests that were malformed or unknown."},
        {"revoked_requests_total", sources->network->revoked_requests,
         "Requests from clients that had been revoked."},
        {"replies_dropped_total", sources->network->replies_dropped,
         "Replies to peers that had gone or did not read."},
        {"slow_transactions_total", counts.slow, "Transactions that took longer than slow-ms."},
        {"dumps_total", counts.dumps, "Dumps of abended transactions."},
        {"terminals_removed_total", counts.terminals_removed, "Terminals that were forgotten."},
        {"batch_commits_total", counts.batch_commits, "Commits by batch jobs."},
        {"site_losses_total", counts.site_losses, "Restarts for the sake of another monitor."},
        {"batch_conflicts_total", counts.batch_conflicts, "Batch work that gave way."},
        {"translated_instructions_total", core.translated_instructions,
         "S/360 instructions run as translated code."},
        {"interpreted_instructions_total", core.interpreted_instructions,
         "S/360 instructions run by the interpreter."},
        {"log_lines_dropped_total", event_log_dropped(sources->log), "Lines lost from the log."},
    };
    for (size_t at = 0; at < COUNT_OF(metrics); at++) {
        const char *name = metrics[at].name;
        describe(out, name, strstr(name, "_total") ? "counter" : "gauge", metrics[at].help);
        buffer_printf(out, "tp360_%s %" PRIu64 "\n", name, metrics[at].value);
    }
}

static void add_outcomes(buffer *out, const char *code, const code_counts *counts) {
    const struct {
        const char *name;
        uint64_t value;
    } outcomes[] = {{"committed", counts->committed}, {"abended", counts->abended},
                    {"replayed", counts->replayed},   {"busy", counts->busy},
                    {"expired", counts->expired},     {"denied", counts->denied}};
    for (size_t at = 0; at < COUNT_OF(outcomes); at++)
        buffer_printf(out, "tp360_transactions_total{code=\"%s\",outcome=\"%s\"} %" PRIu64 "\n",
                      code, outcomes[at].name, outcomes[at].value);
}

static void add_restarts(buffer *out, const char *code, const code_counts *counts) {
    buffer_printf(out, "tp360_restarts_total{code=\"%s\"} %" PRIu64 "\n", code, counts->restarts);
}

// One bound for each doubling. The region's last bucket has no upper limit, so it gives none.
static void add_histogram(buffer *out, const char *code, const code_counts *counts) {
    static const char name[] = "tp360_transaction_duration_seconds";
    const latency_histogram *latency = &counts->latency;
    uint64_t within = 0;
    for (size_t at = 0; at + 1 < LATENCY_BUCKETS; at++) {
        within += latency->buckets[at];
        uint64_t bound_us = latency_bucket_limit_us(at);
        if (at % LATENCY_STEPS == LATENCY_STEPS - 1 && bound_us >= SMALLEST_BOUND_US)
            buffer_printf(out, "%s_bucket{code=\"%s\",le=\"%.6f\"} %" PRIu64 "\n", name, code,
                          (double)bound_us / 1e6, within);
    }
    buffer_printf(out, "%s_bucket{code=\"%s\",le=\"+Inf\"} %" PRIu64 "\n", name, code,
                  latency->count);
    buffer_printf(out, "%s_sum{code=\"%s\"} %.6f\n", name, code, (double)latency->sum_ns / 1e9);
    buffer_printf(out, "%s_count{code=\"%s\"} %" PRIu64 "\n", name, code, latency->count);
}

static void add_codes(const report_sources *sources, buffer *out) {
    static const struct {
        const char *name, *type, *help;
        void (*add)(buffer *out, const char *code, const code_counts *counts);
    } families[] = {
        {"transactions_total", "counter", "Requests by code and outcome.", add_outcomes},
        {"restarts_total", "counter", "Tasks that were backed out and run again.", add_restarts},
        {"transaction_duration_seconds", "histogram", "From arrival to the durable reply.",
         add_histogram},
    };
    for (size_t family = 0; family < COUNT_OF(families); family++) {
        describe(out, families[family].name, families[family].type, families[family].help);
        for (size_t at = 0; at < sources->app->transaction_count; at++)
            families[family].add(out, sources->app->transactions[at].code.text,
                                 online_code_counts(sources->region, at));
    }
}

void report_metrics(const report_sources *sources, buffer *out) {
    describe(out, "info", "gauge", "The version and the engine.");
    buffer_printf(out, "tp360_info{version=\"" TP360_VERSION "\",engine=\"%s\"} 1\n",
                  sources->engine_name);
    add_totals(sources, out);
    add_codes(sources, out);
}
