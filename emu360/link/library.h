// A set of load modules, found by name or alias.
#pragma once

#include "emu360/link/load_module.h"

typedef struct library library;

library *library_new(void);
void library_destroy(library *self);
// For a library that only borrows its modules: frees it and leaves them.
void library_release(library *self);

// Takes the module over. Returns false, and takes nothing, if one of its names is in use.
bool library_add(library *self, load_module *module);

// Returns NULL if there is none. `entry_offset` gets the entry point that the name selects.
const load_module *library_find(const library *self, const char *name, uint32_t *entry_offset);

// The first module with a section or entry point of this name, or NULL.
const load_module *library_find_definition(const library *self, const char *name);

// The modules in the order of their adding.
size_t library_count(const library *self);
const load_module *library_module(const library *self, size_t index);
