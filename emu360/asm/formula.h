// Conditional-assembly expressions and the fields of model statements. A card is parsed into
// these trees when it is first reached, so a macro that runs often never reads its text again.
#pragma once

#include "emu360/asm/syntax.h"

typedef enum {
    FORMULA_NUMBER,
    FORMULA_TEXT,
    FORMULA_SYMBOL,    // An ordinary symbol, named by `text`.
    FORMULA_VARIABLE,  // `name`, or else the name that `second` yields; `first` lists subscripts.
    FORMULA_ATTRIBUTE, // `number` is the letter; `first` is a variable or text.
    FORMULA_JOIN,      // `first` lists the parts.
    FORMULA_SUBSTRING, // `second` lists the start and, unless it is *, the length.
    FORMULA_REPEAT,    // `second` times `first`.
    FORMULA_FUNCTION,  // `function` of `first`, and perhaps `second`.
    FORMULA_NOT,
    FORMULA_AND,
    FORMULA_OR,
    FORMULA_XOR,
    FORMULA_COMPARE, // `number` is the set of orderings that make it true.
    FORMULA_ADD,
    FORMULA_SUBTRACT,
    FORMULA_MULTIPLY,
    FORMULA_DIVIDE,
    FORMULA_SLA,
    FORMULA_SLL,
    FORMULA_SRA,
    FORMULA_SRL,
} formula_kind;

enum {
    ORDER_LESS = 1,
    ORDER_EQUAL = 2,
    ORDER_GREATER = 4
};

typedef struct formula {
    uint8_t kind;
    bool is_text; // By its form. A lone variable symbol takes the type that its place calls for.
    uint16_t height;
    int32_t number;
    slice text; // For every kind, `text.data` is its place on the card.
    union {
        struct variable_name *name;
        const struct builtin *function;
    };
    struct formula *first, *second, *next;
} formula;

// formula_parse.c. None returns NULL.

formula *asm_parse_formula(scanner *in);
// A variable symbol with its subscripts; the cursor is at the ampersand.
formula *asm_parse_variable(scanner *in);
// Text with variable symbols in it, up to `end`.
formula *asm_parse_template(scanner *in, const char *end);

// formula_evaluate.c. Faults are reported, and yield 0 or nothing.

int32_t asm_number_of(assembler *self, const formula *node);
bool asm_truth_of(assembler *self, const formula *node);
// Appends the value to the expander's scratch text, which is used as a stack.
void asm_push_text(assembler *self, const formula *node);
// The scratch text from `mark` on, terminated. It is valid until the next push.
slice asm_text_since(assembler *self, size_t mark);
void asm_push_decimal(assembler *self, int64_t number, unsigned least_digits);
// The value of a self-defining term, or of an absolute symbol that is already defined.
int32_t asm_number_in(assembler *self, slice text, const formula *source);
// Reports at the node, once for each card.
void asm_formula_fault(assembler *self, const formula *node, const char *format, ...) PRINTF(3);

// builtins.c

// NULL if there is no such function.
const struct builtin *asm_builtin(slice name);
bool asm_builtin_yields_text(const struct builtin *function);
unsigned asm_builtin_operand_count(const struct builtin *function);
// Pushes the result, or returns it, according to its type.
int32_t asm_builtin_apply(assembler *self, const formula *call);
