// Charts as SVG files that need no fonts, scripts or style sheets from elsewhere.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/failure.h"

enum {
    CHART_WIDTH = 760,
    CHART_POINT_LIMIT = 16
};

typedef struct {
    const char *name;
    size_t count;
    double x[CHART_POINT_LIMIT], y[CHART_POINT_LIMIT];
} chart_line;

// x is linear from 0; y is logarithmic, and values below 1 are drawn as 1.
typedef struct {
    const char *title, *x_label, *y_label;
    const chart_line *lines;
    size_t line_count;
} line_chart;

bool chart_write_lines(const line_chart *chart, const char *path, failure *why);

// The parts, for other kinds of chart. `anchor` is start, middle or end.
void chart_begin(buffer *svg, const char *title, double height);
void chart_text(buffer *svg, double x, double y, const char *anchor, const char *text);
void chart_rule(buffer *svg, double x1, double y1, double x2, double y2, const char *colour);
const char *chart_colour(size_t series);
// Ends the chart, writes it and frees the buffer.
bool chart_finish(buffer *svg, const char *path, failure *why);
