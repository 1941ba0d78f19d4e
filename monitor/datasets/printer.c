#include "monitor/datasets/printer.h"

#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "monitor/datasets/dd.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

struct printer {
    FILE *paper, *log;
    const char *name;
    bool obey_control;
    bool line_open; // Its end is held back, since the next line may overprint it.
    bool warned;
    int error;
    uint64_t line_count;
    buffer printable, text;
};

printer *printer_new(FILE *paper, const char *name, bool obey_control, FILE *log) {
    printer *self = allocate(sizeof *self);
    *self = (printer){.paper = paper, .log = log, .name = name, .obey_control = obey_control};
    return self;
}

void printer_destroy(printer *self) {
    buffer_free(&self->printable);
    buffer_free(&self->text);
    free(self);
}

int printer_error(const printer *self) {
    return self->error;
}

static bool report(printer *self, bool written, failure *why) {
    if (!written && !self->error)
        self->error = errno ? errno : EIO;
    return !self->error || fail(why, "cannot write %s: %s", self->name, strerror(self->error));
}

bool printer_flush(printer *self, failure *why) {
    bool written = !self->line_open || fputc('\n', self->paper) != EOF;
    self->line_open = false;
    return report(self, written && fflush(self->paper) == 0, why);
}

void printer_catch_up(printer *self) {
    failure ignored; // The error is kept.
    report(self, fflush(self->paper) == 0, &ignored);
}

static void warn_of_blanking(printer *self, uint8_t byte, size_t column) {
    self->warned = true;
    printer_catch_up(self);
    fprintf(self->log,
            "%s:%" PRIu64 ":%zu: warning: X'%02X' is no character; such bytes print as blanks\n",
            self->name, self->line_count, column, byte);
}

// Zeros pass without remark: many programs never clear the gaps in their lines. So does a line end
// of the program's own.
static void append_printable(printer *self, byte_span line) {
    static const uint8_t ends[] = {EBCDIC_BLANK, 0, 0x0D, 0x15, EBCDIC_LINE_FEED};
    while (line.length && memchr(ends, line.data[line.length - 1], sizeof ends))
        line.length--;
    self->printable.length = 0;
    uint8_t *copy = buffer_extend(&self->printable, line.length);
    size_t kept = 0;
    for (size_t at = 0; at < line.length; at++) {
        uint8_t byte = line.data[at];
        if ((byte < EBCDIC_BLANK && latin1_from_ebcdic[byte] != '\t') || byte == 0xFF) {
            if (byte && !self->warned && self->log)
                warn_of_blanking(self, byte, at + 1);
            byte = EBCDIC_BLANK;
        }
        copy[at] = byte;
        kept = byte == EBCDIC_BLANK ? kept : at + 1;
    }
    utf8_from_ebcdic(&self->text, (byte_span){copy, kept});
}

static void append_text(buffer *text, const char *more) {
    buffer_append(text, more, strlen(more));
}

// An ASA character moves the paper before its line.
static void format_asa(printer *self, uint8_t code, byte_span rest) {
    uint8_t character = latin1_from_ebcdic[code];
    if (self->line_open)
        append_text(&self->text, character == '+' ? "\r" : "\n");
    append_text(&self->text, character == '0'   ? "\n"
                             : character == '-' ? "\n\n"
                             : character == '1' ? "\f"
                                                : "");
    append_printable(self, rest);
    self->line_open = true;
}

// A machine code is a printer command: it moves the paper after its line, or instead of it.
static void format_machine(printer *self, uint8_t code, byte_span rest) {
    enum {
        IMMEDIATE = 0x02,
        SKIP_TO_CHANNEL = 0x80
    };
    static const char *const spacing[] = {"\r", "\n", "\n\n", "\n\n\n"};
    if (!(code & IMMEDIATE))
        append_printable(self, rest);
    bool new_page = code >> 3 == (SKIP_TO_CHANNEL >> 3 | 1);
    append_text(&self->text, new_page                 ? (code & IMMEDIATE ? "\f" : "\n\f")
                             : code & SKIP_TO_CHANNEL ? "\n"
                                                      : spacing[code >> 3 & 3]);
}

bool printer_print(printer *self, byte_span line, unsigned control, failure *why) {
    self->line_count++;
    self->text.length = 0;
    bool obeyed = self->obey_control && control && line.length;
    byte_span rest = obeyed ? (byte_span){line.data + 1, line.length - 1} : line;
    if (obeyed && control & RECFM_ASA) {
        format_asa(self, line.data[0], rest);
    } else {
        append_text(&self->text, self->line_open ? "\n" : "");
        self->line_open = false;
        if (obeyed) {
            format_machine(self, line.data[0], rest);
        } else {
            if (control == RECFM_MACHINE && line.length) {
                append_text(&self->text, " ");
                rest = (byte_span){line.data + 1, line.length - 1};
            }
            append_printable(self, rest);
            if (self->text.length && self->text.data[self->text.length - 1] == ' ')
                self->text.length--;
            append_text(&self->text, "\n");
        }
    }
    size_t length = self->text.length;
    return report(self, fwrite(buffer_text(&self->text), 1, length, self->paper) == length, why);
}
