// The macro language. Open code and each macro body are run card by card, as a program.
//
// A variable symbol's name record points straight at the variable that it means now. Entering a
// macro rebinds names and leaving it restores them, so a reference costs no search.
#pragma once

#include "emu360/asm/formula.h"
#include "emu360/asm/source.h"

typedef struct {
    card *cards;
    size_t count;
    uint64_t scope; // Of its sequence symbols and declarations.
} body;

typedef struct {
    struct variable_name *name;
    bool is_keyword;
    slice standard; // A keyword's default value.
} parameter;

typedef struct macro {
    const char *name;
    const card *prototype;
    body body;
    struct variable_name *name_parameter; // May be NULL.
    parameter *parameters;
    size_t parameter_count;
    bool is_from_library, is_supplied;
} macro;

typedef struct {
    int32_t number;
    uint32_t length, capacity;
    char *text;
} set_value;

typedef enum {
    TYPE_ARITHMETIC,
    TYPE_BINARY,
    TYPE_CHARACTER,
    TYPE_POSITIONAL,
    TYPE_KEYWORD,
} variable_type;

typedef struct variable {
    variable_type type;
    bool is_array, is_given;
    slice argument; // A parameter's value.
    set_value scalar, *items;
    size_t count, capacity; // `count` is the highest subscript that has been set.
    struct variable *next_free, *next_made;
} variable;

typedef struct variable_name {
    variable *bound; // It counts only at `bound_depth`.
    unsigned bound_depth;
    variable *global;
    uint8_t system; // Which system variable symbol it is, or 0.
} variable_name;

typedef struct {
    variable_name *name;
    variable *hidden;
    unsigned hidden_depth;
} binding;

// One operand of a macro call, of a SET statement, of a declaration, or of AIF or AGO.
typedef struct clause {
    formula *value;
    variable_name *keyword;
    slice text;            // The keyword or the sequence symbol, as written.
    const card *target;    // Where the sequence symbol was found,
    uint64_t target_scope; // and in which body.
    struct clause *next;
} clause;

typedef struct compiled_card {
    verb_kind kind; // What the operation meant when the card was parsed.
    bool is_parsed;
    formula *name, *operation, *operand;
    clause *clauses;
    const verb *definition; // On a MACRO card.
    size_t definition_length;
} compiled_card;

typedef struct {
    const macro *macro; // NULL for open code.
    const body *body;
    size_t next;
    bool has_exited;
    int32_t branches_left; // ACTR
    uint32_t index;        // &SYSNDX
    char index_text[12];
    const char *section, *counter, *section_type;
    size_t first_binding;
    buffer argument_text;
    slice *arguments; // &SYSLIST: the name field, then the positional operands.
    size_t argument_count, argument_capacity;
} frame;

typedef struct expander {
    body open_code;
    frame frames[LIMIT_MACRO_DEPTH + 1];
    unsigned depth, copy_depth;
    const card *origin;
    buffer scratch;
    binding *bindings;
    size_t binding_count, binding_capacity;
    variable *free_variables, *made_variables;
    size_t variable_bytes;
    uint64_t scope_count;
    uint32_t call_count;
    bool has_fault; // On the present card.
    bool has_ended, has_looked_ahead, is_loading;
    unsigned look_ahead_depth;
    int64_t start_time;
    const char *sysparm;
    char clock_text[40];
} expander;

static inline frame *current_frame(assembler *self) {
    return &self->expander->frames[self->expander->depth];
}

// expander.c

// Fills the assembler's list of statements.
void asm_expand(assembler *self, card_list source);
void asm_run_body(assembler *self);
// Makes the card the subject of messages.
void asm_focus(assembler *self, const card *subject);

// cards.c

// The card's fields parsed as this kind of statement needs them. NULL if they have a fault.
compiled_card *asm_compile(assembler *self, card *subject, verb_kind kind);
compiled_card *asm_compiled(assembler *self, card *subject);

// macros.c

body asm_body(assembler *self, card *cards, size_t count);
// How many cards there are from a MACRO to its MEND, both included; 0 if there is no MEND.
size_t asm_definition_length(assembler *self, card *first, size_t available);
// Carries out the MACRO card, and returns how many cards the definition takes.
size_t asm_define_macro(assembler *self, card *first, size_t available);
// What the name means, after a search of the libraries if need be. Never NULL.
const verb *asm_verb_resolve(assembler *self, verb_name *name);
void asm_note_section(assembler *self, frame *call);
void asm_start_frame(frame *started, const body *code);
void asm_call_macro(assembler *self, const macro *called, const compiled_card *call);
// Whether the user wrote this name in the call of the running library macro.
bool asm_call_mentions(assembler *self, slice name);
// The card that has this sequence symbol or declares this variable, or NULL.
card *asm_body_find(assembler *self, const body *where, name_space space, slice name);

// variables.c

void asm_variables_free(expander *self);
variable_name *asm_variable_name(assembler *self, slice name);
// Makes a variable in the present frame.
variable *asm_bind_local(assembler *self, variable_name *name, variable_type type);
void asm_unbind_frame(assembler *self);
void asm_declare(assembler *self, const compiled_card *declaration);
// Sets the variable, or with `offset` a later element of the array. Text is taken only for SETC.
void asm_assign(assembler *self, const formula *target, variable_type type, uint32_t offset,
                int32_t number, size_t text_mark);

static inline variable *bound_variable(const expander *self, const variable_name *name) {
    return name->bound_depth == self->depth ? name->bound : NULL;
}

// What a reference stands for: text, or else a number. Text lies in memory that has a terminator.
typedef struct {
    slice text;
    int32_t number;
    bool is_text;
} variable_value;

variable_value asm_variable_value(assembler *self, const formula *reference);
// N'
int32_t asm_variable_count(assembler *self, const formula *reference);

// system_variables.c

enum {
    SYSTEM_LIST = 1
};

void asm_system_variables_start(assembler *self);
variable_value asm_system_value(assembler *self, const variable_name *name);

// attributes.c

// T' and O' yield a letter; the others yield a number.
int32_t asm_attribute(assembler *self, const formula *reference);
// Finds the attributes of a symbol that open code has yet to define.
void asm_look_ahead(assembler *self, struct symbol *wanted);
