#include "emu360/link/library.h"

#include "emu360/base/memory.h"
#include "emu360/link/name_index.h"

#include <stdlib.h>
#include <string.h>

struct library {
    load_module **modules;
    size_t count, capacity;
    name_index names; // Names and aliases, to positions in `modules`.
};

library *library_new(void) {
    return allocate(sizeof(library));
}

void library_destroy(library *self) {
    for (size_t at = 0; self && at < self->count; at++)
        load_module_destroy(self->modules[at]);
    library_release(self);
}

void library_release(library *self) {
    if (!self)
        return;
    free(self->modules);
    name_index_free(&self->names);
    free(self);
}

static const char *nth_name(const load_module *module, size_t number) {
    return number ? module->aliases[number - 1].name : module->name;
}

bool library_add(library *self, load_module *module) {
    for (size_t at = 0; at <= module->alias_count; at++)
        if (name_index_find(&self->names, nth_name(module, at)) != NOT_FOUND)
            return false;
    for (size_t at = 0; at <= module->alias_count; at++)
        name_index_set(&self->names, nth_name(module, at), (uint32_t)self->count);
    self->modules =
        grow_array(self->modules, &self->capacity, self->count + 1, sizeof(load_module *));
    self->modules[self->count++] = module;
    return true;
}

const load_module *library_find(const library *self, const char *name, uint32_t *entry_offset) {
    uint32_t position = name_index_find(&self->names, name);
    if (position == NOT_FOUND)
        return NULL;
    const load_module *module = self->modules[position];
    if (entry_offset) {
        *entry_offset = module->entry_offset;
        for (size_t at = 0; at < module->alias_count; at++)
            if (strcmp(module->aliases[at].name, name) == 0)
                *entry_offset = module->aliases[at].offset;
    }
    return module;
}

const load_module *library_find_definition(const library *self, const char *name) {
    for (size_t at = 0; at < self->count; at++)
        if (load_module_defines(self->modules[at], name))
            return self->modules[at];
    return NULL;
}

size_t library_count(const library *self) {
    return self->count;
}

const load_module *library_module(const library *self, size_t index) {
    return self->modules[index];
}
