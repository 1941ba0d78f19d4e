// The lexical rules, and the cursor that every parser here uses.
#pragma once

#include "emu360/asm/context.h"

static inline bool is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

static inline bool starts_name(char letter) {
    char upper = upper_case(letter);
    return (upper >= '@' && upper <= 'Z') || letter == '$' || letter == '#' || letter == '_';
}

static inline bool continues_name(char letter) {
    return starts_name(letter) || is_digit(letter);
}

static inline bool is_one_of(char letter, const char *set) {
    for (; *set; set++)
        if (*set == letter)
            return true;
    return false;
}

// The name at the start of terminated text; it is empty if there is none.
static inline slice name_at(const char *text) {
    size_t length = 0;
    if (starts_name(*text))
        while (continues_name(text[length]))
            length++;
    return (slice){text, length};
}

bool asm_is_name(slice text);
// Compares with a word in upper case.
bool asm_is_word(slice text, const char *word);
// -1 if it is not one.
int asm_hex_digit(char letter);

typedef enum {
    DIALECT_PLAIN,       // After substitution: an ampersand is only a character.
    DIALECT_MODEL,       // Variable symbols may appear.
    DIALECT_CONDITIONAL, // So may blanks, inside parentheses.
} dialect;

// Steps over one character of terminated text, or a whole quoted string. The apostrophe of an
// attribute reference such as L'X opens no string. NULL if a string is not closed.
const char *asm_step(const char *start, const char *at, dialect rules);
// The blank or terminator that ends the operand field; NULL if a string is not closed.
const char *asm_operand_end(const char *start, dialect rules);
// The comma or unmatched parenthesis that ends one operand or sublist entry, or else `end`.
const char *asm_entry_end(const char *start, const char *end, dialect rules);

// Reads 12, X'C', B'1100' or C'A' at the start of terminated text, and returns what follows. NULL
// if there is none; then `*fault` says why, or is NULL if the text does not look like one.
const char *asm_self_defining(const char *text, int32_t *number, const char **fault);

// After a failure the cursor stands at an empty string, so that parsers unwind with no checks.
typedef struct {
    assembler *owner;
    const char *at;
    unsigned depth;
    bool has_failed;
    bool has_reported; // One message for each statement is enough.
} scanner;

static inline scanner scanner_at(assembler *owner, const char *text) {
    return (scanner){.owner = owner, .at = text};
}

static inline bool scan_if(scanner *self, char wanted) {
    if (*self->at != wanted)
        return false;
    self->at++;
    return true;
}

static inline slice scan_name(scanner *self) {
    slice name = name_at(self->at);
    self->at += name.length;
    return name;
}

static inline bool scan_is_done(const scanner *self) {
    return !*self->at || *self->at == ' ';
}

// Both report an error; only the first ends the scan.
void asm_fail(scanner *self, const char *at, const char *format, ...) PRINTF(3);
void asm_object(scanner *self, const char *at, const char *format, ...) PRINTF(3);
void asm_fail_expecting(scanner *self, const char *what);
void asm_expect(scanner *self, char wanted);
void asm_expect_end(scanner *self);
// Counts one more level of nesting; the caller lowers `depth` again if this succeeds.
bool asm_nest(scanner *self);
// Reads '...' and appends the text, with each '' and && made single.
void asm_scan_string(scanner *self, buffer *out);
