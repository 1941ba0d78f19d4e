// One value of a constant: the text between the apostrophes, commas or parentheses.
#pragma once

#include "emu360/asm/program.h"

typedef enum {
    FORM_CHARACTER,
    FORM_HEXADECIMAL,
    FORM_BINARY,
    FORM_PACKED,
    FORM_ZONED,
    FORM_FIXED,
    FORM_FLOATING,
    FORM_ADDRESS, // This and the rest are written in parentheses.
    FORM_BASED,
    FORM_EXTERNAL,
    FORM_OFFSET,
} constant_form;

typedef struct {
    const char *name;
    constant_form form;
    uint8_t length; // Implied; 0 if the value decides.
    uint8_t alignment;
    uint16_t least, most; // Of a stated length.
    char modified_type;   // T' when a length is stated.
} constant_type;

typedef struct {
    const constant_type *type;
    uint32_t bits; // Of each value; 0 if the value decides.
    int32_t scale, exponent;
    bool has_length;
    bool has_storage; // It is in a DC, with a duplication factor above 0.
    bool is_emitting;
    uint64_t first_bit; // Where the value goes, from the start of the section.
} constant_field;

typedef struct {
    uint32_t bits;
    int16_t scale;
} nominal_value;

// Reads one value. When emitting, leaves it in the program's `pattern`, at the left of whole bytes.
nominal_value asm_nominal_value(scanner *in, const constant_field *field);
// Adds the deck's entries for an address constant at this offset in the current section.
void asm_relocate(scanner *in, const expression *target, uint32_t offset, uint32_t length);
