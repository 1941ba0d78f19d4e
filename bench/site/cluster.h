// A whole site on loopback: a Patroni cluster, two monitors and the ledger's schedule.
#pragma once

#include "bench/site/patroni.h"
#include "tests/support/service.h"

enum {
    MONITOR_COUNT = 2
};

typedef struct {
    service running; // Its server's id is 0 while it is stopped.
    char endpoint[32], http[32];
    const char *data_path;
} site_monitor;

typedef struct {
    patroni_cluster database;
    site_monitor monitors[MONITOR_COUNT];
    char endpoints[MONITOR_COUNT * 32];
} cluster;

// It is stopped, and its files removed, when the program exits.
cluster *cluster_start(size_t node_count);
void cluster_start_monitor(const cluster *self, site_monitor *which);

// Says how to use it, and keeps it up until a signal comes. What is killed is started again.
_Noreturn void cluster_attend(cluster *self);
