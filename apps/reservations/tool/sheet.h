// Rows of CSV that a spreadsheet shows as they are.
#pragma once

#include "emu360/base/buffer.h"

#define BYTE_ORDER_MARK "\xEF\xBB\xBF" // Without it, Excel does not read UTF-8.

// Appends a cell and a comma. Text that a spreadsheet would take for a formula or a number gets an
// apostrophe in front, and so does any such text after a semicolon, which some split cells at.
void sheet_text(buffer *row, const char *text);
// The same for what needs no guard: dates, times and counts.
void sheet_value(buffer *row, const char *format, ...) __attribute__((format(printf, 2, 3)));
void sheet_end_row(buffer *row);
