// Host memory. Every input has a size limit, so running out is not a user's error: these abort.
#pragma once

#include <stddef.h>

#define NEVER_NULL __attribute__((returns_nonnull, warn_unused_result))

// Zeroed memory. Release the results of all of these with free().
NEVER_NULL void *allocate(size_t size);
NEVER_NULL void *reallocate(void *memory, size_t size);
NEVER_NULL char *copy_text(const char *text);
NEVER_NULL char *format_text(const char *format, ...) __attribute__((format(printf, 1, 2)));

// Returns the array with room for `count` items, doubling `*capacity` as needed.
NEVER_NULL void *grow_array(void *items, size_t *capacity, size_t count, size_t item_size);
