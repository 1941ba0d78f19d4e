#include "monitor/net/courier.h"

#include "emu360/base/memory.h"

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/socket.h>

enum {
    KEPT_PARCEL_BYTES = 32 << 10
};

struct courier {
    // The dispatcher's own.
    size_t count;
    bool is_released;

    pthread_mutex_t lock; // For the rest, while the parcels are released.
    size_t due_count;
    store_position needs;
    parcel parcels[COURIER_PARCEL_LIMIT];
};

courier *courier_new(void) {
    courier *self = allocate(sizeof *self);
    pthread_mutex_init(&self->lock, NULL);
    return self;
}

void courier_destroy(courier *self) {
    for (size_t at = 0; at < COURIER_PARCEL_LIMIT; at++)
        buffer_free(&self->parcels[at].contents);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

parcel *courier_open_parcel(courier *self, int descriptor) {
    assert(!self->is_released);
    if (self->count == COURIER_PARCEL_LIMIT)
        return NULL;
    parcel *opened = &self->parcels[self->count++];
    if (opened->contents.capacity > KEPT_PARCEL_BYTES)
        buffer_free(&opened->contents);
    opened->contents.length = 0;
    *opened = (parcel){.descriptor = descriptor, .contents = opened->contents};
    return opened;
}

void courier_release(courier *self, store_position needs) {
    if (!self->count || self->is_released)
        return;
    self->is_released = true;
    pthread_mutex_lock(&self->lock);
    self->due_count = self->count;
    self->needs = needs;
    pthread_mutex_unlock(&self->lock);
}

void courier_recall(courier *self, parcel *wanted) {
    pthread_mutex_lock(&self->lock);
    wanted->is_recalled = true;
    pthread_mutex_unlock(&self->lock);
}

size_t courier_end_round(courier *self, store_position durable, parcel **parcels) {
    if (!self->is_released || durable < self->needs)
        return 0;
    pthread_mutex_lock(&self->lock);
    self->due_count = 0;
    pthread_mutex_unlock(&self->lock);
    size_t count = self->count;
    self->count = 0;
    self->is_released = false;
    *parcels = self->parcels;
    return count;
}

// After a failure the dispatcher tries again, and deals with it.
static void send_parcel(parcel *due) {
    ssize_t sent = send(due->descriptor, due->contents.data, due->contents.length,
                        MSG_NOSIGNAL | MSG_DONTWAIT);
    if (sent > 0)
        due->sent_bytes = (size_t)sent;
}

void courier_deliver(courier *self, store_position durable) {
    pthread_mutex_lock(&self->lock);
    if (durable >= self->needs) {
        for (size_t at = 0; at < self->due_count; at++)
            if (!self->parcels[at].is_recalled)
                send_parcel(&self->parcels[at]);
        self->due_count = 0;
    }
    pthread_mutex_unlock(&self->lock);
}
