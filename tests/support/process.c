#include "tests/support/process.h"

#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "emu360/base/paths.h"
#include "emu360/base/text.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    FINISH_LIMIT_S = 120,
    OUTPUT_LIMIT_BYTES = 1 << 28
};

static struct {
    char *folder;
    char **texts;
    size_t text_count, text_capacity;
    unsigned process_count;
} scratch;

static void require(bool condition, const char *what) {
    if (!condition) {
        perror(what);
        abort();
    }
}

static char *keep_until_exit(char *text) {
    scratch.texts =
        grow_array(scratch.texts, &scratch.text_capacity, scratch.text_count + 1, sizeof(char *));
    return scratch.texts[scratch.text_count++] = text;
}

static void remove_scratch(void) {
    remove_folder(scratch.folder);
}

const char *scratch_path(const char *name) {
    if (!scratch.folder) {
        const char *parent = getenv("TMPDIR");
        scratch.folder = format_text("%s/tp360-test-XXXXXX", parent ? parent : "/tmp");
        require(mkdtemp(scratch.folder), scratch.folder);
        atexit(remove_scratch);
    }
    return keep_until_exit(format_text("%s/%s", scratch.folder, name));
}

const char *scratch_file(const char *name, const char *text) {
    char *path = (char *)scratch_path(name);
    for (char *slash = path + strlen(scratch.folder); (slash = strchr(slash + 1, '/'));) {
        *slash = 0;
        mkdir(path, 0700);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    require(file && fputs(text, file) >= 0 && fclose(file) == 0, path);
    return path;
}

static const char *stream_file(const char *suffix, const char *text) {
    char name[32];
    snprintf(name, sizeof name, "process-%u.%s", scratch.process_count, suffix);
    return scratch_file(name, text);
}

static void redirect(int descriptor, const char *path, int mode) {
    int file = open(path, mode | O_CLOEXEC);
    require(file >= 0 && dup2(file, descriptor) >= 0, path);
}

process process_start(const char *const arguments[], const char *input) {
    scratch.process_count++;
    const char *in_path = stream_file("in", input ? input : "");
    process self = {.out_path = stream_file("out", ""), .err_path = stream_file("err", "")};
    self.id = fork();
    require(self.id >= 0, "fork");
    if (self.id == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        redirect(STDIN_FILENO, in_path, O_RDONLY);
        redirect(STDOUT_FILENO, self.out_path, O_WRONLY);
        redirect(STDERR_FILENO, self.err_path, O_WRONLY);
        execvp(arguments[0], (char *const *)arguments);
        perror(arguments[0]);
        _exit(127);
    }
    return self;
}

static char *read_stream(const char *path) {
    buffer text = {0};
    failure why;
    require(file_read(path, OUTPUT_LIMIT_BYTES, &text, &why), why.text);
    return keep_until_exit(buffer_text(&text));
}

char *process_output(const process *self) {
    return read_stream(self->out_path);
}

process_result process_finish(process *self, int signal_number) {
    if (signal_number)
        kill(self->id, signal_number);
    uint64_t deadline_ns = monotonic_ns() + FINISH_LIMIT_S * NS_PER_S;
    int status = 0;
    while (waitpid(self->id, &status, WNOHANG) == 0) {
        if (monotonic_ns() > deadline_ns)
            kill(self->id, SIGKILL);
        usleep(1000);
    }
    return (process_result){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                            read_stream(self->out_path), read_stream(self->err_path)};
}

process_result process_run(const char *const arguments[], const char *input) {
    process self = process_start(arguments, input);
    return process_finish(&self, 0);
}
