// Messages in the form that editors understand: FILE:LINE:COLUMN, then the line and a caret.
// A fault in generated text is shown at the call in open code, with the generated statement below.
#include "emu360/asm/listing.h"
#include "emu360/asm/source.h"
#include "emu360/base/memory.h"

#include <stdio.h>

enum {
    MESSAGE_BYTES = 512,
    SHOWN_COLUMNS = 200
};

typedef struct {
    uint32_t line, column; // Within a card, from 0.
} position;

void asm_append_utf8(buffer *out, slice latin1) {
    for (size_t at = 0; at < latin1.length; at++) {
        uint8_t code = (uint8_t)latin1.data[at];
        if (code < ' ' || (code >= 0x7F && code < 0xA0)) {
            buffer_append_byte(out, '?'); // A control character could drive the terminal.
        } else if (code < 0x80) {
            buffer_append_byte(out, code);
        } else {
            buffer_append_byte(out, (uint8_t)(0xC0 | code >> 6));
            buffer_append_byte(out, (uint8_t)(0x80 | (code & 0x3F)));
        }
    }
}

static bool lies_in(const char *text, const char *at) {
    return (uintptr_t)at - (uintptr_t)text <= strlen(text);
}

static position position_of(const card *where, const char *at) {
    if (at && *where->name && lies_in(where->name, at))
        return (position){0, (uint32_t)(at - where->name)};
    if (!at || !*where->operand || !lies_in(where->operand, at))
        return (position){0, where->operation_column};
    uint32_t offset = (uint32_t)(at - where->operand);
    for (uint32_t line = where->breaks ? where->line_count - 1U : 0; line > 0; line--)
        if (offset >= where->breaks[line - 1])
            return (position){line, where->continue_column + offset - where->breaks[line - 1]};
    return (position){0, where->operand_column + offset};
}

static void show_line(buffer *out, const card *where, position place) {
    buffer_printf(out, "%6u | ", where->line + place.line);
    asm_show_line(out, asm_card_line(where, place.line), SHOWN_COLUMNS);
    if (place.column < SHOWN_COLUMNS)
        buffer_printf(out, "\n       | %*s", (int)place.column + 1, "^");
    buffer_append_byte(out, '\n');
}

static void show_generated(buffer *out, const statement *about, position place) {
    const card *model = about->model;
    if (about->macro_name)
        buffer_printf(out, "       + in macro %s, at %s:%u:\n", about->macro_name, model->file,
                      model->line + place.line);
    buffer_printf(out, "       + ");
    if (about->is_generated) {
        char text[SHOWN_COLUMNS];
        snprintf(text, sizeof text, "%-8s %-5s %s", about->name, about->operation, about->operand);
        asm_append_utf8(out, slice_of(text));
    } else {
        asm_show_line(out, asm_card_line(model, place.line), SHOWN_COLUMNS);
    }
    buffer_append_byte(out, '\n');
}

static void compose(buffer *out, const statement *about, int severity, position place,
                    const char *text) {
    const card *origin = about->origin;
    position shown = about->model == origin ? place : position_of(origin, NULL);
    const char *kind = severity >= SEVERITY_ERROR ? "error" : severity ? "warning" : "note";
    buffer_printf(out, "%s:%u:%u: %s: ", origin->file, origin->line + shown.line, shown.column + 1,
                  kind);
    asm_append_utf8(out, slice_of(text));
    buffer_append_byte(out, '\n');
    show_line(out, origin, shown);
    bool is_mnote = about->verb && about->verb->kind == VERB_MNOTE;
    if (!is_mnote && (about->model != origin || about->is_generated))
        show_generated(out, about, place);
}

void asm_deliver(assembler *self, const statement *message) {
    if (message->severity > self->result->severity)
        self->result->severity = message->severity;
    buffer_append(&self->result->diagnostics, message->message, strlen(message->message));
    if (self->listing)
        asm_list_message(self, message);
}

static void append_statement(assembler *self, const statement *added) {
    self->statements = grow_array(self->statements, &self->statement_capacity,
                                  self->statement_count + 1, sizeof *added);
    self->statements[self->statement_count++] = *added;
}

void asm_add_statement(assembler *self, const statement *added) {
    append_statement(self, added);
    if (self->statement_count > LIMIT_STATEMENTS)
        asm_stop(self, "the program has more than the limit of %d statements", LIMIT_STATEMENTS);
}

static void post(assembler *self, int severity, position place, const char *text) {
    buffer out = {0};
    compose(&out, &self->current, severity, place, text);
    statement message = {.model = self->current.model,
                         .origin = self->current.origin,
                         .severity = (uint8_t)severity};
    message.message = asm_arena_text(&self->memory, (slice){(char *)out.data, out.length});
    buffer_free(&out);
    if (self->reporting == REPORT_NOW)
        asm_deliver(self, &message);
    else
        append_statement(self, &message);
}

static void report_at(assembler *self, int severity, position place, const char *text) {
    if (self->reporting == REPORT_NOTHING || self->is_stopped)
        return;
    if (self->message_count++ < LIMIT_MESSAGES)
        post(self, severity, place, text);
    else if (severity >= SEVERITY_ERROR)
        asm_stop(self, "there are more than %d messages", LIMIT_MESSAGES);
    else if (self->message_count == LIMIT_MESSAGES + 1)
        post(self, severity, place, "further warnings are not shown");
}

void asm_report(assembler *self, int severity, const char *at, const char *format, ...) {
    if (self->reporting == REPORT_NOTHING)
        return;
    char text[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    report_at(self, severity, position_of(self->current.model, at), text);
}

void asm_report_problem(assembler *self, const card_problem *problem) {
    report_at(self, problem->severity, (position){problem->line, problem->column}, problem->text);
}

void asm_stop(assembler *self, const char *format, ...) {
    if (self->is_stopped)
        return;
    self->is_stopped = true;
    char cause[MESSAGE_BYTES], text[MESSAGE_BYTES + 32];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    snprintf(text, sizeof text, "%s; the assembly stops here", cause);
    post(self, SEVERITY_FATAL, position_of(self->current.model, NULL), text);
}

void asm_spend_and_poll(assembler *self, uint64_t steps) {
    self->steps_left -= steps;
    if (self->options->must_stop && self->options->must_stop(self->options->context))
        asm_stop(self, "it has been told to stop");
}

void asm_run_out(assembler *self) {
    if (self->memory.total_bytes > LIMIT_MEMORY_BYTES)
        asm_stop(self, "the program needs more than the limit of %d MiB of memory",
                 LIMIT_MEMORY_BYTES >> 20);
    else
        asm_stop(self,
                 "the work has passed the limit of %d steps and %d more for each line; look for "
                 "a loop or a recursion that does not end",
                 STEPS_TO_START, STEPS_FOR_EACH_LINE);
}
