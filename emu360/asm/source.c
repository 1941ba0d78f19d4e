// The card reader. IBM's rule is that any character in column 72 continues a statement. People
// now type past it, so a line counts as continued only if the next one looks like a continuation.
// Faults found here wait on the card, since conditional assembly may never reach it.
#include "emu360/asm/source.h"

#include "emu360/asm/syntax.h"
#include "emu360/base/ebcdic.h"
#include "emu360/base/memory.h"
#include "emu360/base/text.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    CARD_COLUMNS = 80,
    TAB_COLUMNS = 8,
    LONGEST_LINE = 4096,
    NO_BREAK_SPACE = 0xA0,
    BYTE_ORDER_MARK = 0xFEFF
};

typedef struct {
    size_t begin, end, resume; // Columns from 0; `end` is the continuation column.
    bool can_continue;
} card_format;

static const card_format standard_format = {0, 71, 15, true};

typedef struct file_reader {
    const struct file_reader *parent; // The file that copies this one.
    const source_file *file;
    const char *next;
    uint32_t line; // The number of the line last taken.
    card_format format;
    unsigned depth;
    size_t sequence_from, sequence_length; // ISEQ
    uint8_t last_sequence[CARD_COLUMNS];   // In EBCDIC.
} file_reader;

typedef struct {
    assembler *owner;
    card *cards;
    size_t count, capacity;
    buffer line, following, joined, operand;
    uint16_t starts[LIMIT_CONTINUATIONS + 1]; // Where each line starts in `joined`.
    verb_kind previous;
    bool is_cut; // The line was too long to take whole.
} card_reader;

slice asm_card_line(const card *which, uint32_t line) {
    const char *start = which->raw;
    for (; line; line--)
        start += strcspn(start, "\n") + 1;
    return (slice){start, strcspn(start, "\n")};
}

static size_t next_character(slice line, size_t at, uint32_t *character) {
    *character = (uint8_t)line.data[at];
    if (*character < 0x80)
        return 1;
    size_t step =
        utf8_decode((byte_span){(const uint8_t *)line.data + at, line.length - at}, character);
    return step ? step : 1;
}

void asm_line_columns(buffer *out, slice line) {
    size_t first = out->length, at = 0;
    while (at < line.length && line.data[at] >= ' ' && (uint8_t)line.data[at] < 0x80)
        at++;
    buffer_append(out, line.data, at);
    for (bool is_quoted = memchr(line.data, '\'', at) != NULL; at < line.length;) {
        uint32_t code;
        at += next_character(line, at, &code);
        is_quoted |= code == '\'';
        if (code == '\t') {
            size_t blanks = TAB_COLUMNS - (out->length - first) % TAB_COLUMNS;
            memset(buffer_extend(out, blanks), ' ', blanks);
        } else if (code == NO_BREAK_SPACE && !is_quoted) {
            buffer_append_byte(out, ' '); // Web pages lay out programs with these.
        } else if (code != '\f' && code != BYTE_ORDER_MARK) {
            buffer_append_byte(out, code > 0xFF ? FOREIGN_CHARACTER : (uint8_t)code);
        }
    }
    while (out->length > first && out->data[out->length - 1] == ' ')
        out->length--;
}

void asm_show_line(buffer *out, slice line, size_t most_columns) {
    size_t first = out->length;
    for (size_t at = 0, column = 0, step; at < line.length && column < most_columns; at += step) {
        uint32_t code;
        step = next_character(line, at, &code);
        size_t width = code == '\t' ? TAB_COLUMNS - column % TAB_COLUMNS : 1;
        if (code < ' ' || (code >= 0x7F && code < NO_BREAK_SPACE))
            memset(buffer_extend(out, width), code == '\t' ? ' ' : '?', width);
        else
            buffer_append(out, line.data + at, step);
        column += width;
    }
    while (out->length > first && out->data[out->length - 1] == ' ')
        out->length--;
}

