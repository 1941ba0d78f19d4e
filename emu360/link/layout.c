// Gives every symbol its address, and makes each segment's text as it would be at address 0.
#include "emu360/link/layout.h"

#include "emu360/base/memory.h"
#include "emu360/link/overlay.h"

#include <stdlib.h>

static uint64_t round_up(uint64_t value, uint32_t multiple) {
    return (value + multiple - 1) / multiple * multiple;
}

static int compare_numbers(uint32_t first, uint32_t second) {
    return (first > second) - (first < second);
}

// Common areas follow the sections of their segment.
static int compare_sections(const void *left, const void *right, void *symbols) {
    const link_symbol *first = (link_symbol *)symbols + *(const uint32_t *)left;
    const link_symbol *second = (link_symbol *)symbols + *(const uint32_t *)right;
    if (first->segment != second->segment)
        return compare_numbers(first->segment, second->segment);
    if (first->kind != second->kind)
        return first->kind == SYMBOL_COMMON ? 1 : -1;
    if (first->rank != second->rank)
        return compare_numbers(first->rank, second->rank);
    return (first > second) - (first < second);
}

static void order_sections(load_module_details *details) {
    link_object *object = &details->object;
    details->sections = allocate((object->symbol_count + 1) * sizeof(uint32_t));
    for (uint32_t at = 0; at < object->symbol_count; at++) {
        link_symbol *symbol = &object->symbols[at];
        if (symbol_has_storage(symbol))
            details->sections[details->section_count++] = at;
        else
            symbol->segment =
                symbol->kind == SYMBOL_LABEL ? object->symbols[symbol->section].segment : 0;
    }
    qsort_r(details->sections, details->section_count, sizeof(uint32_t), compare_sections,
            object->symbols);
    for (uint32_t at = 0; at < details->section_count; at++)
        object->symbols[details->sections[at]].rank = at;
}

static bool place_sections(load_module *self, link_log *log) {
    load_module_details *details = self->details;
    uint64_t total = 0;
    uint32_t region_origin = 0;
    size_t next = 0;
    for (uint32_t number = 0; number < self->segment_count; number++) {
        module_segment *segment = &details->segments[number];
        const module_segment *parent = &details->segments[segment->parent];
        if (number && segment->region != segment[-1].region)
            region_origin = self->length;
        segment->origin =
            parent->region == segment->region ? parent->origin + parent->length : region_origin;
        uint64_t offset = number ? segment->origin : overlay_segment_table_bytes(self);
        for (; next < details->section_count; next++) {
            link_symbol *section = &details->object.symbols[details->sections[next]];
            if (section->segment != number)
                break;
            offset = round_up(offset, section->alignment);
            section->address = (uint32_t)offset;
            offset += section->length;
        }
        offset = overlay_place_entry_table(self, number, round_up(offset, SECTION_ALIGNMENT));
        offset = round_up(offset, SECTION_ALIGNMENT);
        if ((total += offset - segment->origin) > MODULE_LIMIT_BYTES)
            return log_refusal(log, "the sections add up to more than 16 MiB");
        segment->length = (uint32_t)offset - segment->origin;
        if (offset > self->length)
            self->length = (uint32_t)offset;
    }
    return true;
}

static bool place_other_symbols(load_module_details *details, link_log *log) {
    link_object *object = &details->object;
    uint64_t vector_bytes = 0;
    for (size_t at = 0; at < object->symbol_count; at++) {
        link_symbol *symbol = &object->symbols[at];
        if (symbol->kind == SYMBOL_LABEL) {
            symbol->address = object->symbols[symbol->section].address + symbol->offset;
        } else if (symbol->kind == SYMBOL_PSEUDO_REGISTER) {
            vector_bytes = round_up(vector_bytes, symbol->alignment);
            symbol->address = (uint32_t)vector_bytes;
            vector_bytes += symbol->length;
        } else if (symbol_is_unresolved(symbol)) {
            symbol->address = 0;
        }
    }
    details->pseudo_register_bytes = (uint32_t)vector_bytes;
    return vector_bytes <= MODULE_LIMIT_BYTES ||
           log_refusal(log, "the pseudo-registers add up to more than 16 MiB");
}

