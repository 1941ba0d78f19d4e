// The ordinary assembler. Every pass runs the same code over the same statements:
//
// 1. A symbol keeps its value from the pass before, which is how forward references work, in
//    EQU, ORG, lengths and duplication factors too.
// 2. Passes repeat until nothing moves. Usually the first, made during expansion, is enough.
// 3. Only the final pass reports and emits. A fault must not make it lay out storage differently.
// 4. Addresses are offsets in their sections until they are emitted or listed.
#pragma once

#include "emu360/asm/syntax.h"

enum {
    VALUE_TERMS = 6,
    DISPLACEMENT_LIMIT = 4096,
    REGISTER_COUNT = 16,
};

// A number, plus the origin of each listed section times its factor.
typedef struct {
    int32_t number;
    uint8_t term_count;
    bool is_unknown; // It rests on a symbol with no value, or on a fault.
    struct {
        uint16_t section;
        int16_t factor;
    } terms[VALUE_TERMS];
} value;

static inline bool is_absolute(const value *self) {
    return !self->term_count;
}

// Simply relocatable: one place in one section.
static inline bool is_address(const value *self) {
    return self->term_count == 1 && self->terms[0].factor == 1;
}

typedef struct {
    uint32_t length;
    int16_t scale;
    char type; // 0 if not known.
} symbol_attributes;

typedef struct symbol {
    value value;
    symbol_attributes attributes;
    uint32_t statement; // The index of the one that defines it, plus 1; or 0.
    uint32_t listed_number;
    bool has_value, is_qualifier, is_entry, is_named_by_q, yields;
    struct location_counter *counter; // If it names a section or a LOCTR.
    const card *card_ahead;           // Where open code has it as a name.
    struct symbol *next;              // Among those that are defined.
} symbol;

typedef enum {
    SECTION_CONTROL,
    SECTION_COMMON,
    SECTION_DUMMY,
    SECTION_EXTERNAL_DUMMY, // DXD
    SECTION_EXTERNAL,
    SECTION_WEAK_EXTERNAL,
} section_kind;

typedef struct location_counter {
    struct section *section;
    const char *name;
    uint32_t base, position, highest;
    uint32_t alignment; // The strictest that anything under it has asked for.
    struct location_counter *next;
} location_counter;

typedef struct section {
    const char *name;
    symbol *symbol; // NULL if it is unnamed or known only from V-type constants.
    section_kind kind;
    uint16_t number; // Its index in the program's list.
    uint16_t esd_id; // 0 if the deck does not name it.
    uint32_t origin, length;
    uint8_t alignment;
    bool is_read_only;
    location_counter counter, *last_counter; // The first of a chain, and its end.
    location_counter *resumed;               // The one last used in this pass, or NULL.
} section;

typedef struct {
    const symbol *qualifier;
    uint16_t section; // 0 for absolute addresses.
    uint8_t base_register;
    bool is_dependent;
    int64_t first, end;   // The addresses that it reaches.
    int32_t displacement; // Of `first`; not 0 only if it is dependent.
} using_entry;

typedef struct {
    using_entry entries[LIMIT_USINGS];
    size_t count;
} using_table;

typedef struct literal {
    const char *text; // After the equals sign.
    value place;
    uint32_t size;
    size_t statement; // Its first use,
    value used_at;    // and the value of * there.
    unsigned pass;    // The last pass in which it joined its pool.
    bool has_fault;   // Already reported, where it is used.
    struct literal *next;
} literal;

typedef struct {
    bool is_on, shows_generated, shows_data;
} print_options;

typedef struct program {
    unsigned pass;
    bool is_final;
    bool is_unsettled; // This pass moved something, or had to guess.
    bool is_probing;   // Looking ahead, which must leave no trace.
    bool is_in_literal, has_used_location;
    size_t statement_index;
    size_t moved_statement; // The index, plus 1, of the last one whose value changed.

    section **sections; // From 1.
    size_t section_count, section_capacity;
    section *unnamed[SECTION_DUMMY + 1];
    location_counter *counter; // NULL before the first section.
    bool has_control_section;
    uint32_t start_address;
    const value *star;           // What * means, if not the location counter.
    uint32_t instruction_length; // L'*

    symbol *symbols;
    literal *pool, **pool_tail;
    uint32_t pool_number;

    using_table usings, *pushed_usings;
    size_t pushed_using_count;
    print_options print, pushed_prints[LIMIT_PUSH_DEPTH];
    size_t pushed_print_count;

    buffer bytes, pattern; // Scratch for constants.
    struct deck *deck;
} program;

