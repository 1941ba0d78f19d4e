#include "emu360/base/bytes.h"
#include "emu360/isa/isa.h"

#include <criterion/criterion.h>

Test(table, each_row_is_found_by_opcode_and_by_name) {
    for (operation each = OP_INVALID + 1; each < OP_COUNT; each++) {
        const instruction_info *info = &instruction_infos[each];
        uint8_t bytes[2];
        store_be16(bytes, info->opcode);
        cr_expect_eq(instruction_identify(bytes), each, "%s", info->mnemonic);
        mnemonic_meaning meaning = mnemonic_find(info->mnemonic);
        cr_expect_eq(meaning.operation, each == OP_XDUMP_REGISTERS ? OP_XDUMP : each);
        cr_expect(meaning.info == &instruction_infos[meaning.operation] && !meaning.has_mask);
        cr_expect_null(mnemonic_later_architecture(info->mnemonic), "%s", info->mnemonic);
    }
}

Test(table, has_the_143_instructions_of_the_universal_set) {
    int count = 0;
    for (operation each = OP_INVALID + 1; each < OP_COUNT; each++)
        count += instruction_infos[each].level == LEVEL_S360;
    cr_expect_eq(count, 143);
}

Test(mnemonics, other_names_are_unknown) {
    const char *const names[] = {"", "Q", "MVCX", "mvc", "A VERY LONG NAME ENDING IN MVC", "J JAS"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        cr_expect_null(mnemonic_find(names[i]).info, "%s", names[i]);
        cr_expect_null(mnemonic_later_architecture(names[i]), "%s", names[i]);
    }
}

Test(mnemonics, later_ones_are_named) {
    cr_expect_str_eq(mnemonic_later_architecture("BASSM"), "370-XA");
    cr_expect_str_eq(mnemonic_later_architecture("BAKR"), "ESA/370");
    cr_expect_str_eq(mnemonic_later_architecture("LHI"), "ESA/390");
    cr_expect_str_eq(mnemonic_later_architecture("J"), "ESA/390");
    cr_expect_str_eq(mnemonic_later_architecture("LG"), "z/Architecture");
}

Test(disassembler, writes_source) {
    static const struct {
        uint8_t bytes[INSTRUCTION_MAX_BYTES];
        size_t length;
        const char *text;
    } cases[] = {
        {{0xD2, 0x07, 0x10, 0x00, 0xD0, 0x0C}, 6, "MVC   0(8,1),12(13)"},
        {{0x07, 0xFE}, 2, "BR    14"},
        {{0x47, 0x70, 0xC0, 0x10}, 4, "BNE   16(0,12)"},
        {{0x47, 0x50, 0xC0, 0x10}, 4, "BC    5,16(0,12)"},
        {{0x92, 0x40, 0x10, 0x01}, 4, "MVI   1(1),X'40'"},
        {{0xE0, 0x22, 0xF0, 0x10, 0x00, 0x85}, 6, "XPRNT 16(2,15),133"},
        {{0xE1, 0x60}, 6, "XDUMP"},
        {{0xB2, 0xFF, 0x12, 0x34}, 4, "DC    X'B2FF1234'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char text[DISASSEMBLY_BYTES];
        cr_expect_eq(disassemble(cases[i].bytes, text), cases[i].length);
        cr_expect_str_eq(text, cases[i].text);
    }
}
