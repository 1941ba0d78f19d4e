// A private PostgreSQL server on a loopback port, for tests and benchmarks. A failure to set it
// up aborts. However this process ends, the server ends too and its folder is removed.
//
// Nobody needs a password. The role `owner` is the superuser; the URLs name the ordinary role
// `tp360`, which owns their databases. Settings are PostgreSQL's defaults, so fsync is on.
#pragma once

#include "tests/support/process.h"

typedef struct postgresql postgresql;

typedef enum {
    POSTGRESQL_FAST,      // Ends the sessions, and writes a checkpoint.
    POSTGRESQL_IMMEDIATE, // Quits at once; the next start recovers.
    POSTGRESQL_KILL,      // SIGKILL for each of its processes: clients get no last word.
} postgresql_ending;

// Starts a server with an empty database, and waits until it is ready. `settings` is NULL, or
// such as ARGUMENTS("fsync=off", "max_connections=300"). The calling thread must outlive it.
postgresql *postgresql_new(const char *const settings[]);
postgresql *postgresql_new_at(unsigned port, const char *const settings[]);
void postgresql_destroy(postgresql *self);

// Texts live as long as the server's object.
const char *postgresql_url(const postgresql *self);
// Makes one more empty database, and returns its URL.
const char *postgresql_add_database(postgresql *self);
unsigned postgresql_port(const postgresql *self);
// The postmaster. Its err_path is the server's log.
const process *postgresql_process(const postgresql *self);

// Runs psql as the superuser in the database of `url`. Each row is a line, with | between
// columns. The first error ends it, with a status that is not 0.
process_result postgresql_run(const char *url, const char *statements);

void postgresql_stop(postgresql *self, postgresql_ending how);
// Starts a stopped server on the same port and files, with these settings and no earlier ones.
void postgresql_start(postgresql *self, const char *const settings[]);
// Sends a signal, such as SIGSTOP or SIGCONT, to a postmaster and to each of its children.
void postgresql_signal(pid_t postmaster, int signal_number);
// Debian keeps the server's programs off the path. The caller frees the result.
char *postgresql_program(const char *name);
