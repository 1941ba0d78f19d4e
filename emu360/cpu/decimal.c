// Packed-decimal arithmetic. Digits stay packed in a host integer and are added all at once;
// multiplication and division go through binary. Each operation is written once and compiled twice:
// on 64 bits for fields of up to 8 bytes, and `wide`, on 128.
#include "emu360/cpu/access.h"
#include "emu360/cpu/functions.h"

enum {
    PLUS = 0xC,
    MINUS = 0xD
};

#define EACH_DIGIT(digit) (~(uint128)0 / 15 * (digit))
#define TEN_TO_THE_8 UINT64_C(100000000)
#define TEN_TO_THE_16 (TEN_TO_THE_8 * TEN_TO_THE_8)

// The sign's place has been shifted out, so the top digit is free for a carry.
typedef struct {
    uint128 digits;
    bool is_negative;
} decimal;

// False if a digit or the sign is invalid.
ALWAYS_INLINE bool load_decimal(const storage *memory, uint32_t address, uint32_t length, bool wide,
                                decimal *number) {
    const uint8_t *from = memory->bytes + address;
    uint128 field = wide && length > 8
                        ? (uint128)load_field(from, length - 8) << 64 | load_be64(from + length - 8)
                        : load_field(from, length);
    unsigned sign = field & 15;
    uint128 digits = fit(field >> 4, wide);
    *number = (decimal){digits, (1 << 0xB | 1 << 0xD) >> sign & 1};
    return sign > 9 && !fit(digits & (digits << 1 | digits << 2) & EACH_DIGIT(8), wide);
}

// Digits that do not fit are dropped.
ALWAYS_INLINE void store_decimal(storage *memory, uint32_t address, uint32_t length, bool wide,
                                 decimal number) {
    uint8_t *to = memory->bytes + address;
    uint128 field = number.digits << 4 | (number.is_negative ? MINUS : PLUS);
    if (wide && length > 8) {
        store_field(to, length - 8, (uint64_t)(field >> 64));
        store_be64(to + length - 8, (uint64_t)field);
    } else {
        store_field(to, length, (uint64_t)field);
    }
}

ALWAYS_INLINE bool exceeds(uint128 digits, uint32_t length, bool wide) {
    uint32_t bits = 8 * length - 4;
    return wide ? digits >> bits != 0 : (uint64_t)digits >> bits != 0;
}

// Given a mark in the lowest bit of some digits, a 6 in the digit to the right of each.
ALWAYS_INLINE uint128 sixes_below(uint128 marks, bool wide) {
    marks = fit(marks & EACH_DIGIT(1) << 4, wide);
    return marks >> 2 | marks >> 3;
}

// With 6 added to each digit, binary carries are decimal ones. Digits that made none give it back.
ALWAYS_INLINE uint128 add_digits(uint128 first, uint128 second, bool wide) {
    uint128 biased = first + (fit(EACH_DIGIT(6), wide) >> 4);
    uint128 sum = biased + second;
    return fit(sum - sixes_below(~(sum ^ biased ^ second), wide), wide);
}

// A digit that borrowed got 16, which is 6 too many.
ALWAYS_INLINE uint128 subtract_digits(uint128 larger, uint128 smaller, bool wide) {
    uint128 difference = larger - smaller;
    return fit(difference - sixes_below(difference ^ larger ^ smaller, wide), wide);
}

// Joins neighbours in pairs: digits, then bytes, halfwords and words.
static inline uint64_t binary_from_16_digits(uint64_t digits) {
    digits -= (digits >> 4 & UINT64_C(0x0F0F0F0F0F0F0F0F)) * (0x10 - 10);
    digits -= (digits >> 8 & UINT64_C(0x00FF00FF00FF00FF)) * (0x100 - 100);
    digits -= (digits >> 16 & UINT64_C(0x0000FFFF0000FFFF)) * (0x10000 - 10000);
    return digits - (digits >> 32) * (UINT64_C(0x100000000) - TEN_TO_THE_8);
}

// The reverse. Multiplying and shifting divides each part by 100, then by 10, side by side.
static inline uint64_t eight_digits_from_binary(uint32_t value) {
    uint64_t parts = (uint64_t)(value / 10000) << 32 | value % 10000;
    parts += (parts * 10486 >> 20 & UINT64_C(0x0000007F0000007F)) * (0x10000 - 100);
    parts += (parts * 103 >> 10 & UINT64_C(0x000F000F000F000F)) * (0x10 - 10);
    parts = (parts | parts >> 8) & UINT64_C(0x0000FFFF0000FFFF);
    return (uint32_t)(parts | parts >> 16);
}

