// Replies that wait, in order, for the journal to become durable.
#pragma once

#include "emu360/base/buffer.h"
#include "monitor/store/store.h"

// `route` is whatever the network gave with the request.
typedef void (*reply_sender)(void *context, byte_span route, byte_span frame);

typedef struct {
    buffer entries;
    size_t sent_bytes;
} outbox;

// Positions never fall from one call to the next.
void outbox_add(outbox *self, store_position needs, byte_span route, byte_span frame);
void outbox_release(outbox *self, store_position durable, reply_sender send, void *context);

static inline size_t outbox_bytes(const outbox *self) {
    return self->entries.length - self->sent_bytes;
}
