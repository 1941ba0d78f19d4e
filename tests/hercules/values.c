#include "tests/hercules/values.h"

uint32_t edge_word(random_stream *random) {
    uint32_t noise = (uint32_t)random_next(random);
    uint32_t sign = one_in(random, 2) ? 1 : -1U;
    switch (random_below(random, 5)) {
    case 0:
        return PICK(random, 0, 0, 1, 2, -1U, 0x7FFFFFFF, 0x80000000, 0x80000001, 0xFFFF, 0xFFFFFF);
    case 1:
        return sign * ((1U << noise % 32) + random_below(random, 3) - 1);
    case 2:
        return sign * (noise >> random_below(random, 32));
    case 3:
        return noise & PICK(random, 0xFF, 0xFF00FF00, 0x80808080, 0xFFFF0000);
    default:
        return noise;
    }
}

static uint64_t edge_fraction(random_stream *random) {
    const uint64_t all = (UINT64_C(1) << 56) - 1;
    uint64_t noise = random_next(random) & all;
    uint32_t shift = 4 * random_below(random, 14);
    switch (random_below(random, 8)) {
    case 0:
        return one_in(random, 2) ? 0 : all;
    case 1:
        return UINT64_C(1) << random_below(random, 56);
    case 2:
        return one_in(random, 2) ? all >> shift : all >> shift << shift;
    case 3:
        return noise >> shift;
    case 4:
        return noise >> shift << shift;
    default:
        return noise;
    }
}

uint64_t edge_floating(random_stream *random) {
    uint64_t characteristic = random_below(random, 128);
    if (!one_in(random, 3))
        characteristic = PICK(random, 0, 0, 13, 31, 63, 64, 95, 125, 125) + random_below(random, 3);
    uint64_t sign = random_below(random, 2);
    return sign << 63 | characteristic << 56 | edge_fraction(random);
}

uint64_t nearby_floating(random_stream *random, uint64_t other) {
    const uint64_t exponent_unit = UINT64_C(1) << 56;
    other ^= (uint64_t)random_below(random, 2) << 63;
    switch (random_below(random, 4)) {
    case 0:
        return other;
    case 1:
        return other ^ UINT64_C(1) << random_below(random, 56);
    default:
        other += (PICK(random, 0, 1, 1, 2, 5, 6, 7, 8, 13, 14, 15, 16, 27, 28, 29, 30)) *
                 exponent_unit * (one_in(random, 2) ? 1 : UINT64_MAX);
        return (other & -exponent_unit) | edge_fraction(random);
    }
}

void fill_bytes(random_stream *random, uint8_t *bytes, size_t length) {
    if (one_in(random, 2)) {
        for (size_t i = 0; i < length; i += 8) {
            uint64_t noise = random_next(random);
            memcpy(bytes + i, &noise, length - i < 8 ? length - i : 8);
        }
        return;
    }
    memset(bytes, (int)PICK(random, 0, 0, 0x40, 0xFF), length);
    for (uint32_t others = PICK(random, 0, 1, 4, 40); others; others--)
        bytes[random_below(random, length)] = (uint8_t)random_next(random);
}

void fill_packed(random_stream *random, uint8_t *bytes, size_t length) {
    uint32_t places = 2 * length - 1;
    uint32_t significant = one_in(random, 4) ? places : random_below(random, places + 1);
    uint32_t usual = PICK(random, 0, 9, 10, 10, 10); // 10 for any digit.
    memset(bytes, 0, length);
    for (uint32_t place = places - significant; place < places; place++) {
        uint32_t digit = usual == 10 || one_in(random, 12) ? random_below(random, 10) : usual;
        bytes[place / 2] |= digit << (place % 2 ? 0 : 4);
    }
    bytes[length - 1] |= PICK(random, 0xA, 0xB, 0xC, 0xC, 0xD, 0xD, 0xE, 0xF);
    if (one_in(random, 20))
        bytes[random_below(random, length)] = (uint8_t)random_next(random);
}

void fill_pattern(random_stream *random, uint8_t *bytes, size_t length) {
    for (size_t i = 0; i < length; i++)
        bytes[i] =
            PICK(random, 0x20, 0x20, 0x20, 0x20, 0x20, 0x20, 0x21, 0x22, 0x40, 0x4B, 0x6B, 0x23);
}

void fill_edit_source(random_stream *random, uint8_t *bytes, size_t length) {
    while (length) {
        size_t part = 1 + random_below(random, length < 8 ? length : 8);
        fill_packed(random, bytes, part);
        bytes += part;
        length -= part;
    }
}
