// The bounds of the on-line region that an installation can set.
#pragma once

#include <stddef.h>
#include <stdint.h>

// 0 stands for the default. limit_settings says what each one means.
typedef struct {
    uint32_t queued_requests, queued_kb, queue_wait_ms;
    uint32_t terminal_requests;
    uint32_t running_transactions;
    uint32_t terminals, terminal_idle_s;
    uint32_t batch_hold_ms;
    uint32_t slow_ms;
    uint32_t dumps_per_minute, dumps_kept;
} online_limits;

typedef struct {
    const char *key;
    size_t offset; // In online_limits.
    uint32_t least, most, usual;
    const char *meaning;
} limit_setting;

// For a configuration file. The last entry has no key.
extern const limit_setting limit_settings[];

void online_limits_fill_defaults(online_limits *self);
