// The listing. It is written during the final pass, one statement at a time.
#pragma once

#include "emu360/asm/program.h"

// These need a listing to be wanted.

void asm_list_start(assembler *self);
void asm_list_begin(assembler *self);
void asm_list_end(assembler *self);
// Starts a line of its own for a literal in the pool that is being placed.
void asm_list_literal(assembler *self, const char *text);
// Object code at the location counter.
void asm_list_bytes(assembler *self, byte_span bytes);
void asm_list_message(assembler *self, const statement *message);
void asm_list_reference(assembler *self, const symbol *named);
uint32_t asm_list_number(const assembler *self);
// Adds the dictionaries and the cross-reference, and frees the rest.
void asm_list_finish(assembler *self);

// These do nothing unless it is the final pass and a listing is wanted.

void asm_list_location(assembler *self);
// `column` is 0 for ADDR1 and 1 for ADDR2.
void asm_list_address(assembler *self, unsigned column, const value *address);
void asm_list_title(assembler *self, const char *title);
void asm_list_eject(assembler *self);
void asm_list_space(assembler *self, int32_t lines);
