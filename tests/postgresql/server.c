// The private server that other suites rely on.
#include "tests/support/postgresql.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *query(const char *url, const char *statements) {
    process_result result = postgresql_run(url, statements);
    cr_assert_eq(result.status, 0, "%s", result.err);
    return result.out;
}

Test(private_server, keeps_commits_through_a_kill_and_takes_new_settings) {
    postgresql *server = postgresql_new(ARGUMENTS("work_mem=5MB"));
    const char *url = postgresql_add_database(server);
    cr_assert_str_eq(query(url, "CREATE TABLE kept AS SELECT 7; SHOW work_mem"), "5MB\n");
    cr_assert_neq(postgresql_run(postgresql_url(server), "TABLE kept").status, 0);
    postgresql_stop(server, POSTGRESQL_KILL);
    cr_assert_neq(postgresql_run(url, "SELECT 1").status, 0);
    postgresql_start(server, ARGUMENTS("fsync=off"));
    cr_assert_str_eq(query(url, "TABLE kept; SHOW work_mem"), "7\n4MB\n");
    postgresql_destroy(server);
}

Test(private_server, leaves_nothing_when_its_test_is_killed) {
    const char *note = scratch_path("folder");
    pid_t child = fork();
    if (child == 0) {
        postgresql *server = postgresql_new(NULL);
        scratch_file("folder", postgresql_run(postgresql_url(server), "SHOW data_directory").out);
        postgresql_signal(postgresql_process(server)->id, SIGSTOP);
        raise(SIGKILL);
    }
    waitpid(child, NULL, 0);
    char folder[256];
    FILE *file = fopen(note, "r");
    cr_assert(file && fscanf(file, "%255s", folder) == 1);
    fclose(file);
    for (int waited_ms = 0; access(folder, F_OK) == 0; waited_ms += 10) {
        cr_assert_lt(waited_ms, 60000, "%s is still there", folder);
        usleep(10000);
    }
}
