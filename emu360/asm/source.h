// Files become cards: continuations joined, fields found, COPY members put in place.
#pragma once

#include "emu360/asm/context.h"
#include "emu360/base/failure.h"

typedef struct {
    const char *name;
    const char *text;      // UTF-8, with LF after each line.
    bool is_supplied;      // It came from the last macro folder.
    uint32_t lines_before; // For a later program of a batch, whose text starts within the file.
} source_file;

typedef struct {
    card *cards;
    size_t count;
} card_list;

// members.c

// Decodes a file as it was saved.
bool asm_source_decode(assembler *self, byte_span saved, source_file *file, failure *why);

typedef enum {
    MEMBER_MACRO,
    MEMBER_COPY
} member_use;

// NULL if no folder has the member, and then `why` is empty; or if it cannot be read.
const source_file *asm_member(assembler *self, slice name, member_use use, failure *why);

// source.c

card_list asm_read_cards(assembler *self, const source_file *file);
// One of the card's lines as it is in the file, without its LF.
slice asm_card_line(const card *which, uint32_t line);
// Appends a line of a file as Latin-1, with its tabs expanded.
void asm_line_columns(buffer *out, slice line);
// Appends it as UTF-8 that is safe for a terminal, with no trailing blanks.
void asm_show_line(buffer *out, slice line, size_t most_columns);
