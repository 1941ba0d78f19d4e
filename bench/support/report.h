// What every benchmark prints. Where TP360_BENCH_RESULTS names a folder, the same goes to
// PROGRAM.md there as Markdown, and charts are written beside it.
#pragma once

#include "loadgen/chart.h"

#include <stdbool.h>
#include <stddef.h>

// Whether TP360_BENCH_QUICK asks for short runs.
bool report_is_quick(void);

void report_title(const char *title);
void report_note(const char *format, ...) __attribute__((format(printf, 1, 2)));
void report_figure(const char *name, double value, const char *unit);
// A figure beside its target, marked as met or missed.
void report_at_least(const char *name, double value, const char *unit, double target);
void report_at_most(const char *name, double value, const char *unit, double target);

// Ends the benchmark, with the message on standard error, unless the condition holds.
#define report_require(condition, ...) ((condition) ? (void)0 : report_failure(__VA_ARGS__))
_Noreturn void report_failure(const char *format, ...) __attribute__((format(printf, 1, 2)));

// Sorts the values.
double median_of(double *values, size_t count);

enum {
    SAMPLE_LIMIT = 32
};

// One figure, measured in several rounds. A zeroed struct has none.
typedef struct {
    double values[SAMPLE_LIMIT];
    size_t count;
} samples;

void samples_add(samples *self, double value);
double samples_median(const samples *self); // NAN if there are none.

// A table is its headings, with | between them, and then rows of a name and a cell for each other
// heading. A cell shows the median, with the least and the most if there are several samples.
void report_table(const char *headings);
void report_row(const char *name, const samples *cells, size_t count);

typedef struct {
    const char *name;
    size_t series; // Chooses the colour.
    samples figure;
} report_bar;

// Each writes NAME.svg. A bar is the median, with a line from the least to the most.
void report_bars(const char *name, const char *title, const report_bar *bars, size_t count);
void report_lines(const char *name, const line_chart *chart);
