// The kernels: each is a program in kernels/ and the same algorithm in C, which checks its result.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *name; // Of the source file.
    uint32_t (*in_c)(uint32_t passes);
    uint32_t passes;
    bool is_integer;    // It counts towards the target against C.
    bool has_data_last; // Nothing that it changes lies before any of its code.
} kernel;

extern const kernel kernels[];
extern const size_t kernel_count;
