// The host's disk. Journal files bypass the page cache where the file system allows: that saves a
// copy of every byte, and recovery cannot be misled by cached pages whose write had failed.
#include "monitor/store/disk.h"

#include "monitor/store/pages.h"

#include <errno.h>
#include <fcntl.h>
#include <lmdb.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static int host_open(disk *self, const char *path, disk_access access, int *file,
                     uint64_t *size_bytes) {
    (void)self;
    static const int flags[] = {[DISK_READ] = O_RDONLY,
                                [DISK_WATCH] = O_RDONLY,
                                [DISK_UPDATE] = O_RDWR,
                                [DISK_CREATE] = O_RDWR | O_CREAT | O_TRUNC};
    int opened = open(path, flags[access] | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (opened < 0)
        return errno;
    struct stat status;
    if (fstat(opened, &status) != 0) {
        int error = errno;
        close(opened);
        return error;
    }
    if (fcntl(opened, F_SETFL, O_DIRECT) != 0)
        posix_fadvise(opened, 0, 0, POSIX_FADV_DONTNEED);
    *file = opened;
    *size_bytes = (uint64_t)status.st_size;
    return 0;
}

static void host_close(disk *self, int file) {
    (void)self;
    close(file);
}

// Some file systems accept O_DIRECT and then refuse the transfer.
static bool may_try_again(int file, int error) {
    if (error == EINVAL && (fcntl(file, F_GETFL) & O_DIRECT))
        return fcntl(file, F_SETFL, 0) == 0;
    return error == EINTR;
}

// Reads into `in` if it is given, and otherwise writes `out`.
static int transfer(int file, uint64_t offset, uint8_t *in, const uint8_t *out, size_t length) {
    for (size_t done = 0; done < length;) {
        off_t at = (off_t)(offset + done);
        ssize_t moved = in ? pread(file, in + done, length - done, at)
                           : pwrite(file, out + done, length - done, at);
        int error = moved < 0 ? errno : EIO;
        if (moved > 0)
            done += (size_t)moved;
        else if (!may_try_again(file, error))
            return error;
    }
    return 0;
}

static int host_read(disk *self, int file, uint64_t offset, uint8_t *bytes, size_t length) {
    (void)self;
    return transfer(file, offset, bytes, NULL, length);
}

static int host_write(disk *self, int file, uint64_t offset, const uint8_t *bytes, size_t length) {
    (void)self;
    return transfer(file, offset, NULL, bytes, length);
}

static int host_sync(disk *self, int file) {
    (void)self;
    return fdatasync(file) == 0 ? 0 : errno;
}

static int host_sync_folder(disk *self, const char *path) {
    (void)self;
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return errno;
    int error = fsync(folder) == 0 ? 0 : errno;
    close(folder);
    return error;
}

static int host_commit(disk *self, MDB_txn *transaction) {
    (void)self;
    return mdb_txn_commit(transaction);
}

disk *host_disk(void) {
    static disk methods = {
        .open = host_open,
        .close = host_close,
        .read = host_read,
        .write = host_write,
        .sync = host_sync,
        .sync_folder = host_sync_folder,
        .commit = host_commit,
    };
    return &methods;
}

void block_buffer_reserve(block_buffer *self, size_t wanted_bytes, size_t kept_bytes) {
    if (wanted_bytes <= self->capacity)
        return;
    size_t capacity = self->capacity ? self->capacity : DISK_BLOCK_BYTES;
    while (capacity < wanted_bytes)
        capacity *= 2;
    uint8_t *data = pages_allocate(capacity);
    if (self->data)
        memcpy(data, self->data, kept_bytes);
    free(self->data);
    *self = (block_buffer){data, capacity};
}
