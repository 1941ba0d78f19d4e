// Encodings against the GNU assembler: it must turn our disassembly back into the same bytes.
#include "emu360/base/random.h"
#include "emu360/base/text.h"
#include "emu360/isa/isa.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>
#include <stdio.h>

// These went out with the S/370, so it has no names for them. Hercules knows all but the last two.
static const operation unknown_to_gnu[] = {
    OP_SSK, OP_ISK,   OP_SIO,   OP_SIOF,  OP_TIO,   OP_CLRIO, OP_HIO, OP_HDV,
    OP_TCH, OP_CLRCH, OP_CONCS, OP_DISCS, OP_STIDC, OP_RRB,   OP_RDD, OP_WRD,
};

static bool is_known_to_gnu(operation which) {
    for (size_t i = 0; i < COUNT_OF(unknown_to_gnu); i++)
        if (unknown_to_gnu[i] == which)
            return false;
    return instruction_infos[which].level != LEVEL_ASSIST;
}

static void assert_assembles_to(buffer *source, const buffer *wanted) {
    const char *object = scratch_path("code.o"), *binary = scratch_path("code.bin");
    process_result result = process_run(
        ARGUMENTS("s390x-linux-gnu-as", "-o", object, scratch_file("code.s", buffer_text(source))),
        NULL);
    cr_assert_eq(result.status, 0, "%.2000s", result.err);
    result =
        process_run(ARGUMENTS("s390x-linux-gnu-objcopy", "-O", "binary", object, binary), NULL);
    buffer got = {0};
    failure why;
    cr_assert(result.status == 0 && file_read(binary, 1 << 20, &got, &why) &&
              got.length >= wanted->length);
    for (size_t at = 0, length; at < wanted->length; at += length) {
        char text[DISASSEMBLY_BYTES];
        length = disassemble(wanted->data + at, text);
        cr_assert_arr_eq(got.data + at, wanted->data + at, length, "%s differs", text);
    }
    buffer_free(&got);
}

// Random fields, with zeros in those that have no operand.
static void generate(uint8_t bytes[8], const instruction_info *info, random_stream *random) {
    uint8_t used = info->shape == SHAPE_NONE || info->shape == SHAPE_S       ? 0
                   : info->shape == SHAPE_R || info->shape == SHAPE_RS_SHIFT ? 0xF0
                                                                             : 0xFF;
    do {
        store_be64(bytes, info->shape == SHAPE_NONE ? 0 : random_next(random));
        store_be16(bytes, info->opcode | (bytes[1] & used));
    } while (!registers_are_valid(info->shape, info->flags, bytes[1] >> 4, bytes[1] & 15));
}

// The only difference of syntax is in X'40'.
static void write_line(buffer *source, char *text) {
    char *hexadecimal = strstr(text, "X'");
    if (hexadecimal)
        memcpy(hexadecimal, (char[]){'0', 'x', hexadecimal[2], hexadecimal[3], 0}, 5);
    buffer_printf(source, " %s\n", text);
}

Test(gnu_as, agrees_on_every_instruction) {
    buffer source = {0}, wanted = {0};
    random_stream random = {1};
    for (operation each = OP_INVALID + 1; each < OP_COUNT; each++) {
        for (int round = 0; round < 50 && is_known_to_gnu(each); round++) {
            uint8_t bytes[8];
            char text[DISASSEMBLY_BYTES];
            generate(bytes, &instruction_infos[each], &random);
            buffer_append(&wanted, bytes, disassemble(bytes, text));
            write_line(&source, text);
        }
    }
    assert_assembles_to(&source, &wanted);
    buffer_free(&source);
    buffer_free(&wanted);
}

Test(gnu_as, agrees_on_every_extended_mnemonic) {
    const char *const names[] = {"B",  "NOP", "BH", "BL", "BE", "BNH", "BNL", "BNE",
                                 "BO", "BNO", "BP", "BM", "BZ", "BNP", "BNM", "BNZ"};
    buffer source = {0}, wanted = {0};
    for (size_t i = 0; i < 2 * COUNT_OF(names); i++) {
        bool on_register = i % 2;
        char name[8];
        snprintf(name, sizeof name, "%s%s", names[i / 2], on_register ? "R" : "");
        mnemonic_meaning meaning = mnemonic_find(name);
        cr_assert(meaning.info && meaning.has_mask, "%s", name);
        buffer_printf(&source, " %s %s\n", name, on_register ? "1" : "3(1,2)");
        const uint8_t bytes[] = {meaning.info->opcode >> 8, meaning.mask << 4 | 1, 0x20, 3};
        buffer_append(&wanted, bytes, instruction_length(bytes[0]));
    }
    assert_assembles_to(&source, &wanted);
    buffer_free(&source);
    buffer_free(&wanted);
}
