#include "monitor/store/express.h"

#include <assert.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

// Through the page cache, the kernel would do all the work before it returned.
static bool is_usable(express_lane *self, int file) {
    if (!self->context && !self->is_unusable)
        self->is_unusable =
            !(fcntl(file, F_GETFL) & O_DIRECT) || syscall(SYS_io_setup, 1, &self->context) != 0;
    return !self->is_unusable;
}

bool express_start(express_lane *self, doorbell *bell, int file, uint64_t offset,
                   const uint8_t *bytes, size_t length) {
    assert(!self->busy);
    if (!is_usable(self, file))
        return false;
    struct iocb request = {.aio_lio_opcode = IOCB_CMD_PWRITE,
                           .aio_rw_flags = RWF_DSYNC | RWF_NOWAIT,
                           .aio_fildes = (uint32_t)file,
                           .aio_buf = (uintptr_t)bytes,
                           .aio_nbytes = length,
                           .aio_offset = (int64_t)offset,
                           .aio_flags = IOCB_FLAG_RESFD,
                           .aio_resfd = (uint32_t)bell->descriptor};
    self->length = length;
    self->busy = syscall(SYS_io_submit, self->context, 1, (struct iocb *[]){&request}) == 1;
    if (self->busy)
        atomic_fetch_add(&bell->rung, 1); // The kernel rings, but keeps no count.
    else
        self->is_unusable = errno != EAGAIN;
    return self->busy;
}

bool express_collect(express_lane *self, bool waits, int *error) {
    if (!self->busy)
        return false;
    struct io_event end;
    long count;
    do
        count = syscall(SYS_io_getevents, self->context, (long)waits, 1L, &end, NULL);
    while (count < 0 && errno == EINTR);
    if (count == 0)
        return false;
    self->busy = false;
    *error = count < 0 ? errno : end.res < 0 ? (int)-end.res : 0;
    if (!*error && (size_t)end.res != self->length)
        *error = EIO;
    if (*error == EINVAL || *error == EOPNOTSUPP) { // Not a write for this file system.
        self->is_unusable = true;
        *error = EAGAIN;
    }
    return true;
}

void express_close(express_lane *self) {
    assert(!self->busy);
    if (self->context)
        syscall(SYS_io_destroy, self->context);
}
