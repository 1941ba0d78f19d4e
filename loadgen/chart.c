#include "loadgen/chart.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>

enum {
    HEIGHT = 420,
    PLOT_LEFT = 70,
    PLOT_RIGHT = CHART_WIDTH - 130,
    PLOT_TOP = 64,
    PLOT_BOTTOM = HEIGHT - 56,
    LEGEND_ROW = 20,
};

#define GRID_COLOUR "#dddddd"

const char *chart_colour(size_t series) {
    // These stay apart for colour-blind readers.
    static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73",
                                          "#cc79a7", "#e69f00", "#777777"};
    return colours[series % COUNT_OF(colours)];
}

void chart_text(buffer *svg, double x, double y, const char *anchor, const char *text) {
    buffer_printf(svg, "<text x='%.1f' y='%.1f' text-anchor='%s'>", x, y, anchor);
    for (; *text; text++)
        if (strchr("<>&", *text))
            buffer_printf(svg, "&#%d;", *text);
        else
            buffer_append_byte(svg, (uint8_t)*text);
    buffer_printf(svg, "</text>\n");
}

void chart_rule(buffer *svg, double x1, double y1, double x2, double y2, const char *colour) {
    buffer_printf(svg, "<path d='M%.1f %.1fL%.1f %.1f' stroke='%s'/>\n", x1, y1, x2, y2, colour);
}

void chart_begin(buffer *svg, const char *title, double height) {
    buffer_printf(svg,
                  "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%.0f' "
                  "viewBox='0 0 %d %.0f' font-family='sans-serif' font-size='12' fill='#222222'>\n"
                  "<rect width='100%%' height='100%%' fill='white'/>\n"
                  "<g font-size='15' font-weight='bold'>",
                  CHART_WIDTH, height, CHART_WIDTH, height);
    chart_text(svg, 16, 26, "start", title);
    buffer_printf(svg, "</g>\n");
}

bool chart_finish(buffer *svg, const char *path, failure *why) {
    buffer_printf(svg, "</svg>\n");
    FILE *file = fopen(path, "w");
    bool is_written = file && fputs(buffer_text(svg), file) >= 0;
    is_written = file && fclose(file) == 0 && is_written;
    if (!is_written)
        failure_set(why, "cannot write %s: %s", path, strerror(errno));
    buffer_free(svg);
    return is_written;
}

typedef struct {
    double x_step;
    int x_steps, first_decade, last_decade;
} axes;

static axes fit_axes(const line_chart *chart) {
    double x_most = 1, y_least = INFINITY, y_most = 1;
    for (const chart_line *line = chart->lines; line < chart->lines + chart->line_count; line++)
        for (size_t at = 0; at < line->count; at++) {
            x_most = fmax(x_most, line->x[at]);
            y_least = fmin(y_least, fmax(line->y[at], 1));
            y_most = fmax(y_most, line->y[at]);
        }
    double unit = pow(10, floor(log10(x_most)));
    double step = x_most / unit > 5 ? unit : x_most / unit > 2 ? unit / 2 : unit / 5;
    return (axes){step, (int)ceil(x_most / step), (int)floor(log10(fmin(y_least, y_most))),
                  (int)floor(log10(y_most)) + 1};
}

static double place_x(const axes *scale, double value) {
    return PLOT_LEFT + (PLOT_RIGHT - PLOT_LEFT) * value / (scale->x_step * scale->x_steps);
}

static double place_y(const axes *scale, double value) {
    return PLOT_BOTTOM - (PLOT_BOTTOM - PLOT_TOP) * (log10(fmax(value, 1)) - scale->first_decade) /
                             (scale->last_decade - scale->first_decade);
}

static void draw_tick(buffer *svg, double x, double y, const char *anchor, double value) {
    char text[32];
    snprintf(text, sizeof text, "%.10g", value);
    chart_text(svg, x, y, anchor, text);
}

static void draw_axes(buffer *svg, const line_chart *chart, const axes *scale) {
    for (int step = 0; step <= scale->x_steps; step++) {
        double x = place_x(scale, step * scale->x_step);
        chart_rule(svg, x, PLOT_TOP, x, PLOT_BOTTOM, GRID_COLOUR);
        draw_tick(svg, x, PLOT_BOTTOM + 18, "middle", step * scale->x_step);
    }
    for (int decade = scale->first_decade; decade <= scale->last_decade; decade++) {
        double y = place_y(scale, pow(10, decade));
        chart_rule(svg, PLOT_LEFT, y, PLOT_RIGHT, y, GRID_COLOUR);
        draw_tick(svg, PLOT_LEFT - 6, y + 4, "end", pow(10, decade));
    }
    chart_text(svg, (PLOT_LEFT + PLOT_RIGHT) / 2.0, HEIGHT - 14, "middle", chart->x_label);
    chart_text(svg, 16, PLOT_TOP - 14, "start", chart->y_label);
}

static void draw_line(buffer *svg, const chart_line *line, size_t number, const axes *scale) {
    const char *colour = chart_colour(number);
    buffer_printf(svg, "<polyline fill='none' stroke-width='2' stroke='%s' points='", colour);
    for (size_t at = 0; at < line->count; at++)
        buffer_printf(svg, "%.1f,%.1f ", place_x(scale, line->x[at]), place_y(scale, line->y[at]));
    buffer_printf(svg, "'/>\n");
    for (size_t at = 0; at < line->count; at++)
        buffer_printf(svg, "<circle cx='%.1f' cy='%.1f' r='3' fill='%s'/>\n",
                      place_x(scale, line->x[at]), place_y(scale, line->y[at]), colour);
    double y = PLOT_TOP + LEGEND_ROW * (double)number;
    buffer_printf(svg, "<rect x='%d' y='%.0f' width='14' height='4' fill='%s'/>\n", PLOT_RIGHT + 14,
                  y, colour);
    chart_text(svg, PLOT_RIGHT + 34, y + 6, "start", line->name);
}

bool chart_write_lines(const line_chart *chart, const char *path, failure *why) {
    buffer svg = {0};
    axes scale = fit_axes(chart);
    chart_begin(&svg, chart->title, HEIGHT);
    draw_axes(&svg, chart, &scale);
    for (size_t number = 0; number < chart->line_count; number++)
        draw_line(&svg, &chart->lines[number], number, &scale);
    return chart_finish(&svg, path, why);
}
