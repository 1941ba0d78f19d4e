// As in ZeroMQ, an identity that starts with a zero byte is not the peer's own choice. Here the
// descriptor and the connection's number follow.
#include "monitor/net/peers.h"

#include "emu360/base/memory.h"

#include <stdlib.h>
#include <sys/socket.h>

enum {
    DESCRIPTOR_AT = 1,
    NUMBER_AT = 5,
    GIVEN_IDENTITY_BYTES = 13
};

void peer_table_init(peer_table *self) {
    *self = (peer_table){0};
    key_table_init(&self->by_name);
}

void peer_table_free(peer_table *self) {
    for (size_t at = 0; at < self->capacity; at++)
        if (self->by_descriptor[at])
            peer_remove(self, self->by_descriptor[at]);
    free(self->by_descriptor);
    key_table_free(&self->by_name);
}

peer *peer_add(peer_table *self, int descriptor) {
    size_t filled = self->capacity;
    self->by_descriptor =
        grow_array(self->by_descriptor, &self->capacity, (size_t)descriptor + 1, sizeof(peer *));
    while (filled < self->capacity)
        self->by_descriptor[filled++] = NULL;
    peer *added = allocate(sizeof *added);
    added->wire.descriptor = descriptor;
    added->number = ++self->last_number;
    return self->by_descriptor[descriptor] = added;
}

static void take_name_from(peer_table *self, peer *owner) {
    if (owner->name.key.length)
        key_table_remove(&self->by_name, &owner->name);
    owner->name = (key_node){0};
}

void peer_remove(peer_table *self, peer *gone) {
    take_name_from(self, gone);
    self->by_descriptor[gone->wire.descriptor] = NULL;
    stream_close(&gone->wire);
    free(gone);
}

void peer_identify(peer_table *self, peer *known, byte_span name) {
    route_builder *route = &known->session.route;
    if (!name.length || !name.data[0]) {
        uint8_t given[GIVEN_IDENTITY_BYTES] = {0};
        store_be32(given + DESCRIPTOR_AT, (uint32_t)known->wire.descriptor);
        store_be64(given + NUMBER_AT, known->number);
        route_begin(route, (byte_span){given, sizeof given});
        return;
    }
    peer *former = peer_find(self, name);
    if (former) {
        take_name_from(self, former);
        shutdown(former->wire.descriptor, SHUT_RDWR);
    }
    route_begin(route, name);
    known->name = (key_node){.key = route_identity(route_so_far(route)),
                             .hash = key_table_hash(&self->by_name, name)};
    key_table_add(&self->by_name, &known->name);
}

peer *peer_at(const peer_table *self, size_t descriptor) {
    return descriptor < self->capacity ? self->by_descriptor[descriptor] : NULL;
}

peer *peer_find(const peer_table *self, byte_span identity) {
    if (identity.data[0])
        return (peer *)key_table_find(&self->by_name, identity,
                                      key_table_hash(&self->by_name, identity));
    peer *found = peer_at(self, load_be32(identity.data + DESCRIPTOR_AT));
    return found && found->number == load_be64(identity.data + NUMBER_AT) ? found : NULL;
}
