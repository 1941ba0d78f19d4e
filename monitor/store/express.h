// One durable write at a time that the kernel carries out by itself (Linux AIO). It spares a lone
// commit the wake-ups of the journal thread, but costs the caller more than waking that thread.
#pragma once

#include "monitor/store/worker.h"

#include <linux/aio_abi.h>

// A zeroed struct is ready for use.
typedef struct {
    aio_context_t context;
    bool busy, is_unusable;
    size_t length;
} express_lane;

// Never waits. If it returns true, the bell rings at the end, and the bytes must stay until then.
bool express_start(express_lane *self, doorbell *bell, int file, uint64_t offset,
                   const uint8_t *bytes, size_t length);
// Whether the write has ended. `*error` is then 0 if it is durable, or an errno value: EAGAIN if
// the kernel declined to begin it.
bool express_collect(express_lane *self, bool waits, int *error);
void express_close(express_lane *self); // It is not busy.
