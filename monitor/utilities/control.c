// Control statements, as IEBGENER and SORT share them: an optional label in column 1, an operation,
// and operands up to column 71 that go on in the next card after a comma.
#include "emu360/base/ebcdic.h"
#include "monitor/utilities/utility.h"

#include <ctype.h>

enum {
    LAST_COLUMN = 71,
    CONTROL_LIMIT_BYTES = 1 << 20
};

bool control_open(control_reader *self, utility *owner) {
    *self = (control_reader){.owner = owner, .next_line = 1, .operation = "", .at = ""};
    failure why;
    if (step_data_find(owner->step, "SYSIN") &&
        !step_data_read(owner->step, "SYSIN", true, &self->text, &why))
        return utility_complain(owner, "SYSIN cannot be read: %s", why.text);
    if (self->text.length > CONTROL_LIMIT_BYTES)
        return utility_complain(owner, "SYSIN is larger than the limit of 1 MiB");
    utility_print_text(owner, buffer_span(&self->text));
    return true;
}

void control_close(control_reader *self) {
    buffer_free(&self->text);
    buffer_free(&self->statement);
}

// The next card that is no comment, less its sequence field; NULL at the end.
static char *next_card(control_reader *self) {
    while (self->offset < self->text.length) {
        char *card = buffer_text(&self->text) + self->offset;
        size_t length = strcspn(card, "\n");
        self->offset += length + 1;
        self->next_line++;
        bool is_numbered = length == CARD_COLUMNS && isdigit((unsigned char)card[length - 1]);
        card[is_numbered ? LAST_COLUMN : length] = '\0';
        if (*card != '*' && card[strspn(card, " \t")])
            return card;
    }
    return NULL;
}

// Appends one field in upper case, and returns what follows its blanks.
static const char *take_field(buffer *out, const char *at) {
    for (bool quoted = false; *at && (quoted || !isblank((unsigned char)*at)); at++) {
        quoted ^= *at == '\'';
        buffer_append_byte(out, (uint8_t)(quoted ? *at : toupper((unsigned char)*at)));
    }
    return at + strspn(at, " \t");
}

bool control_next(control_reader *self) {
    const char *card = next_card(self);
    if (!card)
        return false;
    buffer *out = &self->statement;
    self->line = self->next_line - 1;
    // A word in column 1 is a label, unless operands come straight after it.
    const char *second = card + strcspn(card, " \t");
    second += strspn(second, " \t");
    bool starts_with_operation = !isblank((unsigned char)*card) &&
                                 (!*second || strcspn(second, "=") < strcspn(second, " \t"));
    out->length = 0;
    const char *at = take_field(out, starts_with_operation ? card : second);
    buffer_append_byte(out, 0);
    size_t operands = out->length;
    take_field(out, at);
    while (out->data[out->length - 1] == ',' && (card = next_card(self)))
        take_field(out, card + strspn(card, " \t"));
    self->operation = buffer_text(out);
    self->at = self->operation + operands;
    return true;
}

bool control_take(control_reader *self, const char *text) {
    size_t length = strlen(text);
    bool is_next = strncmp(self->at, text, length) == 0;
    self->at += is_next ? length : 0;
    return is_next;
}

bool control_take_word(control_reader *self, const char *word) {
    size_t length = strlen(word);
    return strncmp(self->at, word, length) == 0 && !isalnum((unsigned char)self->at[length]) &&
           control_take(self, word);
}

bool control_take_number(control_reader *self, uint64_t least, uint64_t most, uint64_t *number) {
    enum {
        MOST_DIGITS = 18
    };
    size_t digits = strspn(self->at, "0123456789");
    uint64_t value = 0;
    for (size_t at = 0; digits <= MOST_DIGITS && at < digits; at++)
        value = 10 * value + (uint64_t)(self->at[at] - '0');
    if (!digits || digits > MOST_DIGITS || value < least || value > most)
        return false;
    *number = value;
    self->at += digits;
    return true;
}

bool control_take_string(control_reader *self, buffer *ebcdic) {
    if (*self->at != '\'')
        return false;
    for (const char *at = self->at + 1, *end; (end = strchr(at, '\'')); at = end + 2) {
        byte_span piece = {(const uint8_t *)at, (size_t)(end - at) + (end[1] == '\'')};
        if (ebcdic_from_utf8(ebcdic, piece) != piece.length)
            return false;
        if (end[1] != '\'') {
            self->at = end + 1;
            return true;
        }
    }
    return false;
}

void control_skip_operand(control_reader *self) {
    for (size_t depth = 0; *self->at && (depth || *self->at != ','); self->at++)
        depth += *self->at == '(' ? 1 : *self->at == ')' && depth ? (size_t)-1 : 0;
}

bool control_refuse(control_reader *self, const char *wanted) {
    return utility_complain(self->owner, "SYSIN:%u: %.20s, at %.30s: %s", self->line,
                            self->operation, *self->at ? self->at : "its end", wanted);
}
