// Takes a group's replies to their connections from the thread that syncs the group, as soon as it
// has. The dispatcher is spared the writes. And Linux wakes a local client on the writer's core,
// where it now finds a thread that is about to sleep, not the busiest one.
//
// A round is: open and fill parcels, release them, and end it once they are durable.
// The dispatcher makes every call but courier_deliver.
#pragma once

#include "emu360/base/buffer.h"
#include "monitor/net/bulk_io.h"
#include "monitor/store/store.h"

enum {
    COURIER_PARCEL_LIMIT = BULK_LIMIT,
};

typedef struct {
    int descriptor;
    buffer contents;
    size_t sent_bytes; // To be read only after a recall, or when the round is over.
    bool is_recalled;
} parcel;

typedef struct courier courier;

courier *courier_new(void);
// After the last courier_deliver.
void courier_destroy(courier *self);

// For a connection with nothing else to write, until the parcel is recalled or the round ends.
// NULL at the limit.
parcel *courier_open_parcel(courier *self, int descriptor);
// The parcels may leave once `needs` is durable. It does nothing unless some have been opened.
void courier_release(courier *self, store_position needs);
// The courier does not touch the parcel or its connection again. It may wait for a delivery.
void courier_recall(courier *self, parcel *wanted);
// Whether any of this round's parcels may have arrived.
bool courier_has_set_out(const courier *self);
// If `durable` ends the round, returns how many parcels it had, and otherwise 0. They are valid
// until the next is opened; what they have not sent is for the caller to send.
size_t courier_end_round(courier *self, store_position durable, parcel **parcels);

// From any thread that blocks SIGPIPE. It never waits for a connection.
void courier_deliver(courier *self, store_position durable);
