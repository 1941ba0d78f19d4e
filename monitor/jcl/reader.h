// What the parts of the reader share. Cards become statements (cards.c), statements are divided
// into jobs (stream.c), procedures are expanded (expansion.c), and EXEC and DD statements are
// interpreted (steps.c, definitions.c). All memory belongs to the stream and is freed with it.
#pragma once

#include "monitor/jcl/jcl.h"

enum {
    MEMORY_LIMIT_BYTES = 256 << 20, // For interpreting one stream.
    SEARCH_LIMIT = 200000000,       // The same, in comparisons of names.
    SEARCH_FOR_MEMBER = 5000,       // What reading from a library counts as.
    OPERANDS_LIMIT_BYTES = 8192,    // In a statement, before and after substitution.
    STATEMENT_LIMIT = 100000,       // In a job, with its procedures.
    SYMBOL_LIMIT = 255,             // Of a procedure, or of a job's SET statements.
    NESTING_LIMIT = 15,             // Of procedures, of INCLUDE groups and of IF statements.
    IN_STREAM_PROCEDURE_LIMIT = 64,
    PROCEDURE_LIBRARY_LIMIT = 15,
    ERROR_LIMIT = 50, // For a job; the rest of it is not read.
};

typedef enum {
    VERB_JOB,
    VERB_EXEC,
    VERB_DD,
    VERB_PROC,
    VERB_PEND,
    VERB_SET,
    VERB_IF,
    VERB_ELSE,
    VERB_ENDIF,
    VERB_INCLUDE,
    VERB_JCLLIB,
    VERB_IGNORED, // OUTPUT and the like, which mean nothing here.
    VERB_COMMAND,
    VERB_PRIORITY, // JES2's /*PRIORITY.
    VERB_NULL,
    VERB_COMMENT, // Other JES2 cards too.
    VERB_UNKNOWN,
} statement_verb;

typedef struct {
    statement_verb verb;
    uint32_t line;
    const char *member; // The cataloged procedure or group that it is in; else NULL.
    const char *name, *operation, *operands;
    const char *fault; // What is wrong with its cards, or NULL.
    byte_span cards;   // Empty for a generated SYSIN DD *.
    byte_span data;
    bool precedes_dd; // Only comments and SET statements lie between it and a DD statement.
} statement;

typedef struct {
    statement *items;
    size_t count;
} statement_list;

typedef struct {
    const char *keyword; // NULL if it is positional.
    const char *text;    // The whole of it.
    const char *value;
} operand;

typedef struct {
    operand *items;
    size_t count;
} operand_list;

typedef struct symbol {
    struct symbol *next;
    const char *name, *value;
    bool unused; // Given by a call, and neither declared nor used by its procedure.
} symbol;

// The keywords of a DD statement that have a meaning here. DCB's subparameters count as keywords.
typedef enum {
    KEY_POSITIONAL,
    KEY_DSN,
    KEY_DISP,
    KEY_SYSOUT,
    KEY_DDNAME,
    KEY_UNIT,
    KEY_VOL,
    KEY_SPACE,
    KEY_DSNTYPE,
    KEY_OUTLIM,
    KEY_HOLD,
    KEY_DCB, // From here on they describe the records.
    KEY_RECFM,
    KEY_LRECL,
    KEY_BLKSIZE,
    KEY_DSORG,
    KEY_COUNT
} dd_keyword;

// A DD statement that can still be overridden.
typedef struct dd_draft {
    struct dd_draft *next;
    const statement *source;
    const char *step_name; // That an override is meant for; NULL for the first step.
    const char *name;      // Empty in a concatenation.
    const char *values[KEY_COUNT];
    const statement *origins[KEY_COUNT];
    byte_span data;
    bool used;
} dd_draft;

// An EXEC statement, for references to it.
typedef struct step_label {
    struct step_label *earlier;
    const char *name;
    size_t first_step, step_count;
    const struct scope *procedure; // NULL if it runs a program.
} step_label;

// The job's own statements, or one call of a procedure.
typedef struct scope {
    struct scope *caller;
    const statement *call;
    operand_list call_operands;
    dd_draft *overrides;
    symbol *symbols;
    step_label *labels; // The latest first.
    const char *mark;   // In the listing, in place of //.
    size_t depth;
} scope;

