// tp360-res demo. This process only keeps house: it makes a folder, starts the service and the tour
// as children, and waits with signals blocked. However either ends, and whatever signal comes, it
// then stops both and removes the folder.
#include "apps/reservations/tool/commands.h"
#include "apps/reservations/tool/tour.h"
#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "emu360/base/paths.h"
#include "emu360/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

enum {
    READY_LIMIT_S = 60,
    POLL_MS = 20,
    LOG_LIMIT_BYTES = 1 << 20,
    EXIT_BY_SIGNAL = 128
};

static const char usage[] =
    "Usage: tp360-res demo\n"
    "Starts a service on a sample schedule, makes bookings, lets agents rush for the last seats\n"
    "of a flight, and runs a batch job. On a terminal it then gives you an agent's prompt, and\n"
    "keeps the web page up until you leave. Nothing is kept.\n";

typedef struct {
    char *folder, *data_path, *log_path, *program;
    pid_t service, tour; // 0 when not running.
    sigset_t awaited, original_mask;
    char endpoint[64], url[64];
} demo;

// The child dies with this process, even if that is killed outright.
static pid_t start_child(const demo *self) {
    fflush(NULL);
    pid_t parent = getpid(), child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        if (getppid() != parent)
            _exit(EXIT_FAILURE);
        sigprocmask(SIG_SETMASK, &self->original_mask, NULL);
    }
    return child;
}

static void become_service(const demo *self) {
    setpgid(0, 0); // Out of reach of the keyboard's signals.
    int log = open(self->log_path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
    dup2(log, STDOUT_FILENO);
    dup2(log, STDERR_FILENO);
    execl(self->program, "tp360", "serve", "--data", self->data_path, "--app", "reservations",
          "--listen", "tcp://127.0.0.1:*", "--http", "127.0.0.1:0", (char *)NULL);
    fprintf(stderr, "cannot run %s: %s\n", self->program, strerror(errno));
    _exit(EXIT_FAILURE);
}

static bool has_ended(pid_t *child, int *status) {
    int raw;
    if (*child <= 0 || waitpid(*child, &raw, WNOHANG) != *child)
        return false;
    *child = 0;
    *status = WIFEXITED(raw) ? WEXITSTATUS(raw) : EXIT_BY_SIGNAL + WTERMSIG(raw);
    return true;
}

static buffer read_log(const demo *self) {
    buffer log = {0};
    failure ignored; // The service may not have made it yet.
    file_read(self->log_path, LOG_LIMIT_BYTES, &log, &ignored);
    return log;
}

static bool find_endpoint(demo *self) {
    buffer log = read_log(self);
    const char *line = strstr(buffer_text(&log), "ready on ");
    bool is_found = line && strchr(line, '\n') &&
                    sscanf(line, "ready on %63s and %63s", self->endpoint, self->url) == 2;
    buffer_free(&log);
    return is_found;
}

static int report_service(const demo *self, const char *fault) {
    buffer log = read_log(self);
    fprintf(stderr, "tp360-res: the service %s:\n%s", fault, buffer_text(&log));
    buffer_free(&log);
    return EXIT_FAILURE;
}

static int supervise(demo *self) {
    self->service = start_child(self);
    if (self->service == 0)
        become_service(self);
    uint64_t deadline_ns = monotonic_ns() + READY_LIMIT_S * NS_PER_S;
    while (self->service >= 0 && self->tour >= 0) {
        struct timespec pause = {.tv_nsec = POLL_MS * NS_PER_MS};
        int arrived = sigtimedwait(&self->awaited, NULL, self->tour ? NULL : &pause), status;
        if (arrived > 0 && arrived != SIGCHLD)
            return EXIT_BY_SIGNAL + arrived;
        if (has_ended(&self->tour, &status))
            return status;
        if (has_ended(&self->service, &status))
            return report_service(self, "has stopped");
        if (!self->tour && find_endpoint(self) && (self->tour = start_child(self)) == 0)
            exit(run_tour(self->endpoint, self->url));
        if (!self->tour && monotonic_ns() > deadline_ns)
            return report_service(self, "did not become ready");
    }
    fprintf(stderr, "tp360-res: cannot start a process: %s\n", strerror(errno));
    return EXIT_FAILURE;
}

static void stop(pid_t child) {
    if (child > 0) {
        kill(child, SIGKILL);
        waitpid(child, NULL, 0);
    }
}

static int run_in_folder(demo *self) {
    struct termios settings;
    bool has_terminal = tcgetpgrp(STDIN_FILENO) == getpgrp() && !tcgetattr(STDIN_FILENO, &settings);
    self->data_path = format_text("%s/data", self->folder);
    self->log_path = format_text("%s/log", self->folder);
    self->program = installed_path("bin/tp360");
    int status = supervise(self);
    stop(self->tour);
    stop(self->service);
    remove_folder(self->folder);
    // A tour that was stopped at its prompt has left the terminal in raw mode.
    if (has_terminal && tcgetpgrp(STDIN_FILENO) == getpgrp())
        tcsetattr(STDIN_FILENO, TCSANOW, &settings);
    free(self->data_path);
    free(self->log_path);
    free(self->program);
    return status;
}

int command_demo(int argc, char **argv) {
    static const int signals[] = {SIGCHLD, SIGINT, SIGQUIT, SIGTERM, SIGHUP, SIGPIPE};
    if (argc > 1)
        return report_usage(usage, !strcmp(argv[1], "--help") || !strcmp(argv[1], "-h"));
    demo self = {0};
    unsetenv(TP360_KEY_VARIABLE); // Its own service has no keys.
    signal(SIGCHLD, SIG_DFL);
    sigemptyset(&self.awaited);
    for (size_t at = 0; at < COUNT_OF(signals); at++)
        sigaddset(&self.awaited, signals[at]);
    sigprocmask(SIG_BLOCK, &self.awaited, &self.original_mask);
    const char *parent = getenv("TMPDIR");
    self.folder = format_text("%s/tp360-demo-XXXXXX", parent && *parent ? parent : "/tmp");
    int status = EXIT_FAILURE;
    if (mkdtemp(self.folder))
        status = run_in_folder(&self);
    else
        fprintf(stderr, "tp360-res: cannot make %s: %s\n", self.folder, strerror(errno));
    free(self.folder);
    return status;
}
