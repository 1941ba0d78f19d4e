// Changing the form of decimal numbers: PACK, UNPK, MVO, ED and EDMK. The first three go right to
// left and store as they go, which shows only if the fields overlap; otherwise they work in words.
#include "emu360/cpu/access.h"
#include "emu360/cpu/functions.h"

enum {
    ZONE = 0xF0,
    DIGIT_SELECTOR = 0x20,
    SIGNIFICANCE_STARTER = 0x21,
    FIELD_SEPARATOR = 0x22,
};

// A source field that is read from the right, and is zeros once it is spent.
typedef struct {
    const storage *memory;
    uint32_t address, length;
} source_field;

static uint8_t take_byte(source_field *source) {
    return source->length ? *byte_at(source->memory, source->address + --source->length) : 0;
}

static uint8_t swap_halves(uint8_t byte) {
    return (uint8_t)(byte << 4 | byte >> 4);
}

// The right halves of 8 bytes, side by side.
static inline uint64_t gather_digits(uint64_t zoned) {
    zoned &= UINT64_C(0x0F0F0F0F0F0F0F0F);
    zoned = (zoned | zoned >> 4) & UINT64_C(0x00FF00FF00FF00FF);
    zoned = (zoned | zoned >> 8) & UINT64_C(0x0000FFFF0000FFFF);
    return (uint32_t)(zoned | zoned >> 16);
}

static inline uint64_t spread_digits(uint32_t digits) {
    uint64_t zoned = ((uint64_t)digits << 16 | digits) & UINT64_C(0x0000FFFF0000FFFF);
    zoned = (zoned << 8 | zoned) & UINT64_C(0x00FF00FF00FF00FF);
    return zoned << 4 | zoned | UINT64_C(0xF0F0F0F0F0F0F0F0);
}

static inline void pack_words(uint8_t *to, uint32_t length1, const uint8_t *from,
                              uint32_t length2) {
    uint32_t high_length = length2 > 8 ? length2 - 8 : 0;
    uint64_t low = load_field(from + high_length, length2 - high_length);
    uint64_t digits = gather_digits(low);
    if (high_length)
        digits |= gather_digits(load_field(from, high_length)) << 32;
    store_field(to, length1, digits << 4 | (low >> 4 & 15));
}

program_check pack_digits(storage *memory, cpu_state *cpu, uint32_t address1, uint32_t length1,
                          uint32_t address2, uint32_t length2) {
    if (!storage_begin_store(memory, address1, length1, cpu->key))
        return CHECK_PROTECTION;
    if (length1 <= 8 && !fields_overlap(address1, length1, address2, length2)) {
        pack_words(memory->bytes + address1, length1, memory->bytes + address2, length2);
        return CHECK_NONE;
    }
    source_field source = {memory, address2, length2};
    *byte_at(memory, address1 + --length1) = swap_halves(take_byte(&source));
    while (length1) {
        uint8_t right = take_byte(&source) & 15;
        *byte_at(memory, address1 + --length1) = (uint8_t)(take_byte(&source) << 4 | right);
    }
    return CHECK_NONE;
}

static inline void unpack_words(uint8_t *to, uint32_t length1, const uint8_t *from,
                                uint32_t length2) {
    uint64_t packed = load_field(from, length2);
    uint32_t high_length = length1 > 8 ? length1 - 8 : 0;
    if (high_length)
        store_field(to, high_length, spread_digits((uint32_t)(packed >> 36)));
    uint64_t low = spread_digits((uint32_t)(packed >> 4)) & ~(uint64_t)ZONE;
    store_field(to + high_length, length1 - high_length, low | (packed & 15) << 4);
}

