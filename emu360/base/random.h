// A small seeded generator (SplitMix64) for workloads and tests. Not for secrets.
#pragma once

#include <stdint.h>

typedef struct {
    uint64_t state; // Set it to the seed.
} random_stream;

static inline uint64_t random_next(random_stream *self) {
    uint64_t mixed = self->state += UINT64_C(0x9E3779B97F4A7C15);
    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94D049BB133111EB);
    return mixed ^ mixed >> 31;
}

static inline uint32_t random_below(random_stream *self, uint32_t limit) {
    return (uint32_t)((random_next(self) >> 32) * limit >> 32);
}
