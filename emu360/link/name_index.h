// A hash table from names of at most eight characters to numbers. A zeroed struct is empty.
#pragma once

#include <stddef.h>
#include <stdint.h>

#define NOT_FOUND UINT32_MAX

typedef struct {
    struct name_slot *slots;
    size_t capacity, count;
} name_index;

uint32_t name_index_find(const name_index *self, const char *name);
// Adds the name, or replaces its number.
void name_index_set(name_index *self, const char *name, uint32_t number);
void name_index_free(name_index *self);

// Copies a name, cut to eight characters, into a field of nine bytes.
void name_copy(char *field, const char *name);
