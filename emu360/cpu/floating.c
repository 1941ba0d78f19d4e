// Hexadecimal floating point, in integers: a host double has too few bits and rounds.
//
// Each operation is written once for a precision, which is its count of hexadecimal digits. That is
// always a constant, so short and long arithmetic is compiled on 64 bits.
#include "emu360/cpu/access.h"
#include "emu360/cpu/functions.h"

typedef enum {
    SHORT = 6,
    LONG = 14,
    EXTENDED = 28
} precision;

enum {
    EXPONENT_BIAS = 64,
    CHARACTERISTIC_MASK = 0x7F,
    LONG_FRACTION_BITS = 4 * LONG
};

#define SIGN_BIT (UINT64_C(1) << 63)
#define HIGH_HALF UINT64_C(0xFFFFFFFF00000000)
#define LONG_FRACTION ((UINT64_C(1) << LONG_FRACTION_BITS) - 1)

typedef struct {
    uint128 fraction;   // Right-aligned.
    int characteristic; // It may be out of range until the number is stored.
    bool is_negative;
} number;

ALWAYS_INLINE number unpack(uint64_t bits, precision digits) {
    return (number){(bits & LONG_FRACTION) >> 4 * (LONG - digits),
                    (int)(bits >> LONG_FRACTION_BITS & CHARACTERISTIC_MASK), bits >> 63};
}

ALWAYS_INLINE number in_register(const cpu_state *cpu, uint32_t r, precision digits) {
    if (digits != EXTENDED)
        return unpack(cpu->fpr[r / 2], digits);
    number value = unpack(cpu->fpr[r / 2], LONG);
    value.fraction = value.fraction << LONG_FRACTION_BITS | (cpu->fpr[r / 2 + 1] & LONG_FRACTION);
    return value;
}

ALWAYS_INLINE uint64_t pack(bool is_negative, int characteristic, uint64_t fraction) {
    return (uint64_t)is_negative << 63 |
           (uint64_t)(characteristic & CHARACTERISTIC_MASK) << LONG_FRACTION_BITS | fraction;
}

// A short result leaves the low half alone.
ALWAYS_INLINE void set_bits(cpu_state *cpu, uint32_t r, uint64_t bits, precision digits) {
    uint64_t *target = &cpu->fpr[r / 2];
    *target = digits == SHORT ? (bits & HIGH_HALF) | (*target & ~HIGH_HALF) : bits;
}

ALWAYS_INLINE void set_register(cpu_state *cpu, uint32_t r, number value, precision digits) {
    if (digits != EXTENDED) {
        uint64_t fraction = (uint64_t)value.fraction << 4 * (LONG - digits);
        set_bits(cpu, r, pack(value.is_negative, value.characteristic, fraction), digits);
        return;
    }
    uint64_t high = (uint64_t)(value.fraction >> LONG_FRACTION_BITS);
    uint64_t low = (uint64_t)value.fraction & LONG_FRACTION;
    cpu->fpr[r / 2] = pack(value.is_negative, value.characteristic, high);
    cpu->fpr[r / 2 + 1] = pack(value.is_negative, value.characteristic - LONG, low);
}

// Stores a result, or a true zero in its place if it has no fraction or underflows unnoticed.
ALWAYS_INLINE program_check finish(cpu_state *cpu, uint32_t r, number *result, precision digits) {
    program_check check = CHECK_NONE;
    if (!result->fraction ||
        (result->characteristic < 0 && !(cpu->program_mask & MASK_EXPONENT_UNDERFLOW)))
        *result = (number){0};
    else if (result->characteristic < 0)
        check = CHECK_EXPONENT_UNDERFLOW;
    else if (result->characteristic > CHARACTERISTIC_MASK)
        check = CHECK_EXPONENT_OVERFLOW;
    set_register(cpu, r, *result, digits);
    if (digits == EXTENDED && !result->fraction)
        cpu->fpr[r / 2 + 1] = 0;
    return check;
}

