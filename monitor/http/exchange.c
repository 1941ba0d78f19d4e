#include "monitor/http/exchange.h"

#include <assert.h>
#include <sys/eventfd.h>

// The other thread empties the whole stack when it wakes, so only the first needs to ring.
static void push(errand *_Atomic *stack, errand *item, int bell) {
    errand *top = atomic_load(stack);
    do
        item->next = top;
    while (!atomic_compare_exchange_weak(stack, &top, item));
    if (!top)
        eventfd_write(bell, 1);
}

static errand *take_in_order(errand *_Atomic *stack) {
    errand *oldest = NULL;
    for (errand *item = atomic_exchange(stack, NULL), *next; item; item = next) {
        next = item->next;
        item->next = oldest;
        oldest = item;
    }
    return oldest;
}

void errand_post(exchange *self, errand *request) {
    push(&self->posted, request, self->dispatcher_bell);
}

errand *errand_collect(exchange *self) {
    return take_in_order(&self->answered);
}

errand *errand_take(exchange *self) {
    errand *oldest = take_in_order(&self->posted);
    for (errand *item = oldest; item; item = item->next) {
        while (self->taken[++self->last_serial % self->capacity]) {
        }
        self->taken[self->last_serial % self->capacity] = item;
        item->route[0] = 0;
        store_be64(item->route + 1, self->last_serial);
    }
    return oldest;
}

void errand_answer(exchange *self, byte_span route, byte_span frame) {
    errand **slot = &self->taken[load_be64(route.data + 1) % self->capacity], *item = *slot;
    assert(item && memcmp(item->route, route.data, sizeof item->route) == 0);
    *slot = NULL;
    item->frame.length = 0;
    buffer_append(&item->frame, frame.data, frame.length);
    push(&self->answered, item, self->gateway_bell);
}
