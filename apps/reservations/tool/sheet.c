#include "apps/reservations/tool/sheet.h"

#include <stdbool.h>

static bool starts_formula(const char *text) {
    text += strspn(text, " \"\t\r\n");
    return *text && strchr("=+-@", *text);
}

// A phone number would lose its leading zeros, or turn into 2.1E+09.
static bool is_all_digits(const char *text) {
    return *text && !text[strspn(text, "0123456789")];
}

void sheet_text(buffer *row, const char *text) {
    bool is_quoted = strpbrk(text, ",;\"") != NULL;
    if (is_quoted)
        buffer_append_byte(row, '"');
    if (starts_formula(text) || is_all_digits(text))
        buffer_append_byte(row, '\'');
    for (; *text; text++) {
        buffer_append_byte(row, (uint8_t)*text < ' ' ? ' ' : (uint8_t)*text);
        if (*text == '"')
            buffer_append_byte(row, '"');
        if (*text == ';' && starts_formula(text + 1))
            buffer_append_byte(row, '\'');
    }
    buffer_printf(row, is_quoted ? "\"," : ",");
}

void sheet_value(buffer *row, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(row, format, arguments);
    va_end(arguments);
    buffer_append_byte(row, ',');
}

void sheet_end_row(buffer *row) {
    row->length--;
    buffer_printf(row, "\r\n");
}
