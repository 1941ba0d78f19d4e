#include "monitor/datasets/host_output.h"

#include "emu360/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static FILE *open_draft(host_output *self, mode_t mode) {
    self->final_path = realpath(self->path, NULL);
    if (!self->final_path || access(self->final_path, W_OK) != 0)
        return NULL;
    char *draft = format_text("%s.XXXXXX", self->final_path);
    int descriptor = mkostemp(draft, O_CLOEXEC);
    if (descriptor < 0) {
        free(draft);
        return NULL;
    }
    self->draft_path = draft;
    fchmod(descriptor, mode & ACCESSPERMS);
    return fdopen(descriptor, "w+");
}

static bool last_line_is_open(const char *path, off_t size) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    char last = '\n';
    bool got = pread(descriptor, &last, 1, size - 1) == 1;
    close(descriptor);
    return got && last != '\n' && last != '\r';
}

static void release(host_output *self) {
    if (self->stream)
        fclose(self->stream);
    if (self->draft_path)
        unlink(self->draft_path);
    free(self->draft_path);
    free(self->final_path);
    *self = (host_output){0};
}

bool host_output_open(host_output *self, const char *path, output_manner manner, bool text,
                      failure *why) {
    *self = (host_output){.path = path};
    struct stat status;
    bool regular = stat(path, &status) == 0 && S_ISREG(status.st_mode);
    if (manner == OUTPUT_REPLACE && regular)
        self->stream = open_draft(self, status.st_mode);
    else
        self->stream = fopen(path, manner == OUTPUT_APPEND ? "ae" : "we");
    if (!self->stream) {
        failure_set(why, "cannot write %s: %s", path, strerror(errno));
        release(self);
        return false;
    }
    if (manner == OUTPUT_APPEND && text && regular && last_line_is_open(path, status.st_size))
        fputc('\n', self->stream);
    return true;
}

bool host_output_close(host_output *self, failure *why) {
    if (self->abandoned && self->draft_path) {
        release(self);
        return true;
    }
    errno = 0;
    bool good = fflush(self->stream) == 0 && !ferror(self->stream);
    if (good && self->draft_path)
        good = fsync(fileno(self->stream)) == 0 && rename(self->draft_path, self->final_path) == 0;
    if (good) {
        free(self->draft_path);
        self->draft_path = NULL;
        good = fclose(self->stream) == 0;
        self->stream = NULL;
    }
    if (!good)
        failure_set(why, "cannot write %s: %s", self->path, strerror(errno ? errno : EIO));
    release(self);
    return good;
}
