#include "monitor/net/courier.h"

#include "emu360/base/memory.h"

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
    KEPT_PARCEL_BYTES = 32 << 10
};

struct courier {
    // The dispatcher's own.
    size_t count;
    bool is_released;

    atomic_bool has_set_out;
    pthread_mutex_t lock; // For the rest, while the parcels are released.
    size_t due_count;
    store_position needs;
    bulk_io writer;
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
    bulk_close(&self->writer);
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

bool courier_has_set_out(const courier *self) {
    return atomic_load(&self->has_set_out);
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
    atomic_store(&self->has_set_out, false);
    *parcels = self->parcels;
    return count;
}

// After a failure the dispatcher tries again, and deals with it.
static void send_parcels(courier *self) {
    socket_transfer writes[COURIER_PARCEL_LIMIT];
    parcel *sources[COURIER_PARCEL_LIMIT];
    size_t count = 0;
    for (parcel *due = self->parcels; due < self->parcels + self->due_count; due++)
        if (!due->is_recalled) {
            writes[count] =
                (socket_transfer){due->descriptor, due->contents.data, due->contents.length, 0};
            sources[count++] = due;
        }
    bulk_write(&self->writer, writes, count);
    while (count--)
        sources[count]->sent_bytes = writes[count].done;
    self->due_count = 0;
}

void courier_deliver(courier *self, store_position durable) {
    pthread_mutex_lock(&self->lock);
    if (self->due_count && durable >= self->needs) {
        atomic_store(&self->has_set_out, true);
        send_parcels(self);
    }
    pthread_mutex_unlock(&self->lock);
}
