// Assembler programs in scratch files, run by the real `tp360 run`.
#pragma once

#include "emu360/base/text.h"
#include "tests/support/process.h"

#include <criterion/criterion.h>
#include <stdio.h>

// Writes `file` as a whole program, and returns its path. `code` starts with base register 12, a
// save area, and register 1 as at entry. Falling off its end, or `B DONE`, returns 0; `B LEAVE`
// returns register 15. In both texts `|` ends a statement, and a long DCB is continued.
const char *program(const char *file, const char *code, const char *data);

process_result run_arguments(const char *input, const char *const arguments[]);
#define RUN(input, ...) run_arguments(input, ARGUMENTS(__VA_ARGS__))

// NAME=PATH for a file in the scratch folder; attributes may follow the file's name.
const char *dd(const char *name, const char *file);
const char *scratch_bytes(const char *file, const char *bytes, size_t length);
#define SCRATCH_BYTES(file, literal) scratch_bytes(file, literal, sizeof(literal) - 1)

void expect_bytes(const char *file, const char *bytes, size_t length);
#define EXPECT_FILE(file, literal) expect_bytes(file, literal, sizeof(literal) - 1)

// Status 0, this output, and nothing on standard error.
void expect_output(process_result result, const char *output);
// This status, and each of the texts somewhere on standard error.
void expect_error(process_result result, int status, const char *const texts[]);
#define EXPECT_ERROR(result, status, ...) expect_error(result, status, ARGUMENTS(__VA_ARGS__))
#define EXPECT_ABEND(result, ...) EXPECT_ERROR(result, 255, __VA_ARGS__)

// Copies IN to OUT in move mode. The operands are added to each DCB.
const char *copy_program(const char *input_operands, const char *output_operands);
