// The classic layout: source and object code, external symbols, relocations, cross-reference.
// Pages are separated by form feeds.
#include "emu360/asm/listing.h"

#include "emu360/asm/deck.h"
#include "emu360/asm/source.h"
#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    PAGE_LINES = 55,
    TITLE_COLUMNS = 100,
    SOURCE_COLUMNS = 80,
    CODE_BYTES = 8,
    DATA_LIMIT_BYTES = 4096, // PRINT DATA shows this much of one statement.
    REFERENCES_FOR_EACH_LINE = 12,
    LIMIT_LISTING_BYTES = 256 << 20
};

typedef struct {
    const symbol *named;
    uint32_t number;
} reference;

typedef struct {
    bool has_location, has_address[2], is_hidden, was_printing;
    uint32_t location, address[2];
    const char *literal;
} entry;

typedef struct listing {
    buffer text, code, title, messages;
    const char *heading;
    unsigned page, lines_left;
    uint32_t number, flagged_count;
    bool is_in_statement;
    statement subject;
    entry entry;
    reference *references;
    size_t reference_count, reference_capacity;
} listing;

static const char source_heading[] =
    "  LOC  OBJECT CODE      ADDR1  ADDR2    STMT  SOURCE STATEMENT";

static void begin_part(listing *self, const char *heading) {
    self->heading = heading;
    self->lines_left = 0;
}

static buffer *new_line(listing *self) {
    if (!self->lines_left) {
        self->page++;
        buffer_printf(&self->text, "%s", self->page > 1 ? "\f" : "");
        asm_append_utf8(&self->text, slice_of(buffer_text(&self->title)));
        buffer_printf(&self->text, "%*sPAGE %4u\n\n%s\n\n",
                      TITLE_COLUMNS + 10 - (int)self->title.length, "", self->page, self->heading);
        self->lines_left = PAGE_LINES;
    }
    self->lines_left--;
    return &self->text;
}

static void end_line(buffer *out) {
    while (out->length && out->data[out->length - 1] == ' ')
        out->length--;
    buffer_append_byte(out, '\n');
}

static listing *active(const assembler *self) {
    return self->program->is_final ? self->listing : NULL;
}

void asm_list_start(assembler *self) {
    self->listing = allocate(sizeof(listing));
    begin_part(self->listing, source_heading);
}

uint32_t asm_list_number(const assembler *self) {
    return self->listing->number;
}

void asm_list_begin(assembler *self) {
    listing *state = self->listing;
    state->number++;
    state->code.length = 0;
    state->entry = (entry){.was_printing = self->program->print.is_on};
    state->is_in_statement = true;
    state->subject = self->current;
}

void asm_list_location(assembler *self) {
    listing *state = active(self);
    if (!state || state->entry.has_location)
        return;
    value here = asm_location(self);
    state->entry.has_location = true;
    state->entry.location = (uint32_t)asm_assembled(self, &here);
}

void asm_list_address(assembler *self, unsigned column, const value *address) {
    listing *state = active(self);
    if (!state || address->is_unknown)
        return;
    state->entry.has_address[column] = true;
    state->entry.address[column] = (uint32_t)asm_assembled(self, address);
}

void asm_list_bytes(assembler *self, byte_span bytes) {
    listing *state = self->listing;
    asm_list_location(self);
    value here = asm_location(self);
    size_t gap = (uint32_t)asm_assembled(self, &here) - state->entry.location - state->code.length;
    if (gap >= CODE_BYTES || state->code.length >= DATA_LIMIT_BYTES)
        return;
    memset(buffer_extend(&state->code, gap), 0, gap);
    buffer_append(&state->code, bytes.data,
                  bytes.length < DATA_LIMIT_BYTES ? bytes.length : DATA_LIMIT_BYTES);
}

static void write_code(buffer *out, const listing *state, size_t from, bool is_instruction) {
    char text[2 * CODE_BYTES + 1] = "";
    size_t used = 0;
    for (size_t at = from; at < state->code.length && at < from + CODE_BYTES; at++) {
        if (is_instruction && at && at % 2 == 0)
            text[used++] = ' ';
        text[used++] = "0123456789ABCDEF"[state->code.data[at] >> 4];
        text[used++] = "0123456789ABCDEF"[state->code.data[at] & 15];
    }
    if (state->entry.has_location)
        buffer_printf(out, "%06zX %-16s", state->entry.location + from, text);
    else
        buffer_printf(out, "%23s", "");
}

// Pads the line that starts at `start` to a column, with at least one blank.
static void tab_to(buffer *out, size_t start, size_t column) {
    do
        buffer_append_byte(out, ' ');
    while (out->length - start < column);
}

