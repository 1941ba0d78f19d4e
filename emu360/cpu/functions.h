// The functions behind the tables of operations.h.
#pragma once

#include "emu360/cpu/operations.h"

// characters.c
field_operation move_characters, move_numerics, move_zones, move_inverse;
field_operation and_characters, or_characters, xor_characters, compare_characters;
field_operation translate_characters, translate_and_test;
register_operation move_long, compare_logical_long;

// decimal.c
field_operation add_decimal, subtract_decimal, zero_and_add, compare_decimal;
field_operation multiply_decimal, divide_decimal, shift_and_round;
register_operation convert_to_binary, convert_to_decimal;

// editing.c
field_operation pack_digits, unpack_digits, move_with_offset, edit_digits, edit_and_mark;

// assist.c
register_operation scan_decimal, format_decimal, scan_hexadecimal, format_hexadecimal;

// floating.c
register_operation add_extended, subtract_extended, multiply_extended, round_extended;