program_check unpack_digits(storage *memory, cpu_state *cpu, uint32_t address1, uint32_t length1,
                            uint32_t address2, uint32_t length2) {
    if (!storage_begin_store(memory, address1, length1, cpu->key))
        return CHECK_PROTECTION;
    if (length2 <= 8 && !fields_overlap(address1, length1, address2, length2)) {
        unpack_words(memory->bytes + address1, length1, memory->bytes + address2, length2);
        return CHECK_NONE;
    }
    source_field source = {memory, address2, length2};
    *byte_at(memory, address1 + --length1) = swap_halves(take_byte(&source));
    while (length1) {
        uint8_t digits = take_byte(&source);
        *byte_at(memory, address1 + --length1) = ZONE | digits;
        if (length1)
            *byte_at(memory, address1 + --length1) = ZONE | digits >> 4;
    }
    return CHECK_NONE;
}

program_check move_with_offset(storage *memory, cpu_state *cpu, uint32_t address1, uint32_t length1,
                               uint32_t address2, uint32_t length2) {
    if (!storage_begin_store(memory, address1, length1, cpu->key))
        return CHECK_PROTECTION;
    source_field source = {memory, address2, length2};
    uint8_t right = *byte_at(memory, address1 + length1 - 1) & 15;
    while (length1) {
        uint8_t digits = take_byte(&source);
        *byte_at(memory, address1 + --length1) = (uint8_t)(digits << 4 | right);
        right = digits >> 4;
    }
    return CHECK_NONE;
}

typedef struct {
    const uint8_t *source; // The next byte to fetch.
    uint8_t right_half;    // Of the last byte fetched; above 9 if it has no digit to give.
    bool is_significant;
    uint8_t field_digits; // Nonzero if any digit of this field was.
} editor;

enum {
    NO_DIGIT = 0xF
};

// The result is above 9 if the digit is invalid.
ALWAYS_INLINE uint8_t next_digit(editor *state, bool *meets_plus) {
    uint8_t digit = state->right_half;
    state->right_half = NO_DIGIT;
    if (digit <= 9)
        return digit;
    uint8_t byte = *state->source++;
    state->right_half = byte & 15;
    *meets_plus = (1 << 0xA | 1 << 0xC | 1 << 0xE | 1 << 0xF) >> state->right_half & 1;
    return byte >> 4;
}

// A bad digit ends the operation with the pattern partly edited.
ALWAYS_INLINE program_check edit(bool marks, storage *memory, cpu_state *cpu, uint32_t address,
                                 uint32_t length, uint32_t source_address) {
    if (!storage_begin_store(memory, address, length, cpu->key))
        return CHECK_PROTECTION;
    uint8_t *pattern = memory->bytes + address;
    const uint8_t fill = pattern[0];
    editor state = {.source = memory->bytes + source_address, .right_half = NO_DIGIT};
    for (size_t i = 0; i < length; i++) {
        uint8_t control = pattern[i];
        if (control == DIGIT_SELECTOR || control == SIGNIFICANCE_STARTER) {
            bool meets_plus = false;
            uint8_t digit = next_digit(&state, &meets_plus);
            if (digit > 9)
                return CHECK_DATA;
            if (marks && digit && !state.is_significant)
                insert_address(&cpu->gpr[1], address + (uint32_t)i);
            bool shows = state.is_significant | (digit != 0);
            pattern[i] = shows ? ZONE | digit : fill;
            state.is_significant = (shows | (control == SIGNIFICANCE_STARTER)) & !meets_plus;
            state.field_digits |= digit;
        } else if (control == FIELD_SEPARATOR) {
            pattern[i] = fill;
            state.is_significant = false;
            state.field_digits = 0;
        } else if (!state.is_significant) {
            pattern[i] = fill;
        }
    }
    cpu->condition_code = sign_code(!state.field_digits, state.is_significant);
    return CHECK_NONE;
}

program_check edit_digits(storage *memory, cpu_state *cpu, uint32_t address1, uint32_t length1,
                          uint32_t address2, uint32_t length2) {
    (void)length2;
    return edit(false, memory, cpu, address1, length1, address2);
}

program_check edit_and_mark(storage *memory, cpu_state *cpu, uint32_t address1, uint32_t length1,
                            uint32_t address2, uint32_t length2) {
    (void)length2;
    return edit(true, memory, cpu, address1, length1, address2);
}
