// initdb takes a second, so its result is kept in the build tree and copied for each server.
#include "tests/support/postgresql.h"

#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "tests/support/port.h"

#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    NOBODY = 65534,
    ARGUMENT_LIMIT = 128,
    DATABASE_LIMIT = 64,
    START_LIMIT_S = 120,
    POLL_US = 3000,
};

struct postgresql {
    char *folder;
    unsigned port;
    process server; // Its id is 0 while it is stopped.
    pid_t janitor;
    int janitor_pipe;
    char *urls[DATABASE_LIMIT];
    unsigned database_count;
};

static void require(bool condition, const char *what, const char *detail) {
    if (!condition) {
        fprintf(stderr, "PostgreSQL: cannot %s: %s\n", what, detail);
        abort();
    }
}

static void require_success(process_result result, const char *what) {
    require(result.status == 0, what, result.err);
}

char *postgresql_program(const char *name) {
    glob_t found;
    bool is_found = glob("/usr/lib/postgresql/*/bin/initdb", 0, NULL, &found) == 0;
    const char *newest = is_found ? found.gl_pathv[found.gl_pathc - 1] : "initdb";
    char *path = format_text("%.*s%s", (int)(strlen(newest) - strlen("initdb")), newest, name);
    globfree(&found);
    return path;
}

// The server refuses to run as root, so root runs it as nobody. When this process dies, SIGQUIT
// lets the server release its shared memory, which SIGKILL would not.
static process start_program(const char *name, const char *const options[],
                             const char *const settings[], const char *input) {
    const char *arguments[ARGUMENT_LIMIT] = {"setpriv", "--pdeathsig=QUIT", "--reuid=65534",
                                             "--regid=65534", "--clear-groups"};
    size_t count = geteuid() ? 2 : 5;
    char *program = postgresql_program(name);
    arguments[count++] = program;
    while (*options)
        arguments[count++] = *options++;
    for (; settings && *settings; settings++) {
        require(count + 2 < ARGUMENT_LIMIT, "start", "too many settings");
        arguments[count++] = "-c";
        arguments[count++] = *settings;
    }
    process started = process_start(arguments, input);
    free(program);
    return started;
}

static void run_program(const char *name, const char *const options[], const char *input) {
    process started = start_program(name, options, NULL, input);
    require_success(process_finish(&started, 0), "make a database");
}

// The janitor waits for the end of a pipe that this process holds. It has a session of its own,
// so that what kills a test's process group spares it.
static void start_janitor(postgresql *self) {
    static const char script[] = "read -r _\n"
                                 "for _ in $(seq 200); do\n"
                                 "  read -r id <\"$0/postmaster.pid\" || break\n"
                                 "  kill -CONT \"$id\" $(cat /proc/$id/task/$id/children)\n"
                                 "  kill -QUIT \"$id\" || break\n"
                                 "  sleep 0.05\n"
                                 "done\n"
                                 "rm -rf \"$0\" \"$1\" || { sleep 1; rm -rf \"$0\" \"$1\"; }";
    char *draft = format_text(BUILD_ROOT "/%s", strrchr(self->folder, '/') + 1);
    int ends[2];
    require(pipe2(ends, O_CLOEXEC) == 0 && (self->janitor = fork()) >= 0, "start", "no process");
    if (self->janitor == 0) {
        setsid();
        dup2(ends[0], STDIN_FILENO);
        dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
        dup2(STDOUT_FILENO, STDERR_FILENO);
        closefrom(STDERR_FILENO + 1);
        execl("/bin/sh", "sh", "-c", script, self->folder, draft, NULL);
        _exit(127);
    }
    close(ends[0]);
    self->janitor_pipe = ends[1];
    free(draft);
}

static void copy_folder(const char *from, const char *to) {
    require_success(process_run(ARGUMENTS("cp", "-aT", "--sparse=always", from, to), NULL),
                    "copy a database");
}

// One for each user and version.
static char *template_path(void) {
    char *program = postgresql_program("postgres");
    for (char *slash = program; (slash = strchr(slash, '/'));)
        *slash = '-';
    char *path = format_text(BUILD_ROOT "/template-%u%s", geteuid(), program);
    free(program);
    return path;
}

static void fill_folder(const char *folder) {
    char *template = template_path();
    if (access(template, F_OK) == 0) {
        copy_folder(template, folder);
    } else {
        run_program("initdb",
                    ARGUMENTS("--no-sync", "--auth=trust", "--locale=C", "--encoding=UTF8",
                              "--username=owner", folder),
                    NULL);
        run_program("postgres",
                    ARGUMENTS("--single", "-F", "-D", folder, "--exit_on_error=on", "postgres"),
                    "CREATE ROLE tp360 LOGIN\nALTER DATABASE postgres OWNER TO tp360\n");
        // If another test gets there first, the janitor removes the draft.
        char *draft = format_text(BUILD_ROOT "/%s", strrchr(folder, '/') + 1);
        copy_folder(folder, draft);
        (void)rename(draft, template);
        free(draft);
    }
    free(template);
}

static const char *add_url(postgresql *self, const char *database) {
    require(self->database_count < DATABASE_LIMIT, "add a database", "too many");
    return self->urls[self->database_count++] =
               format_text("postgresql://tp360@127.0.0.1:%u/%s", self->port, database);
}

postgresql *postgresql_new(const char *const settings[]) {
    return postgresql_new_at(reserve_port(), settings);
}

