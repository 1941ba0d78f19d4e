#include "monitor/online/dumps.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "monitor/steps/abend_report.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    DUMP_LIMIT_BYTES = 64 << 10,
    SHOWN_MESSAGE_BYTES = 1024,
    UNWRITTEN_LIMIT = 16,
    SECONDS_PER_MINUTE = 60,
};

static const char suffix[] = ".dump";

struct dump_folder {
    online *region;
    char *path; // NULL if there are no dumps.
    uint64_t minute_end_ns;
    uint32_t taken_this_minute, unwritten_count;
};

typedef struct {
    dump_folder *folder;
    char *path;
    buffer text;
    int error;
} dump;

dump_folder *dump_folder_new(online *region) {
    dump_folder *self = allocate(sizeof *self);
    self->region = region;
    if (region->options.data_folder)
        self->path = format_text("%s/dumps", region->options.data_folder);
    return self;
}

void dump_folder_destroy(dump_folder *self) {
    free(self->path);
    free(self);
}

bool dump_folder_is_writing(const dump_folder *self) {
    return self->unwritten_count;
}

// ---- On the worker

static int is_dump(const struct dirent *entry) {
    const char *dot = strrchr(entry->d_name, '.');
    return dot && strcmp(dot, suffix) == 0;
}

// Names start with the time, so their order is that of age.
static void remove_oldest(int folder, uint32_t kept) {
    struct dirent **entries = NULL;
    int count = scandirat(folder, ".", &entries, is_dump, alphasort);
    for (int at = 0; at < count; at++) {
        if ((uint32_t)(count - at) > kept)
            unlinkat(folder, entries[at]->d_name, 0);
        free(entries[at]);
    }
    free(entries);
}

static void write_dump(void *context) {
    dump *self = context;
    mkdir(self->folder->path, 0700);
    int folder = open(self->folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        remove_oldest(folder, self->folder->region->options.limits.dumps_kept - 1);
        close(folder);
    }
    int file = open(self->path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    ssize_t written = file < 0 ? -1 : write(file, self->text.data, self->text.length);
    if (written != (ssize_t)self->text.length)
        self->error = written < 0 ? errno : ENOSPC;
    if (file >= 0)
        close(file);
}

// ---- On the dispatcher

static void finish_dump(void *context) {
    dump *self = context;
    self->folder->unwritten_count--;
    if (self->error) {
        failure line;
        failure_set(&line, "cannot write %s: %s", self->path, strerror(self->error));
        write_log(self->folder->region,
                  &(log_record){LEVEL_WARNING, "dump_failed", line.text, NULL, 0});
    }
    buffer_free(&self->text);
    free(self->path);
    free(self);
}

static bool may_take_another(dump_folder *self) {
    const online *region = self->region;
    if (region->now_ns >= self->minute_end_ns) {
        self->minute_end_ns = region->now_ns + SECONDS_PER_MINUTE * NS_PER_S;
        self->taken_this_minute = 0;
    }
    return self->path && self->unwritten_count < UNWRITTEN_LIMIT &&
           self->taken_this_minute < region->options.limits.dumps_per_minute;
}

static void describe_request(const transaction *failed, const char *time, buffer *out) {
    buffer_printf(out, "tp360 dump, format 1\n  Time         %s\n  Transaction  %s\n", time,
                  failed->code->type->code.text);
    if (has_terminal(failed)) {
        buffer_printf(out, "  Terminal     ");
        append_terminal_name(out, failed->terminal.key);
        buffer_printf(out, ", sequence %" PRIu64 "\n", failed->sequence);
    }
    byte_span message = buffer_span(&failed->input);
    if (message.length > SHOWN_MESSAGE_BYTES)
        message.length = SHOWN_MESSAGE_BYTES;
    buffer_printf(out, "  Message      %zu bytes: ", failed->input.length);
    append_guest_bytes(out, message);
    buffer_printf(out, "\n\n");
}

const char *dump_take(dump_folder *self, const transaction *owner, task *failed,
                      const task_end *end) {
    online *region = self->region;
    if (!may_take_another(self))
        return NULL;
    self->taken_this_minute++;
    self->unwritten_count++;
    char time[24], code[6];
    struct tm parts;
    strftime(time, sizeof time, "%Y%m%dT%H%M%SZ", gmtime_r(&(time_t){region->unix_time_s}, &parts));
    dump *taken = allocate(sizeof *taken);
    taken->folder = self;
    taken->path =
        format_text("%s/%s-%06" PRIu64 "-%s-%s%s", self->path, time, ++region->counts.dumps,
                    owner->code->type->code.text, abend_code_text(end->code, code), suffix);
    describe_request(owner, time, &taken->text);
    abend_report(failed, end, &taken->text);
    if (taken->text.length > DUMP_LIMIT_BYTES)
        taken->text.length = DUMP_LIMIT_BYTES;
    workers_submit(region->helpers, write_dump, finish_dump, taken);
    return taken->path;
}
