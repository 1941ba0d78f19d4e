#include "monitor/datasets/host_files.h"

#include "emu360/base/clock.h"
#include "emu360/base/memory.h"
#include "emu360/base/paths.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    COPY_BYTES = 1 << 20,
    DRAFT_LIFE_S = 24 * 60 * 60,
};

#define DRAFT_PREFIX ".draft-"

bool host_read_at(int descriptor, uint64_t offset, uint8_t *to, size_t length) {
    for (size_t done = 0; done < length;) {
        ssize_t got = pread(descriptor, to + done, length - done, (off_t)(offset + done));
        if (!got)
            errno = ENODATA;
        if (got <= 0 && errno != EINTR)
            return false;
        done += got > 0 ? (size_t)got : 0;
    }
    return true;
}

bool host_write_at(int descriptor, uint64_t offset, byte_span bytes) {
    for (size_t done = 0; done < bytes.length;) {
        ssize_t put =
            pwrite(descriptor, bytes.data + done, bytes.length - done, (off_t)(offset + done));
        if (put < 0 && errno != EINTR)
            return false;
        done += put > 0 ? (size_t)put : 0;
    }
    return true;
}

bool host_copy_bytes(int from, int to, uint64_t length, const atomic_bool *cancelled) {
    uint8_t *bytes = allocate(COPY_BYTES);
    bool good = true;
    for (uint64_t done = 0; good && done < length; done += COPY_BYTES) {
        size_t count = length - done < COPY_BYTES ? (size_t)(length - done) : COPY_BYTES;
        errno = ECANCELED;
        good = !(done && cancelled && *cancelled) && host_read_at(from, done, bytes, count) &&
               host_write_at(to, done, (byte_span){bytes, count});
    }
    free(bytes);
    return good;
}

// Closes a descriptor, if it is one, and passes on the result of the work on it.
static bool close_after(int descriptor, bool good) {
    int error = errno;
    if (descriptor >= 0)
        close(descriptor);
    errno = error;
    return good;
}

static bool sync_one(const char *path) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    return close_after(descriptor, descriptor >= 0 && fsync(descriptor) == 0);
}

static bool sync_file(const char *path, const char *unused) {
    (void)unused;
    return sync_one(path);
}

static bool copy_file(const char *from, const char *to) {
    struct stat status;
    int source = open(from, O_RDONLY | O_CLOEXEC | O_NOFOLLOW);
    int target = source < 0 ? -1 : open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    bool good = target >= 0 && fstat(source, &status) == 0 &&
                host_copy_bytes(source, target, (uint64_t)status.st_size, NULL);
    return close_after(source, close_after(target, good));
}

// Acts on each file of a folder, and on the file of that name in the `other` folder.
static bool for_each_file(const char *path, const char *other,
                          bool (*action)(const char *path, const char *other)) {
    DIR *folder = opendir(path);
    bool good = folder;
    for (const struct dirent *entry; good && (entry = readdir(folder));) {
        char *file = format_text("%s/%s", path, entry->d_name);
        char *other_file = format_text("%s/%s", other, entry->d_name);
        good = *entry->d_name == '.' || action(file, other_file);
        free(file);
        free(other_file);
    }
    int error = errno;
    if (folder)
        closedir(folder);
    errno = error;
    return good;
}

static bool is_folder(const char *path) {
    struct stat status;
    return lstat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool host_sync(const char *path) {
    return (!is_folder(path) || for_each_file(path, "", sync_file)) && sync_one(path);
}

bool host_sync_name(const char *path) {
    char *copy = copy_text(path);
    bool good = sync_one(dirname(copy));
    free(copy);
    return good;
}

char *host_hidden_path(const char *path) {
    char *copy = copy_text(path);
    char *hidden =
        format_text("%s/" DRAFT_PREFIX "%d-%" PRIu64, dirname(copy), gettid(), monotonic_ns());
    free(copy);
    return hidden;
}

void host_remove_old_drafts(const char *path) {
    DIR *folder = opendir(path);
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        if (strncmp(entry->d_name, DRAFT_PREFIX, strlen(DRAFT_PREFIX)) != 0)
            continue;
        char *draft = format_text("%s/%s", path, entry->d_name);
        struct stat status;
        if (lstat(draft, &status) == 0 && time(NULL) - status.st_mtime > DRAFT_LIFE_S)
            remove_folder(draft);
        free(draft);
    }
    if (folder)
        closedir(folder);
}

static bool rename_whole(const char *from, const char *to, bool replace) {
    if (replace)
        return rename(from, to) == 0;
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return true;
    if (errno != EINVAL && errno != ENOSYS) // Some file systems lack the flag.
        return false;
    bool exists = access(to, F_OK) == 0;
    errno = EEXIST;
    return !exists && rename(from, to) == 0;
}

static bool move_by_copying(const char *from, const char *to, bool replace) {
    char *draft = host_hidden_path(to);
    bool good = is_folder(from) ? mkdir(draft, 0777) == 0 && for_each_file(from, draft, copy_file)
                                : copy_file(from, draft);
    good = good && host_sync(draft) && rename_whole(draft, to, replace);
    int error = errno;
    remove_folder(good ? from : draft);
    free(draft);
    errno = error;
    return good;
}

bool host_move(const char *from, const char *to, bool replace, bool durable) {
    return (rename_whole(from, to, replace) ||
            (errno == EXDEV && move_by_copying(from, to, replace))) &&
           (!durable || host_sync_name(to));
}

bool host_remove(const char *path) {
    if (!is_folder(path))
        return unlink(path) == 0;
    char *hidden = host_hidden_path(path);
    bool good = rename(path, hidden) == 0;
    if (good)
        remove_folder(hidden);
    free(hidden);
    return good;
}
