#include "monitor/online/outbox.h"

typedef struct {
    store_position needs;
    uint64_t arrival_ns;
    uint32_t timed_code, route_bytes, frame_bytes;
} entry_header;

void outbox_add(outbox *self, const outbox_entry *entry) {
    entry_header header = {entry->needs, entry->arrival_ns, entry->timed_code,
                           (uint32_t)entry->route.length, (uint32_t)entry->frame.length};
    buffer_append(&self->entries, &header, sizeof header);
    buffer_append(&self->entries, entry->route.data, entry->route.length);
    buffer_append(&self->entries, entry->frame.data, entry->frame.length);
}

static void drop_sent_entries(outbox *self) {
    size_t waiting = outbox_bytes(self);
    if (self->sent_bytes > waiting) {
        memmove(self->entries.data, self->entries.data + self->sent_bytes, waiting);
        self->entries.length = waiting;
        self->sent_bytes = 0;
    }
}

bool outbox_take(outbox *self, store_position durable, outbox_entry *entry) {
    entry_header header = {0};
    if (outbox_bytes(self))
        memcpy(&header, self->entries.data + self->sent_bytes, sizeof header);
    if (!outbox_bytes(self) || header.needs > durable) {
        drop_sent_entries(self);
        return false;
    }
    const uint8_t *route = self->entries.data + self->sent_bytes + sizeof header;
    *entry = (outbox_entry){header.needs,
                            header.arrival_ns,
                            header.timed_code,
                            {route, header.route_bytes},
                            {route + header.route_bytes, header.frame_bytes}};
    self->sent_bytes += sizeof header + header.route_bytes + header.frame_bytes;
    return true;
}
