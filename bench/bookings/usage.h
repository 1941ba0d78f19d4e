// What a running process has used, as /proc tells it.
#pragma once

#include <stddef.h>
#include <sys/types.h>

enum {
    THREAD_NAME_LIMIT = 32
};

// With its children, living or not. It is counted in clock ticks, usually of 10 ms.
double usage_cpu_s(pid_t id);
// Resident memory that no file backs.
double usage_heap_mib(pid_t id);

// Threads with one name are taken together.
typedef struct {
    struct {
        char name[24];
        double cpu_s;
    } threads[THREAD_NAME_LIMIT];
    size_t count;
} thread_usage;

// Adds each thread's time so far, times `sign`: -1 before a run and 1 after it.
void usage_add_threads(thread_usage *self, pid_t id, double sign);
