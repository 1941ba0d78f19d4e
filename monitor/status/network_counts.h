#pragma once

#include <stdint.h>

// From the start of the service.
typedef struct {
    uint64_t http_requests; // That reached the dispatcher.
    uint64_t replies_dropped;
    uint64_t revoked_requests;
} network_counts;
