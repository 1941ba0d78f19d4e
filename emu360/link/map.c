// The module map: segments, their sections with the entry names in each, and what is left over.
#include "emu360/base/memory.h"
#include "emu360/link/overlay.h"

#include <stdlib.h>

static void write_row(buffer *out, const char *name, const char *kind, uint32_t origin,
                      uint32_t length) {
    buffer_printf(out, "  %-10s %-15s %06X  %06X\n", name, kind, origin, length);
}

static void write_heading(const load_module *self, buffer *out) {
    static const char *const usabilities[] = {"not reusable", "serially reusable", "reenterable"};
    buffer_printf(out, "Module %s: length %06X, entry %06X, %s%s%s%s\n", self->name, self->length,
                  self->entry_offset, usabilities[self->usability],
                  self->segment_count > 1 ? ", overlay" : "",
                  self->only_loadable ? ", only loadable" : "",
                  self->executable ? "" : ", not executable");
    for (size_t at = 0; at < self->alias_count; at++)
        buffer_printf(out, "Alias %s: entry %06X\n", self->aliases[at].name,
                      self->aliases[at].offset);
    buffer_printf(out, "\n  %-10s %-15s %s  %s\n", "Name", "Kind", "Origin", "Length");
}

static int compare_labels(const void *left, const void *right, void *context) {
    const link_symbol *symbols = context;
    const link_symbol *first = &symbols[*(const uint32_t *)left];
    const link_symbol *second = &symbols[*(const uint32_t *)right];
    if (first->section != second->section)
        return symbols[first->section].rank < symbols[second->section].rank ? -1 : 1;
    if (first->offset != second->offset)
        return first->offset < second->offset ? -1 : 1;
    return strcmp(first->name, second->name);
}

// The labels in the order of the map, ended by NOT_FOUND.
static uint32_t *sorted_labels(const link_object *object) {
    uint32_t *labels = allocate((object->symbol_count + 1) * sizeof *labels);
    size_t count = 0;
    for (uint32_t at = 0; at < object->symbol_count; at++)
        if (object->symbols[at].kind == SYMBOL_LABEL)
            labels[count++] = at;
    qsort_r(labels, count, sizeof *labels, compare_labels, object->symbols);
    labels[count] = NOT_FOUND;
    return labels;
}

static void write_segment(const load_module *self, uint32_t number, const uint32_t **label,
                          buffer *out) {
    const load_module_details *details = self->details;
    const link_symbol *symbols = details->object.symbols;
    const module_segment *segment = &details->segments[number];
    if (number) {
        buffer_printf(out, "Segment %u, region %u, below segment %u\n", number + 1,
                      segment->region + 1, segment->parent + 1);
    } else if (self->segment_count > 1) {
        buffer_printf(out, "Segment 1, the root\n");
        write_row(out, "$SEGTAB", "segment table", 0, overlay_segment_table_bytes(self));
    }
    for (size_t at = 0; at < details->section_count; at++) {
        const link_symbol *section = &symbols[details->sections[at]];
        if (section->segment != number)
            continue;
        write_row(out, symbol_title(section), section->kind == SYMBOL_COMMON ? "common" : "section",
                  section->address, section->length);
        for (; **label != NOT_FOUND && symbols[**label].section == details->sections[at]; ++*label)
            buffer_printf(out, "    %-8s %-15s %06X\n", symbols[**label].name, "entry",
                          symbols[**label].address);
    }
    if (segment->entry_table_end > segment->entry_table)
        write_row(out, "$ENTAB", "entry table", segment->entry_table,
                  segment->entry_table_end - segment->entry_table);
}

void module_write_map(const load_module *self, buffer *out) {
    const link_object *object = &self->details->object;
    if (out->length)
        buffer_append_byte(out, '\n');
    write_heading(self, out);
    uint32_t *labels = sorted_labels(object);
    const uint32_t *next_label = labels;
    for (uint32_t number = 0; number < self->segment_count; number++)
        write_segment(self, number, &next_label, out);
    free(labels);
    for (size_t at = 0; at < object->symbol_count; at++) {
        const link_symbol *symbol = &object->symbols[at];
        if (symbol->kind == SYMBOL_PSEUDO_REGISTER)
            write_row(out, symbol->name, "pseudo-register", symbol->address, symbol->length);
        else if (symbol_is_unresolved(symbol))
            buffer_printf(out, "  %-10s unresolved%s\n", symbol->name,
                          symbol->kind == SYMBOL_WEAK ? ", weak" : "");
    }
}
