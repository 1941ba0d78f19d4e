// What the parts of the assembler share. An assembly goes through three stages:
//
//   source.h   Files become cards: statements with their continuations joined and COPY done.
//   macro.h    Cards are run as a program, whose output is a list of plain statements.
//   program.h  Passes over that list lay out storage until nothing moves; a last one emits code.
//
// The first layout pass runs in step with expansion, so that macros see the symbols defined so far.
// Text is Latin-1 throughout, one byte to a column. External names here all start with asm_.
#pragma once

#include "emu360/asm/assembler.h"
#include "emu360/asm/names.h"
#include "emu360/isa/isa.h"

enum {
    SEVERITY_NOTE = 0,
    SEVERITY_WARNING = 4,
    SEVERITY_ERROR = 8,
    SEVERITY_FATAL = 16,
};

// docs/assembler.md states these.
enum {
    LIMIT_FILE_BYTES = 64 << 20,
    LIMIT_MEMORY_BYTES = 512 << 20,
    LIMIT_OUTPUT_BYTES = 64 << 20,
    LIMIT_ADDRESS = 1 << 24,
    LIMIT_STATEMENTS = 2000000,
    LIMIT_CONTINUATIONS = 255,
    LIMIT_NAME_LENGTH = 63,
    LIMIT_COPY_DEPTH = 16,
    LIMIT_MACRO_DEPTH = 255,
    LIMIT_PARENTHESES = 100,
    LIMIT_STRING_LENGTH = 4064,
    LIMIT_SUBSCRIPT = 1000000,
    LIMIT_SECTIONS = 30000,
    LIMIT_PROGRAMS = 1000,
    LIMIT_USINGS = 255,
    LIMIT_PUSH_DEPTH = 32,
    LIMIT_LAYOUT_PASSES = 100,
    LIMIT_MESSAGES = 500,
    STEPS_BETWEEN_POLLS = 1 << 16,
    STEPS_TO_START = 10000000,
    STEPS_FOR_EACH_LINE = 1000,
};

// Stands for any character that code page 037 lacks.
#define FOREIGN_CHARACTER '\x1A'

// clang-format off
#define CONDITIONAL_VERBS(X) \
    X(ACTR) X(AGO) X(AIF) X(ANOP) X(AREAD) X(GBLA) X(GBLB) X(GBLC) X(LCLA) X(LCLB) X(LCLC) \
    X(SETA) X(SETB) X(SETC) X(MACRO) X(MEND) X(MEXIT)
#define EXPANDER_VERBS(X) X(COPY) X(MNOTE) X(OPSYN)
#define ASSEMBLER_VERBS(X) \
    X(ACONTROL) X(AEJECT) X(AMODE) X(ASPACE) X(CCW) X(CCW0) X(CCW1) X(CEJECT) X(CNOP) X(COM) \
    X(CSECT) X(CXD) X(DC) X(DROP) X(DS) X(DSECT) X(DXD) X(EJECT) X(END) X(ENTRY) X(EQU) X(EXTRN) \
    X(ICTL) X(ISEQ) X(LOCTR) X(LTORG) X(MHELP) X(ORG) X(POP) X(PRINT) X(PUNCH) X(PUSH) X(REPRO) \
    X(RMODE) X(RSECT) X(SPACE) X(START) X(TITLE) X(USING) X(WXTRN)
#define ENUMERATE_VERB(name) VERB_##name,
typedef enum {
    VERB_UNKNOWN,
    CONDITIONAL_VERBS(ENUMERATE_VERB)
    EXPANDER_VERBS(ENUMERATE_VERB)
    ASSEMBLER_VERBS(ENUMERATE_VERB)
    VERB_INSTRUCTION,
    VERB_CALL,
    VERB_COUNT
} verb_kind;
// clang-format on

// These are never generated, and blanks may stand inside their parentheses.
static inline bool is_conditional(verb_kind kind) {
    return kind >= VERB_ACTR && kind <= VERB_MEXIT;
}

