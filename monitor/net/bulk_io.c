#include "monitor/net/bulk_io.h"

#include <assert.h>
#include <errno.h>
#include <stdint.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool is_usable(bulk_io *self) {
    if (!self->context && !self->is_unusable)
        self->is_unusable = syscall(SYS_io_setup, BULK_LIMIT, &self->context) != 0;
    return !self->is_unusable;
}

static void collect(bulk_io *self, socket_transfer *transfers, long awaited) {
    struct io_event ends[BULK_LIMIT];
    while (awaited > 0) {
        long count = syscall(SYS_io_getevents, self->context, awaited, awaited, ends, NULL);
        assert(count >= 0 || errno == EINTR);
        for (; count > 0; count--, awaited--) {
            const struct io_event *end = &ends[count - 1];
            transfers[end->data].done = end->res > 0 ? (size_t)end->res : 0;
        }
    }
}

// Returns how many of the first transfers it has made.
static size_t submit(bulk_io *self, uint16_t operation, socket_transfer *transfers, size_t count) {
    struct iocb requests[BULK_LIMIT], *list[BULK_LIMIT];
    for (size_t at = 0; at < count; at++) {
        requests[at] = (struct iocb){.aio_data = at,
                                     .aio_lio_opcode = operation,
                                     .aio_fildes = (uint32_t)transfers[at].descriptor,
                                     .aio_buf = (uintptr_t)transfers[at].bytes,
                                     .aio_nbytes = transfers[at].length};
        list[at] = &requests[at];
    }
    long taken = syscall(SYS_io_submit, self->context, count, list);
    if (taken < 0) {
        self->is_unusable = errno != EAGAIN;
        return 0;
    }
    collect(self, transfers, taken);
    return (size_t)taken;
}

static void transfer_all(bulk_io *self, uint16_t operation, socket_transfer *transfers,
                         size_t count) {
    assert(count <= BULK_LIMIT);
    size_t made =
        count >= BULK_LEAST && is_usable(self) ? submit(self, operation, transfers, count) : 0;
    for (socket_transfer *next = transfers + made; next < transfers + count; next++) {
        ssize_t length = operation == IOCB_CMD_PREAD
                             ? recv(next->descriptor, next->bytes, next->length, 0)
                             : send(next->descriptor, next->bytes, next->length, MSG_NOSIGNAL);
        next->done = length > 0 ? (size_t)length : 0;
    }
}

void bulk_read(bulk_io *self, socket_transfer *transfers, size_t count) {
    transfer_all(self, IOCB_CMD_PREAD, transfers, count);
}

void bulk_write(bulk_io *self, socket_transfer *transfers, size_t count) {
    transfer_all(self, IOCB_CMD_PWRITE, transfers, count);
}

void bulk_close(bulk_io *self) {
    if (self->context)
        syscall(SYS_io_destroy, self->context);
}