// `digits` may count a guard digit too. A zero fraction stays as it is.
ALWAYS_INLINE number normalize(number value, int digits) {
    if (!value.fraction || value.fraction >> 4 * (digits - 1))
        return value;
    uint64_t high = (uint64_t)(value.fraction >> 64), low = (uint64_t)value.fraction;
    int zero_bits = high ? __builtin_clzll(high) : 64 + __builtin_clzll(low);
    int shift = zero_bits / 4 - (32 - digits);
    value.fraction = digits > 16 ? value.fraction << 4 * shift : low << 4 * shift;
    value.characteristic -= shift;
    return value;
}

ALWAYS_INLINE number absorb_carry(number value, int digits) {
    if (value.fraction >> 4 * digits) {
        value.fraction >>= 4;
        value.characteristic++;
    }
    return value;
}

// The fraction with a guard digit, shifted to suit a characteristic that is no smaller.
ALWAYS_INLINE uint128 align(number value, int characteristic, precision digits) {
    int shift = characteristic - value.characteristic;
    if (shift > (int)digits)
        return 0;
    return digits == EXTENDED ? value.fraction << 4 >> 4 * shift
                              : (uint64_t)value.fraction << 4 >> 4 * shift;
}

// The intermediate sum, which has a guard digit.
ALWAYS_INLINE number guarded_sum(number first, number second, precision digits) {
    int larger =
        first.characteristic > second.characteristic ? first.characteristic : second.characteristic;
    uint128 left = align(first, larger, digits), right = align(second, larger, digits);
    bool wide = digits == EXTENDED;
    if (first.is_negative == second.is_negative)
        return (number){fit(left + right, wide), larger, first.is_negative};
    if (left >= right)
        return (number){fit(left - right, wide), larger, first.is_negative};
    return (number){fit(right - left, wide), larger, second.is_negative};
}

ALWAYS_INLINE program_check sum_into(cpu_state *cpu, uint32_t r1, number second, precision digits,
                                     bool normalizes) {
    int guarded = (int)digits + 1;
    number sum = absorb_carry(guarded_sum(in_register(cpu, r1, digits), second, digits), guarded);
    if (normalizes)
        sum = normalize(sum, guarded);
    sum.fraction >>= 4;
    program_check check = CHECK_SIGNIFICANCE;
    if (!sum.fraction && cpu->program_mask & MASK_SIGNIFICANCE)
        set_register(cpu, r1, (number){.characteristic = sum.characteristic}, digits);
    else
        check = finish(cpu, r1, &sum, digits);
    cpu->condition_code = sign_code(!sum.fraction, sum.is_negative);
    return check;
}

ALWAYS_INLINE program_check add(cpu_state *cpu, uint32_t r1, uint64_t second, precision digits) {
    return sum_into(cpu, r1, unpack(second, digits), digits, true);
}

ALWAYS_INLINE program_check add_unnormalized(cpu_state *cpu, uint32_t r1, uint64_t second,
                                             precision digits) {
    return sum_into(cpu, r1, unpack(second, digits), digits, false);
}

ALWAYS_INLINE program_check compare(cpu_state *cpu, uint32_t r1, uint64_t second,
                                    precision digits) {
    number difference =
        guarded_sum(in_register(cpu, r1, digits), unpack(second ^ SIGN_BIT, digits), digits);
    cpu->condition_code = sign_code(!difference.fraction, difference.is_negative);
    return CHECK_NONE;
}

ALWAYS_INLINE program_check load(cpu_state *cpu, uint32_t r1, uint64_t second, precision digits) {
    set_bits(cpu, r1, second, digits);
    return CHECK_NONE;
}

ALWAYS_INLINE program_check load_and_test(cpu_state *cpu, uint32_t r1, uint64_t second,
                                          precision digits) {
    cpu->condition_code = sign_code(!unpack(second, digits).fraction, second >> 63);
    return load(cpu, r1, second, digits);
}

