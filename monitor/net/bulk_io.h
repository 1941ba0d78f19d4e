// Reads or writes many sockets in one system call, through the kernel's AIO, which does the work on
// the spot for sockets that do not block. That halves the cost of a short transfer. Where AIO is
// not to be had, each gets a call of its own.
#pragma once

#include <linux/aio_abi.h>
#include <stdbool.h>
#include <stddef.h>

enum {
    BULK_LIMIT = 64,
    BULK_LEAST = 4, // Fewer are as quick one by one.
};

typedef struct {
    int descriptor;
    void *bytes;
    size_t length;
    size_t done; // The result: 0 if the socket is not ready, has ended or has failed.
} socket_transfer;

// For one thread at a time. A zeroed struct is ready for use.
typedef struct {
    aio_context_t context;
    bool is_unusable;
} bulk_io;

void bulk_read(bulk_io *self, socket_transfer *transfers, size_t count);
// It may raise SIGPIPE on the calling thread.
void bulk_write(bulk_io *self, socket_transfer *transfers, size_t count);
void bulk_close(bulk_io *self);
