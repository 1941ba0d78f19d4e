// From cards to statements: fields, continuations and in-stream data. Columns 72 to 80 are a
// continuation mark and a sequence number, unless a line that was typed without regard to columns
// plainly runs on through them.
#include "monitor/jcl/reader.h"

#include <ctype.h>

enum {
    LAST_FIELD_COLUMN = 71,
    STRING_RESUME_COLUMN = 16,
    LINE_LIMIT_BYTES = 1024, // Of a statement's card.
};

typedef struct {
    reader *owner;
    const char *at, *end; // The next card, and the end of the text.
    uint32_t line;
    buffer operands;
    bool quoted; // The operands so far end inside apostrophes.
} card_reader;

typedef struct {
    const char *start, *end; // Less trailing blanks.
    const char *fields_end;  // Column 72, if the card reaches it.
    size_t columns;
} card;

static bool is_blank(char character) {
    return character == ' ' || character == '\t' || character == '\f';
}

static const char *skip_blanks(const char *at, const char *end) {
    while (at < end && is_blank(*at))
        at++;
    return at;
}

static const char *skip_word(const char *at, const char *end) {
    while (at < end && !is_blank(*at))
        at++;
    return at;
}

static const char *line_end(const card_reader *self) {
    return memchr(self->at, '\n', (size_t)(self->end - self->at));
}

static card peek_card(const card_reader *self) {
    card next = {self->at, self->at, self->at, 0};
    if (self->at == self->end)
        return next;
    next.end = line_end(self);
    while (next.end > next.start && is_blank(next.end[-1]))
        next.end--;
    next.fields_end = next.end;
    for (const char *at = next.start; at < next.end; at++)
        if ((*at & 0xC0) != 0x80 && next.columns++ == LAST_FIELD_COLUMN)
            next.fields_end = at;
    return next;
}

static void advance(card_reader *self) {
    self->at = line_end(self) + 1;
    self->line++;
}

static bool starts_with(const card_reader *self, const char *text) {
    size_t length = strlen(text);
    return (size_t)(self->end - self->at) >= length && strncasecmp(self->at, text, length) == 0;
}

static statement_verb verb_of(const char *word, size_t length) {
    static const char *const verbs[] = {
        [VERB_JOB] = "JOB",
        [VERB_EXEC] = "EXEC",
        [VERB_DD] = "DD",
        [VERB_PROC] = "PROC",
        [VERB_PEND] = "PEND",
        [VERB_SET] = "SET",
        [VERB_IF] = "IF",
        [VERB_ELSE] = "ELSE",
        [VERB_ENDIF] = "ENDIF",
        [VERB_INCLUDE] = "INCLUDE",
        [VERB_JCLLIB] = "JCLLIB",
        [VERB_IGNORED] = "OUTPUT EXPORT SCHEDULE NOTIFY",
        [VERB_COMMAND] = ("COMMAND DISPLAY D CANCEL C HOLD H RELEASE A RESET E START S STOP P "
                          "REPLY R MODIFY F MOUNT M UNLOAD U VARY V LOG L"),
    };
    char upper[NAME_BYTES + 1] = {0};
    for (size_t at = 0; length <= NAME_BYTES && at < length; at++)
        upper[at] = (char)toupper((unsigned char)word[at]);
    for (size_t verb = 0; verb < COUNT_OF(verbs); verb++)
        if (jcl_is_among(upper, verbs[verb]))
            return (statement_verb)verb;
    return VERB_UNKNOWN;
}

// Whether the next card has no name and something other than an operation after that.
static bool continuation_follows(const card_reader *self) {
    card next = peek_card(self);
    if (!starts_with(self, "//") || next.columns < 3 || !is_blank(next.start[2]))
        return false;
    const char *word = skip_blanks(next.start + 2, next.fields_end);
    statement_verb verb = verb_of(word, (size_t)(skip_word(word, next.fields_end) - word));
    return word < next.fields_end && (self->quoted || verb >= VERB_IGNORED);
}

static const char *scan_operands(const char *at, const char *end, bool *quoted) {
    for (; at < end && (*quoted || !is_blank(*at)); at++)
        *quoted ^= *at == '\'';
    return at;
}

static bool has_sequence_number(card current) {
    return current.columns == CARD_COLUMNS && isdigit((unsigned char)current.end[-1]) &&
           isdigit((unsigned char)current.end[-2]);
}

// The card has been taken, and its operands start at `from`.
static bool runs_on(const card_reader *self, card current, const char *from) {
    bool quoted = self->quoted;
    if (scan_operands(from, current.end, &quoted) <= current.fields_end || quoted ||
        has_sequence_number(current))
        return false;
    return current.columns > LAST_FIELD_COLUMN + 1 || strchr(",')", current.end[-1]) ||
           !continuation_follows(self);
}

static void append_operands(card_reader *self, const char *at, const char *end) {
    for (; at < end; at++) {
        self->quoted ^= *at == '\'';
        buffer_append_byte(&self->operands,
                           (uint8_t)(self->quoted ? *at : toupper((unsigned char)*at)));
    }
}

