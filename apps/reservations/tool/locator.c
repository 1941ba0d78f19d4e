#include "apps/reservations/tool/locator.h"

enum {
    LETTERS = 26,
    HALF_RANGE = LETTERS * LETTERS * LETTERS,
    ROUNDS = 8
};

// The two halves of a signed product, one over the other.
static uint32_t fold(uint32_t value, int32_t factor) {
    uint64_t product = (uint64_t)((int64_t)(int32_t)value * factor);
    return (uint32_t)(product >> 32 ^ product);
}

locator_text locator_of(uint32_t serial, const uint8_t secret[SECRET_BYTES]) {
    uint32_t left = serial % HALF_RANGE, right = serial / HALF_RANGE;
    for (const uint8_t *words = secret; words < secret + ROUNDS * sizeof(uint32_t);
         words += sizeof(uint32_t)) {
        uint32_t mixed = fold(right + load_be32(words), -1640531535);
        mixed = fold(mixed ^ load_be32(words + sizeof(uint32_t)), -2048144789);
        uint32_t half = (uint32_t)((uint64_t)(mixed >> 1) * 2 * HALF_RANGE >> 32);
        uint32_t next = (half + HALF_RANGE - left) % HALF_RANGE;
        left = right;
        right = next;
    }
    locator_text result = {0};
    uint32_t number = left * HALF_RANGE + right;
    for (size_t at = sizeof result.text - 1; at-- > 0; number /= LETTERS)
        result.text[at] = (char)('A' + number % LETTERS);
    return result;
}
