// A system that tp360 is measured against. Each stores four functions, in the file of its name:
//   book(terminal, sequence, flight, class, seats, surname, given, phone, ticketing, received)
//   add_flights(lines of "KEY DEPARTS ARRIVES SEATS")
//   audit(any text), which returns "bookings N discrepancies N"
//   probe(any text), which starts each connection
#pragma once

#include "bench/bookings/stream.h"
#include "tests/support/process.h"

#define PEER_SOURCE(name) (SOURCE_ROOT "/bench/bookings/" name)

typedef struct {
    const char *name;
    dialect speech;
    // Starts a server on 127.0.0.1, with its files in the scratch folder.
    process (*start)(const char *port);
    // May be NULL. Stores the functions, once the server accepts connections. False: not yet.
    bool (*install)(const char *port);
    int stop_signal;
    // Each connection commits one transaction at a time, so the best number must be searched for.
    bool needs_many_connections;
} peer;

extern const peer redis_peer, tarantool_peer, postgresql_peer;
