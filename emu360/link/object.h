// A program before it has addresses: one object module, or several merged into one. A load module
// keeps its own, which is all that linking it again takes.
//
// 1. An address constant in a section's text holds only its offset from the symbol it refers to.
// 2. A constant lies wholly inside its section's `text`, which is no longer than the section.
// 3. A label, a constant and a source line each belong to a symbol of kind SYMBOL_SECTION.
#pragma once

#include "emu360/link/load_module.h"
#include "emu360/link/log.h"
#include "emu360/link/name_index.h"

enum {
    MODULE_LIMIT_BYTES = (1 << 24) - 8,
    SYMBOL_LIMIT = 1 << 18,
    SECTION_ALIGNMENT = 8,
    ALIGNMENT_LIMIT = 256,
};

// Module files store these values.
typedef enum {
    SYMBOL_EXTERNAL,        // ER
    SYMBOL_WEAK,            // WX
    SYMBOL_SECTION,         // SD, or PC if it has no name
    SYMBOL_LABEL,           // LD
    SYMBOL_COMMON,          // CM
    SYMBOL_PSEUDO_REGISTER, // XD
} symbol_kind;

typedef struct {
    char name[NAME_BYTES + 1];
    symbol_kind kind;
    uint32_t length;
    uint32_t alignment;
    uint32_t section, offset; // Where a label is.
    uint32_t segment;         // 0 is the root.
    uint32_t rank;            // Sections are laid out in this order.
    uint32_t address;         // As assembled while a deck is read; in the module after layout.
    buffer text;              // Zeros follow it, up to `length`.
} link_symbol;

// The type bits of an RLD item.
typedef enum {
    CONSTANT_A,
    CONSTANT_V,
    CONSTANT_Q,
    CONSTANT_CXD,
} constant_kind;

typedef struct {
    uint32_t section, offset;
    uint32_t target; // NOT_FOUND for CXD.
    uint8_t kind;
    uint8_t length;
    bool subtract;
} address_constant;

typedef struct {
    uint32_t section, offset, length, line;
    uint32_t file_at, text_at; // In the object's `strings`.
} object_line;

typedef struct {
    link_symbol *symbols;
    size_t symbol_count, symbol_capacity;
    address_constant *constants;
    size_t constant_count, constant_capacity;
    object_line *lines;
    size_t line_count, line_capacity;
    buffer strings;
    name_index names, pseudo_registers;
    bool has_entry;
    uint32_t entry_symbol, entry_offset;
    uint32_t next_rank;
    size_t section_bytes; // Of the sections merged in.
} link_object;

// CHANGE and REPLACE: what becomes of one name of the next input module.
typedef struct {
    char old_name[NAME_BYTES + 1], new_name[NAME_BYTES + 1];
    bool drop_definition;
} symbol_edit;

typedef struct {
    uint32_t segment;
    bool is_secondary; // Its sections go after the others, and its entry point does not count.
    const symbol_edit *edits;
    size_t edit_count;
    const char *called_name; // If it stays unresolved, it names the entry point. May be NULL.
} merge_options;

static inline bool symbol_is_unresolved(const link_symbol *symbol) {
    return symbol->kind == SYMBOL_EXTERNAL || symbol->kind == SYMBOL_WEAK;
}

static inline bool symbol_has_storage(const link_symbol *symbol) {
    return symbol->kind == SYMBOL_SECTION || symbol->kind == SYMBOL_COMMON;
}

// For messages and the map.
const char *symbol_title(const link_symbol *symbol);

// Adds the amount to a big-endian field of 1 to 4 bytes, or subtracts it.
static inline void adjust_field(uint8_t *field, size_t length, uint32_t amount, bool subtract) {
    uint32_t value = 0;
    for (size_t at = 0; at < length; at++)
        value = value << 8 | field[at];
    value += subtract ? -amount : amount;
    for (size_t at = length; at-- > 0; value >>= 8)
        field[at] = (uint8_t)value;
}

void object_free(link_object *self);
// Returns the symbol's number. The object takes the text over.
uint32_t object_add_symbol(link_object *self, link_symbol symbol);
void object_add_constant(link_object *self, address_constant constant);
void object_add_line(link_object *self, uint32_t section, const source_line *line);
source_line object_source_line(const link_object *self, const object_line *line);

// The section, label or common area of this name, or NULL.
const link_symbol *object_definition(const link_object *self, const char *name);

// Adds a copy of `other`, joining symbols by name. The first of two sections of one name wins.
// False if that passes a limit.
bool object_merge(link_object *self, const link_object *other, const merge_options *options,
                  link_log *log);
