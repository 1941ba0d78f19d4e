#include "emu360/link/object.h"

#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    SECONDARY_RANK = 1 << 30
};

const char *symbol_title(const link_symbol *symbol) {
    if (*symbol->name)
        return symbol->name;
    return symbol->kind == SYMBOL_COMMON ? "$BLANKCOM" : "$PRIVATE";
}

void object_free(link_object *self) {
    for (size_t at = 0; at < self->symbol_count; at++)
        buffer_free(&self->symbols[at].text);
    free(self->symbols);
    free(self->constants);
    free(self->lines);
    buffer_free(&self->strings);
    name_index_free(&self->names);
    name_index_free(&self->pseudo_registers);
    *self = (link_object){0};
}

// Unnamed sections are never joined, and pseudo-registers have names of their own.
static name_index *index_for(link_object *self, const link_symbol *symbol) {
    if (symbol->kind == SYMBOL_PSEUDO_REGISTER)
        return &self->pseudo_registers;
    return *symbol->name || symbol->kind == SYMBOL_COMMON ? &self->names : NULL;
}

uint32_t object_add_symbol(link_object *self, link_symbol symbol) {
    uint32_t number = (uint32_t)self->symbol_count++;
    self->symbols =
        grow_array(self->symbols, &self->symbol_capacity, self->symbol_count, sizeof symbol);
    self->symbols[number] = symbol;
    name_index *index = index_for(self, &symbol);
    if (index)
        name_index_set(index, symbol.name, number);
    return number;
}

void object_add_constant(link_object *self, address_constant constant) {
    self->constants = grow_array(self->constants, &self->constant_capacity,
                                 self->constant_count + 1, sizeof constant);
    self->constants[self->constant_count++] = constant;
}

// Neighbouring lines share their file, and those of one macro call their text.
static uint32_t keep_string(link_object *self, const char *text, uint32_t previous_at) {
    text = text ? text : "";
    if (self->strings.length && strcmp((const char *)self->strings.data + previous_at, text) == 0)
        return previous_at;
    uint32_t at = (uint32_t)self->strings.length;
    buffer_append(&self->strings, text, strlen(text) + 1);
    return at;
}

void object_add_line(link_object *self, uint32_t section, const source_line *line) {
    object_line previous = self->line_count ? self->lines[self->line_count - 1] : (object_line){0};
    object_line kept = {section, line->offset, line->length, line->line, 0, 0};
    kept.file_at = keep_string(self, line->file, previous.file_at);
    kept.text_at = keep_string(self, line->text, previous.text_at);
    self->lines = grow_array(self->lines, &self->line_capacity, self->line_count + 1, sizeof kept);
    self->lines[self->line_count++] = kept;
}

source_line object_source_line(const link_object *self, const object_line *line) {
    const char *strings = (const char *)self->strings.data;
    source_line result = {.offset = line->offset,
                          .length = line->length,
                          .line = line->line,
                          .file = strings + line->file_at,
                          .text = strings + line->text_at};
    name_copy(result.section, self->symbols[line->section].name);
    return result;
}

const link_symbol *object_definition(const link_object *self, const char *name) {
    uint32_t number = name_index_find(&self->names, name);
    if (number == NOT_FOUND || symbol_is_unresolved(&self->symbols[number]))
        return NULL;
    return &self->symbols[number];
}

// What became of a symbol of the object that is merged in.
typedef struct {
    uint32_t number;
    bool is_kept; // Its definition is the one that counts.
} merged_symbol;

typedef struct {
    link_object *into;
    const link_object *from;
    const merge_options *options;
    link_log *log;
    merged_symbol *merged;
} merger;

static void apply_edits(const merge_options *options, link_symbol *symbol) {
    for (size_t at = 0; at < options->edit_count; at++) {
        const symbol_edit *edit = &options->edits[at];
        if (strcmp(edit->old_name, symbol->name) != 0)
            continue;
        if (*edit->new_name)
            name_copy(symbol->name, edit->new_name);
        if (edit->drop_definition && !symbol_is_unresolved(symbol))
            symbol->kind = SYMBOL_EXTERNAL;
        return;
    }
}

static uint32_t larger(uint32_t first, uint32_t second) {
    return first > second ? first : second;
}

