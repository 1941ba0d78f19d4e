#include "monitor/datasets/dump.h"

#include "emu360/base/ebcdic.h"

#include <ctype.h>

enum {
    LINE_BYTES = 32
};

void dump_line(dump *self, const char *format, ...) {
    char text[PRINT_COLUMNS + 1];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    uint8_t line[PRINT_COLUMNS];
    size_t length = strlen(text);
    ebcdic_pad(line, length, text);
    if (!self->failed)
        self->failed =
            !write_line_record(self->sets, self->file, (byte_span){line, length}, &self->why);
}

void dump_registers(dump *self, const cpu_state *cpu) {
    for (size_t half = 0; half < 2; half++) {
        const uint32_t *word = cpu->gpr + 8 * half;
        dump_line(self, "%s    %08X    %08X    %08X    %08X    %08X    %08X    %08X    %08X",
                  half ? "  REGS 8-15 " : "0 REGS 0-7  ", word[0], word[1], word[2], word[3],
                  word[4], word[5], word[6], word[7]);
    }
}

static void dump_block(dump *self, uint32_t address, const uint8_t *bytes) {
    char characters[LINE_BYTES + 1] = "";
    uint32_t word[LINE_BYTES / 4];
    for (size_t at = 0; at < LINE_BYTES; at++) {
        uint8_t character = latin1_from_ebcdic[bytes[at]];
        characters[at] = (char)(isalnum(character) || character == ' ' ? character : '.');
    }
    for (size_t at = 0; at < COUNT_OF(word); at++)
        word[at] = load_be32(bytes + 4 * at);
    dump_line(self, " %06X   %08X %08X %08X %08X    %08X %08X %08X %08X   *%s*", address, word[0],
              word[1], word[2], word[3], word[4], word[5], word[6], word[7], characters);
}

void dump_storage(dump *self, const task *owner, uint32_t start, uint32_t end) {
    start -= start % LINE_BYTES;
    end = end < STORAGE_BYTES ? end : STORAGE_BYTES;
    for (uint32_t address = start; address < end && !self->failed;) {
        const uint8_t *bytes = task_fetchable(owner, address, LINE_BYTES), *next;
        if (!bytes)
            return;
        dump_block(self, address, bytes);
        address += LINE_BYTES;
        uint32_t after = address;
        while (after < end && (next = task_fetchable(owner, after, LINE_BYTES)) &&
               memcmp(next, bytes, LINE_BYTES) == 0)
            after += LINE_BYTES;
        if (after - address > LINE_BYTES) {
            dump_line(self, "       LINES %06X-%06X SAME AS ABOVE", address, after - LINE_BYTES);
            address = after;
        }
    }
}

uint32_t dump_psw_word(const cpu_state *cpu, unsigned instruction_bytes) {
    return instruction_bytes / 2 << 30 | (uint32_t)cpu->condition_code << 28 |
           (uint32_t)cpu->program_mask << 24 | cpu->address;
}
