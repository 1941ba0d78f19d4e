// Looking at a store's files, and harming them, from outside.
#pragma once

#include "tests/support/process.h"

// `name` is within the scratch folder, such as "data/journal-1". Free the result.
buffer read_whole(const char *name);
void write_whole(const char *name, byte_span contents);
size_t size_of(const char *name);
size_t offset_of(const char *name, const char *text); // The first place where the text is.
void flip_bits(const char *name, size_t offset, uint8_t bits);

// Asserts that the store in the scratch folder "data" does not open, for a reason with these words.
void expect_refusal(const char *words);
// Runs `tp360 check` on that folder.
process_result run_check(void);