PRINTF(6)
static void note_problem(card_reader *self, card *where, int severity, size_t line, size_t column,
                         const char *format, ...) {
    if (where->problem && where->problem->severity >= severity)
        return;
    char text[600];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    arena *memory = &self->owner->memory;
    card_problem *problem = asm_arena_take(memory, sizeof *problem);
    *problem = (card_problem){severity, (uint32_t)line, (uint32_t)column,
                              asm_arena_text(memory, slice_of(text))};
    where->problem = problem;
}

static slice peek_line(const file_reader *file, buffer *columns) {
    slice raw = {file->next, strcspn(file->next, "\n")};
    columns->length = 0;
    asm_line_columns(columns,
                     (slice){raw.data, raw.length < LONGEST_LINE ? raw.length : LONGEST_LINE});
    buffer_text(columns);
    return raw;
}

static void check_sequence(card_reader *self, file_reader *file, card *made) {
    uint8_t field[CARD_COLUMNS];
    const char *text = buffer_text(&self->line);
    if (self->line.length <= file->sequence_from)
        return;
    ebcdic_pad(field, file->sequence_length, text + file->sequence_from);
    if (memcmp(field, file->last_sequence, file->sequence_length) <= 0)
        note_problem(self, made, SEVERITY_WARNING, made->line_count - 1U, file->sequence_from,
                     "this line is out of the sequence that ISEQ asks for");
    memcpy(file->last_sequence, field, file->sequence_length);
}

static slice take_line(card_reader *self, file_reader *file, card *made) {
    slice raw = peek_line(file, &self->line);
    file->next += raw.length + 1;
    file->line++;
    self->is_cut = raw.length > LONGEST_LINE;
    if (file->sequence_length)
        check_sequence(self, file, made);
    return raw;
}

static bool has_tab(slice raw) {
    return memchr(raw.data, '\t', raw.length) != NULL;
}

static bool is_marked(const buffer *line, card_format format) {
    return format.can_continue && line->length > format.end && line->data[format.end] != ' ';
}

// A mark stands alone or before a sequence number; other text is only running on.
static bool has_lone_mark(const buffer *line, card_format format) {
    return line->length == format.end + 1 || line->data[format.end + 1] == ' ' ||
           line->length == CARD_COLUMNS;
}

static bool is_continued(card_reader *self, const file_reader *file, slice raw, bool is_comment) {
    card_format format = file->format;
    if (!is_marked(&self->line, format) || !*file->next)
        return false;
    bool is_lone = has_lone_mark(&self->line, format);
    if (self->line.length > CARD_COLUMNS && self->line.data[format.end + 1] != ' ')
        return false;
    slice next_raw = peek_line(file, &self->following);
    bool stands_apart = self->line.data[format.end - 1] == ' ';
    if (self->following.length <= format.begin)
        return is_lone && stands_apart;
    size_t indent = format.begin + strspn(buffer_text(&self->following) + format.begin, " ");
    if (indent < format.resume)
        return false;
    if (is_comment || has_tab(raw) || has_tab(next_raw))
        return is_lone && (stands_apart || !is_comment || indent == format.resume);
    return true;
}

static void append_columns(buffer *out, const buffer *line, size_t from, size_t to) {
    if (to > line->length)
        to = line->length;
    if (from < to)
        buffer_append(out, line->data + from, to - from);
}

static void join_lines(card_reader *self, file_reader *file, card *made, slice raw) {
    card_format format = file->format;
    self->joined.length = 0;
    append_columns(&self->joined, &self->line, format.begin, format.end);
    while (is_continued(self, file, raw, made->kind != CARD_STATEMENT)) {
        if (made->line_count > LIMIT_CONTINUATIONS) {
            note_problem(self, made, SEVERITY_ERROR, 0, format.end,
                         "the statement has more than the limit of %d continuation lines",
                         LIMIT_CONTINUATIONS);
            break;
        }
        self->starts[made->line_count++] = (uint16_t)self->joined.length;
        raw = take_line(self, file, made);
        // No tab stop falls on column 16.
        bool is_tabbed = raw.data[strspn(raw.data, " ")] == '\t';
        size_t from = is_tabbed ? strspn(buffer_text(&self->line), " ") : format.resume;
        append_columns(&self->joined, &self->line, from, format.end);
    }
}

