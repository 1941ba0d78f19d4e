// An address in words, for abend reports and the trace.
#pragma once

#include "emu360/isa/isa.h"
#include "monitor/supervisor/supervisor.h"

typedef struct {
    bool in_module;
    char name[64]; // "PAYROLL+1A4", with "(section TAX+24)" if that says more, or "address 01F0A0".
    char short_name[24];
    const source_line *line; // May be NULL.
} place;

place place_of(const task *viewer, uint32_t address);

typedef struct {
    uint8_t bytes[INSTRUCTION_MAX_BYTES];
    char hexadecimal[2 * INSTRUCTION_MAX_BYTES + 1];
    char source[DISASSEMBLY_BYTES];
} shown_instruction;

shown_instruction instruction_at(const task *viewer, uint32_t address);

// The statement of a source line, less its sequence field and the blanks around it.
void append_statement(buffer *out, const source_line *line);
