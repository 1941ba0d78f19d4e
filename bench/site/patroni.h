// etcd and some Patroni nodes on loopback, with the role and database `tp360`. Passwords are
// random and live in files. Any failure ends the program.
#pragma once

#include "tests/support/process.h"

#include <stdbool.h>

enum {
    NODE_LIMIT = 3
};

typedef struct {
    char name[16];
    unsigned port, api_port;
    const char *settings_path, *data_path;
    process patroni; // Its id is 0 while it is stopped.
} database_node;

typedef struct {
    process etcd;
    database_node nodes[NODE_LIMIT];
    size_t count;
    char url[512]; // Of every node; it names a file with the password.
} patroni_cluster;

// `self` is zeroed, and can be stopped however far this has come.
void patroni_start(patroni_cluster *self, size_t node_count);
void patroni_stop(patroni_cluster *self);

// The node that takes writes, or NULL.
database_node *patroni_primary(patroni_cluster *self);
// Whether every node is in the cluster, and Patroni knows of a standby that it may promote.
bool patroni_is_healthy(patroni_cluster *self);
void patroni_await_health(patroni_cluster *self);

// SIGKILL for all of its PostgreSQL's processes.
void node_kill_postgresql(const database_node *self);
// And for Patroni too, as if its machine had gone.
void node_kill(database_node *self);
void node_start(database_node *self);
