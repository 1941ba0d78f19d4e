// Workloads for the reservation system. Each copies what it needs of the list, which must not be
// empty. End one with its `destroy`.
#pragma once

#include "loadgen/driver.h"
#include "loadgen/flights.h"

// One whole booking in each message.
workload *book_mix_new(const flight_list *flights, uint64_t seed);

// Whole conversations, one entry in each message.
workload *agent_mix_new(const flight_list *flights, uint32_t terminals, uint64_t seed);