static void write_fields(buffer *out, const statement *shown) {
    size_t start = out->length;
    asm_append_utf8(out, slice_of(shown->name));
    tab_to(out, start, shown->model->operation_column);
    asm_append_utf8(out, slice_of(shown->operation));
    tab_to(out, start, shown->model->operand_column);
    asm_append_utf8(out, slice_of(shown->operand));
    tab_to(out, start, 35);
    asm_append_utf8(out, slice_of(shown->model->remarks));
}

static void write_source(listing *state, const statement *shown) {
    buffer *out = &state->text;
    if (state->entry.literal) {
        buffer_printf(out, "%16s", "=");
        asm_append_utf8(out, slice_of(state->entry.literal));
    } else if (shown->is_generated) {
        write_fields(out, shown);
    } else {
        for (uint32_t line = 0; line < shown->model->line_count; line++) {
            if (line) {
                end_line(out);
                buffer_printf(new_line(state), "%46s", "");
            }
            asm_show_line(out, asm_card_line(shown->model, line), 2 * SOURCE_COLUMNS);
        }
    }
    end_line(out);
}

static void write_entry(assembler *self) {
    listing *state = self->listing;
    const statement *shown = &state->subject;
    const entry *line = &state->entry;
    buffer *out = new_line(state);
    write_code(out, state, 0,
               !line->literal && shown->verb && shown->verb->kind == VERB_INSTRUCTION);
    for (size_t column = 0; column < 2; column++)
        if (line->has_address[column])
            buffer_printf(out, " %06X", line->address[column] % LIMIT_ADDRESS);
        else
            buffer_printf(out, "%7s", "");
    bool is_generated = !line->literal && (shown->macro_name || shown->is_generated);
    buffer_printf(out, " %6u%c ", state->number, is_generated ? '+' : ' ');
    write_source(state, shown);
    for (size_t at = CODE_BYTES; self->program->print.shows_data && at < state->code.length;
         at += CODE_BYTES) {
        write_code(new_line(state), state, at, false);
        end_line(out);
    }
}

static void write_messages(listing *state) {
    for (const char *at = buffer_text(&state->messages); *at; at += strcspn(at, "\n") + 1)
        buffer_printf(new_line(state), "%.*s\n", (int)strcspn(at, "\n"), at);
    state->messages.length = 0;
}

void asm_list_end(assembler *self) {
    listing *state = self->listing;
    const print_options *print = &self->program->print;
    const statement *shown = &state->subject;
    bool is_mnote = shown->verb && shown->verb->kind == VERB_MNOTE;
    bool is_wanted = (print->is_on || state->entry.was_printing) && !state->entry.is_hidden &&
                     (!shown->macro_name || print->shows_generated || is_mnote);
    if (is_wanted || state->messages.length)
        write_entry(self);
    write_messages(state);
    state->is_in_statement = false;
    if (state->text.length > LIMIT_LISTING_BYTES)
        asm_stop(self, "the listing is longer than the limit of %d MiB", LIMIT_LISTING_BYTES >> 20);
}

void asm_list_literal(assembler *self, const char *text) {
    statement pool = self->listing->subject;
    asm_list_end(self);
    asm_list_begin(self);
    self->listing->subject = pool;
    self->listing->entry.literal = text;
}

void asm_list_message(assembler *self, const statement *message) {
    listing *state = self->listing;
    state->flagged_count++;
    buffer_printf(&state->messages, "*** %.*s\n", (int)strcspn(message->message, "\n"),
                  message->message);
    if (!state->is_in_statement)
        write_messages(state);
}

void asm_list_title(assembler *self, const char *title) {
    listing *state = active(self);
    if (!state)
        return;
    state->title.length = 0;
    buffer_append(&state->title, title, strnlen(title, TITLE_COLUMNS));
    asm_list_eject(self);
}

void asm_list_eject(assembler *self) {
    asm_list_space(self, INT32_MAX);
}

void asm_list_space(assembler *self, int32_t lines) {
    listing *state = active(self);
    const print_options *print = &self->program->print;
    if (!state)
        return;
    state->entry.is_hidden = true;
    if (!print->is_on || (self->current.macro_name && !print->shows_generated))
        return;
    if ((unsigned)lines >= state->lines_left)
        state->lines_left = 0;
    for (; lines > 0 && state->lines_left; lines--)
        end_line(new_line(state));
}