ALWAYS_INLINE program_check halve(cpu_state *cpu, uint32_t r1, uint64_t second, precision digits) {
    number half = unpack(second, digits);
    half.fraction <<= 3; // A guard digit in, one bit out.
    half = normalize(half, (int)digits + 1);
    half.fraction >>= 4;
    return finish(cpu, r1, &half, digits);
}

// The product of two normalized fractions, cut or padded to `kept` digits.
ALWAYS_INLINE uint128 leading_product(uint128 first, uint128 second, precision digits, int kept) {
    if (digits != EXTENDED) {
        uint128 product = (uint128)(uint64_t)first * (uint64_t)second;
        int excess = 2 * (int)digits - kept;
        return excess >= 0 ? product >> 4 * excess : product << 4 * -excess;
    }
    uint128 first_high = first >> LONG_FRACTION_BITS, first_low = first & LONG_FRACTION;
    uint128 second_high = second >> LONG_FRACTION_BITS, second_low = second & LONG_FRACTION;
    uint128 middle = first_high * second_low + first_low * second_high +
                     (first_low * second_low >> LONG_FRACTION_BITS);
    int extra_bits = 4 * (kept - EXTENDED);
    return (first_high * second_high << extra_bits) + (middle >> (LONG_FRACTION_BITS - extra_bits));
}

ALWAYS_INLINE program_check product_into(cpu_state *cpu, uint32_t r1, number second,
                                         precision digits, precision result_digits) {
    number first = normalize(in_register(cpu, r1, digits), (int)digits);
    second = normalize(second, (int)digits);
    int guarded = (int)result_digits + 1;
    uint128 fraction = leading_product(first.fraction, second.fraction, digits, guarded);
    number product = {fit(fraction, result_digits == EXTENDED),
                      first.characteristic + second.characteristic - EXPONENT_BIAS,
                      first.is_negative != second.is_negative};
    if (product.fraction >> 4 * result_digits)
        product.fraction >>= 4;
    else
        product.characteristic--; // The guard digit moves in.
    return finish(cpu, r1, &product, result_digits);
}

ALWAYS_INLINE program_check multiply(cpu_state *cpu, uint32_t r1, uint64_t second,
                                     precision digits) {
    return product_into(cpu, r1, unpack(second, digits), digits, LONG);
}

ALWAYS_INLINE program_check divide(cpu_state *cpu, uint32_t r1, uint64_t second, precision digits) {
    number dividend = normalize(in_register(cpu, r1, digits), (int)digits);
    number divisor = normalize(unpack(second, digits), (int)digits);
    if (!divisor.fraction)
        return CHECK_FLOATING_DIVIDE;
    uint128 scaled = dividend.fraction << 4 * digits;
    uint64_t fraction = digits == SHORT ? (uint64_t)scaled / (uint64_t)divisor.fraction
                                        : (uint64_t)(scaled / divisor.fraction);
    number quotient = {fraction, dividend.characteristic - divisor.characteristic + EXPONENT_BIAS,
                       dividend.is_negative != divisor.is_negative};
    quotient = absorb_carry(quotient, (int)digits);
    return finish(cpu, r1, &quotient, digits);
}

// Rounding does not normalize, and keeps the sign and characteristic of a zero.
static program_check round_into(cpu_state *cpu, uint32_t r1, number value, precision from,
                                precision to) {
    value.fraction = ((value.fraction >> (4 * (from - to) - 1)) + 1) >> 1;
    value = absorb_carry(value, (int)to);
    set_register(cpu, r1, value, to);
    return value.characteristic > CHARACTERISTIC_MASK ? CHECK_EXPONENT_OVERFLOW : CHECK_NONE;
}

static program_check round_long(cpu_state *cpu, uint32_t r1, uint64_t second) {
    return round_into(cpu, r1, unpack(second, LONG), LONG, SHORT);
}

