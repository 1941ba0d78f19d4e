#pragma once

#include "emu360/base/memory.h"

#include <assert.h>
#include <stdint.h>

// First in, first out; it holds each number at most once.
typedef struct {
    uint32_t *numbers;
    uint32_t capacity, first, count;
} number_queue;

static inline number_queue queue_new(uint32_t capacity) {
    return (number_queue){allocate(capacity * sizeof(uint32_t)), capacity, 0, 0};
}

static inline void queue_push(number_queue *self, uint32_t number) {
    assert(self->count < self->capacity);
    uint32_t at = self->first + self->count++;
    self->numbers[at < self->capacity ? at : at - self->capacity] = number;
}

static inline uint32_t queue_pop(number_queue *self) {
    uint32_t number = self->numbers[self->first];
    self->first = self->first + 1 < self->capacity ? self->first + 1 : 0;
    self->count--;
    return number;
}