static inline uint64_t sixteen_digits_from_binary(uint64_t value) {
    if (value < TEN_TO_THE_8)
        return eight_digits_from_binary((uint32_t)value);
    return eight_digits_from_binary((uint32_t)(value / TEN_TO_THE_8)) << 32 |
           eight_digits_from_binary((uint32_t)(value % TEN_TO_THE_8));
}

ALWAYS_INLINE uint128 binary_from_digits(uint128 digits, bool wide) {
    uint128 high = wide ? binary_from_16_digits((uint64_t)(digits >> 64)) : 0;
    return high * TEN_TO_THE_16 + binary_from_16_digits((uint64_t)digits);
}

ALWAYS_INLINE uint128 digits_from_binary(uint128 value, bool wide) {
    if (!wide || value < TEN_TO_THE_16)
        return sixteen_digits_from_binary((uint64_t)value);
    return (uint128)sixteen_digits_from_binary((uint64_t)(value / TEN_TO_THE_16)) << 64 |
           sixteen_digits_from_binary((uint64_t)(value % TEN_TO_THE_16));
}

// The end of AP, SP, ZAP and SRP.
ALWAYS_INLINE program_check store_result(storage *memory, cpu_state *cpu, uint32_t address,
                                         uint32_t length, bool wide, decimal result,
                                         bool overflows) {
    if (!storage_begin_store(memory, address, length, cpu->key))
        return CHECK_PROTECTION;
    if (!overflows && !result.digits)
        result.is_negative = false;
    store_decimal(memory, address, length, wide, result);
    cpu->condition_code = overflows ? 3 : sign_code(!result.digits, result.is_negative);
    return overflows && cpu->program_mask & MASK_DECIMAL_OVERFLOW ? CHECK_DECIMAL_OVERFLOW
                                                                  : CHECK_NONE;
}

typedef enum {
    ADD,
    SUBTRACT,
    ZERO_AND_ADD,
    COMPARE,
    MULTIPLY,
    DIVIDE
} arithmetic;

ALWAYS_INLINE decimal sum_of(decimal first, decimal second, bool wide) {
    if (first.is_negative == second.is_negative)
        return (decimal){add_digits(first.digits, second.digits, wide), first.is_negative};
    if (first.digits >= second.digits)
        return (decimal){subtract_digits(first.digits, second.digits, wide), first.is_negative};
    return (decimal){subtract_digits(second.digits, first.digits, wide), second.is_negative};
}

ALWAYS_INLINE program_check multiply(storage *memory, const cpu_state *cpu, uint32_t address,
                                     uint32_t length1, uint32_t length2, bool wide, decimal first,
                                     decimal second) {
    if (exceeds(first.digits, length1 - length2, wide))
        return CHECK_DATA;
    if (!storage_begin_store(memory, address, length1, cpu->key))
        return CHECK_PROTECTION;
    uint128 product =
        binary_from_digits(first.digits, wide) * binary_from_digits(second.digits, false);
    store_decimal(
        memory, address, length1, wide,
        (decimal){digits_from_binary(product, wide), first.is_negative != second.is_negative});
    return CHECK_NONE;
}

ALWAYS_INLINE program_check divide(storage *memory, const cpu_state *cpu, uint32_t address,
                                   uint32_t length1, uint32_t length2, bool wide, decimal first,
                                   decimal second) {
    uint128 dividend = binary_from_digits(first.digits, wide);
    uint64_t divisor = binary_from_16_digits((uint64_t)second.digits);
    if (divisor == 0)
        return CHECK_DECIMAL_DIVIDE;
    uint128 whole = wide ? dividend / divisor : (uint64_t)dividend / divisor;
    decimal quotient = {digits_from_binary(whole, wide), first.is_negative != second.is_negative};
    decimal rest = {digits_from_binary(dividend - whole * divisor, false), first.is_negative};
    uint32_t quotient_length = length1 - length2;
    if (exceeds(quotient.digits, quotient_length, wide))
        return CHECK_DECIMAL_DIVIDE;
    if (!storage_begin_store(memory, address, length1, cpu->key))
        return CHECK_PROTECTION;
    store_decimal(memory, address, quotient_length, wide, quotient);
    store_decimal(memory, address + quotient_length, length2, false, rest);
    return CHECK_NONE;
}

