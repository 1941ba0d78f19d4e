// The kernels: each is a program in kernels/ and the same algorithm in C, which checks its result.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *name; // Of the source file.
    uint32_t (*in_c)(uint32_t passes);
    uint32_t passes;
    bool is_integer; // The C does the same work, so its time is worth comparing.
} kernel;

extern const kernel kernels[];
extern const size_t kernel_count;
