// The tables' memory, in chunks that pass from one generation to the next. The first touch of a
// chunk takes milliseconds, so a thread prepares them ahead of need.
#pragma once

#include "monitor/store/pages.h"
#include "monitor/store/worker.h"

enum {
    CHUNK_BYTES = HUGE_PAGE_BYTES
};

// A zeroed struct is an empty pool with no thread.
typedef struct {
    uint8_t **spares;
    size_t spare_count, spare_capacity;
    size_t owned_bytes; // Spare, taken or being prepared.
    worker preparer;
    uint8_t *prepared;
} chunk_pool;

// `thread` has the bell, the device and the niceness.
bool chunk_pool_open(chunk_pool *self, worker thread, failure *why);
void chunk_pool_close(chunk_pool *self); // After every chunk has been given back.

NEVER_NULL uint8_t *chunk_take(chunk_pool *self);
void chunk_give(chunk_pool *self, uint8_t *chunk);

// Grows the pool towards this size, a chunk at a time. The bell rings for the next call.
void chunk_pool_grow(chunk_pool *self, size_t wanted_bytes);
