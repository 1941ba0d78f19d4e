#include "monitor/jobs/spool_files.h"

#include "emu360/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot(const char *verb, const char *folder, const char *name, failure *why) {
    return fail(why, "cannot %s %s/%s: %s", verb, folder, name, strerror(errno));
}

static int open_in(const char *folder, const char *name, int flags) {
    char *path = format_text("%s/%s", folder, name);
    int descriptor = open(path, flags | O_CLOEXEC, S_IRUSR | S_IWUSR), error = errno;
    free(path);
    errno = error;
    return descriptor;
}

FILE *spool_file_open(const char *folder, const char *name, const char *mode, failure *why) {
    int descriptor =
        open_in(folder, name, O_WRONLY | O_CREAT | (*mode == 'a' ? O_APPEND : O_TRUNC));
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, mode);
    if (!stream)
        cannot("write", folder, name, why);
    if (!stream && descriptor >= 0)
        close(descriptor);
    return stream;
}

bool spool_file_close(FILE *stream, const char *folder, const char *name, failure *why) {
    bool sound = !ferror(stream);
    return (fclose(stream) == 0 && sound) || cannot("write", folder, name, why);
}

static bool write_file(const char *folder, const char *name, const char *mode, byte_span bytes,
                       failure *why) {
    FILE *stream = spool_file_open(folder, name, mode, why);
    if (!stream)
        return false;
    if (bytes.length)
        fwrite(bytes.data, 1, bytes.length, stream);
    return spool_file_close(stream, folder, name, why);
}

bool spool_file_append(const char *folder, const char *name, byte_span bytes, failure *why) {
    return write_file(folder, name, "ae", bytes, why);
}

bool spool_file_sync(const char *folder, const char *name, failure *why) {
    int descriptor = open_in(folder, name, O_RDONLY);
    if (descriptor < 0)
        return errno == ENOENT || cannot("open", folder, name, why);
    bool synced = fsync(descriptor) == 0 || cannot("sync", folder, name, why);
    close(descriptor);
    return synced;
}

bool spool_file_publish_draft(const char *folder, const char *name, failure *why) {
    char *draft = format_text("%s/draft", folder), *path = format_text("%s/%s", folder, name);
    bool published = spool_file_sync(folder, "draft", why) &&
                     (rename(draft, path) == 0 || cannot("write", folder, name, why)) &&
                     spool_file_sync(folder, ".", why);
    free(draft);
    free(path);
    return published;
}

bool spool_file_replace(const char *folder, const char *name, byte_span bytes, failure *why) {
    return write_file(folder, "draft", "we", bytes, why) &&
           spool_file_publish_draft(folder, name, why);
}

void spool_file_remove(const char *folder, const char *name) {
    char *path = format_text("%s/%s", folder, name);
    unlink(path);
    free(path);
}

uint64_t spool_file_size(const char *folder, const char *name) {
    char *path = format_text("%s/%s", folder, name);
    struct stat status;
    uint64_t size = stat(path, &status) == 0 ? (uint64_t)status.st_size : 0;
    free(path);
    return size;
}

bool spool_file_read(const char *folder, const char *name, uint64_t offset, size_t most_bytes,
                     buffer *out, failure *why) {
    enum {
        PIECE_BYTES = 1 << 16
    };
    int descriptor = open_in(folder, name, O_RDONLY);
    if (descriptor < 0)
        return errno == ENOENT || cannot("read", folder, name, why);
    ssize_t count = 1;
    for (size_t done = 0; count > 0 && done < most_bytes; done += (size_t)count) {
        size_t wanted = most_bytes - done < PIECE_BYTES ? most_bytes - done : PIECE_BYTES;
        buffer_reserve(out, wanted);
        count = pread(descriptor, out->data + out->length, wanted, (off_t)(offset + done));
        out->length += count > 0 ? (size_t)count : 0;
    }
    bool read = count >= 0 || cannot("read", folder, name, why);
    close(descriptor);
    return read;
}
