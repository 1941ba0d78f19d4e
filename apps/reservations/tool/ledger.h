// Two lists of entries that should be the same: what bookings imply, and what a file has.
#pragma once

#include "emu360/base/buffer.h"

typedef struct {
    size_t entry_bytes;
    buffer implied, filed; // The file's are in order.
} ledger;

typedef enum {
    ENTRY_LACKING,
    ENTRY_STRAY,
    ENTRY_IMPLIED_TWICE
} ledger_fault;

void ledger_compare(ledger *self, void (*report)(void *context, ledger_fault, const uint8_t *entry),
                    void *context);
void ledger_free(ledger *self);
