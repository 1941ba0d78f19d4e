#include "loadgen/summary.h"

#include "emu360/base/bytes.h"
#include "emu360/base/clock.h"

#include <cJSON.h>
#include <inttypes.h>

enum {
    BAR_COLUMNS = 40,
    ROW_LIMIT = 40,
};

static const struct {
    const char *key, *title;
    double share;
} percentiles[] = {
    {"p50", "p50", 0.5},      {"p90", "p90", 0.9}, {"p99", "p99", 0.99},
    {"p999", "p99.9", 0.999}, {"max", "max", 1},
};

typedef struct {
    uint64_t below_ns, count;
} histogram_row;

// Rows end at 1, 2 and 5 times a power of ten, and run from the first in use to the last.
static size_t make_rows(const histogram *latency, histogram_row *rows) {
    static const uint64_t steps[] = {1, 2, 5};
    size_t count = 0;
    uint64_t seen = 0, decade_ns = NS_PER_US;
    for (size_t at = 0; seen < latency->count && at < ROW_LIMIT; at++) {
        uint64_t below_ns = steps[at % COUNT_OF(steps)] * decade_ns;
        uint64_t total = histogram_count_below(latency, below_ns);
        if (total)
            rows[count++] = (histogram_row){below_ns, total - seen};
        seen = total;
        if (at % COUNT_OF(steps) == COUNT_OF(steps) - 1)
            decade_ns *= 10;
    }
    return count;
}

typedef struct {
    char text[24];
} duration_text;

static duration_text duration(uint64_t value_ns) {
    bool is_ms = value_ns >= NS_PER_MS - NS_PER_US / 2, is_s = value_ns >= NS_PER_S - NS_PER_MS / 2;
    double value = (double)value_ns / (double)(is_s ? NS_PER_S : is_ms ? NS_PER_MS : NS_PER_US);
    duration_text result;
    snprintf(result.text, sizeof result.text, value < 1000 ? "%.3g %s" : "%.0f %s", value,
             is_s    ? "s"
             : is_ms ? "ms"
                     : "us");
    return result;
}

static void print_latency(const histogram *latency, FILE *out) {
    fputs("\nLatency", out);
    for (size_t at = 0; at < COUNT_OF(percentiles); at++)
        fprintf(out, "   %s %s", percentiles[at].title,
                duration(histogram_percentile_ns(latency, percentiles[at].share)).text);
    fputs("\n\n", out);
    histogram_row rows[ROW_LIMIT];
    size_t count = make_rows(latency, rows);
    uint64_t most = 1;
    for (size_t at = 0; at < count; at++)
        most = rows[at].count > most ? rows[at].count : most;
    for (size_t at = 0; at < count; at++) {
        fprintf(out, "  < %6s %11" PRIu64 " %5.1f%%%s", duration(rows[at].below_ns).text,
                rows[at].count, 100 * (double)rows[at].count / (double)latency->count,
                rows[at].count ? " " : "");
        for (uint64_t left = (rows[at].count * BAR_COLUMNS + most - 1) / most; left; left--)
            fputc('#', out);
        fputc('\n', out);
    }
}

typedef struct {
    const char *key, *title;
    uint64_t count;
    bool has_rate, is_rare;
} count_row;

enum {
    COUNT_ROWS = 9
};

static void list_counts(const driver_result *result, count_row *rows) {
    const count_row all[COUNT_ROWS] = {
        {"committed", "Committed", driver_committed(result), .has_rate = true},
        {"bookings", "Bookings", result->outcomes[OUTCOME_BOOKED], .has_rate = true},
        {"sold_out", "Sold out", .count = result->outcomes[OUTCOME_SOLD_OUT]},
        {"busy", "Busy", .count = result->busy},
        {"errors", "Errors", .count = result->outcomes[OUTCOME_ERROR]},
        {"resent", "Resent", result->resent, .is_rare = true},
        {"failovers", "Failovers", result->failovers, .is_rare = true},
        {"unanswered", "Unanswered", result->unanswered, .is_rare = true},
        {"unsent", "Unsent", result->unsent, .is_rare = true},
    };
    memcpy(rows, all, sizeof all);
}

