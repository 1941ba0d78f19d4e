#include "apps/reservations/tool/table.h"

#include "emu360/base/text.h"

#include <csv.h>
#include <errno.h>
#include <unistd.h>
#include <zlib.h>

enum {
    PIECE_BYTES = 1 << 18
};

// zlib passes a file that is not compressed through as it is.
static bool read_pieces(gzFile file, const char *path, buffer *text, failure *why) {
    int count;
    do {
        buffer_reserve(text, PIECE_BYTES);
        count = gzread(file, text->data + text->length, PIECE_BYTES);
        text->length += count > 0 ? (size_t)count : 0;
        if (text->length > TABLE_LIMIT_BYTES)
            return fail(why, "%s holds more than 1 GiB; split it", path);
    } while (count > 0);
    int cause = errno, status;
    gzerror(file, &status);
    if (status == Z_ERRNO)
        return fail(why, "cannot read %s: %s", path, strerror(cause));
    if (status != Z_OK)
        return fail(why, "%s is a gzip file that is damaged or cut short", path);
    return true;
}

static bool is_other_format(const buffer *text, const char *path, failure *why) {
    static const struct {
        const char *start, *name;
    } formats[] = {
        {"PK\3\4", "a zip archive or a workbook; unpack it or save it as CSV"},
        {"\xD0\xCF\x11\xE0", "a workbook; save it as CSV"},
    };
    for (size_t at = 0; at < COUNT_OF(formats); at++) {
        size_t length = strlen(formats[at].start);
        if (text->length >= length && memcmp(text->data, formats[at].start, length) == 0) {
            failure_set(why, "%s is %s", path, formats[at].name);
            return true;
        }
    }
    return false;
}

bool table_read(const char *path, buffer *text, failure *why) {
    gzFile file = strcmp(path, "-") == 0 ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path, "rb");
    if (!file)
        return fail(why, "cannot read %s: %s", path, strerror(errno));
    bool is_read = read_pieces(file, path, text, why);
    gzclose(file);
    if (!is_read || is_other_format(text, path, why))
        return false;
    failure cause;
    return text_normalize(text, &cause) || fail(why, "%s: %s", path, cause.text);
}

typedef struct {
    bool (*visit)(void *context, const table_row *);
    void *context;
    bool is_stopped, is_within_row;
    buffer cells; // Those of the row so far, each with a NUL after it.
    table_row row;
} row_builder;

// The length of an unusual blank at the start of the text, or 0.
static size_t unusual_blank(const uint8_t *text, size_t length) {
    static const char *const blanks[] = {"\u00A0", "\u2009", "\u200B",
                                         "\u200E", "\u202F", "\uFEFF"};
    if (*text < 0x80)
        return *text < ' ';
    for (size_t at = 0; at < COUNT_OF(blanks); at++)
        if (length >= strlen(blanks[at]) && memcmp(text, blanks[at], strlen(blanks[at])) == 0)
            return strlen(blanks[at]);
    return 0;
}

static void add_cell(void *data, size_t length, void *context) {
    row_builder *self = context;
    const uint8_t *text = data;
    if (self->row.count == TABLE_COLUMN_LIMIT)
        return;
    // Spreadsheets write ="0515" or '0515 to keep a leading zero.
    if (length >= 3 && text[0] == '=' && text[1] == '"' && text[length - 1] == '"')
        text += 2, length -= 3;
    else if (length && text[0] == '\'')
        text++, length -= length > 1 && text[length - 2] == '\'' ? 2 : 1;
    size_t start = self->cells.length;
    for (size_t at = 0; at < length;) {
        size_t blank = unusual_blank(text + at, length - at);
        uint8_t byte = blank ? ' ' : text[at];
        if (byte != ' ' || self->cells.length > start)
            buffer_append_byte(&self->cells, byte);
        at += blank ? blank : 1;
    }
    while (self->cells.length > start && self->cells.data[self->cells.length - 1] == ' ')
        self->cells.length--;
    buffer_append_byte(&self->cells, 0);
    self->row.count++;
}

static void end_row(int terminator, void *context) {
    (void)terminator;
    row_builder *self = context;
    const char *next = (const char *)self->cells.data;
    for (size_t at = 0; at < self->row.count; at++, next += strlen(next) + 1)
        self->row.cells[at] = next;
    if (self->cells.length > self->row.count && !self->is_stopped)
        self->is_stopped = !self->visit(self->context, &self->row);
    self->cells.length = self->row.count = 0;
    self->is_within_row = false;
}

size_t table_visit(byte_span text, char separator, bool (*visit)(void *context, const table_row *),
                   void *context) {
    row_builder builder = {.visit = visit, .context = context};
    struct csv_parser parser;
    csv_init(&parser, CSV_REPALL_NL);
    csv_set_delim(&parser, (unsigned char)separator);
    csv_set_blk_size(&parser, PIECE_BYTES);
    // A line at a time, since libcsv does not count them.
    for (size_t at = 0, line = 1; at < text.length && !builder.is_stopped; line++) {
        const uint8_t *end = memchr(text.data + at, '\n', text.length - at);
        size_t length = end ? (size_t)(end - text.data) - at : text.length - at;
        if (!builder.is_within_row)
            builder.row.line = line;
        builder.is_within_row = true;
        csv_parse(&parser, text.data + at, length, add_cell, end_row, &builder);
        csv_parse(&parser, "\n", 1, add_cell, end_row, &builder);
        at += length + 1;
    }
    csv_free(&parser);
    buffer_free(&builder.cells);
    return builder.is_within_row ? builder.row.line : 0;
}
