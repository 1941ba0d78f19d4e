#include "bench/site/cluster.h"

#include "bench/site/interruption.h"
#include "bench/site/ledger.h"
#include "emu360/base/memory.h"
#include "tests/support/port.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>

enum {
    WATCH_MS = 200,
    RESTART_PAUSE_MS = 5000,
};

static void stop(int status, void *context) {
    (void)status;
    cluster *self = context;
    for (size_t at = 0; at < MONITOR_COUNT; at++)
        if (self->monitors[at].running.server.id)
            process_finish(&self->monitors[at].running.server, SIGKILL);
    patroni_stop(&self->database);
    free(self);
}

void cluster_start_monitor(const cluster *self, site_monitor *which) {
    bool is_ready = service_try_start(
        &which->running, ARGUMENTS("--data", which->data_path, "--app", "reservations", "--today",
                                   LEDGER_TODAY, "--store", self->database.url, "--listen",
                                   which->endpoint, "--http", which->http));
    pause_ms(0);
    if (!is_ready)
        exit(EXIT_FAILURE);
}

cluster *cluster_start(size_t node_count) {
    cluster *self = allocate(sizeof *self);
    interruption_catch();
    scratch_path(""); // So that the folder is removed after the servers have stopped.
    on_exit(stop, self);
    fprintf(stderr, "Starting etcd and %zu Patroni nodes\n", node_count);
    patroni_start(&self->database, node_count);
    fputs("Starting the monitors and loading a schedule\n", stderr);
    for (size_t at = 0; at < MONITOR_COUNT; at++) {
        site_monitor *each = &self->monitors[at];
        char folder[16];
        snprintf(folder, sizeof folder, "monitor%u", (unsigned)at + 1);
        each->data_path = scratch_path(folder);
        snprintf(each->endpoint, sizeof each->endpoint, "tcp://127.0.0.1:%u", reserve_port());
        snprintf(each->http, sizeof each->http, "127.0.0.1:%u", reserve_port());
        cluster_start_monitor(self, each);
        stpcpy(stpcpy(strchr(self->endpoints, 0), at ? "," : ""), each->endpoint);
    }
    ledger_import_schedule(self->endpoints);
    return self;
}

static void describe(const cluster *self) {
    puts("\nThe site is ready. Its business date is " LEDGER_TODAY ".\n");
    for (size_t at = 0; at < MONITOR_COUNT; at++) {
        const site_monitor *each = &self->monitors[at];
        printf("  monitor%zu  %s  %s  process %d\n            log %s\n", at + 1, each->endpoint,
               each->running.url, each->running.server.id, each->running.server.err_path);
    }
    for (size_t at = 0; at < self->database.count; at++) {
        const database_node *each = &self->database.nodes[at];
        printf("  %s     PostgreSQL on port %u  Patroni process %d\n            log %s\n",
               each->name, each->port, each->patroni.id, each->patroni.err_path);
    }
    const char *settings = self->database.nodes[0].settings_path;
    printf("\nIn another terminal:\n\n"
           "  PATH=" BUILD_ROOT "/bin:$PATH SITE=%s\n"
           "  tp360 send --connect $SITE --terminal ME RES "
           "'0KA2001Y15JANJFKLAXNN1§-RIVERA/ANA MS§9212-555-0100§7TAW/§6P§E'\n"
           "  tp360-loadgen --connect $SITE --seconds 60 --wait 60\n"
           "  tp360-res audit --connect $SITE\n"
           "  patronictl -c %s list\n"
           "  patronictl -c %s switchover\n"
           "  psql '%s&target_session_attrs=read-write'\n\n"
           "A monitor or Patroni that you kill is started again after %d s.\n"
           "Ctrl-C stops everything and removes its files.\n",
           self->endpoints, settings, settings, self->database.url, RESTART_PAUSE_MS / 1000);
    fflush(stdout);
}

// True, after a pause, if it has ended.
static bool needs_restart(process *child) {
    if (!child->id)
        return true;
    if (waitpid(child->id, NULL, WNOHANG) != child->id)
        return false;
    pid_t ended = child->id;
    child->id = 0;
    pause_ms(WATCH_MS);
    fprintf(stderr, "Process %d has ended; its log is %s\n", ended, child->err_path);
    pause_ms(RESTART_PAUSE_MS);
    return true;
}

_Noreturn void cluster_attend(cluster *self) {
    describe(self);
    for (;;) {
        pause_ms(WATCH_MS);
        for (size_t at = 0; at < self->database.count; at++) {
            database_node *node = &self->database.nodes[at];
            if (needs_restart(&node->patroni)) {
                node_start(node);
                fprintf(stderr, "%s is now process %d\n", node->name, node->patroni.id);
            }
        }
        for (size_t at = 0; at < MONITOR_COUNT; at++) {
            site_monitor *each = &self->monitors[at];
            if (needs_restart(&each->running.server) && patroni_is_healthy(&self->database)) {
                cluster_start_monitor(self, each);
                fprintf(stderr, "monitor%zu is now process %d\n", at + 1, each->running.server.id);
            }
        }
    }
}