static const char *keep(card_reader *self, slice text) {
    return text.length ? asm_arena_text(&self->owner->memory, text) : "";
}

static const char *skip_blanks(const char *text) {
    while (*text == ' ')
        text++;
    return text;
}

// A subscript in the name field may have blanks inside its parentheses.
static const char *field_end(const char *text) {
    const char *blank = text + strcspn(text, " ");
    if (*text != '&' || !memchr(text, '(', (size_t)(blank - text)))
        return blank;
    const char *end = asm_operand_end(text, DIALECT_CONDITIONAL);
    return end && *end ? end : blank;
}

// Takes the last line whole if the operands, and not only the remarks, run past the end column.
static void accept_long_operand(card_reader *self, card_format format, card *made, size_t start,
                                dialect rules) {
    size_t kept = self->joined.length;
    if (self->line.length <= format.end || start >= kept)
        return;
    append_columns(&self->joined, &self->line, format.end, self->line.length);
    const char *text = buffer_text(&self->joined), *end = asm_operand_end(text + start, rules);
    if (self->is_cut && (!end || !*end))
        note_problem(self, made, SEVERITY_ERROR, made->line_count - 1U, format.end,
                     "the line is longer than the limit of %d bytes", LONGEST_LINE);
    if (end && end > text + kept) {
        note_problem(self, made, SEVERITY_WARNING, made->line_count - 1U, format.end,
                     "the operands run past column %zu; the whole line is used, but IBM's "
                     "assemblers need a mark in column %zu and the rest in column %zu",
                     format.end, format.end + 1, format.resume + 1);
        return;
    }
    self->joined.length = kept;
    const uint8_t *mark = self->line.data + format.end;
    if (is_marked(&self->line, format) && has_lone_mark(&self->line, format) && mark[-1] == ' ' &&
        mark[-2] == ' ')
        note_problem(self, made, end && end[-1] != ',' ? SEVERITY_WARNING : SEVERITY_ERROR,
                     made->line_count - 1U, format.end,
                     "column %zu marks a continuation, but the next line does not start in "
                     "column %zu",
                     format.end + 1, format.resume + 1);
}

// After a comma and a blank the rest of a line is remarks, and the operands go on in the next.
static const char *gather_operand(card_reader *self, card *made, size_t start, dialect rules) {
    const char *text = buffer_text(&self->joined), *from = text + start;
    uint16_t *breaks = NULL;
    if (made->line_count > 1)
        made->breaks = breaks = asm_arena_take(&self->owner->memory, made->line_count * 2U);
    self->operand.length = 0;
    for (size_t line = 1;;) {
        const char *end = asm_operand_end(from, rules);
        end = end ? end : text + self->joined.length;
        for (; line < made->line_count && text + self->starts[line] < end; line++) {
            ptrdiff_t before = text + self->starts[line] - from;
            breaks[line - 1] = (uint16_t)(self->operand.length + (size_t)(before > 0 ? before : 0));
        }
        buffer_append(&self->operand, from, (size_t)(end - from));
        if (end > from && end[-1] == ',' && line < made->line_count) {
            from = text + self->starts[line];
            if (*from != ' ')
                continue;
            if (self->previous != VERB_MACRO && self->operand.length > 1 && *skip_blanks(from))
                note_problem(self, made, SEVERITY_WARNING, line, made->continue_column,
                             "this continuation starts after column %d, so it is read as remarks",
                             made->continue_column + 1);
        }
        for (; line < made->line_count; line++)
            breaks[line - 1] = UINT16_MAX;
        return end;
    }
}

