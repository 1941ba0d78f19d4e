// What the instructions share: operands of odd lengths, overlap, and condition codes.
#pragma once

#include "emu360/cpu/cpu.h"
#include "emu360/cpu/shadow.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

typedef unsigned __int128 uint128;

enum {
    MASK_FIXED_OVERFLOW = 8,
    MASK_DECIMAL_OVERFLOW = 4,
    MASK_EXPONENT_UNDERFLOW = 2,
    MASK_SIGNIFICANCE = 1,
};

static inline uint8_t *byte_at(const storage *memory, uint32_t address) {
    return memory->bytes + (address & ADDRESS_MASK);
}

static inline bool wraps(uint32_t address, uint32_t length) {
    return address + length > STORAGE_BYTES;
}

// How far `to` lies past `from`, going round the top if need be.
static inline uint32_t distance(uint32_t from, uint32_t to) {
    return (to - from) & ADDRESS_MASK;
}

static inline bool fields_overlap(uint32_t address1, uint32_t length1, uint32_t address2,
                                  uint32_t length2) {
    return distance(address1, address2) < length1 || distance(address2, address1) < length2;
}

// A big-endian number of up to 8 bytes. Loads and stores go in the same pieces, so that the host
// can forward a field that was just stored.
ALWAYS_INLINE uint64_t load_field(const uint8_t *from, uint32_t length) {
    if (length == 8)
        return load_be64(from);
    uint64_t value = 0;
    if (length & 4)
        value = load_be32(from);
    if (length & 2)
        value = value << 16 | load_be16(from + (length & 4));
    if (length & 1)
        value = value << 8 | from[length - 1];
    return value;
}

ALWAYS_INLINE void store_field(uint8_t *to, uint32_t length, uint64_t value) {
    if (length == 8)
        store_be64(to, value);
    if (length & 1) {
        to[length - 1] = (uint8_t)value;
        value >>= 8;
    }
    if (length & 2) {
        store_be16(to + (length & 4), (uint16_t)value);
        value >>= 16;
    }
    if (length & 4)
        store_be32(to, (uint32_t)value);
}

// Stores an operand of 1 to 8 bytes, if the key allows.
ALWAYS_INLINE program_check store_operand(storage *memory, const cpu_state *cpu, uint32_t address,
                                          uint32_t length, uint64_t value) {
    if (!storage_begin_store(memory, address, length, cpu->key))
        return CHECK_PROTECTION;
    store_field(memory->bytes + address, length, value);
    return CHECK_NONE;
}

// Arithmetic is written once, on 128 bits. Where `wide` is a constant false, this lets the compiler
// drop the upper half.
ALWAYS_INLINE uint128 fit(uint128 value, bool wide) {
    return wide ? value : (uint64_t)value;
}

// 0 equal, 1 low, 2 high.
#define COMPARISON_CODE(first, second) ((uint8_t)(((first) < (second)) + 2 * ((first) > (second))))

static inline uint8_t sign_code(bool is_zero, bool is_negative) {
    return is_zero ? 0 : is_negative ? 1 : 2;
}

// The address part of a register, with the top byte kept.
static inline void insert_address(uint32_t *into, uint32_t address) {
    *into = (*into & ~(uint32_t)ADDRESS_MASK) | (address & ADDRESS_MASK);
}