static bool find_entry_offset(const load_module *self, const link_symbol *symbol, uint32_t offset,
                              uint32_t *result, link_log *log) {
    const char *name = symbol_title(symbol);
    if (symbol_is_unresolved(symbol) || symbol->kind == SYMBOL_PSEUDO_REGISTER)
        return log_refusal(log, "the entry point %s is not a section or an ENTRY name", name);
    if (symbol->segment)
        return log_refusal(log,
                           "the entry point %s is not in the root segment; "
                           "INSERT its section before the first OVERLAY",
                           name);
    *result = symbol->address + offset;
    return *result < self->details->segments[0].length ||
           log_refusal(log, "the entry point in %s is outside the module", name);
}

static bool choose_entry(load_module_details *details, link_log *log) {
    link_object *object = &details->object;
    for (size_t at = 0; at < details->section_count; at++) {
        const link_symbol *section = &object->symbols[details->sections[at]];
        if (section->kind != SYMBOL_SECTION || !section->length)
            continue;
        if (!object->has_entry)
            object->entry_symbol = details->sections[at];
        object->has_entry = true;
        return true;
    }
    return log_refusal(log, "there is no code or data to link");
}

static bool place_entries(load_module *self, link_log *log) {
    const link_object *object = &self->details->object;
    if (!choose_entry(self->details, log))
        return false;
    // A module that is to be linked again may start in a name that it lacks.
    const link_symbol *entry = &object->symbols[object->entry_symbol];
    if ((self->executable || !symbol_is_unresolved(entry)) &&
        !find_entry_offset(self, entry, object->entry_offset, &self->entry_offset, log))
        return false;
    for (size_t at = 0; at < self->alias_count; at++) {
        module_alias *alias = &self->aliases[at];
        const link_symbol *symbol = object_definition(object, alias->name);
        alias->offset = self->entry_offset;
        if (symbol && !find_entry_offset(self, symbol, 0, &alias->offset, log))
            return false;
    }
    return true;
}

void segment_add_fixup(module_segment *self, fixup field) {
    self->fixups =
        grow_array(self->fixups, &self->fixup_capacity, self->fixup_count + 1, sizeof field);
    self->fixups[self->fixup_count++] = field;
}

static void resolve_constant(load_module *self, const address_constant *constant) {
    load_module_details *details = self->details;
    const link_symbol *section = &details->object.symbols[constant->section];
    module_segment *segment = &details->segments[section->segment];
    fixup field = {section->address - segment->origin + constant->offset, constant->length,
                   constant->subtract};
    uint32_t value = details->pseudo_register_bytes;
    if (constant->kind != CONSTANT_CXD) {
        const link_symbol *target = &details->object.symbols[constant->target];
        const entry_item *item = overlay_item_for(self, constant);
        // SEGLD and SEGWT know an item by the segment number in the top byte.
        value = item ? (target->segment + 1) << 24 | item->offset : target->address;
        if (symbol_has_storage(target) || target->kind == SYMBOL_LABEL)
            segment_add_fixup(segment, field);
    }
    adjust_field(segment->text + field.offset, field.length, value, field.subtract);
}

static void make_text(load_module *self) {
    load_module_details *details = self->details;
    for (size_t at = 0; at < self->segment_count; at++)
        details->segments[at].text = allocate(details->segments[at].length + 1);
    for (size_t at = 0; at < details->section_count; at++) {
        const link_symbol *section = &details->object.symbols[details->sections[at]];
        const module_segment *segment = &details->segments[section->segment];
        if (section->text.length)
            memcpy(segment->text + (section->address - segment->origin), section->text.data,
                   section->text.length);
    }
    for (size_t at = 0; at < details->object.constant_count; at++)
        resolve_constant(self, &details->object.constants[at]);
    overlay_write_tables(self);
}

// After an ORG two lines may make one byte. The later sorts last, and lookups search backwards.
static int compare_lines(const void *left, const void *right) {
    const object_line *first = left, *second = right;
    if (first->section != second->section)
        return compare_numbers(first->section, second->section);
    if (first->offset != second->offset)
        return compare_numbers(first->offset, second->offset);
    return compare_numbers(first->line, second->line);
}

static void index_lines(load_module_details *details) {
    link_object *object = &details->object;
    if (!object->line_count)
        return;
    qsort(object->lines, object->line_count, sizeof(object_line), compare_lines);
    details->lines = allocate(object->line_count * sizeof(source_line));
    for (size_t at = 0; at < object->line_count; at++)
        details->lines[at] = object_source_line(object, &object->lines[at]);
}

bool module_lay_out(load_module *self, link_log *log) {
    index_lines(self->details);
    order_sections(self->details);
    overlay_plan_items(self, log);
    if (!place_sections(self, log) || !place_other_symbols(self->details, log) ||
        !place_entries(self, log))
        return false;
    make_text(self);
    return true;
}
