#pragma once

#include "emu360/base/memory.h"

enum {
    CACHE_LINE_BYTES = 64,
    HUGE_PAGE_BYTES = 2 << 20,
};

// GCC drops a call to a function that only prefetches, as having no effect. The asm prevents that.
static inline void prefetch_line(const void *address) {
    __builtin_prefetch(address);
    __asm__ volatile("");
}

// GCC's builtin asks for the line only to be read, unless it may assume a recent processor. Every
// x86-64 that lacks this instruction ignores it.
static inline void prefetch_line_to_write(const void *address) {
#ifdef __x86_64__
    __asm__ volatile("prefetchw (%0)" : : "r"(address));
#else
    prefetch_line(address);
#endif
}

// Page-aligned memory that is not zeroed; free() it. Large sizes get huge pages where the host has
// them, which saves a TLB miss on each random access.
NEVER_NULL void *pages_allocate(size_t size);
// Makes the kernel supply the pages now. Their contents mean nothing afterwards.
void pages_touch(void *memory, size_t size);
