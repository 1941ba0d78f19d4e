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
    load_module_details *details; // Text, relocations, sections and source lines.
} load_module;

void load_module_destroy(load_module *self);

// Writes all `length` bytes of the module to `image`, relocated to run at `address`.
void load_module_place(const load_module *self, uint8_t *image, uint32_t address);

// The source of the byte at this offset in the module, or NULL. The module owns it.
const source_line *load_module_source_line(const load_module *self, uint32_t offset);
