#include "emu360/link/load_module.h"

#include "emu360/base/memory.h"
#include "emu360/link/overlay.h"

#include <stdlib.h>

load_module *load_module_new(void) {
    load_module *self = allocate(sizeof *self);
    self->details = allocate(sizeof *self->details);
    self->details->segments = allocate(sizeof(module_segment));
    self->segment_count = 1;
    return self;
}

void load_module_add_segment(load_module *self, uint32_t parent, uint32_t region) {
    load_module_details *details = self->details;
    details->segments =
        reallocate(details->segments, (self->segment_count + 1) * sizeof(module_segment));
    details->segments[self->segment_count++] = (module_segment){.parent = parent, .region = region};
}

void load_module_add_alias(load_module *self, const char *name) {
    self->aliases = reallocate(self->aliases, (self->alias_count + 1) * sizeof(module_alias));
    name_copy(self->aliases[self->alias_count++].name, name);
}

void load_module_destroy(load_module *self) {
    if (!self)
        return;
    load_module_details *details = self->details;
    for (size_t at = 0; at < self->segment_count; at++) {
        free(details->segments[at].text);
        free(details->segments[at].fixups);
    }
    object_free(&details->object);
    free(details->segments);
    free(details->sections);
    free(details->items);
    free(details->lines);
    free(details);
    free(self->aliases);
    free(self);
}

void segment_place(const module_segment *self, uint8_t *image, uint32_t address) {
    uint8_t *text = memcpy(image + self->origin, self->text, self->length);
    for (size_t at = 0; at < self->fixup_count; at++) {
        const fixup *field = &self->fixups[at];
        adjust_field(text + field->offset, field->length, address, field->subtract);
    }
}

void load_module_place(const load_module *self, uint8_t *image, uint32_t address) {
    const module_segment *root = &self->details->segments[0];
    segment_place(root, image, address);
    memset(image + root->length, 0, self->length - root->length);
}

const source_line *module_section_line(const load_module *self, uint32_t section, uint32_t offset) {
    const object_line *lines = self->details->object.lines;
    size_t low = 0, high = self->details->object.line_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (lines[middle].section < section ||
            (lines[middle].section == section && lines[middle].offset <= offset))
            low = middle + 1;
        else
            high = middle;
    }
    while (low-- > 0 && lines[low].section == section)
        if (offset - lines[low].offset < lines[low].length)
            return &self->details->lines[low];
    return NULL;
}

module_location load_module_locate(const load_module *self, const uint8_t *image, uint32_t offset) {
    const load_module_details *details = self->details;
    for (size_t at = 0; at < details->section_count; at++) {
        const link_symbol *section = &details->object.symbols[details->sections[at]];
        uint32_t inside = offset - section->address;
        if (inside < section->length && overlay_is_in_storage(self, image, section->segment))
            return (module_location){section->name, inside,
                                     module_section_line(self, details->sections[at], inside)};
    }
    return (module_location){0};
}

const source_line *load_module_source_line(const load_module *self, uint32_t offset) {
    return load_module_locate(self, NULL, offset).line;
}

bool load_module_defines(const load_module *self, const char *name) {
    const link_symbol *symbol = object_definition(&self->details->object, name);
    return symbol && symbol->kind != SYMBOL_COMMON;
}

bool load_module_includes(const load_module *self, const load_module *part) {
    const load_module_details *details = part->details;
    bool any = false;
    for (size_t at = 0; at < details->section_count; at++) {
        const char *name = details->object.symbols[details->sections[at]].name;
        if (!*name || !load_module_defines(part, name))
            continue;
        if (!load_module_defines(self, name))
            return false;
        any = true;
    }
    return any;
}
