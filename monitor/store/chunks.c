#include "monitor/store/chunks.h"

#include <stdlib.h>

static void prepare(void *context) {
    chunk_pool *self = context;
    self->prepared = pages_allocate(CHUNK_BYTES);
    pages_touch(self->prepared, CHUNK_BYTES);
}

bool chunk_pool_open(chunk_pool *self, worker thread, failure *why) {
    self->preparer = thread;
    self->preparer.name = "memory";
    self->preparer.job = prepare;
    self->preparer.context = self;
    return worker_open(&self->preparer, why);
}

void chunk_pool_close(chunk_pool *self) {
    if (self->preparer.busy) {
        worker_wait(&self->preparer);
        free(self->prepared);
    }
    worker_close(&self->preparer);
    for (size_t at = 0; at < self->spare_count; at++)
        free(self->spares[at]);
    free(self->spares);
}

uint8_t *chunk_take(chunk_pool *self) {
    if (self->spare_count)
        return self->spares[--self->spare_count];
    self->owned_bytes += CHUNK_BYTES;
    return pages_allocate(CHUNK_BYTES);
}

void chunk_give(chunk_pool *self, uint8_t *chunk) {
    self->spares = grow_array(self->spares, &self->spare_capacity, self->spare_count + 1,
                              sizeof *self->spares);
    self->spares[self->spare_count++] = chunk;
}

void chunk_pool_grow(chunk_pool *self, size_t wanted_bytes) {
    if (worker_collect(&self->preparer))
        chunk_give(self, self->prepared);
    if (self->preparer.busy || self->owned_bytes + CHUNK_BYTES > wanted_bytes)
        return;
    self->owned_bytes += CHUNK_BYTES;
    worker_start(&self->preparer, 0);
}
