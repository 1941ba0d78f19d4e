// The number is scaled to a long binary integer with no error but a final truncation. Rounding half
// away from zero needs only the first bit that is dropped, so the results are correctly rounded.
#include "emu360/asm/numbers.h"

#include "emu360/asm/syntax.h"

#include <assert.h>

enum {
    LIMBS = 96,
    EXPONENT_BOUND = 100000,
    OUT_OF_RANGE_DIGITS = 200, // Ten to this power overflows every format at every scale.
    FRACTION_PLACES = 400,     // Binary places that cover the smallest extended number.
    EXCESS = 64,
    LONG_FRACTION_BITS = 56
};

typedef struct {
    uint32_t limbs[LIMBS]; // The lowest first.
    size_t count;
} big_integer;

static void multiply_and_add(big_integer *self, uint32_t factor, uint32_t addend) {
    uint64_t carry = addend;
    for (size_t at = 0; at < self->count; at++) {
        carry += (uint64_t)self->limbs[at] * factor;
        self->limbs[at] = (uint32_t)carry;
        carry >>= 32;
    }
    if (carry) {
        assert(self->count < LIMBS);
        self->limbs[self->count++] = (uint32_t)carry;
    }
}

static void divide(big_integer *self, uint32_t divisor) {
    uint64_t rest = 0;
    for (size_t at = self->count; at-- > 0;) {
        rest = rest << 32 | self->limbs[at];
        self->limbs[at] = (uint32_t)(rest / divisor);
        rest %= divisor;
    }
    while (self->count && !self->limbs[self->count - 1])
        self->count--;
}

static void shift(big_integer *self, int places) {
    for (; places > 0; places -= places < 31 ? places : 31)
        multiply_and_add(self, 1U << (places < 31 ? places : 31), 0);
    for (; places < 0; places += -places < 31 ? -places : 31)
        divide(self, 1U << (-places < 31 ? -places : 31));
}

static int bit_length(const big_integer *self) {
    return self->count ? (int)self->count * 32 - __builtin_clz(self->limbs[self->count - 1]) : 0;
}

static unsigned bit_at(const big_integer *self, int place) {
    return place >= 0 && place < bit_length(self) ? self->limbs[place / 32] >> place % 32 & 1 : 0;
}

// The whole part of the magnitude times two to the power `places`. False if it is far too large.
static bool scaled(const decimal_number *number, int places, big_integer *result) {
    result->count = 0;
    for (size_t at = 0; at < number->digit_count; at++)
        multiply_and_add(result, 10, number->digits[at]);
    if (result->count && number->exponent > OUT_OF_RANGE_DIGITS)
        return false;
    for (int power = 0; power < number->exponent && result->count; power++)
        multiply_and_add(result, 10, 0);
    shift(result, places);
    int power = number->exponent;
    for (; power <= -9 && result->count; power += 9)
        divide(result, 1000000000);
    for (; power < 0 && result->count; power++)
        divide(result, 10);
    return true;
}

static void round_off(big_integer *self, int places) {
    shift(self, 1 - places);
    multiply_and_add(self, 1, 1);
    shift(self, -1);
}

static bool read_exponent(const char *at, const char *end, decimal_number *number) {
    int power = 0, sign = 0;
    for (; at < end; at++) {
        if (is_digit(*at)) {
            power = power < EXPONENT_BOUND ? power * 10 + (*at - '0') : power;
            number->has_exponent = true;
        } else if ((*at == '+' || *at == '-') && !sign && !number->has_exponent) {
            sign = (uint8_t)*at;
        } else if (*at != ' ') {
            return false;
        }
    }
    number->exponent += sign == '-' ? -power : power;
    return number->has_exponent;
}

bool asm_decimal_read(slice text, decimal_number *number) {
    bool has_sign = false, has_point = false;
    number->is_negative = number->has_exponent = false;
    number->digit_count = 0;
    number->exponent = 0;
    for (const char *at = text.data, *end = at + text.length; at < end; at++) {
        if (is_digit(*at) && number->digit_count < LIMIT_DIGITS) {
            number->digits[number->digit_count++] = (uint8_t)(*at - '0');
            number->exponent -= has_point;
        } else if (*at == '.' && !has_point) {
            has_point = true;
        } else if ((*at == '+' || *at == '-') && !has_sign && !has_point && !number->digit_count) {
            has_sign = true;
            number->is_negative = *at == '-';
        } else if (upper_case(*at) == 'E') {
            return number->digit_count && read_exponent(at + 1, end, number);
        } else if (*at != ' ') {
            return false;
        }
    }
    return number->digit_count > 0;
}

bool asm_decimal_to_fixed(const decimal_number *number, int scale, unsigned bits,
                          uint64_t *result) {
    big_integer whole;
    if (!scaled(number, scale + 1, &whole))
        return false;
    round_off(&whole, 1);
    if (whole.count > 2)
        return false;
    uint64_t magnitude = 0;
    for (size_t at = whole.count; at-- > 0;)
        magnitude = magnitude << 32 | whole.limbs[at];
    *result = number->is_negative ? 0 - magnitude : magnitude;
    return magnitude < (UINT64_C(1) << (bits - 1)) + number->is_negative;
}

static bool is_zero(const decimal_number *number) {
    for (size_t at = 0; at < number->digit_count; at++)
        if (number->digits[at])
            return false;
    return true;
}

bool asm_decimal_to_floating(const decimal_number *number, unsigned scale, unsigned bits,
                             uint8_t result[16]) {
    uint8_t sign = number->is_negative ? 0x80 : 0;
    memset(result, 0, 16);
    result[0] = result[8] = sign;
    big_integer fraction;
    if (is_zero(number))
        return true;
    if (!scaled(number, FRACTION_PLACES, &fraction))
        return false;
    // The ninth byte of an extended number is a second characteristic.
    int width = bits > 72 ? (int)bits - 16 : bits > 64 ? LONG_FRACTION_BITS : (int)bits - 8;
    width = width < 0 ? 0 : width;
    int top = (bit_length(&fraction) + 3) / 4 * 4 + 4 * (int)scale;
    round_off(&fraction, top - width);
    if (width > 4 * (int)scale && bit_length(&fraction) > width - 4 * (int)scale) {
        shift(&fraction, -4);
        top += 4;
    }
    int characteristic = (top - FRACTION_PLACES) / 4 + EXCESS;
    if (characteristic < 0 || characteristic >= 2 * EXCESS)
        return false;
    result[0] = (uint8_t)(sign | characteristic);
    result[8] = (uint8_t)(sign | ((characteristic - LONG_FRACTION_BITS / 4) & 0x7F));
    for (int at = 0; at < width; at++) {
        int place = at + (at < LONG_FRACTION_BITS ? 8 : 16);
        result[place / 8] |= (uint8_t)(bit_at(&fraction, width - 1 - at) << (7 - place % 8));
    }
    return true;
}
