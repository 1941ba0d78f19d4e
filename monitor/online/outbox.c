#include "monitor/online/outbox.h"

typedef struct {
    store_position needs;
    uint32_t route_bytes, frame_bytes;
} entry_header;

void outbox_add(outbox *self, store_position needs, byte_span route, byte_span frame) {
    entry_header header = {needs, (uint32_t)route.length, (uint32_t)frame.length};
    buffer_append(&self->entries, &header, sizeof header);
    buffer_append(&self->entries, route.data, route.length);
    buffer_append(&self->entries, frame.data, frame.length);
}

void outbox_release(outbox *self, store_position durable, reply_sender send, void *context) {
    while (outbox_bytes(self)) {
        entry_header header;
        const uint8_t *entry = self->entries.data + self->sent_bytes;
        memcpy(&header, entry, sizeof header);
        if (header.needs > durable)
            break;
        byte_span route = {entry + sizeof header, header.route_bytes};
        send(context, route, (byte_span){route.data + route.length, header.frame_bytes});
        self->sent_bytes += sizeof header + header.route_bytes + header.frame_bytes;
    }
    size_t waiting = outbox_bytes(self);
    if (self->sent_bytes > waiting) {
        memmove(self->entries.data, self->entries.data + self->sent_bytes, waiting);
        self->entries.length = waiting;
        self->sent_bytes = 0;
    }
}
