// The reads and writes that a reservation system asks of the store, with nothing else around them.
#pragma once

#include "emu360/base/random.h"
#include "monitor/store/store.h"

typedef struct {
    store *subject;
    random_stream random;
    uint32_t flights, bookings;
} workload;

// Each of these ends the program if the store fails or gives a wrong answer.
void workload_open(workload *self, const char *folder);
void workload_close(workload *self);
void workload_settle(workload *self); // Waits until every commit is durable.

void workload_import(workload *self, uint32_t flights);
// Books in groups, with up to 512 not yet durable. Before each booking come `browses`
// availability displays of ten flights.
void workload_book(workload *self, uint32_t count, uint32_t browses);
