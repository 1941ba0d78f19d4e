// The inside of a load module: a merged object, and the addresses and text worked out from it.
// A module that is no overlay has just the root segment.
#pragma once

#include "emu360/link/object.h"

enum {
    SEGMENT_LIMIT = 255,
    REGION_LIMIT = 4,
    ALIAS_LIMIT = 64,
};

// The segment table: a header, in which each region has the number of its last segment and of the
// deepest one in storage, then a word for each segment. Numbers there count from 1.
enum {
    SEGMENT_TABLE_REGIONS = 8,
    SEGMENT_TABLE_HEADER_BYTES = 24,
    SEGMENT_TABLE_ENTRY_BYTES = 4,
    ENTRY_ITEM_BYTES = 12,
};

// A field that the load address is added to.
typedef struct {
    uint32_t offset; // In the segment.
    uint8_t length;
    bool subtract;
} fixup;

typedef struct {
    uint32_t parent; // Below its own number. The root is the parent of each region's first ones.
    uint32_t region;
    uint32_t origin, length;
    uint32_t entry_table; // Its offset in the module; it runs to `entry_table_end`.
    uint32_t entry_table_end;
    uint8_t *text; // Relocated for address 0.
    fixup *fixups;
    size_t fixup_count, fixup_capacity;
} module_segment;

// An item of an entry table.
typedef struct {
    uint32_t holder; // The segment whose table it is in.
    uint32_t target; // A symbol.
    uint32_t offset; // In the module.
} entry_item;

struct load_module_details {
    link_object object;
    module_segment *segments;
    uint32_t *sections; // The symbols with storage, by segment and then address.
    size_t section_count;
    entry_item *items; // By holder and then target.
    size_t item_count;
    source_line *lines; // One for each of the object's, which are sorted by section and offset.
    uint32_t pseudo_register_bytes;
};

// A module with an empty root segment and nothing else.
load_module *load_module_new(void);
void load_module_add_segment(load_module *self, uint32_t parent, uint32_t region);
void load_module_add_alias(load_module *self, const char *name);

// Given the object, each segment's parent and region and the aliases' names, works out the rest.
bool module_lay_out(load_module *self, link_log *log);

// The line that made this byte of a section, or NULL.
const source_line *module_section_line(const load_module *self, uint32_t section, uint32_t offset);

void segment_place(const module_segment *self, uint8_t *image, uint32_t address);
void segment_add_fixup(module_segment *self, fixup field);

void module_write_map(const load_module *self, buffer *out);
