// Verifies the pages of an LMDB file without LMDB, which trusts them: it would copy a page by its
// damaged header, or reuse one that a damaged free list names.
#pragma once

#include "emu360/base/failure.h"

typedef enum {
    STRUCTURE_ROOTS, // The free list and the top page of each database; quick at any size.
    STRUCTURE_ALL,
} structure_scope;

// No one may be writing the file.
bool structure_verify(const char *path, structure_scope scope, failure *why);