// What an operation code means. It never changes; OPSYN and MACRO give a name another one.
typedef struct {
    verb_kind kind;
    mnemonic_meaning instruction;
    const struct macro *macro;
} verb;

typedef struct {
    const verb *meaning; // NULL until it is looked up.
    bool is_settled;     // The libraries have been searched for it, or must not be.
} verb_name;

typedef enum {
    CARD_STATEMENT,
    CARD_COMMENT,
    CARD_HIDDEN_COMMENT, // .* is not generated.
} card_kind;

typedef struct card {
    const char *file;
    const char *raw; // Its lines in the file: UTF-8, each ended by LF.
    uint32_t line;
    uint16_t line_count;
    uint16_t operation_column, operand_column; // From 0. The operand's counts past continuations.
    uint8_t kind, continue_column;
    bool has_variables, is_copied;
    const char *name, *operation, *operand, *remarks; // Never NULL. A comment is all remarks.
    const uint16_t *breaks; // For each continuation line, the operand's length before it.
    verb_name *verb;        // NULL if the operation has a variable symbol.
    const struct card_problem *problem; // Found on reading; reported if the card is reached.
    struct compiled_card *compiled;
} card;

typedef struct card_problem {
    int severity;
    uint32_t line, column; // Within the card, from 0.
    const char *text;
} card_problem;

typedef struct {
    const card *model;  // The card that it was made from.
    const card *origin; // The card in open code: the same one, or the outermost macro call.
    const verb *verb;   // NULL for what is only listed, and for a message.
    const char *name, *operation, *operand;
    struct symbol *label;
    const char *macro_name; // NULL in open code.
    const char *message;
    uint8_t severity;
    bool is_generated; // Its text is not that of the card.
    bool yields;       // Its name was chosen by the supplied library, and gives way to the user's.
} statement;

typedef enum {
    REPORT_LATER,   // During expansion: the message takes its place among the statements.
    REPORT_NOTHING, // During layout and look-ahead: the last pass will meet the same fault.
    REPORT_NOW,
} report_mode;

typedef struct {
    const assembler_options *options;
    assembly *result;
    arena *result_memory;
    arena memory;
    name_table names;
    statement *statements;
    size_t statement_count, statement_capacity;
    statement current; // What messages are about.
    report_mode reporting;
    size_t message_count, card_count;
    uint64_t steps_left;
    bool is_stopped, has_read_folders;
    struct expander *expander;
    struct program *program;
    struct listing *listing; // NULL if none is wanted.
} assembler;

// diagnostics.c

#define PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

// `at` points into the current statement's name, operation or operand, or is NULL.
void asm_report(assembler *self, int severity, const char *at, const char *format, ...) PRINTF(4);
void asm_report_problem(assembler *self, const card_problem *problem);
// Reports a fault that ends the assembly.
void asm_stop(assembler *self, const char *format, ...) PRINTF(2);
// Delivers a message that was made with REPORT_LATER.
void asm_deliver(assembler *self, const statement *message);
// Appends a copy of the statement to the list.
void asm_add_statement(assembler *self, const statement *added);
void asm_run_out(assembler *self);
void asm_spend_and_poll(assembler *self, uint64_t steps);
void asm_append_utf8(buffer *out, slice latin1);

// Counts work against the limit that ends runaway macros. False once the assembly has stopped.
static inline bool asm_spend(assembler *self, uint64_t steps) {
    if (steps > self->steps_left || self->memory.total_bytes > LIMIT_MEMORY_BYTES)
        asm_run_out(self);
    else if (steps > self->steps_left % STEPS_BETWEEN_POLLS)
        asm_spend_and_poll(self, steps);
    else
        self->steps_left -= steps;
    return !self->is_stopped;
}

// verbs.c

void asm_verbs_start(assembler *self);
verb_name *asm_verb_name(assembler *self, slice name);
// What the name means so far, with no search of the libraries. Never NULL.
const verb *asm_verb_known(assembler *self, verb_name *name);
verb_kind asm_card_verb(assembler *self, const card *which);
void asm_verb_remove(verb_name *name);
void asm_report_unknown_verb(assembler *self, const verb_name *name);
