// The lines that every benchmark prints.
#pragma once

#include <stddef.h>

void report_title(const char *title);
void report_figure(const char *name, double value, const char *unit);
// A figure beside its target, marked as met or missed.
void report_at_least(const char *name, double value, const char *unit, double target);
void report_at_most(const char *name, double value, const char *unit, double target);

// Sorts the values.
double median_of(double *values, size_t count);