static double seconds(const driver_result *result) {
    return (double)result->elapsed_ns / (double)NS_PER_S;
}

void summary_print_text(const run_summary *run, FILE *out) {
    const driver_options *options = run->options;
    fprintf(out, "Mix %s on %zu flights, %u terminals on %u connections, %.1f s, ", run->mix,
            run->flight_count, options->terminals, options->connections, seconds(run->result));
    if (options->rate_per_s)
        fprintf(out, "open loop at %" PRIu64 " requests a second\n\n", options->rate_per_s);
    else
        fputs("closed loop\n\n", out);
    count_row rows[COUNT_ROWS];
    list_counts(run->result, rows);
    for (const count_row *row = rows; row < rows + COUNT_ROWS; row++) {
        if (row->is_rare && !row->count)
            continue;
        fprintf(out, "%-10s %11" PRIu64, row->title, row->count);
        if (row->has_rate)
            fprintf(out, " %9.0f a second", driver_per_s(run->result, row->count));
        fputc('\n', out);
    }
    if (run->result->resent || run->result->busy)
        fprintf(out, "Longest pause %8s\n", duration(run->result->longest_pause_ns).text);
    if (run->result->latency.count)
        print_latency(&run->result->latency, out);
}

static void add_microseconds(cJSON *object, const char *key, uint64_t value_ns) {
    cJSON_AddNumberToObject(object, key, (double)value_ns / (double)NS_PER_US);
}

static void add_latency(cJSON *root, const histogram *latency) {
    cJSON *figures = cJSON_AddObjectToObject(root, "latency_us");
    for (size_t at = 0; at < COUNT_OF(percentiles); at++)
        add_microseconds(figures, percentiles[at].key,
                         histogram_percentile_ns(latency, percentiles[at].share));
    add_microseconds(figures, "mean",
                     latency->count ? (uint64_t)(latency->sum_ns / (double)latency->count) : 0);
    cJSON *list = cJSON_AddArrayToObject(root, "histogram");
    histogram_row rows[ROW_LIMIT];
    size_t count = make_rows(latency, rows);
    for (size_t at = 0; at < count; at++) {
        cJSON *row = cJSON_CreateObject();
        add_microseconds(row, "below_us", rows[at].below_ns);
        cJSON_AddNumberToObject(row, "count", (double)rows[at].count);
        cJSON_AddItemToArray(list, row);
    }
}

void summary_print_json(const run_summary *run, FILE *out) {
    const driver_result *result = run->result;
    cJSON *root = cJSON_CreateObject();
    cJSON_AddStringToObject(root, "mix", run->mix);
    cJSON_AddNumberToObject(root, "flights", (double)run->flight_count);
    cJSON_AddNumberToObject(root, "connections", run->options->connections);
    cJSON_AddNumberToObject(root, "terminals", run->options->terminals);
    cJSON_AddNumberToObject(root, "rate", (double)run->options->rate_per_s);
    cJSON_AddNumberToObject(root, "seconds", seconds(result));
    cJSON_AddNumberToObject(root, "requests", (double)result->latency.count);
    count_row rows[COUNT_ROWS];
    list_counts(result, rows);
    for (const count_row *row = rows; row < rows + COUNT_ROWS; row++) {
        char key[32];
        snprintf(key, sizeof key, "%s_per_s", row->key);
        cJSON_AddNumberToObject(root, row->key, (double)row->count);
        if (row->has_rate)
            cJSON_AddNumberToObject(root, key, driver_per_s(result, row->count));
    }
    add_microseconds(root, "longest_pause_us", result->longest_pause_ns);
    add_latency(root, &result->latency);
    if (run->failure)
        cJSON_AddStringToObject(root, "failure", run->failure);
    char *text = cJSON_PrintUnformatted(root);
    fprintf(out, "%s\n", text);
    cJSON_free(text);
    cJSON_Delete(root);
}