static program_check multiply_to_extended(cpu_state *cpu, uint32_t r1, uint64_t second) {
    return product_into(cpu, r1, unpack(second, LONG), LONG, EXTENDED);
}

program_check round_extended(storage *memory, cpu_state *cpu, uint32_t r1, uint32_t r2) {
    (void)memory;
    return round_into(cpu, r1, in_register(cpu, r2, EXTENDED), EXTENDED, LONG);
}

program_check add_extended(storage *memory, cpu_state *cpu, uint32_t r1, uint32_t r2) {
    (void)memory;
    return sum_into(cpu, r1, in_register(cpu, r2, EXTENDED), EXTENDED, true);
}

program_check subtract_extended(storage *memory, cpu_state *cpu, uint32_t r1, uint32_t r2) {
    (void)memory;
    number second = in_register(cpu, r2, EXTENDED);
    second.is_negative = !second.is_negative;
    return sum_into(cpu, r1, second, EXTENDED, true);
}

program_check multiply_extended(storage *memory, cpu_state *cpu, uint32_t r1, uint32_t r2) {
    (void)memory;
    return product_into(cpu, r1, in_register(cpu, r2, EXTENDED), EXTENDED, EXTENDED);
}

// Defines NAME_short and NAME_long, which apply `function` to `operand`.
#define BOTH_PRECISIONS(name, function, operand)                                                   \
    static program_check name##_short(cpu_state *cpu, uint32_t r1, uint64_t second) {              \
        return function(cpu, r1, operand, SHORT);                                                  \
    }                                                                                              \
    static program_check name##_long(cpu_state *cpu, uint32_t r1, uint64_t second) {               \
        return function(cpu, r1, operand, LONG);                                                   \
    }
BOTH_PRECISIONS(load, load, second)
BOTH_PRECISIONS(load_and_test, load_and_test, second)
BOTH_PRECISIONS(load_complement, load_and_test, second ^ SIGN_BIT)
BOTH_PRECISIONS(load_negative, load_and_test, second | SIGN_BIT)
BOTH_PRECISIONS(load_positive, load_and_test, second & ~SIGN_BIT)
BOTH_PRECISIONS(add, add, second)
BOTH_PRECISIONS(subtract, add, second ^ SIGN_BIT)
BOTH_PRECISIONS(add_unnormalized, add_unnormalized, second)
BOTH_PRECISIONS(subtract_unnormalized, add_unnormalized, second ^ SIGN_BIT)
BOTH_PRECISIONS(compare, compare, second)
BOTH_PRECISIONS(halve, halve, second)
BOTH_PRECISIONS(multiply, multiply, second)
BOTH_PRECISIONS(divide, divide, second)

// clang-format off
#define PAIR(short_form, long_form, name) \
    [OP_##short_form] = name##_short, [OP_##long_form] = name##_long
floating_operation *const floating_operations[OP_COUNT] = {
    PAIR(LER, LDR, load),                  PAIR(LE, LD, load),
    PAIR(AER, ADR, add),                   PAIR(AE, AD, add),
    PAIR(SER, SDR, subtract),              PAIR(SE, SD, subtract),
    PAIR(AUR, AWR, add_unnormalized),      PAIR(AU, AW, add_unnormalized),
    PAIR(SUR, SWR, subtract_unnormalized), PAIR(SU, SW, subtract_unnormalized),
    PAIR(CER, CDR, compare),               PAIR(CE, CD, compare),
    PAIR(MER, MDR, multiply),              PAIR(ME, MD, multiply),
    PAIR(DER, DDR, divide),                PAIR(DE, DD, divide),
    PAIR(LTER, LTDR, load_and_test),       PAIR(LCER, LCDR, load_complement),
    PAIR(LNER, LNDR, load_negative),       PAIR(LPER, LPDR, load_positive),
    PAIR(HER, HDR, halve),                 [OP_LRER] = round_long,
    [OP_MXDR] = multiply_to_extended,      [OP_MXD] = multiply_to_extended,
};
// clang-format on
