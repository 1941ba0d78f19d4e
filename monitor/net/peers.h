// The connections of the direct router, and how a route finds one.
#pragma once

#include "monitor/net/courier.h"
#include "monitor/net/stream.h"
#include "monitor/net/zmtp.h"
#include "monitor/online/key_table.h"

typedef struct peer {
    key_node name;   // It has a key while the peer owns a name of its own choice.
    uint64_t number; // No other connection has had it.
    stream wire;
    struct peer *next_to_hear;
    bool awaits_hearing;
    bool is_readable; // Since it was last read.
    bool awaits_flush;
    bool is_blocked;      // The kernel has not taken all its output.
    size_t counted_bytes; // Of output, in the router's total.
    parcel *entrusted;    // Until that is recalled, it has no other output.
    uint64_t greeting_deadline_ns;
    zmtp_session session;
} peer;

typedef struct {
    peer **by_descriptor;
    size_t capacity;
    key_table by_name;
    uint64_t last_number;
} peer_table;

void peer_table_init(peer_table *self);
// With all its peers.
void peer_table_free(peer_table *self);

// The peer owns the descriptor.
peer *peer_add(peer_table *self, int descriptor);
void peer_remove(peer_table *self, peer *gone);
// Begins its route. A name is taken from any peer that has it, and that one is cut off: so a client
// can come back before its old connection is seen to die.
void peer_identify(peer_table *self, peer *known, byte_span name);

// NULL if the peer has gone.
peer *peer_at(const peer_table *self, size_t descriptor);
peer *peer_find(const peer_table *self, byte_span identity);
