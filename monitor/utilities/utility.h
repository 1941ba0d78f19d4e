// What the supplied programs share. Each returns its condition code. One that has to abend calls
// utility_abend and winds up; from then on every write fails and utility_goes_on is false.
#pragma once

#include "monitor/catalog/step_access.h"
#include "monitor/utilities/utilities.h"

// Records on their way to a DD name.
typedef struct {
    const dd_statement *dd;
    record_file *file; // NULL if the step has no such DD name.
    buffer padded;
} output;

typedef struct {
    step_data *step;
    buffer *log;
    uint64_t cpu_deadline_ns;
    utility_result result;
    output messages;
    bool starts_page;
} utility;

typedef int utility_program(utility *self);
utility_program run_assembler, run_linkage_editor, run_loader, run_generate, run_sort;

// ---- utilities.c

// Returns false. Only the first call counts.
bool utility_abend(utility *self, uint32_t system_code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
// Looks at the cancel flag and at the clock, which takes a system call.
bool utility_goes_on(utility *self);

// The PARM as UTF-8. The caller frees it.
char *utility_parm(const utility *self);
// What follows `name` in a list of options with commas between: "" for NAME, "=X" for NAME=X or
// "(X)" for NAME(X), each with the rest of the list. NULL if it is not there.
const char *option_in(const char *options, const char *name);

// ---- files.c

// Returns NULL after an abend, or if there is no such DD name; then it has printed so.
record_file *input_open(utility *self, const char *dd_name);
// False at the end, and after an abend.
bool input_read(utility *self, record_file *file);
void input_close(record_file *file);

bool output_is_among_input(const utility *self, const char *output_name, const char *input_name);
// `usual` fills in what the DD statement and the label leave out. False if there is no such DD
// name, and after an abend.
bool output_open(utility *self, output *made, const char *dd_name, record_format usual);
// Pads a fixed record. One that is too long, blanks aside, is an abend.
bool output_write(utility *self, output *to, byte_span record);
void output_close(output *self);

// Lines of UTF-8 for the program's listing; a form feed starts a page, and long lines are folded.
void utility_print_text(utility *self, byte_span text);
void utility_print(utility *self, const char *format, ...) __attribute__((format(printf, 2, 3)));
// Prints a line, and puts it in the job log too. Returns false.
bool utility_complain(utility *self, const char *format, ...) __attribute__((format(printf, 2, 3)));

// ---- assembling.c

// The source lines of those of the job's assemblies whose decks are in `cards`. The caller frees
// the array.
source_line *assembled_lines(utility *self, byte_span cards, size_t *count);

// ---- control.c

// A utility's control statement: an operation and its operands, with continuations joined.
typedef struct {
    utility *owner;
    buffer text, statement;
    size_t offset;
    unsigned line, next_line;
    const char *operation;
    const char *at; // In the operands.
} control_reader;

// Reads and lists SYSIN, which may be missing.
bool control_open(control_reader *self, utility *owner);
bool control_next(control_reader *self);
void control_close(control_reader *self);
// Each of these takes what it names if that comes next.
bool control_take(control_reader *self, const char *text);
bool control_take_word(control_reader *self, const char *word);
bool control_take_number(control_reader *self, uint64_t least, uint64_t most, uint64_t *number);
bool control_take_string(control_reader *self, buffer *ebcdic); // 'TEXT'
void control_skip_operand(control_reader *self);
// Complains, with the card's number and the place. Returns false.
bool control_refuse(control_reader *self, const char *wanted);