void asm_list_reference(assembler *self, const symbol *named) {
    listing *state = self->listing;
    // An operand is read more than once, so look for a repeat among the latest.
    for (size_t at = state->reference_count, seen = 0;
         at > 0 && seen < 64 && state->references[at - 1].number == state->number; at--, seen++)
        if (state->references[at - 1].named == named)
            return;
    if (!asm_deck_has_room(self, 2))
        return;
    state->references = grow_array(state->references, &state->reference_capacity,
                                   state->reference_count + 1, sizeof(reference));
    state->references[state->reference_count++] = (reference){named, state->number};
}

static void write_dictionaries(listing *state, const deck *cards) {
    static const char *const types[] = {
        [ESD_SECTION] = "SD",        [ESD_LABEL] = "LD",  [ESD_REFERENCE] = "ER",
        [ESD_PRIVATE_CODE] = "PC",   [ESD_COMMON] = "CM", [ESD_EXTERNAL_DUMMY] = "XD",
        [ESD_WEAK_REFERENCE] = "WX",
    };
    begin_part(state, "EXTERNAL SYMBOL DICTIONARY\n\nSYMBOL   TYPE  ID   ADDR   LENGTH");
    for (size_t at = 0; at < cards->external_count; at++) {
        const external_item *item = &cards->externals[at];
        buffer *out = new_line(state);
        buffer_printf(out, "%-8.8s  %s  %04X", item->name, types[item->type], item->id);
        if (item->type != ESD_REFERENCE && item->type != ESD_WEAK_REFERENCE) {
            buffer_printf(out, " %06X", item->address);
            if (item->type != ESD_LABEL)
                buffer_printf(out, "  %06X", item->length);
        }
        end_line(out);
    }
    begin_part(state, "RELOCATION DICTIONARY\n\nPOS.ID  REL.ID  FLAGS  ADDRESS");
    for (size_t at = 0; at < cards->relocation_count; at++) {
        const relocation_item *item = &cards->relocations[at];
        buffer_printf(new_line(state), " %04X    %04X    %02X    %06X\n", item->position_id,
                      item->target_id, item->flag, item->address);
    }
}

static int compare_references(const void *left, const void *right) {
    const reference *one = left, *other = right;
    if (one->named != other->named)
        return strcmp(asm_name_of(one->named), asm_name_of(other->named));
    return (one->number > other->number) - (one->number < other->number);
}

static void write_symbol(assembler *self, const symbol *named) {
    buffer *out = new_line(self->listing);
    buffer_printf(out, "%-16s ", asm_name_of(named));
    if (named->statement && named->has_value)
        buffer_printf(out, "%5u %08X %6u", named->attributes.length,
                      (uint32_t)asm_assembled(self, &named->value), named->listed_number);
    else
        buffer_printf(out, "%21s", named->is_qualifier ? "USING LABEL" : "UNDEFINED");
}

// Each defined symbol gets a reference numbered 0, so that unused ones are listed too.
static void write_cross_reference(assembler *self) {
    listing *state = self->listing;
    for (const symbol *each = self->program->symbols; each; each = each->next) {
        state->references = grow_array(state->references, &state->reference_capacity,
                                       state->reference_count + 1, sizeof(reference));
        state->references[state->reference_count++] = (reference){each, 0};
    }
    if (!state->reference_count)
        return;
    qsort(state->references, state->reference_count, sizeof(reference), compare_references);
    begin_part(state, "CROSS-REFERENCE\n\nSYMBOL             LEN    VALUE   DEFN  REFERENCES");
    for (size_t at = 0, shown = 0; at < state->reference_count; at++) {
        const reference *each = &state->references[at];
        if (!at || each->named != each[-1].named) {
            write_symbol(self, each->named);
            shown = 0;
        }
        if (each->number && (!shown || each->number != each[-1].number)) {
            if (shown && shown % REFERENCES_FOR_EACH_LINE == 0) {
                end_line(&state->text);
                buffer_printf(new_line(state), "%38s", "");
            }
            buffer_printf(&state->text, " %6u", each->number);
            shown++;
        }
        if (at + 1 == state->reference_count || each[1].named != each->named)
            end_line(&state->text);
    }
}

void asm_list_finish(assembler *self) {
    listing *state = self->listing;
    write_messages(state);
    if (!self->is_stopped) {
        write_dictionaries(state, self->program->deck);
        write_cross_reference(self);
    }
    buffer_printf(&state->text, "\nMESSAGES: %u    HIGHEST SEVERITY: %d\n", state->flagged_count,
                  self->result->severity);
    buffer *whole = &self->result->listing;
    if (whole->length) {
        buffer_printf(whole, "\f%s", buffer_text(&state->text));
        buffer_free(&state->text);
    } else {
        *whole = state->text;
    }
    buffer_free(&state->code);
    buffer_free(&state->title);
    buffer_free(&state->messages);
    free(state->references);
    free(state);
}
