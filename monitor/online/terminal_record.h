// What the store keeps for a terminal. It is committed with each of the terminal's transactions.
#pragma once

#include "emu360/base/buffer.h"

#include <stdbool.h>

typedef struct {
    uint64_t sequence;
    uint64_t content_hash; // Of the code, the data and the binary flag.
    uint32_t last_used_s;  // Since 1970.
    byte_span work_area;
    byte_span reply_frame;
} terminal_record;

// Replaces the contents of `out`. The work area is stored less its trailing zeros.
void terminal_record_encode(const terminal_record *self, buffer *out);
// The spans point into `stored`.
bool terminal_record_decode(byte_span stored, terminal_record *self);
