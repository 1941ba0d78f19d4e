// Two monitors in the test's own process, on one private PostgreSQL server. A monitor that the test
// does not turn hears nothing from the database, so its cache goes stale.
#pragma once

#include "tests/online/rig.h"
#include "tests/support/postgresql.h"

typedef struct {
    postgresql *server;
    const char *url;
    rig *one, *other;
} pair;

pair pair_start(const char *application_folder, online_limits limits);
void pair_stop(pair *self);

// Turns both until each has this many replies that the test has not taken.
void pair_await(pair *self, size_t for_one, size_t for_other);
// The output of statements that the superuser runs.
const char *pair_query(const pair *self, const char *statements);
void turn_until_logged(rig *self, const char *text);