// Returns whether the card has a mark in column 72.
static bool take_operands(card_reader *self, card current, const char *from) {
    bool is_long = runs_on(self, current, from), quoted = self->quoted;
    append_operands(self, from,
                    scan_operands(from, is_long ? current.end : current.fields_end, &quoted));
    for (size_t column = current.columns; self->quoted && column < LAST_FIELD_COLUMN; column++)
        buffer_append_byte(&self->operands, ' ');
    return !is_long && current.fields_end < current.end && !is_blank(*current.fields_end);
}

// Passes over comments and empty lines, but only if a continuation comes after them.
static bool find_continuation(card_reader *self) {
    card_reader ahead = *self;
    while (ahead.at < ahead.end && (starts_with(&ahead, "//*") || !peek_card(&ahead).columns))
        advance(&ahead);
    if (!continuation_follows(&ahead))
        return false;
    *self = ahead;
    return true;
}

static const char *continuation_start(const card_reader *self, card current) {
    const char *first = skip_blanks(current.start + 2, current.fields_end);
    bool keeps_blanks = self->quoted && first - current.start >= STRING_RESUME_COLUMN;
    return keeps_blanks ? current.start + STRING_RESUME_COLUMN - 1 : first;
}

static const char *read_operands(card_reader *self, card current, const char *from) {
    bool marked = take_operands(self, current, from);
    const buffer *text = &self->operands;
    while (self->quoted || (text->length && text->data[text->length - 1] == ',')) {
        if (!find_continuation(self))
            return self->quoted ? "IEF629I INCORRECT USE OF APOSTROPHE: a string is not closed"
                                : "IEF621I EXPECTED CONTINUATION NOT RECEIVED: the operands end "
                                  "in a comma";
        current = peek_card(self);
        advance(self);
        marked = take_operands(self, current, continuation_start(self, current));
    }
    while (marked && continuation_follows(self)) { // The comment goes on.
        current = peek_card(self);
        advance(self);
        marked = current.fields_end < current.end && !is_blank(*current.fields_end);
    }
    return NULL;
}

// The expression of an IF has blanks in it, and ends at THEN.
static const char *read_expression(card_reader *self, card current, const char *at) {
    for (;;) {
        const char *end = has_sequence_number(current) ? current.fields_end : current.end;
        for (const char *start = at; at < end; at++) {
            if (end - at >= 4 && strncasecmp(at, "THEN", 4) == 0 &&
                (at == start || is_blank(at[-1]) || at[-1] == ')') &&
                (at + 4 == end || is_blank(at[4])))
                return NULL;
            append_operands(self, at, at + 1);
        }
        buffer_append_byte(&self->operands, ' ');
        if (!find_continuation(self))
            return "IEFC014I the IF statement has no THEN";
        current = peek_card(self);
        advance(self);
        at = current.start + 2;
    }
}

static const char *keep_upper(card_reader *self, const char *start, const char *end) {
    char *copy = jcl_keep(self->owner, start, (size_t)(end - start));
    for (char *at = copy; *at; at++)
        *at = (char)toupper((unsigned char)*at);
    return copy;
}

static void read_command(card_reader *self, statement *made, card current, const char *operation) {
    const char *field = skip_blanks(skip_word(operation, current.end), current.fields_end);
    made->fault = read_operands(self, current, field);
    const char *operands = buffer_text(&self->operands);
    buffer text = {0};
    if (strcmp(made->operation, "COMMAND") == 0)
        buffer_printf(&text, "%s", jcl_unquote(self->owner, operands));
    else
        buffer_printf(&text, "%s%s%s", made->operation, *operands ? " " : "", operands);
    made->operands = jcl_keep_buffer(self->owner, &text);
}

static void read_fields(card_reader *self, statement *made, card current) {
    const char *name_end = skip_word(current.start + 2, current.fields_end);
    const char *operation = skip_blanks(name_end, current.fields_end);
    const char *operation_end = skip_word(operation, current.fields_end);
    const char *field = skip_blanks(operation_end, current.fields_end);
    made->name = keep_upper(self, current.start + 2, name_end);
    made->operation = keep_upper(self, operation, operation_end);
    made->verb = verb_of(operation, (size_t)(operation_end - operation));
    if (!*made->name && !*made->operation)
        made->verb = VERB_NULL;
    // In `// S EXEC` the name is in the wrong column; it is no command.
    statement_verb second = verb_of(field, (size_t)(skip_word(field, current.fields_end) - field));
    if (made->verb == VERB_COMMAND && strcmp(made->operation, "COMMAND") != 0 &&
        (*made->name || second == VERB_EXEC || second == VERB_DD))
        made->verb = VERB_UNKNOWN;
    if (made->verb == VERB_COMMAND) {
        read_command(self, made, current, operation);
        return;
    }
    if (made->verb == VERB_IF)
        made->fault = read_expression(self, current, field);
    else if (!jcl_is_among(made->operation, "PEND ELSE ENDIF") && field < current.fields_end)
        made->fault = read_operands(self, current, field);
    if (self->operands.length > OPERANDS_LIMIT_BYTES)
        made->fault = "the operands are longer than the limit of 8,192 characters";
    else
        made->operands = jcl_keep(self->owner, self->operands.data, self->operands.length);
}

