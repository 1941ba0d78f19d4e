// Assembles text and checks the outcome. In a source, | ends a line.
#pragma once

#include "emu360/asm/assembler.h"

#include <criterion/criterion.h>

typedef struct {
    const char *source, *expected;
} example;

// Adds an END statement. `options` may be NULL.
assembly *assemble_lines(const char *lines, const assembler_options *options);

// The bytes that the deck's TXT cards load, in hexadecimal, with .. for gaps. The caller frees it.
char *loaded_text(const assembly *result);

// It assembles with no message into these bytes. Blanks in `hexadecimal` are ignored.
void expect_code(const char *lines, const char *hexadecimal, const assembler_options *options);
// It assembles with no message into this EBCDIC text.
void expect_text(const char *lines, const char *text, const assembler_options *options);
// It has at least this severity, and these words are among the messages.
void expect_message(const char *lines, int severity, const char *words,
                    const assembler_options *options);

#define FOR_EACH(each, examples)                                                                   \
    for (const example *(each) = (examples); (each) < (examples) + COUNT_OF(examples); (each)++)
