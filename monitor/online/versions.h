// The versions of the application's modules: which one is in use, and those before it. A change
// replaces some modules together, and is undone together. The application's own library, with
// version 1 of each, stays as it is.
#pragma once

#include "monitor/online/application.h"
#include "monitor/supervisor/census.h"

typedef struct version_table version_table;

version_table *version_table_new(supervisor *system, const application *app);
// No task may be left in a phased-in module.
void version_table_destroy(version_table *self);

// `index` is that of the module in the manifest.
const load_module *version_module(const version_table *self, size_t index);
uint32_t version_number(const version_table *self, size_t index);
// Tasks that are still in other versions of it.
uint32_t version_other_users(const version_table *self, size_t index);

// `built` has an entry for each module: its new version, or NULL. It takes those over, even if it
// fails. Both calls append a line to `report` for each module that they change.
bool versions_change(version_table *self, load_module *const *built, buffer *report, failure *why);
// Undoes the change that brought this module's present version; the latest if `index` is SIZE_MAX.
bool versions_undo(version_table *self, size_t index, buffer *report, failure *why);
