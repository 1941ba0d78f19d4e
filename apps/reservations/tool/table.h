// A saved table: its text out of any compression and encoding, then its rows.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/failure.h"

enum {
    TABLE_LIMIT_BYTES = 1 << 30, // After decompression.
    TABLE_COLUMN_LIMIT = 1024    // Later cells of a row are dropped.
};

// Reads the file, or standard input for "-", as UTF-8.
bool table_read(const char *path, buffer *text, failure *why);

typedef struct {
    size_t line; // Where it starts.
    size_t count;
    const char *cells[TABLE_COLUMN_LIMIT]; // Trimmed.
} table_row;

// Visits each row that has something in it, until the visitor returns false. Returns 0, or else the
// line of a row whose quotation mark is never closed.
size_t table_visit(byte_span text, char separator, bool (*visit)(void *context, const table_row *),
                   void *context);
