// A relocatable program as the linkage editor leaves it. Names are host text, in upper case.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    NAME_BYTES = 8
};

typedef enum {
    MODULE_NOT_REUSABLE,
    MODULE_SERIALLY_REUSABLE, // REUS
    MODULE_REENTERABLE,       // RENT
} module_usability;

typedef struct {
    char name[NAME_BYTES + 1];
    uint32_t offset;
} module_alias;

// Where a run of assembled bytes came from. For a macro's expansion it is the line of the call.
typedef struct {
    char section[NAME_BYTES + 1]; // Empty for unnamed code.
    uint32_t offset;              // From the start of the section.
    uint32_t length;
    uint32_t line;
    const char *file;
    const char *text;
} source_line;

typedef struct load_module_details load_module_details;

typedef struct {
    char name[NAME_BYTES + 1];
    module_usability usability;
    bool executable;
    bool only_loadable;
    uint32_t length; // The storage that it needs; a multiple of 8.
    uint32_t entry_offset;
    module_alias *aliases;
    size_t alias_count;
    size_t segment_count;         // Above 1 for a planned overlay, which is never reusable.
    load_module_details *details; // Text, relocations, sections and source lines.
} load_module;

void load_module_destroy(load_module *self);

// Writes all `length` bytes of the module to `image`, relocated to run at `address`. Of a
// planned overlay it writes the root segment and clears the rest.
void load_module_place(const load_module *self, uint8_t *image, uint32_t address);

// The source of the byte at this offset in the module, or NULL. The module owns it.
const source_line *load_module_source_line(const load_module *self, uint32_t offset);

typedef struct {
    const char *section; // NULL between sections; empty for unnamed code.
    uint32_t section_offset;
    const source_line *line; // May be NULL.
} module_location;

// What is at this offset. `image` is the placed copy, which says which segments of a planned
// overlay are in storage; with NULL only the root is searched.
module_location load_module_locate(const load_module *self, const uint8_t *image, uint32_t offset);

// Whether a section or entry point of the module has this name.
bool load_module_defines(const load_module *self, const char *name);
// Whether it defines each named section of `part`, as it does if it was linked with that.
bool load_module_includes(const load_module *self, const load_module *part);

// Planned overlay. The segment table at the start of the placed copy holds all the state. A
// V-constant for a segment that may be absent points to an item of an entry table; a branch there
// issues SVC 45 with the item's address in R15, and then goes on to the target by itself.

typedef enum {
    SEGMENT_READY,
    SEGMENT_NO_SUCH_ITEM,  // S22D from SVC 45; SVC 37 does nothing.
    SEGMENT_TABLE_DAMAGED, // S12D
    SEGMENT_EXCLUSIVE,     // S425: it would overlay the requester.
} segment_result;

#define ANY_REQUESTER UINT32_MAX

typedef struct {
    uint32_t item_offset;      // From the start of the module: R15 for SVC 45, R1 for SVC 37.
    uint32_t requester_offset; // Of the SVC 37 instruction; ANY_REQUESTER for SVC 45.
    // Results: the code that was replaced, whose translations the caller must drop.
    uint32_t changed_offset, changed_length;
} segment_request;

// Brings the item's segment and its path into the copy that load_module_place made at `image` and
// `address`. It touches only that copy, and trusts nothing in it.
segment_result load_module_load_segment(const load_module *self, uint8_t *image, uint32_t address,
                                        segment_request *request);
