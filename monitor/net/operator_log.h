// The service's log. Programs and clients cause its lines, so it is rate-limited, shows control
// characters as '?', and drops what a stalled reader will not take rather than wait for it.
#pragma once

#include <stdint.h>

typedef struct {
    int descriptor;
    int64_t second;
    unsigned lines_this_second;
    uint64_t dropped;
} operator_log;

void operator_log_write(operator_log *self, const char *text);