typedef struct {
    const char *name;
    statement_list body;
} in_stream_procedure;

// The job being interpreted.
typedef struct {
    jcl_job *job;
    scope *current;
    buffer listing, errors;
    unsigned listing_level;
    size_t statement_count, listed_count, temporary_count, step_capacity;
    uint32_t stream_line; // Of the latest statement that is in the stream itself.
    in_stream_procedure procedures[IN_STREAM_PROCEDURE_LIMIT];
    size_t procedure_count;
    const char *libraries[PROCEDURE_LIBRARY_LIMIT];
    size_t library_count;
    const jcl_branch *branch;
    bool has_region, has_exec, stopped;
} job_state;

typedef struct {
    jcl_stream stream; // First, so that its address is that of the whole.
    jcl_options options;
    struct memory_block *blocks;
    size_t memory_bytes;
    uint64_t search_count;
    job_state state;
} reader;

// ---- support.c

void *jcl_take(reader *self, size_t size); // Zeroed.
char *jcl_keep(reader *self, const void *text, size_t length);
// Returns the array with room for one more than `count`.
void *jcl_grow(reader *self, void *items, size_t count, size_t *capacity, size_t item_size);
// Moves a buffer's text into the stream's memory.
const char *jcl_keep_buffer(reader *self, buffer *text);
bool jcl_memory_is_spent(const reader *self);
void jcl_free_memory(reader *self);

// Records an error, at the card of the statement that has `word` if that is not NULL.
void jcl_complain(reader *self, const statement *about, const char *word, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
void jcl_list(reader *self, const statement *listed);

// ---- decoding.c and cards.c

// `text` is UTF-8 that ends in a line end, and lasts as long as the stream.
statement_list jcl_read_cards(reader *self, byte_span text, uint32_t line, const char *member);
bool jcl_decode(reader *self, byte_span saved, byte_span *text, failure *why);

// ---- operands.c

// Divides at the commas outside parentheses and apostrophes. False if those do not balance.
bool jcl_split(reader *self, const char *text, operand_list *list);
// The subparameters of a value from jcl_split, with or without parentheses.
operand_list jcl_items(reader *self, const char *value);
// The text of an item, or "" if there is none.
const char *jcl_item(operand_list list, size_t index);
const char *jcl_unquote(reader *self, const char *value);
// Whether `word` is one of the blank-separated `words`.
bool jcl_is_among(const char *word, const char *words);
// Substitutes symbols and splits. The list is empty after an error.
operand_list jcl_operands(reader *self, const statement *source);
const char *jcl_substitute(reader *self, const statement *source);
symbol *jcl_find_symbol(symbol *list, const char *name);
symbol *jcl_define(reader *self, scope *owner, const statement *source, const operand *definition);

// ---- expansion.c

void jcl_expand(reader *self, statement_list statements);
// The steps that "step" or "step.procstep" names, or NULL.
const step_label *jcl_find_label(const reader *self, const char *name, size_t length);

// ---- steps.c

void jcl_interpret_job(reader *self, const statement *source);
// `operands` are the statement's own; those of the calls around it override them.
void jcl_add_step(reader *self, const statement *source, operand_list operands, dd_draft *dds);
bool jcl_is_step_keyword(const char *keyword);

// ---- drafts.c and definitions.c

dd_draft *jcl_draft(reader *self, const statement *source);
// Applies to a step's DD statements those of the call that are meant for it.
dd_draft *jcl_override(reader *self, dd_draft *own, const char *step_name, bool is_first_step);
dd_draft *jcl_resolve_postponed(dd_draft *dds);
// Interprets them into `*dds`, one by one, so that each may refer to those before.
void jcl_define_data(reader *self, const dd_draft *drafts, jcl_dd **dds, size_t *count);
// `reference` starts with an asterisk. Complains and returns NULL if it leads nowhere.
const jcl_dd *jcl_refer_back(reader *self, const statement *source, const char *reference);
void jcl_collect_claims(reader *self);

// ---- conditions.c

void jcl_parse_condition(reader *self, const statement *source, const char *value,
                         jcl_condition *condition);
// For IF, ELSE and ENDIF.
void jcl_branch_statement(reader *self, const statement *source);
// Complains of the IF statements that are open above `outer`, and closes them.
void jcl_close_branches(reader *self, const jcl_branch *outer);
