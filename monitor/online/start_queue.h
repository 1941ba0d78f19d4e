// The transactions that may start. Each peer has a queue of its own and the peers take turns, so
// one that floods waits behind itself. Of every limit a peer may use as much as it leaves free.
#pragma once

#include "monitor/online/region.h"

peer_load *peer_for(online *self, uint64_t peer_number);
// False if the peer has used its share of the limits, or its queue is slow.
bool peer_may_queue(const online *self, peer_load *peer);
// Whether a request that joined the peer's queue now would wait longer than queue_wait_ms.
bool peer_queue_is_slow(const online *self, const peer_load *peer);

// NULL if none may start now.
transaction *take_startable(online *self);
// A transaction has got its task, and has lost it.
void count_as_running(transaction *self);
void count_as_stopped(transaction *self);
// Whether take_startable is worth a call.
bool any_is_startable(const online *self);
