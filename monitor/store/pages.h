#pragma once

#include "emu360/base/memory.h"

enum {
    CACHE_LINE_BYTES = 64,
    HUGE_PAGE_BYTES = 2 << 20,
};

// Page-aligned memory that is not zeroed; free() it. Large sizes get huge pages where the host has
// them, which saves a TLB miss on each random access.
NEVER_NULL void *pages_allocate(size_t size);
