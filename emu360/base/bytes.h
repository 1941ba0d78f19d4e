// Big-endian fields at any alignment, as the S/360 and every file format here store them.
#pragma once

#include <endian.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// Bytes that someone else owns.
typedef struct {
    const uint8_t *data;
    size_t length;
} byte_span;

static inline uint16_t load_be16(const void *from) {
    uint16_t value;
    memcpy(&value, from, sizeof value);
    return be16toh(value);
}

static inline uint32_t load_be24(const void *from) {
    const uint8_t *bytes = from;
    return (uint32_t)bytes[0] << 16 | load_be16(bytes + 1);
}

static inline uint32_t load_be32(const void *from) {
    uint32_t value;
    memcpy(&value, from, sizeof value);
    return be32toh(value);
}

static inline uint64_t load_be64(const void *from) {
    uint64_t value;
    memcpy(&value, from, sizeof value);
    return be64toh(value);
}

static inline void store_be16(void *to, uint16_t value) {
    value = htobe16(value);
    memcpy(to, &value, sizeof value);
}

static inline void store_be24(void *to, uint32_t value) {
    uint8_t *bytes = to;
    bytes[0] = (uint8_t)(value >> 16);
    store_be16(bytes + 1, (uint16_t)value);
}

static inline void store_be32(void *to, uint32_t value) {
    value = htobe32(value);
    memcpy(to, &value, sizeof value);
}

static inline void store_be64(void *to, uint64_t value) {
    value = htobe64(value);
    memcpy(to, &value, sizeof value);
}