// Joins a symbol to one of the same name. True if the new definition takes the old one's place.
static bool join_symbols(link_symbol *old, link_symbol *new, link_log *log) {
    if (symbol_is_unresolved(new)) {
        if (old->kind == SYMBOL_WEAK)
            old->kind = new->kind;
        return false;
    }
    if (symbol_is_unresolved(old))
        return true;
    if (old->kind == SYMBOL_SECTION && new->kind == SYMBOL_SECTION)
        return false;
    if (old->kind == SYMBOL_LABEL || new->kind == SYMBOL_LABEL) {
        log_message(log, LINK_ERROR, "%s is defined twice; rename one of the two", new->name);
        return false;
    }
    // A section gives a common area of its name its first contents.
    old->length = new->length = larger(old->length, new->length);
    old->alignment = new->alignment = larger(old->alignment, new->alignment);
    return new->kind == SYMBOL_SECTION;
}

static void merge_symbol(merger *self, size_t number) {
    const link_symbol *original = &self->from->symbols[number];
    link_symbol symbol = *original;
    symbol.text = (buffer){0};
    symbol.segment = symbol.kind == SYMBOL_SECTION ? self->options->segment : 0;
    symbol.rank += self->into->next_rank + (self->options->is_secondary ? SECONDARY_RANK : 0);
    if (symbol.kind == SYMBOL_LABEL) {
        if (!self->merged[symbol.section].is_kept)
            symbol.kind = SYMBOL_EXTERNAL;
        symbol.section = self->merged[symbol.section].number;
    }
    apply_edits(self->options, &symbol);
    const name_index *index = index_for(self->into, &symbol);
    uint32_t joined = index ? name_index_find(index, symbol.name) : NOT_FOUND;
    bool is_kept = true;
    if (joined == NOT_FOUND)
        joined = object_add_symbol(self->into, symbol);
    else if ((is_kept = join_symbols(&self->into->symbols[joined], &symbol, self->log)))
        self->into->symbols[joined] = symbol;
    is_kept = is_kept && symbol.kind == SYMBOL_SECTION;
    self->merged[number] = (merged_symbol){joined, is_kept};
    if (is_kept) {
        buffer_append(&self->into->symbols[joined].text, original->text.data,
                      original->text.length);
        self->into->section_bytes += symbol.length;
    }
}

static void merge_contents(merger *self) {
    for (size_t at = 0; at < self->from->constant_count; at++) {
        address_constant constant = self->from->constants[at];
        if (!self->merged[constant.section].is_kept)
            continue;
        constant.section = self->merged[constant.section].number;
        if (constant.kind != CONSTANT_CXD)
            constant.target = self->merged[constant.target].number;
        object_add_constant(self->into, constant);
    }
    for (size_t at = 0; at < self->from->line_count; at++) {
        const object_line *line = &self->from->lines[at];
        source_line source = object_source_line(self->from, line);
        if (self->merged[line->section].is_kept)
            object_add_line(self->into, self->merged[line->section].number, &source);
    }
}

static void name_entry_point(merger *self, const char *name) {
    uint32_t number = name_index_find(&self->into->names, name);
    uint32_t entry_number = self->merged[self->from->entry_symbol].number;
    const link_symbol *entry = &self->into->symbols[entry_number];
    bool is_label = entry->kind == SYMBOL_LABEL;
    if (number == NOT_FOUND || !symbol_is_unresolved(&self->into->symbols[number]) ||
        (!is_label && entry->kind != SYMBOL_SECTION))
        return;
    link_symbol *label = &self->into->symbols[number];
    label->kind = SYMBOL_LABEL;
    label->section = is_label ? entry->section : entry_number;
    label->offset = (is_label ? entry->offset : 0) + self->from->entry_offset;
}

bool object_merge(link_object *self, const link_object *other, const merge_options *options,
                  link_log *log) {
    merger merge = {self, other, options, log,
                    allocate((other->symbol_count + 1) * sizeof(merged_symbol))};
    // Labels go last: they stand or fall with their sections.
    for (int labels = 0; labels <= 1; labels++)
        for (size_t at = 0; at < other->symbol_count; at++)
            if ((other->symbols[at].kind == SYMBOL_LABEL) == labels)
                merge_symbol(&merge, at);
    merge_contents(&merge);
    if (!options->is_secondary && other->has_entry && !self->has_entry) {
        self->has_entry = true;
        self->entry_symbol = merge.merged[other->entry_symbol].number;
        self->entry_offset = other->entry_offset;
    }
    if (options->called_name && other->has_entry)
        name_entry_point(&merge, options->called_name);
    self->next_rank += (uint32_t)other->symbol_count;
    free(merge.merged);
    if (self->symbol_count > SYMBOL_LIMIT)
        return log_refusal(log, "the module has more than %d external names", SYMBOL_LIMIT);
    if (self->section_bytes > MODULE_LIMIT_BYTES)
        return log_refusal(log, "the sections add up to more than 16 MiB");
    return true;
}