static void split_fields(card_reader *self, card_format format, card *made) {
    const char *text = buffer_text(&self->joined), *name_end = field_end(text);
    const char *operation = skip_blanks(name_end), *operation_end = field_end(operation);
    size_t start = (size_t)(skip_blanks(operation_end) - text);
    made->name = keep(self, slice_between(text, name_end));
    made->operation_column = (uint16_t)(format.begin + (size_t)(operation - text));
    made->operand_column = (uint16_t)(format.begin + start);
    made->operation = keep(self, slice_between(operation, operation_end));
    if (*made->operation && !strchr(made->operation, '&'))
        made->verb = asm_verb_name(self->owner, slice_between(operation, operation_end));
    dialect rules =
        is_conditional(asm_card_verb(self->owner, made)) ? DIALECT_CONDITIONAL : DIALECT_MODEL;
    accept_long_operand(self, format, made, start, rules);
    const char *end = gather_operand(self, made, start, rules);
    made->operand = keep(self, (slice){(char *)self->operand.data, self->operand.length});
    made->remarks = keep(self, slice_of(skip_blanks(end)));
    made->has_variables = !made->verb || strchr(made->name, '&') || strchr(made->operand, '&');
}

static card_kind kind_of_line(const buffer *line, card_format format) {
    const char *text = line->length > format.begin ? (const char *)line->data + format.begin : "";
    if (text[0] == '.' && text[1] == '*')
        return CARD_HIDDEN_COMMENT;
    const char *first = skip_blanks(text);
    bool is_blank = !*first || format.begin + (size_t)(first - text) >= format.end;
    return is_blank || *first == '*' ? CARD_COMMENT : CARD_STATEMENT;
}

static card read_card(card_reader *self, file_reader *file) {
    card made = {.file = file->file->name,
                 .raw = file->next,
                 .line = file->line + 1,
                 .line_count = 1,
                 .continue_column = (uint8_t)file->format.resume,
                 .name = "",
                 .operation = "",
                 .operand = "",
                 .remarks = ""};
    slice raw = take_line(self, file, &made);
    bool is_assist_job_card = file->line == 1 &&
                              strncmp(buffer_text(&self->line), "$JOB", 4) == 0 &&
                              !continues_name((char)self->line.data[4]);
    made.kind =
        (uint8_t)(is_assist_job_card ? CARD_COMMENT : kind_of_line(&self->line, file->format));
    join_lines(self, file, &made, raw);
    if (made.kind == CARD_STATEMENT)
        split_fields(self, file->format, &made);
    return made;
}

// The line after REPRO is data, which stands in as its operand.
static void read_repro_line(card_reader *self, file_reader *file, card *made) {
    made->has_variables = false;
    made->operand = "";
    made->breaks = NULL;
    if (!*file->next) {
        note_problem(self, made, SEVERITY_ERROR, 0, made->operation_column,
                     "REPRO needs a line after it");
        return;
    }
    made->line_count++;
    take_line(self, file, made);
    made->operand = keep(self, slice_of(buffer_text(&self->line)));
}

// Those that are left out keep their values. False if anything else follows.
static bool read_columns(const char *at, unsigned long *columns, size_t most) {
    for (size_t count = 0; count < most && (!count || *at == ','); count++) {
        at += count > 0;
        char *end;
        if (is_digit(*at)) {
            columns[count] = strtoul(at, &end, 10);
            at = end;
        }
    }
    return !*at;
}

static void change_sequence(card_reader *self, file_reader *file, card *made) {
    unsigned long columns[2] = {0, 0};
    file->sequence_length = 0;
    memset(file->last_sequence, 0, sizeof file->last_sequence);
    bool is_read = read_columns(made->operand, columns, 2);
    if (is_read && columns[0] && columns[0] <= columns[1] && columns[1] <= CARD_COLUMNS) {
        file->sequence_from = columns[0] - 1;
        file->sequence_length = columns[1] - file->sequence_from;
    } else if (columns[0] || columns[1]) {
        note_problem(self, made, SEVERITY_ERROR, 0, made->operand_column,
                     "ISEQ needs a first and a last column, such as 73,80");
    }
}