ALWAYS_INLINE program_check calculate(arithmetic what, bool wide, storage *memory, cpu_state *cpu,
                                      uint32_t address1, uint32_t length1, uint32_t address2,
                                      uint32_t length2) {
    if ((what == MULTIPLY || what == DIVIDE) && (length2 > 8 || length2 >= length1))
        return CHECK_SPECIFICATION;
    decimal first = {0}, second;
    if ((what != ZERO_AND_ADD && !load_decimal(memory, address1, length1, wide, &first)) ||
        !load_decimal(memory, address2, length2, wide, &second))
        return CHECK_DATA;
    if (what == MULTIPLY)
        return multiply(memory, cpu, address1, length1, length2, wide, first, second);
    if (what == DIVIDE)
        return divide(memory, cpu, address1, length1, length2, wide, first, second);
    second.is_negative ^= what == SUBTRACT || what == COMPARE;
    decimal sum = what == ZERO_AND_ADD ? second : sum_of(first, second, wide);
    if (what != COMPARE)
        return store_result(memory, cpu, address1, length1, wide, sum,
                            exceeds(sum.digits, length1, wide));
    cpu->condition_code = sign_code(!sum.digits, sum.is_negative);
    return CHECK_NONE;
}

#define ARITHMETIC(name, what)                                                                     \
    __attribute__((noinline)) static program_check name##_wide(                                    \
        storage *memory, cpu_state *cpu, uint32_t address1, uint32_t length1, uint32_t address2,   \
        uint32_t length2) {                                                                        \
        return calculate(what, true, memory, cpu, address1, length1, address2, length2);           \
    }                                                                                              \
    program_check name(storage *memory, cpu_state *cpu, uint32_t address1, uint32_t length1,       \
                       uint32_t address2, uint32_t length2) {                                      \
        if (length1 > 8 || length2 > 8)                                                            \
            return name##_wide(memory, cpu, address1, length1, address2, length2);                 \
        return calculate(what, false, memory, cpu, address1, length1, address2, length2);          \
    }
ARITHMETIC(add_decimal, ADD)
ARITHMETIC(subtract_decimal, SUBTRACT)
ARITHMETIC(zero_and_add, ZERO_AND_ADD)
ARITHMETIC(compare_decimal, COMPARE)
ARITHMETIC(multiply_decimal, MULTIPLY)
ARITHMETIC(divide_decimal, DIVIDE)

program_check shift_and_round(storage *memory, cpu_state *cpu, uint32_t address1, uint32_t length1,
                              uint32_t address2, uint32_t length2) {
    uint32_t rounding_digit = length2, shift = address2 & 63;
    decimal number;
    if (!load_decimal(memory, address1, length1, true, &number) || rounding_digit > 9)
        return CHECK_DATA;
    bool overflows = false;
    if (shift < 32) {
        uint32_t room = 2 * length1 - 1;
        overflows = number.digits >> 4 * (shift < room ? room - shift : 0) != 0;
        number.digits <<= 4 * shift;
    } else {
        uint128 one_digit_more = number.digits >> 4 * (63 - shift);
        number.digits = add_digits(one_digit_more, rounding_digit, true) >> 4;
    }
    return store_result(memory, cpu, address1, length1, true, number, overflows);
}

program_check convert_to_binary(storage *memory, cpu_state *cpu, uint32_t r1, uint32_t address) {
    decimal number;
    if (!load_decimal(memory, address, 8, false, &number))
        return CHECK_DATA;
    int64_t value = (int64_t)binary_from_16_digits((uint64_t)number.digits);
    if (number.is_negative)
        value = -value;
    cpu->gpr[r1] = (uint32_t)value;
    return value == (int32_t)value ? CHECK_NONE : CHECK_FIXED_DIVIDE;
}

program_check convert_to_decimal(storage *memory, cpu_state *cpu, uint32_t r1, uint32_t address) {
    uint32_t value = cpu->gpr[r1];
    bool is_negative = value >> 31;
    uint64_t digits = sixteen_digits_from_binary(is_negative ? -value : value);
    return store_operand(memory, cpu, address, 8, digits << 4 | (is_negative ? MINUS : PLUS));
}
