// Keeps released control blocks of one size for reuse, newest first, so that the paths every
// transaction takes never call the host's allocator. Under ASan it keeps none, to hide no misuse.
#pragma once

#include "emu360/base/memory.h"

#include <stdlib.h>

typedef struct recycler {
    struct recycler *next;
} recycler;

// The contents are left over from the last use.
static inline void *recycler_take(recycler *self, size_t size) {
    recycler *item = self->next;
    if (!item)
        return allocate(size);
    self->next = item->next;
    return item;
}

static inline void recycler_give(recycler *self, void *memory) {
#ifdef __SANITIZE_ADDRESS__
    (void)self;
    free(memory);
#else
    recycler *item = memory;
    item->next = self->next;
    self->next = item;
#endif
}

static inline void recycler_empty(recycler *self) {
    while (self->next)
        free(recycler_take(self, 0));
}
