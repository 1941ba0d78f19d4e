#include "monitor/online/outbox.h"

typedef struct {
    store_position needs;
    uint64_t arrival_ns;
    uint32_t timed_code, route_bytes, frame_bytes;
    bool is_entrusted;
} entry_header;

static size_t entry_bytes(size_t route_bytes, size_t frame_bytes) {
    size_t unit = _Alignof(entry_header);
    return (sizeof(entry_header) + route_bytes + frame_bytes + unit - 1) / unit * unit;
}

void outbox_add(outbox *self, const outbox_entry *entry) {
    size_t route_bytes = entry->route.length, frame_bytes = entry->frame.length;
    entry_header *header =
        (entry_header *)buffer_extend(&self->entries, entry_bytes(route_bytes, frame_bytes));
    header->needs = entry->needs;
    header->arrival_ns = entry->arrival_ns;
    header->timed_code = entry->timed_code;
    header->route_bytes = (uint32_t)route_bytes;
    header->frame_bytes = (uint32_t)frame_bytes;
    header->is_entrusted = false;
    if (route_bytes)
        memcpy(header + 1, entry->route.data, route_bytes);
    if (frame_bytes)
        memcpy((uint8_t *)(header + 1) + route_bytes, entry->frame.data, frame_bytes);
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
                            {route + header.route_bytes, header.frame_bytes},
                            header.is_entrusted};
    self->sent_bytes += entry_bytes(header.route_bytes, header.frame_bytes);
    return true;
}

bool outbox_offer(outbox *self,
                  bool (*entrust)(void *context, store_position needs, byte_span route,
                                  byte_span frame),
                  void *context) {
    bool any = false;
    for (size_t at = self->sent_bytes; at < self->entries.length;) {
        entry_header *header = (entry_header *)(self->entries.data + at);
        byte_span route = {(const uint8_t *)(header + 1), header->route_bytes};
        byte_span frame = {route.data + route.length, header->frame_bytes};
        header->is_entrusted = entrust(context, header->needs, route, frame);
        any |= header->is_entrusted;
        at += entry_bytes(route.length, frame.length);
    }
    return any;
}
