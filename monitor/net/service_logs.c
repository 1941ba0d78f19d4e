#include "monitor/net/service_logs.h"

#include "emu360/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    AUDIT_FORMAT = 1
};

void service_logs_open(service_logs *self, const log_options *options) {
    self->general =
        event_log_new(&(event_log_options){.descriptor = STDERR_FILENO,
                                           .json = options->json,
                                           .least_level = options->least_level,
                                           .lines_per_second = options->lines_per_second});
}

bool service_logs_open_audit(service_logs *self, const char *data_folder, failure *why) {
    char *path = format_text("%s/audit.log", data_folder);
    int file = open(path, O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (file < 0)
        failure_set(why, "cannot open %s: %s", path, strerror(errno));
    free(path);
    if (file < 0)
        return false;
    // A crash may have cut the last line short. If the disk is full, later lines are counted lost.
    char last = '\n';
    if (pread(file, &last, 1, lseek(file, 0, SEEK_END) - 1) == 1 && last != '\n' &&
        write(file, "\n", 1) != 1)
        event_log_print(self->general, LEVEL_ERROR, "audit", "cannot write to audit.log");
    self->audit_descriptor = file;
    self->audit =
        event_log_new(&(event_log_options){.descriptor = file, .json = true, .synced = true});
    log_field format = {.name = "format", .number = AUDIT_FORMAT};
    event_log_write(self->audit,
                    &(log_record){LEVEL_INFO, "start", "the service is starting", &format, 1});
    return true;
}

void service_logs_close(service_logs *self) {
    if (self->audit) {
        event_log_destroy(self->audit);
        close(self->audit_descriptor);
    }
    event_log_destroy(self->general);
}

void service_logs_write(const service_logs *self, const log_record *record) {
    if (strcmp(record->event, "command") == 0 || strcmp(record->event, "submit") == 0)
        event_log_write(self->audit, record);
    event_log_write(self->general, record);
}
