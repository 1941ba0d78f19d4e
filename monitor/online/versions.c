#include "monitor/online/versions.h"

#include "emu360/base/memory.h"

#include <stdlib.h>

enum {
    KEPT_VERSIONS = 8 // Of one module, beside the first.
};

typedef struct version {
    struct version *earlier;
    load_module *module;
    size_t index;
    uint32_t number, change;
} version;

struct version_table {
    supervisor *system;
    const application *app;
    library *in_use; // It owns no module. NULL until the first change.
    struct history {
        version *latest; // NULL while the first version is in use.
        uint32_t built_count;
    } * histories;
    version *discarded; // Tasks may still be in these.
    uint32_t change_count;
};

version_table *version_table_new(supervisor *system, const application *app) {
    version_table *self = allocate(sizeof *self);
    self->system = system;
    self->app = app;
    self->histories = allocate((app->module_count + 1) * sizeof *self->histories);
    return self;
}

static void discard(version_table *self, version **link) {
    version *unwanted = *link;
    *link = unwanted->earlier;
    unwanted->earlier = self->discarded;
    self->discarded = unwanted;
}

static void free_discarded(version_table *self) {
    for (version **link = &self->discarded, *unused; (unused = *link);) {
        if (!supervisor_forget_module(self->system, unused->module)) {
            link = &unused->earlier;
            continue;
        }
        *link = unused->earlier;
        load_module_destroy(unused->module);
        free(unused);
    }
}

void version_table_destroy(version_table *self) {
    supervisor_set_main_library(self->system, self->app->programs);
    for (size_t index = 0; index < self->app->module_count; index++)
        while (self->histories[index].latest)
            discard(self, &self->histories[index].latest);
    free_discarded(self);
    library_release(self->in_use);
    free(self->histories);
    free(self);
}

static const load_module *module_of(const version_table *self, size_t index, const version *which) {
    return which ? which->module : library_module(self->app->programs, index);
}

const load_module *version_module(const version_table *self, size_t index) {
    return module_of(self, index, self->histories[index].latest);
}

uint32_t version_number(const version_table *self, size_t index) {
    return self->histories[index].latest ? self->histories[index].latest->number : 1;
}

static uint32_t users_of(const version_table *self, const load_module *module) {
    return supervisor_module_use(self->system, module).users;
}

uint32_t version_other_users(const version_table *self, size_t index) {
    uint32_t users = 0;
    for (const version *at = self->histories[index].latest; at; at = at->earlier)
        users += users_of(self, module_of(self, index, at->earlier));
    for (const version *at = self->discarded; at; at = at->earlier)
        users += at->index == index ? users_of(self, at->module) : 0;
    return users;
}

static bool fill_library(const application *app, const load_module *const *modules, library *next,
                         failure *why) {
    for (size_t index = 0; index < app->module_count; index++)
        if (!library_add(next, (load_module *)modules[index]))
            return fail(why, "another module has one of the names of %s", modules[index]->name);
    for (size_t at = 0; at < app->transaction_count; at++)
        if (!library_find(next, app->transactions[at].module.text, NULL))
            return fail(why, "transaction %s would have no module %s",
                        app->transactions[at].code.text, app->transactions[at].module.text);
    return true;
}

// Frees the array.
static bool put_in_use(version_table *self, const load_module **modules, failure *why) {
    library *next = library_new();
    bool fits = fill_library(self->app, modules, next, why);
    free(modules);
    library_release(fits ? self->in_use : next);
    if (fits) {
        self->in_use = next;
        supervisor_set_main_library(self->system, next);
    }
    return fits;
}

static void add_version(version_table *self, size_t index, load_module *module) {
    struct history *history = &self->histories[index];
    version *added = allocate(sizeof *added);
    *added =
        (version){history->latest, module, index, ++history->built_count + 1, self->change_count};
    history->latest = added;
    version **link = &history->latest;
    for (unsigned kept = 0; *link && kept < KEPT_VERSIONS; kept++)
        link = &(*link)->earlier;
    if (*link)
        discard(self, link);
}

static void report_version(const version_table *self, size_t index, buffer *report) {
    buffer_printf(report, "%s version %u is in use\n", self->app->modules[index].name.text,
                  version_number(self, index));
}

bool versions_change(version_table *self, load_module *const *built, buffer *report, failure *why) {
    size_t count = self->app->module_count;
    const load_module **modules = allocate(count * sizeof(load_module *));
    for (size_t index = 0; index < count; index++)
        modules[index] = built[index] ? built[index] : version_module(self, index);
    bool changed = put_in_use(self, modules, why);
    self->change_count++;
    for (size_t index = 0; index < count; index++) {
        if (built[index] && changed) {
            add_version(self, index, built[index]);
            report_version(self, index, report);
        } else if (built[index]) {
            load_module_destroy(built[index]);
        }
    }
    free_discarded(self);
    return changed;
}

// 0 for the first version.
static uint32_t change_of(const version_table *self, size_t index) {
    return self->histories[index].latest ? self->histories[index].latest->change : 0;
}

// A module that has changed again since would be left out of step with the others.
static bool can_undo(const version_table *self, uint32_t change, failure *why) {
    for (size_t index = 0; index < self->app->module_count; index++)
        for (const version *at = self->histories[index].latest; at; at = at->earlier)
            if (at->change == change && at != self->histories[index].latest)
                return fail(why, "%s came in with it and has changed again; phase that back first",
                            at->module->name);
    return change || fail(why, "there is no earlier version");
}

bool versions_undo(version_table *self, size_t index, buffer *report, failure *why) {
    size_t count = self->app->module_count;
    uint32_t change = 0;
    for (size_t at = 0; at < count; at++)
        if ((index == SIZE_MAX || index == at) && change_of(self, at) > change)
            change = change_of(self, at);
    if (!can_undo(self, change, why))
        return false;
    const load_module **modules = allocate(count * sizeof(load_module *));
    for (size_t at = 0; at < count; at++) {
        const version *latest = self->histories[at].latest;
        modules[at] =
            module_of(self, at, latest && latest->change == change ? latest->earlier : latest);
    }
    if (!put_in_use(self, modules, why))
        return false;
    for (size_t at = 0; at < count; at++)
        if (self->histories[at].latest && change_of(self, at) == change) {
            discard(self, &self->histories[at].latest);
            report_version(self, at, report);
        }
    free_discarded(self);
    return true;
}
