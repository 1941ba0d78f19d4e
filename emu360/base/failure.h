// Why a call failed, in words for the user: what went wrong, where, and what to do next.
#pragma once

#include <stdbool.h>

typedef struct {
    char text[512];
} failure;

void failure_set(failure *why, const char *format, ...) __attribute__((cold, format(printf, 2, 3)));

// Sets the text and yields false: `return fail(why, "...")`.
#define fail(why, ...) (failure_set(why, __VA_ARGS__), false)