// Unless the delimiter is `strict`, a statement ends the data too.
static byte_span read_data(card_reader *self, const char *delimiter, bool strict) {
    const char *start = self->at, *last_text = start;
    while (self->at < self->end) {
        bool delimited = self->end - self->at > 2 && !memcmp(self->at, delimiter, 2);
        if (delimited || (!strict && starts_with(self, "//"))) {
            byte_span data = {(const uint8_t *)start, (size_t)(self->at - start)};
            if (delimited && strcmp(delimiter, "/*") != 0)
                advance(self);
            return data;
        }
        bool is_empty = *self->at == '\n';
        advance(self);
        last_text = is_empty ? last_text : self->at;
    }
    return (byte_span){(const uint8_t *)start, (size_t)(last_text - start)};
}

static void read_own_data(card_reader *self, statement *made) {
    size_t length = strcspn(made->operands, ",");
    bool strict = length == 4 && strncmp(made->operands, "DATA", 4) == 0;
    if (!strict && !(length == 1 && *made->operands == '*'))
        return;
    const char *delimiter = "/*";
    operand_list operands;
    jcl_split(self->owner, made->operands, &operands);
    for (size_t at = 0; at < operands.count; at++)
        if (operands.items[at].keyword && strcmp(operands.items[at].keyword, "DLM") == 0) {
            delimiter = jcl_unquote(self->owner, operands.items[at].value);
            strict = true;
        }
    if (strlen(delimiter) != 2) {
        made->fault = "IEF642I DLM needs two characters";
        delimiter = "/*";
    }
    // Letter case was lost with the operands', so take it from the card.
    const char *written = memmem(made->cards.data, made->cards.length, "dlm=", 4);
    if (written && strncasecmp(written + 4, delimiter, 2) == 0)
        delimiter = jcl_keep(self->owner, written + 4, 2);
    made->data = read_data(self, delimiter, strict);
}

static void read_control_card(card_reader *self, statement *made, card current) {
    const char *word_end = skip_word(current.start, current.fields_end);
    if (starts_with(self, "/*$")) {
        made->verb = VERB_COMMAND;
        made->operands = keep_upper(self, current.start + 2, current.fields_end);
    } else if (starts_with(self, "/*PRIORITY ")) {
        const char *value = skip_blanks(word_end, current.fields_end);
        made->verb = VERB_PRIORITY;
        made->operands = keep_upper(self, value, skip_word(value, current.fields_end));
    }
    advance(self);
}

// Returns false for an empty line or a delimiter.
static bool read_statement(card_reader *self, statement *made) {
    card current = peek_card(self);
    if (skip_blanks(current.start, current.fields_end) == current.fields_end ||
        (starts_with(self, "/*") && (current.columns == 2 || is_blank(current.start[2])))) {
        advance(self);
        return false;
    }
    if (!starts_with(self, "//") && !starts_with(self, "/*")) {
        made->verb = VERB_DD;
        made->name = "SYSIN";
        made->operands = "*";
        made->data = read_data(self, "/*", false);
        return true;
    }
    if (current.end - current.start > LINE_LIMIT_BYTES) {
        made->fault = "the line is longer than the limit of 1,024 bytes";
        advance(self);
    } else if (starts_with(self, "/*") || starts_with(self, "//*")) {
        read_control_card(self, made, current);
    } else {
        advance(self);
        self->operands.length = 0;
        self->quoted = false;
        read_fields(self, made, current);
    }
    made->cards = (byte_span){(const uint8_t *)current.start, (size_t)(self->at - current.start)};
    if (made->verb == VERB_DD)
        read_own_data(self, made);
    return true;
}

static void mark_those_before_dds(statement_list list) {
    bool precedes_dd = false;
    for (size_t at = list.count; at-- > 0;) {
        statement_verb verb = list.items[at].verb;
        list.items[at].precedes_dd = precedes_dd;
        if (verb != VERB_SET && verb != VERB_COMMENT)
            precedes_dd = verb == VERB_DD;
    }
}

statement_list jcl_read_cards(reader *self, byte_span text, uint32_t line, const char *member) {
    const char *start = (const char *)text.data;
    card_reader cards = {.owner = self, .at = start, .end = start + text.length, .line = line};
    statement_list list = {0};
    size_t capacity = 0;
    while (cards.at < cards.end && !jcl_memory_is_spent(self)) {
        statement made = {.verb = VERB_COMMENT,
                          .line = cards.line,
                          .member = member,
                          .name = "",
                          .operation = "",
                          .operands = ""};
        if (!read_statement(&cards, &made))
            continue;
        list.items = jcl_grow(self, list.items, list.count, &capacity, sizeof made);
        list.items[list.count++] = made;
    }
    buffer_free(&cards.operands);
    mark_those_before_dds(list);
    return list;
}
