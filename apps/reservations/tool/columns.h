// Finds a schedule's header row, its separator, and which column holds what.
#pragma once

#include "apps/reservations/tool/table.h"

typedef enum {
    COLUMN_DATE,
    COLUMN_YEAR,
    COLUMN_MONTH,
    COLUMN_DAY,
    COLUMN_CARRIER,
    COLUMN_FLIGHT,
    COLUMN_ORIGIN,
    COLUMN_DESTINATION,
    COLUMN_DEPARTS,
    COLUMN_ARRIVES,
    COLUMN_SEATS,
    COLUMN_CABINS,
    COLUMN_CLASSES,
    COLUMN_KIND_COUNT
} column_kind;

typedef struct {
    char separator;
    size_t line;
    size_t width;                     // Cells in the header.
    size_t places[COLUMN_KIND_COUNT]; // From 1; 0 if there is no such column.
} columns;

// Appends the names of the columns that it has no use for to `unused`.
bool columns_find(columns *self, byte_span text, const char *path, buffer *unused, failure *why);

// Empty if the table or the row lacks that column.
const char *columns_cell(const columns *self, const table_row *row, column_kind kind);
// True for the header again, as in files that were joined.
bool columns_is_header(const columns *self, const table_row *row);
