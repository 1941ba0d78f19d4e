// Exact conversion of decimal numbers to fixed point and to hexadecimal floating point.
#pragma once

#include "emu360/asm/names.h"

enum {
    LIMIT_DIGITS = 255
};

// The digits as a whole number, times ten to the exponent.
typedef struct {
    bool is_negative, has_exponent;
    uint8_t digits[LIMIT_DIGITS];
    size_t digit_count;
    int exponent;
} decimal_number;

// Reads the likes of -1.5E3, with blanks anywhere. False if the text is not that.
bool asm_decimal_read(slice text, decimal_number *number);

// Both round half away from zero, and return false if the value is out of range.

// The number times two to the scale, as a signed field of 1 to 64 bits.
bool asm_decimal_to_fixed(const decimal_number *number, int scale, unsigned bits, uint64_t *result);
// A field of up to 128 bits at the left of `result`. The scale counts leading zero digits.
bool asm_decimal_to_floating(const decimal_number *number, unsigned scale, unsigned bits,
                             uint8_t result[16]);