postgresql *postgresql_new_at(unsigned port, const char *const settings[]) {
    postgresql *self = allocate(sizeof *self);
    const char *parent = getenv("TMPDIR");
    self->folder = format_text("%s/tp360-postgresql-XXXXXX", parent ? parent : "/tmp");
    require(mkdtemp(self->folder), "make a folder", self->folder);
    start_janitor(self);
    require(geteuid() || chown(self->folder, NOBODY, NOBODY) == 0, "give away", self->folder);
    fill_folder(self->folder);
    self->port = port;
    add_url(self, "postgres");
    postgresql_start(self, settings);
    return self;
}

void postgresql_destroy(postgresql *self) {
    if (self->server.id)
        postgresql_stop(self, POSTGRESQL_IMMEDIATE);
    // A forked child may hold the pipe too, so closing it is not enough.
    require(write(self->janitor_pipe, "\n", 1) == 1, "clean up", self->folder);
    close(self->janitor_pipe);
    waitpid(self->janitor, NULL, 0);
    for (unsigned index = 0; index < self->database_count; index++)
        free(self->urls[index]);
    free(self->folder);
    free(self);
}

const char *postgresql_url(const postgresql *self) {
    return self->urls[0];
}

unsigned postgresql_port(const postgresql *self) {
    return self->port;
}

const process *postgresql_process(const postgresql *self) {
    return &self->server;
}

process_result postgresql_run(const char *url, const char *statements) {
    char *psql = postgresql_program("psql");
    char *as_owner = format_text("%s%cuser=owner", url, strchr(url, '?') ? '&' : '?');
    process_result result =
        process_run(ARGUMENTS(psql, "-XAtq", "-v", "ON_ERROR_STOP=1", as_owner), statements);
    free(as_owner);
    free(psql);
    return result;
}

const char *postgresql_add_database(postgresql *self) {
    char name[32], statement[96];
    snprintf(name, sizeof name, "site%u", self->database_count);
    snprintf(statement, sizeof statement, "CREATE DATABASE %s OWNER tp360", name);
    require_success(postgresql_run(self->urls[0], statement), "add a database");
    return add_url(self, name);
}

// What postmaster.pid says, in its lines 1, 7 and 8.
typedef struct {
    char path[PATH_MAX];
    long process_id, memory_id;
    bool is_ready;
} lock_file;

static lock_file read_lock_file(const postgresql *self) {
    lock_file found = {.memory_id = -1};
    snprintf(found.path, sizeof found.path, "%s/postmaster.pid", self->folder);
    FILE *file = fopen(found.path, "re");
    char line[PATH_MAX], *rest;
    for (int number = 1; file && fgets(line, sizeof line, file); number++) {
        long first = strtol(line, &rest, 10);
        if (number == 1)
            found.process_id = first;
        if (number == 7)
            found.memory_id = strtol(rest, NULL, 10);
        if (number == 8)
            found.is_ready = strncmp(line, "ready", strlen("ready")) == 0;
    }
    if (file)
        fclose(file);
    return found;
}

void postgresql_start(postgresql *self, const char *const settings[]) {
    require(!self->server.id, "start", "it is running");
    char port[16];
    snprintf(port, sizeof port, "%u", self->port);
    self->server =
        start_program("postgres",
                      ARGUMENTS("-D", self->folder, "-p", port, "--listen_addresses=127.0.0.1",
                                "--unix_socket_directories=", "--dynamic_shared_memory_type=mmap"),
                      settings, NULL);
    uint64_t deadline_ns = monotonic_ns() + START_LIMIT_S * NS_PER_S;
    while (!read_lock_file(self).is_ready) {
        siginfo_t end = {0};
        waitid(P_PID, (id_t)self->server.id, &end, WEXITED | WNOHANG | WNOWAIT);
        if (end.si_pid || monotonic_ns() > deadline_ns)
            require(false, "start", process_finish(&self->server, SIGQUIT).err);
        usleep(POLL_US);
    }
}

void postgresql_signal(pid_t postmaster, int signal_number) {
    char path[64], word[16];
    snprintf(path, sizeof path, "/proc/%d/task/%d/children", postmaster, postmaster);
    // While it is stopped, it neither starts nor reaps a child.
    kill(postmaster, SIGSTOP);
    FILE *children = fopen(path, "re");
    require(children, "list its processes", path);
    while (fscanf(children, "%15s", word) == 1)
        kill((pid_t)strtol(word, NULL, 10), signal_number);
    fclose(children);
    kill(postmaster, signal_number);
    if (signal_number != SIGSTOP)
        kill(postmaster, SIGCONT);
}

// A killed server leaves its lock file and its shared memory, and its children take a moment.
static void clear_remains(const postgresql *self) {
    lock_file left = read_lock_file(self);
    struct shmid_ds memory;
    while (shmctl((int)left.memory_id, IPC_STAT, &memory) == 0 &&
           memory.shm_cpid == left.process_id) {
        if (!memory.shm_nattch)
            shmctl((int)left.memory_id, IPC_RMID, NULL);
        usleep(POLL_US);
    }
    unlink(left.path);
}

void postgresql_stop(postgresql *self, postgresql_ending how) {
    require(self->server.id, "stop", "it is not running");
    postgresql_signal(self->server.id, how == POSTGRESQL_KILL ? SIGKILL : SIGCONT);
    process_finish(&self->server, how == POSTGRESQL_FAST ? SIGINT : SIGQUIT);
    self->server.id = 0;
    clear_remains(self);
}
