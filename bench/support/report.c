#include "bench/support/report.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

void report_title(const char *title) {
    printf("\n%s\n", title);
    fflush(stdout);
}

static void print_figure(const char *name, double value, const char *unit) {
    printf("  %-54s %12.*f %s", name, value < 1000 ? 2 : 0, value, unit);
}

void report_figure(const char *name, double value, const char *unit) {
    print_figure(name, value, unit);
    putchar('\n');
    fflush(stdout);
}

static void print_target(const char *bound, double target, bool met) {
    printf("   (target: %s %g, %s)\n", bound, target, met ? "met" : "MISSED");
    fflush(stdout);
}

void report_at_least(const char *name, double value, const char *unit, double target) {
    print_figure(name, value, unit);
    print_target("at least", target, value >= target);
}

void report_at_most(const char *name, double value, const char *unit, double target) {
    print_figure(name, value, unit);
    print_target("at most", target, value <= target);
}

static int compare_values(const void *left, const void *right) {
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

double median_of(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare_values);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}
