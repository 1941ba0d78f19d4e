#include "monitor/crowd/crowd.h"

#include "emu360/base/clock.h"

#include <dirent.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// ZeroMQ sets its thread's policy only at the start, and tells no more of it than this name.
static bool is_zeromq_thread(pid_t thread) {
    static const char prefix[] = "ZMQbg/IO";
    char path[64], name[sizeof prefix] = "";
    snprintf(path, sizeof path, "/proc/self/task/%d/comm", thread);
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    bool matches = fgets(name, sizeof name, file) && strcmp(name, prefix) == 0;
    fclose(file);
    return matches;
}

// A failure costs only speed.
static void set_policy(int policy) {
    const struct sched_param none = {0};
    sched_setscheduler(0, policy, &none);
    DIR *threads = opendir("/proc/self/task");
    if (!threads)
        return;
    for (const struct dirent *entry; (entry = readdir(threads));) {
        pid_t thread = (pid_t)strtol(entry->d_name, NULL, 10);
        if (thread > 0 && is_zeromq_thread(thread))
            sched_setscheduler(thread, policy, &none);
    }
    closedir(threads);
}

void crowd_watch_count(crowd_watch *self, size_t requests, uint64_t now_ns) {
    uint64_t window_ns = now_ns - self->window_start_ns;
    self->requests += requests;
    if (window_ns < CROWD_WINDOW_MS * NS_PER_MS)
        return;
    uint64_t per_s = self->requests * NS_PER_S / window_ns;
    self->window_start_ns = now_ns;
    self->requests = 0;
    if (self->is_present ? per_s >= CROWD_PER_S / 2 : per_s < CROWD_PER_S)
        return;
    self->is_present = !self->is_present;
    bool changes = self->is_present && sched_getscheduler(0) == SCHED_OTHER;
    if (changes || self->has_changed_policy)
        set_policy(changes ? SCHED_BATCH : SCHED_OTHER);
    self->has_changed_policy = changes;
}

void crowd_watch_end(crowd_watch *self) {
    if (self->has_changed_policy)
        set_policy(SCHED_OTHER);
    *self = (crowd_watch){0};
}
