// Which function does which operation. The floating-point table is in floating.c.
#include "emu360/cpu/functions.h"

field_operation *const field_operations[OP_COUNT] = {
    [OP_MVC] = move_characters,    [OP_MVN] = move_numerics,      [OP_MVZ] = move_zones,
    [OP_MVCIN] = move_inverse,     [OP_NC] = and_characters,      [OP_OC] = or_characters,
    [OP_XC] = xor_characters,      [OP_CLC] = compare_characters, [OP_TR] = translate_characters,
    [OP_TRT] = translate_and_test, [OP_AP] = add_decimal,         [OP_SP] = subtract_decimal,
    [OP_ZAP] = zero_and_add,       [OP_CP] = compare_decimal,     [OP_MP] = multiply_decimal,
    [OP_DP] = divide_decimal,      [OP_SRP] = shift_and_round,    [OP_PACK] = pack_digits,
    [OP_UNPK] = unpack_digits,     [OP_MVO] = move_with_offset,   [OP_ED] = edit_digits,
    [OP_EDMK] = edit_and_mark,
};

register_operation *const register_operations[OP_COUNT] = {
    [OP_MVCL] = move_long,         [OP_CLCL] = compare_logical_long, [OP_CVB] = convert_to_binary,
    [OP_CVD] = convert_to_decimal, [OP_XDECI] = scan_decimal,        [OP_XDECO] = format_decimal,
    [OP_XHEXI] = scan_hexadecimal, [OP_XHEXO] = format_hexadecimal,  [OP_AXR] = add_extended,
    [OP_SXR] = subtract_extended,  [OP_MXR] = multiply_extended,     [OP_LRDR] = round_extended,
};
