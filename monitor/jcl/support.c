// The stream's memory, the error messages and the listing.
#include "emu360/base/memory.h"
#include "monitor/jcl/reader.h"

#include <stdalign.h>
#include <stdlib.h>

typedef struct memory_block {
    struct memory_block *next;
    alignas(max_align_t) uint8_t bytes[];
} memory_block;

void *jcl_take(reader *self, size_t size) {
    memory_block *block = allocate(sizeof *block + size);
    block->next = self->blocks;
    self->blocks = block;
    self->memory_bytes += 2 * sizeof *block + size;
    return block->bytes;
}

char *jcl_keep(reader *self, const void *text, size_t length) {
    char *copy = jcl_take(self, length + 1);
    return length ? memcpy(copy, text, length) : copy;
}

void *jcl_grow(reader *self, void *items, size_t count, size_t *capacity, size_t item_size) {
    if (count < *capacity)
        return items;
    *capacity = 2 * count + 2;
    void *larger = jcl_take(self, *capacity * item_size);
    return count ? memcpy(larger, items, count * item_size) : larger;
}

const char *jcl_keep_buffer(reader *self, buffer *text) {
    const char *kept = jcl_keep(self, text->data, text->length);
    buffer_free(text);
    return kept;
}

bool jcl_memory_is_spent(const reader *self) {
    return self->memory_bytes + self->state.listing.length > MEMORY_LIMIT_BYTES;
}

void jcl_free_memory(reader *self) {
    for (memory_block *block = self->blocks, *next; block; block = next) {
        next = block->next;
        free(block);
    }
}

static uint32_t line_of_word(const statement *about, const char *word) {
    uint32_t line = about->line;
    if (!about->cards.length)
        return line;
    const char *at = (const char *)about->cards.data, *end = at + about->cards.length;
    size_t length = word ? strlen(word) : 0;
    bool in_comment = false;
    for (; length && length <= (size_t)(end - at); at++) {
        if (*at == '\n') {
            line++;
            in_comment = end - at > 3 && at[3] == '*';
        }
        if (!in_comment && strncasecmp(at, word, length) == 0)
            return line;
    }
    return about->line;
}

// A message quotes the user's text, which must not be able to move a terminal's cursor.
static void blank_controls(buffer *text, size_t start) {
    for (size_t at = start; at < text->length; at++)
        if (text->data[at] < ' ' || text->data[at] == 0x7F)
            text->data[at] = ' ';
}

void jcl_complain(reader *self, const statement *about, const char *word, const char *format, ...) {
    job_state *state = &self->state;
    if (state->stopped)
        return;
    size_t start = state->errors.length;
    uint32_t line = line_of_word(about, word);
    buffer_printf(&state->errors, "%s:%u: ", self->options.file_name,
                  about->member ? state->stream_line : line);
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&state->errors, format, arguments);
    va_end(arguments);
    if (about->member)
        buffer_printf(&state->errors, " (line %u of %s)", line, about->member);
    blank_controls(&state->errors, start);
    buffer_append_byte(&state->errors, '\n');
    state->stopped = ++state->job->error_count == ERROR_LIMIT;
}

// Output is kept and fetched by others, so it must not show a password.
static void hide_password(uint8_t *card, size_t length) {
    static const char keyword[] = "PASSWORD=";
    for (size_t at = 0; at + sizeof keyword <= length; at++)
        if (strncasecmp((const char *)card + at, keyword, sizeof keyword - 1) == 0) {
            at += sizeof keyword - 1;
            for (bool inside = card[at] == '('; at < length && card[at] != ' '; at++) {
                if (card[at] == ',' && !inside)
                    break;
                inside = inside && card[at] != ')';
                card[at] = '*';
            }
        }
}

static void list_card(job_state *state, const statement *listed, byte_span card, bool numbered) {
    buffer *listing = &state->listing;
    if (numbered)
        buffer_printf(listing, "%6zu ", ++state->listed_count);
    else
        buffer_printf(listing, "%7s", "");
    while (card.length && card.data[card.length - 1] == ' ')
        card.length--;
    size_t start = listing->length;
    buffer_append(listing, card.data, card.length);
    if (card.length >= 2 && card.data[1] == '/')
        memcpy(listing->data + start, listed->member ? "XX" : state->current->mark, 2);
    if (listed->verb == VERB_JOB)
        hide_password(listing->data + start, card.length);
    blank_controls(listing, start);
    buffer_append_byte(listing, '\n');
}

void jcl_list(reader *self, const statement *listed) {
    static const char generated[] = "//SYSIN    DD *               GENERATED STATEMENT\n";
    job_state *state = &self->state;
    bool in_stream = !listed->member && !state->current->caller;
    if (listed->verb != VERB_JOB && state->listing_level != 1 &&
        !(state->listing_level == 2 && in_stream))
        return;
    byte_span rest = listed->cards;
    if (!rest.length)
        rest = (byte_span){(const uint8_t *)generated, sizeof generated - 1};
    for (bool numbered = listed->verb != VERB_COMMENT; rest.length; numbered = false) {
        size_t length = (size_t)((const uint8_t *)memchr(rest.data, '\n', rest.length) - rest.data);
        list_card(state, listed, (byte_span){rest.data, length}, numbered);
        rest = (byte_span){rest.data + length + 1, rest.length - length - 1};
    }
}