static void change_format(card_reader *self, file_reader *file, card *made) {
    unsigned long columns[3] = {0, 71, 0};
    bool is_read = read_columns(made->operand, columns, 3);
    unsigned long begin = columns[0], end = columns[1], resume = columns[2];
    if (!is_read || begin < 1 || begin > 40 || end < 41 || end > CARD_COLUMNS || end < begin + 5 ||
        (resume && (resume <= begin || resume > 40 || end == CARD_COLUMNS)))
        note_problem(self, made, SEVERITY_ERROR, 0, made->operand_column,
                     "ICTL needs a begin column of 1 to 40, an end column of 41 to 80, and a "
                     "continue column between the begin column and 41");
    else
        file->format = (card_format){begin - 1, end, resume ? resume - 1 : 0, resume != 0};
}

static void read_file(card_reader *self, file_reader *file);

static void copy_member(card_reader *self, const file_reader *file, card *made) {
    failure why;
    unsigned depth = file->depth + 1;
    made->is_copied = true;
    const source_file *member = asm_member(self->owner, slice_of(made->operand), MEMBER_COPY, &why);
    if (!member && !*why.text)
        failure_set(&why, "no macro folder has a member named %.80s", made->operand);
    for (const file_reader *outer = file; member && outer; outer = outer->parent)
        if (outer->file == member)
            failure_set(&why, "%.80s copies itself", made->operand);
    if (!*why.text && depth > LIMIT_COPY_DEPTH)
        failure_set(&why, "COPY is nested deeper than the limit of %d", LIMIT_COPY_DEPTH);
    if (!member || *why.text) {
        note_problem(self, made, SEVERITY_ERROR, 0, made->operand_column, "%s", why.text);
        return;
    }
    file_reader inner = {.parent = file,
                         .file = member,
                         .next = member->text,
                         .format = standard_format,
                         .depth = depth};
    read_file(self, &inner);
}

static bool has_room(assembler *owner, const card *made) {
    if (++owner->card_count <= LIMIT_STATEMENTS && owner->memory.total_bytes <= LIMIT_MEMORY_BYTES)
        return true;
    card *kept = asm_arena_take(&owner->memory, sizeof *kept);
    *kept = *made;
    owner->current = (statement){.model = kept, .origin = kept};
    if (owner->card_count > LIMIT_STATEMENTS)
        asm_stop(owner, "the source has more than the limit of %d statements", LIMIT_STATEMENTS);
    asm_run_out(owner);
    return false;
}

static void read_file(card_reader *self, file_reader *file) {
    assembler *owner = self->owner;
    while (*file->next && !owner->is_stopped) {
        self->cards = grow_array(self->cards, &self->capacity, self->count + 1, sizeof(card));
        card *made = &self->cards[self->count++];
        *made = read_card(self, file);
        if (!has_room(owner, made) || made->kind != CARD_STATEMENT)
            continue;
        bool is_prototype = self->previous == VERB_MACRO;
        verb_kind kind = is_prototype ? VERB_CALL : asm_card_verb(owner, made);
        self->previous = kind;
        if (kind == VERB_REPRO)
            read_repro_line(self, file, made);
        else if (kind == VERB_ICTL)
            change_format(self, file, made);
        else if (kind == VERB_ISEQ)
            change_sequence(self, file, made);
        else if (kind == VERB_COPY && !strchr(made->operand, '&'))
            copy_member(self, file, made);
    }
}

card_list asm_read_cards(assembler *self, const source_file *file) {
    card_reader reader = {.owner = self};
    file_reader outermost = {
        .file = file, .next = file->text, .line = file->lines_before, .format = standard_format};
    read_file(&reader, &outermost);
    card_list list = {asm_arena_take(&self->memory, reader.count * sizeof(card)), reader.count};
    if (reader.count)
        memcpy(list.cards, reader.cards, reader.count * sizeof(card));
    free(reader.cards);
    buffer_free(&reader.line);
    buffer_free(&reader.following);
    buffer_free(&reader.joined);
    buffer_free(&reader.operand);
    return list;
}
