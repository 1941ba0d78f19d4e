// Replies that wait, in order, for the journal to become durable.
#pragma once

#include "emu360/base/buffer.h"
#include "monitor/store/store.h"

typedef struct {
    store_position needs;
    uint64_t arrival_ns;
    uint32_t timed_code; // The transaction code's index and 1; 0 if the request did not run.
    byte_span route, frame;
    bool is_entrusted; // Someone else sends it.
} outbox_entry;

typedef struct {
    buffer entries;
    size_t sent_bytes;
} outbox;

// Positions never fall from one call to the next.
void outbox_add(outbox *self, const outbox_entry *entry);
// The oldest entry, if it is durable. It is valid until the next call.
bool outbox_take(outbox *self, store_position durable, outbox_entry *entry);
// Offers every entry, oldest first, and marks those that are taken. Returns whether any is.
bool outbox_offer(outbox *self,
                  bool (*entrust)(void *context, store_position needs, byte_span route,
                                  byte_span frame),
                  void *context);

static inline size_t outbox_bytes(const outbox *self) {
    return self->entries.length - self->sent_bytes;
}
