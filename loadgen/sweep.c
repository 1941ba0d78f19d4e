#include "loadgen/sweep.h"

#include "loadgen/chart.h"

#include <cJSON.h>
#include <inttypes.h>

_Static_assert((int)SWEEP_STEPS <= (int)CHART_POINT_LIMIT, "a curve fits in a chart");

uint64_t sweep_next_rate(const sweep_curve *self, uint64_t top_per_s) {
    uint64_t rate_per_s = top_per_s * (self->count + 1) / SWEEP_STEPS;
    return rate_per_s ? rate_per_s : 1; // 0 would mean a closed loop.
}

static double percentile_us(const driver_result *result, double share) {
    return (double)histogram_percentile_ns(&result->latency, share) / 1000;
}

sweep_point sweep_point_of(const driver_result *result, uint64_t offered_per_s) {
    uint64_t sold_out = result->outcomes[OUTCOME_SOLD_OUT];
    return (sweep_point){
        .offered_per_s = offered_per_s,
        .answered_per_s = driver_per_s(result, driver_committed(result) + sold_out),
        .p50_us = percentile_us(result, 0.5),
        .p99_us = percentile_us(result, 0.99),
        .p999_us = percentile_us(result, 0.999),
        .sold_out = sold_out,
        .errors = result->outcomes[OUTCOME_ERROR],
        .unsent = result->unsent,
    };
}

void sweep_print_text(const sweep_curve *self, FILE *out) {
    fputs(
        " Offered/s Answered/s     p50 us     p99 us   p99.9 us   Sold out     Errors     Unsent\n",
        out);
    for (const sweep_point *at = self->points; at < self->points + self->count; at++)
        fprintf(out,
                "%10" PRIu64 " %10.0f %10.0f %10.0f %10.0f %10" PRIu64 " %10" PRIu64 " %10" PRIu64
                "\n",
                at->offered_per_s, at->answered_per_s, at->p50_us, at->p99_us, at->p999_us,
                at->sold_out, at->errors, at->unsent);
}

void sweep_print_json(const sweep_curve *self, FILE *out) {
    cJSON *root = cJSON_CreateObject(), *list = cJSON_AddArrayToObject(root, "sweep");
    for (const sweep_point *at = self->points; at < self->points + self->count; at++) {
        cJSON *row = cJSON_CreateObject();
        cJSON_AddItemToArray(list, row);
        cJSON_AddNumberToObject(row, "rate", (double)at->offered_per_s);
        cJSON_AddNumberToObject(row, "answered_per_s", at->answered_per_s);
        cJSON_AddNumberToObject(row, "sold_out", (double)at->sold_out);
        cJSON_AddNumberToObject(row, "errors", (double)at->errors);
        cJSON_AddNumberToObject(row, "unsent", (double)at->unsent);
        cJSON *latency = cJSON_AddObjectToObject(row, "latency_us");
        cJSON_AddNumberToObject(latency, "p50", at->p50_us);
        cJSON_AddNumberToObject(latency, "p99", at->p99_us);
        cJSON_AddNumberToObject(latency, "p999", at->p999_us);
    }
    if (self->failure)
        cJSON_AddStringToObject(root, "failure", self->failure);
    char *text = cJSON_PrintUnformatted(root);
    fprintf(out, "%s\n", text);
    cJSON_free(text);
    cJSON_Delete(root);
}

bool sweep_write_chart(const sweep_curve *self, const char *path, failure *why) {
    chart_line lines[] = {{.name = "p50"}, {.name = "p99"}, {.name = "p99.9"}};
    for (const sweep_point *at = self->points; at < self->points + self->count; at++) {
        const double values[] = {at->p50_us, at->p99_us, at->p999_us};
        for (size_t number = 0; number < COUNT_OF(lines); number++) {
            chart_line *line = &lines[number];
            line->x[line->count] = (double)at->offered_per_s;
            line->y[line->count++] = values[number];
        }
    }
    return chart_write_lines(&(line_chart){"Latency against offered load", "Requests a second",
                                           "Microseconds", lines, COUNT_OF(lines)},
                             path, why);
}
