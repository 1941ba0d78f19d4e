// Ranges in an array of bits: the maps of blocks and of doublewords.
#pragma once

#include <stdbool.h>
#include <stdint.h>

static inline bool bit_is_set(const uint64_t *words, uint32_t index) {
    return words[index / 64] >> index % 64 & 1;
}

static inline void bits_assign(uint64_t *words, uint32_t first, uint32_t count, bool value) {
    if (count == 0)
        return;
    uint32_t last = first + count - 1;
    uint64_t *word = &words[first / 64], mask = UINT64_MAX << first % 64;
    for (; word < &words[last / 64]; word++, mask = UINT64_MAX)
        *word = value ? *word | mask : *word & ~mask;
    mask &= UINT64_MAX >> (63 - last % 64);
    *word = value ? *word | mask : *word & ~mask;
}

// The first bit from `from` that has the value, or `end` if there is none before that.
static inline uint32_t bits_find(const uint64_t *words, uint32_t from, uint32_t end, bool value) {
    while (from < end) {
        uint64_t word = (value ? words[from / 64] : ~words[from / 64]) >> from % 64;
        if (word) {
            from += (uint32_t)__builtin_ctzll(word);
            break;
        }
        from = (from | 63) + 1;
    }
    return from < end ? from : end;
}

static inline bool bits_all(const uint64_t *words, uint32_t first, uint32_t count, bool value) {
    return bits_find(words, first, first + count, !value) == first + count;
}

// The first of `count` bits in a row that have the value, or `end`.
static inline uint32_t bits_find_run(const uint64_t *words, uint32_t from, uint32_t end,
                                     uint32_t count, bool value) {
    for (;;) {
        uint32_t start = bits_find(words, from, end, value);
        if (count > end - start)
            return end;
        from = bits_find(words, start + 1, start + count, !value);
        if (from == start + count)
            return start;
    }
}
