#include "monitor/store/pages.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum {
    SMALL_PAGE_BYTES = 4096
};

void *pages_allocate(size_t size) {
    size_t alignment = size < HUGE_PAGE_BYTES ? SMALL_PAGE_BYTES : HUGE_PAGE_BYTES;
    void *memory;
    if (posix_memalign(&memory, alignment, size) != 0) {
        fputs("tp360: out of memory\n", stderr);
        abort();
    }
    if (alignment == HUGE_PAGE_BYTES)
        madvise(memory, size, MADV_HUGEPAGE);
    return memory;
}

void pages_touch(void *memory, size_t size) {
    for (size_t at = 0; at < size; at += SMALL_PAGE_BYTES)
        ((volatile char *)memory)[at] = 0;
}
