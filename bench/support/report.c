#include "bench/support/report.h"

#include "emu360/base/memory.h"

#include <assert.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    NAME_COLUMNS = 30,
    CELL_COLUMNS = 27,
    BAR_TOP = 44,
    BAR_ROW = 22,
    BAR_LEFT = 200,
    BAR_ROOM = CHART_WIDTH - BAR_LEFT - 80,
};

// A process has one report, as it has one standard output.
static bool is_in_figure_table;

bool report_is_quick(void) {
    const char *setting = getenv("TP360_BENCH_QUICK");
    return setting && *setting;
}

void report_failure(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("The benchmark failed: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(1);
}

// NULL if results are not kept.
static char *result_path(const char *name, const char *extension) {
    const char *folder = getenv("TP360_BENCH_RESULTS");
    return folder ? format_text("%s/%s.%s", folder, name, extension) : NULL;
}

__attribute__((format(printf, 1, 2))) static void markdown(const char *format, ...) {
    fflush(stdout);
    is_in_figure_table = false;
    char *path = result_path(program_invocation_short_name, "md");
    if (!path)
        return;
    FILE *file = fopen(path, "a");
    report_require(file, "cannot write %s: %s", path, strerror(errno));
    va_list arguments;
    va_start(arguments, format);
    vfprintf(file, format, arguments);
    va_end(arguments);
    fclose(file);
    free(path);
}

typedef struct {
    char text[96];
} number_text;

// Three digits or the whole part, whichever is more, with commas between thousands.
static number_text number(double value) {
    char plain[32];
    snprintf(plain, sizeof plain, "%.*f", value < 10 ? 2 : value < 100 ? 1 : 0, value);
    number_text result = {0};
    size_t whole = strcspn(plain, ".");
    char *out = result.text;
    for (size_t at = 0; plain[at]; at++) {
        if (at > 0 && at < whole && (whole - at) % 3 == 0 && plain[at - 1] != '-')
            *out++ = ',';
        *out++ = plain[at];
    }
    return result;
}

void report_title(const char *title) {
    printf("\n%s\n", title);
    markdown("\n### %s\n", title);
}

void report_note(const char *format, ...) {
    buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    printf("  %s\n", buffer_text(&text));
    markdown("\n%s\n", buffer_text(&text));
    buffer_free(&text);
}

static void print_figure(const char *name, double value, const char *unit, const char *target) {
    printf("  %-54s %12s %s", name, number(value).text, unit);
    if (*target)
        printf("   (target: %s)", target);
    putchar('\n');
    if (!is_in_figure_table)
        markdown("\n| Figure | Measured | Target |\n|---|--:|---|\n");
    markdown("| %s | %s %s | %s |\n", name, number(value).text, unit, target);
    is_in_figure_table = true;
}

void report_figure(const char *name, double value, const char *unit) {
    print_figure(name, value, unit, "");
}

static void print_target(const char *name, double value, const char *unit, const char *bound,
                         double target, bool is_met) {
    char text[64];
    snprintf(text, sizeof text, "%s %g, %s", bound, target, is_met ? "met" : "MISSED");
    print_figure(name, value, unit, text);
}

void report_at_least(const char *name, double value, const char *unit, double target) {
    print_target(name, value, unit, "at least", target, value >= target);
}

void report_at_most(const char *name, double value, const char *unit, double target) {
    print_target(name, value, unit, "at most", target, value <= target);
}

static int compare_values(const void *left, const void *right) {
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

double median_of(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare_values);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

void samples_add(samples *self, double value) {
    assert(self->count < SAMPLE_LIMIT);
    self->values[self->count++] = value;
}

typedef struct {
    double least, median, most;
} spread;

static spread spread_of(samples copy) {
    if (!copy.count)
        return (spread){NAN, NAN, NAN};
    double median = median_of(copy.values, copy.count);
    return (spread){copy.values[0], median, copy.values[copy.count - 1]};
}

double samples_median(const samples *self) {
    return spread_of(*self).median;
}

void report_table(const char *headings) {
    size_t length = strcspn(headings, "|"), cells = 0;
    printf("  %-*.*s", NAME_COLUMNS, (int)length, headings);
    markdown("\n| %.*s |", (int)length, headings);
    for (const char *at = headings + length; *at++; at += length, cells++) {
        length = strcspn(at, "|");
        printf(" %*.*s", CELL_COLUMNS, (int)length, at);
        markdown(" %.*s |", (int)length, at);
    }
    putchar('\n');
    markdown("\n|---|");
    while (cells--)
        markdown("--:|");
    markdown("\n");
}

void report_row(const char *name, const samples *cells, size_t count) {
    printf("  %-*s", NAME_COLUMNS, name);
    markdown("| %s |", name);
    for (const samples *cell = cells; cell < cells + count; cell++) {
        spread range = spread_of(*cell);
        buffer text = {0};
        buffer_printf(&text, "%s", cell->count ? number(range.median).text : "-");
        if (cell->count > 1)
            buffer_printf(&text, " (%s-%s)", number(range.least).text, number(range.most).text);
        printf(" %*s", CELL_COLUMNS, buffer_text(&text));
        markdown(" %s |", buffer_text(&text));
        buffer_free(&text);
    }
    putchar('\n');
    markdown("\n");
}

static void draw_bar(buffer *svg, const report_bar *bar, double y, double scale) {
    spread range = spread_of(bar->figure);
    chart_text(svg, BAR_LEFT - 8, y + 12, "end", bar->name);
    if (!bar->figure.count)
        return;
    buffer_printf(svg, "<rect x='%d' y='%.0f' width='%.1f' height='16' fill='%s'/>\n", BAR_LEFT, y,
                  range.median * scale, chart_colour(bar->series));
    double end = BAR_LEFT + range.most * scale;
    chart_rule(svg, BAR_LEFT + range.least * scale, y + 8, end, y + 8, "black");
    chart_text(svg, end + 6, y + 12, "start", number(range.median).text);
}

void report_bars(const char *name, const char *title, const report_bar *bars, size_t count) {
    char *path = result_path(name, "svg");
    if (!path)
        return;
    double most = 0;
    for (size_t at = 0; at < count; at++)
        most = fmax(most, spread_of(bars[at].figure).most);
    buffer svg = {0};
    chart_begin(&svg, title, BAR_TOP + BAR_ROW * (double)count + 10);
    for (size_t at = 0; at < count; at++)
        draw_bar(&svg, &bars[at], BAR_TOP + BAR_ROW * (double)at, most > 0 ? BAR_ROOM / most : 0);
    failure why;
    report_require(chart_finish(&svg, path, &why), "%s", why.text);
    markdown("\n![%s](%s.svg)\n", title, name);
    free(path);
}

void report_lines(const char *name, const line_chart *chart) {
    char *path = result_path(name, "svg");
    if (!path)
        return;
    failure why;
    report_require(chart_write_lines(chart, path, &why), "%s", why.text);
    markdown("\n![%s](%s.svg)\n", chart->title, name);
    free(path);
}
