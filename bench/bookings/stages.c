// Where the service's CPU time goes, from perf's samples. A stage is a library, the kernel on
// behalf of a thread, translated code, or a folder of the source.
#include "bench/bookings/contest.h"
#include "emu360/base/memory.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    STAGE_LIMIT = 64,
    NAME_BYTES = 96
};

typedef struct {
    char name[NAME_BYTES];
    double samples;
} stage;

typedef struct {
    stage stages[STAGE_LIMIT];
    size_t count;
    double total;
} profile;

static void charge(profile *self, const char *name, double count) {
    size_t at = 0;
    while (at < self->count && strcmp(self->stages[at].name, name) != 0)
        at++;
    if (at == self->count && at < STAGE_LIMIT)
        snprintf(self->stages[self->count++].name, NAME_BYTES, "%s", name);
    if (at < STAGE_LIMIT)
        self->stages[at].samples += count;
    self->total += count;
}

// `symbols` is what `nm -l` prints. Static functions that share a name all go to the first one,
// and one that is in line goes to its caller.
static void name_folder(char *out, const char *symbols, const char *function) {
    char *wanted = format_text(" %s\t", function);
    const char *line = strstr(symbols, wanted);
    free(wanted);
    snprintf(out, NAME_BYTES, "Other code of tp360");
    // The last two folders of the path, such as monitor/store.
    const char *end = line ? memrchr(line, '/', strcspn(line, "\n")) : NULL, *start = end;
    for (int left = 2; left && start; left--)
        start = memrchr(line, '/', (size_t)(start - line));
    if (start)
        snprintf(out, NAME_BYTES, "%.*s", (int)(end - start - 1), start + 1);
}

static void add_line(profile *self, const char *line, const char *symbols) {
    char count[16], thread[24], object[64], function[256], name[NAME_BYTES];
    if (sscanf(line, " %*[0-9.%] ; %15[0-9] ; %23[^; ] ; %63[^;]; [%*c] %255s", count, thread,
               object, function) != 4)
        return;
    object[strcspn(object, " ")] = 0;
    if (strncmp(object, "[kernel", strlen("[kernel")) == 0)
        snprintf(name, sizeof name, "Kernel, for the thread %s", thread);
    else if (strcmp(object, "tp360") == 0)
        name_folder(name, symbols, function);
    else if (strstr(object, "[JIT]") || strstr(object, "memfd:") || strstr(object, "perf-"))
        snprintf(name, sizeof name, "Translated S/360 code");
    else
        snprintf(name, sizeof name, "%.*s", (int)strcspn(object, "."), object);
    charge(self, name, strtod(count, NULL));
}

static int largest_first(const void *left, const void *right) {
    double a = ((const stage *)left)->samples, b = ((const stage *)right)->samples;
    return (a < b) - (a > b);
}

void measure_stages(contest *self) {
    contender *ours = &self->contenders[OURS];
    const char *data = scratch_path("perf.data");
    char id[16];
    snprintf(id, sizeof id, "%d", ours->server.id);
    report_title("CPU time for each booking, by stage");
    process perf = process_start(ARGUMENTS("perf", "record", "-N", "-B", "-e", "cpu-clock", "-F",
                                           "2000", "-p", id, "-o", data),
                                 NULL);
    samples figures[FIGURE_COUNT] = {0};
    contest_run(self, ours, ours->year, (shape){SOCKETS, TERMINALS, LONG_RUN_S / 2.0, 0}, figures);
    process_finish(&perf, SIGINT);
    char *lines = process_run(ARGUMENTS("perf", "report", "-i", data, "--stdio", "-q", "-n", "-t",
                                        ";", "--sort", "comm,dso,sym"),
                              NULL)
                      .out;
    const char *symbols = process_run(ARGUMENTS("nm", "-l", (PROGRAM("tp360"))), NULL).out;
    profile found = {0};
    for (const char *line; (line = strsep(&lines, "\n"));)
        add_line(&found, line, symbols);
    if (!found.count)
        report_note("Not measured: perf is absent or may not sample here.");
    qsort(found.stages, found.count, sizeof(stage), largest_first);
    double sample_us = samples_median(&figures[FIGURE_SERVER_CPU]) / found.total;
    for (const stage *at = found.stages; at < found.stages + found.count; at++)
        if (at->samples * sample_us >= 0.005)
            report_figure(at->name, at->samples * sample_us, "µs");
}
