#include "bench/bookings/usage.h"

#include "emu360/base/clock.h"

#include <dirent.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    // Fields of /proc/ID/stat.
    FIELD_STATE = 3,
    FIELD_PARENT = 4,
    FIELD_USER_TIME = 14,
    FIELD_CHILDREN_SYSTEM_TIME = 17,
};

typedef struct {
    char text[4096];
} proc_file;

// Empty if the process has gone.
__attribute__((format(printf, 1, 2))) static proc_file read_proc(const char *format, ...) {
    char path[320];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    proc_file result = {0};
    FILE *file = fopen(path, "r");
    if (file) {
        result.text[fread(result.text, 1, sizeof result.text - 1, file)] = 0;
        fclose(file);
    }
    return result;
}

static long long ticks_in_family(const char *name, pid_t head) {
    proc_file status = read_proc("/proc/%s/stat", name);
    char *at = strrchr(status.text, ')');
    if (!at)
        return 0;
    at += strlen(") S");
    long long parent = 0, ticks = 0;
    for (int field = FIELD_STATE + 1; field <= FIELD_CHILDREN_SYSTEM_TIME; field++) {
        long long value = strtoll(at, &at, 10);
        parent = field == FIELD_PARENT ? value : parent;
        ticks += field >= FIELD_USER_TIME ? value : 0;
    }
    return parent == head || strtol(name, NULL, 10) == head ? ticks : 0;
}

static int is_number(const struct dirent *entry) {
    return entry->d_name[0] >= '0' && entry->d_name[0] <= '9';
}

double usage_cpu_s(pid_t id) {
    long long ticks = 0;
    DIR *folder = opendir("/proc");
    for (struct dirent *entry; folder && (entry = readdir(folder));)
        ticks += is_number(entry) ? ticks_in_family(entry->d_name, id) : 0;
    if (folder)
        closedir(folder);
    return (double)ticks / (double)sysconf(_SC_CLK_TCK);
}

double usage_heap_mib(pid_t id) {
    proc_file status = read_proc("/proc/%d/status", id);
    const char *line = strstr(status.text, "RssAnon:");
    return line ? strtod(line + strlen("RssAnon:"), NULL) / 1024 : 0;
}

static void add_thread(thread_usage *self, const char *name, double cpu_s) {
    size_t at = 0;
    while (at < self->count && strcmp(self->threads[at].name, name) != 0)
        at++;
    if (at == THREAD_NAME_LIMIT)
        return;
    if (at == self->count)
        memccpy(self->threads[self->count++].name, name, 0, sizeof self->threads[at].name - 1);
    self->threads[at].cpu_s += cpu_s;
}

void usage_add_threads(thread_usage *self, pid_t id, double sign) {
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/task", id);
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (struct dirent *entry; (entry = readdir(folder));) {
        if (!is_number(entry))
            continue;
        proc_file name = read_proc("%s/%s/comm", path, entry->d_name);
        proc_file times = read_proc("%s/%s/schedstat", path, entry->d_name);
        name.text[strcspn(name.text, "\n")] = 0;
        add_thread(self, name.text, sign * strtod(times.text, NULL) / (double)NS_PER_S);
    }
    closedir(folder);
}