// passes.c

void asm_program_start(assembler *self);
// Adds the current statement to the list and takes it through the first pass.
void asm_accept_statement(assembler *self);
void asm_finish_passes(assembler *self);
void asm_program_free(assembler *self);

// These let the macro language use the ordinary assembler with no effect on the program.
void asm_probe_definition(assembler *self, symbol *wanted, const verb *meaning,
                          const char *operand);
symbol_attributes asm_probe_literal(assembler *self, const char *text);
int32_t asm_probe_absolute(scanner *in, const char *what, int32_t least, int32_t most);

// symbols.c

symbol *asm_symbol(assembler *self, slice name);
// Makes the current statement the symbol's definition. False if another one is.
bool asm_claim(assembler *self, symbol *subject);
void asm_define(assembler *self, symbol *subject, const value *given, symbol_attributes attributes);
// Gives the current statement's name, if any, the value of the location counter.
void asm_define_label(assembler *self, symbol_attributes attributes);
// L', S' or I'.
int32_t asm_numeric_attribute(const symbol_attributes *attributes, char letter);
bool asm_values_equal(const value *one, const value *other);

// sections.c

// Starts unnamed code if no section has begun.
location_counter *asm_counter(assembler *self);
value asm_location(assembler *self);
value asm_address_in(const section *owner, uint32_t offset);
// The number with the origins of its sections added.
int32_t asm_assembled(const assembler *self, const value *given);
// False, with a message, if the section would outgrow the address space.
bool asm_has_room(assembler *self, uint64_t bytes);
void asm_advance(assembler *self, uint32_t bytes);
void asm_emit(assembler *self, const uint8_t *bytes, size_t length);
void asm_align(assembler *self, uint32_t boundary, bool is_filled);
void asm_begin_section(assembler *self, section_kind kind);
void asm_begin_counter(assembler *self);
// The section that the symbol names, made if need be. NULL if the symbol is something else.
section *asm_named_section(assembler *self, symbol *name, section_kind kind);
section *asm_external_reference(assembler *self, slice name);
void asm_sections_rewind(assembler *self);
void asm_sections_place(assembler *self);

// expression.c

typedef struct {
    value value;
    uint32_t length;         // The length attribute of its leftmost term.
    const symbol *qualifier; // The label of a USING.
    const char *start;
} expression;

expression asm_expression(scanner *in);
// An absolute value within bounds. After a fault, or while it is unknown, it is `least`.
int32_t asm_absolute(scanner *in, const char *what, int32_t least, int32_t most);
int32_t asm_require_absolute(scanner *in, const expression *given, const char *what, int32_t least,
                             int32_t most);
// Call this for a value that storage layout rests on.
void asm_layout_needs(assembler *self, const value *given);

// usings.c

void asm_using(scanner *in);
void asm_drop(scanner *in);
// The base register and displacement, as the two bytes of an instruction hold them.
uint16_t asm_resolve_address(scanner *in, const expression *address);

// constants.c

typedef enum {
    CONSTANT_DEFINE,
    CONSTANT_RESERVE,
} constant_use;

typedef struct {
    symbol_attributes attributes;
    uint64_t bits;
    uint32_t alignment, duplication;
} constant_size;

// Reads one operand of DC or DS and says how large it is.
constant_size asm_measure_constant(scanner *in, constant_use use);
// DC or DS, with all its operands.
void asm_constants(scanner *in, constant_use use);
// Emits one operand at the location counter, with no alignment.
void asm_emit_literal(scanner *in);

// literals.c

// The cursor is after the equals sign.
expression asm_literal(scanner *in);
void asm_place_literals(assembler *self);

// instructions.c

void asm_instruction(scanner *in, const mnemonic_meaning *meaning);

// directives.c

void asm_directive(scanner *in, verb_kind kind);
// The operands of EQU.
expression asm_equated(scanner *in, symbol_attributes *attributes);
