// The conversions of ASSIST, the student assembler: numbers from text and to text.
#include "emu360/base/ebcdic.h"
#include "emu360/cpu/access.h"
#include "emu360/cpu/functions.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    MOST_DECIMAL_DIGITS = 9,
    DECIMAL_COLUMNS = 12,
    HEXADECIMAL_COLUMNS = 8,
    NOT_A_DIGIT = 16,
    SCAN_FAILED = 3, // A condition code.
};

static uint8_t character_at(const storage *memory, uint32_t address) {
    return latin1_from_ebcdic[*byte_at(memory, address)];
}

static uint32_t digit_at(const storage *memory, uint32_t address) {
    uint32_t character = character_at(memory, address);
    if (character >= '0' && character <= '9')
        return character - '0';
    return character >= 'A' && character <= 'F' ? character - 'A' + 10 : NOT_A_DIGIT;
}

// Every scan ends, at the latest at the opcode of its own instruction.
static uint32_t skip_blanks(const storage *memory, uint32_t address) {
    while (*byte_at(memory, address) == EBCDIC_BLANK)
        address++;
    return address;
}

program_check scan_decimal(storage *memory, cpu_state *cpu, uint32_t r1, uint32_t address) {
    address = skip_blanks(memory, address);
    uint8_t sign = character_at(memory, address);
    if (sign == '+' || sign == '-')
        address++;
    uint32_t value = 0, count = 0;
    for (; digit_at(memory, address) <= 9; address++, count++)
        value = value * 10 + digit_at(memory, address);
    if (count == 0 || count > MOST_DECIMAL_DIGITS) {
        cpu->condition_code = SCAN_FAILED;
    } else {
        cpu->gpr[r1] = sign == '-' ? -value : value;
        cpu->condition_code = sign_code(value == 0, sign == '-');
    }
    cpu->gpr[1] = address & ADDRESS_MASK;
    return CHECK_NONE;
}

program_check scan_hexadecimal(storage *memory, cpu_state *cpu, uint32_t r1, uint32_t address) {
    address = skip_blanks(memory, address);
    uint32_t value = 0, count = 0;
    for (; count < HEXADECIMAL_COLUMNS && digit_at(memory, address) != NOT_A_DIGIT;
         address++, count++)
        value = value << 4 | digit_at(memory, address);
    if (count == 0)
        cpu->condition_code = SCAN_FAILED;
    else
        cpu->gpr[r1] = value;
    cpu->gpr[1] = address & ADDRESS_MASK;
    return CHECK_NONE;
}

static program_check store_text(storage *memory, const cpu_state *cpu, uint32_t address,
                                const char *text, uint32_t length) {
    if (!storage_begin_store(memory, address, length, cpu->key))
        return CHECK_PROTECTION;
    ebcdic_pad(memory->bytes + address, length, text);
    return CHECK_NONE;
}

program_check format_decimal(storage *memory, cpu_state *cpu, uint32_t r1, uint32_t address) {
    char text[DECIMAL_COLUMNS + 1];
    snprintf(text, sizeof text, "%*" PRId32, DECIMAL_COLUMNS, (int32_t)cpu->gpr[r1]);
    return store_text(memory, cpu, address, text, DECIMAL_COLUMNS);
}

program_check format_hexadecimal(storage *memory, cpu_state *cpu, uint32_t r1, uint32_t address) {
    char text[HEXADECIMAL_COLUMNS + 1];
    snprintf(text, sizeof text, "%0*" PRIX32, HEXADECIMAL_COLUMNS, cpu->gpr[r1]);
    return store_text(memory, cpu, address, text, HEXADECIMAL_COLUMNS);
}
