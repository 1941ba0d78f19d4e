// The operator's commands for new versions of modules. A worker builds them; the versions do not
// change meanwhile, so it can read those in use.
#include "monitor/online/region.h"

#include "emu360/base/memory.h"

#include <stdlib.h>
#include <strings.h>

typedef struct {
    online *region;
    operator_call *call;
    bool *wanted; // These two have an entry for each module.
    load_module **built;
    buffer diagnostics;
    bool failed;
} phase_in;

static void refuse(operator_call *call, const char *cause) {
    buffer_printf(&call->out, "Nothing was changed: %s\n", cause);
    call->finish(call, false);
}

static bool find_module(const application *app, const char *name, size_t length, size_t *index,
                        failure *why) {
    for (*index = 0; *index < app->module_count; ++*index) {
        const char *declared = app->modules[*index].name.text;
        if (strlen(declared) == length && strncasecmp(declared, name, length) == 0)
            return true;
    }
    return fail(why, "the manifest has no [module %.*s]; 'display modules' lists them", (int)length,
                name);
}

static bool choose_modules(const application *app, const char *names, bool *wanted, failure *why) {
    if (!*names)
        return fail(why, "name the modules to build, or * for all");
    for (size_t length; *names; names += length + strspn(names + length, " \t,")) {
        length = strcspn(names, " \t,");
        size_t index;
        if (length == 1 && *names == '*')
            memset(wanted, true, app->module_count * sizeof *wanted);
        else if (find_module(app, names, length, &index, why))
            wanted[index] = true;
        else
            return false;
    }
    return true;
}

// The linkage editor has copied an earlier module into it, and that one is being replaced.
static bool has_stale_part(const phase_in *self, size_t index) {
    const version_table *versions = self->region->versions;
    for (size_t earlier_index = 0; earlier_index < index; earlier_index++)
        if (self->wanted[earlier_index] &&
            load_module_includes(version_module(versions, index),
                                 version_module(versions, earlier_index)))
            return true;
    return false;
}

static void build(void *context) {
    phase_in *self = context;
    const application *app = self->region->options.app;
    library *above = library_new();
    for (size_t index = 0; index < app->module_count; index++) {
        self->wanted[index] = self->wanted[index] || has_stale_part(self, index);
        if (self->wanted[index]) {
            self->built[index] =
                application_build_module(app, &app->modules[index], above, &self->diagnostics);
            self->failed |= !self->built[index];
        }
        // A clash of names is reported when the versions are put in use.
        library_add(above, self->built[index]
                               ? self->built[index]
                               : (load_module *)version_module(self->region->versions, index));
    }
    library_release(above);
}

static void conclude(online *region, const char *event, operator_call *call, buffer *report,
                     const char *advice) {
    buffer_printf(&call->out, "%s%s", buffer_text(report), advice);
    for (char *rest = buffer_text(report), *line; *(line = strsep(&rest, "\n")) && rest;)
        write_log(region, &(log_record){LEVEL_INFO, event, line, NULL, 0});
    buffer_free(report);
    call->finish(call, true);
}

static void phase_in_free(phase_in *self) {
    buffer_free(&self->diagnostics);
    free(self->wanted);
    free(self->built);
    free(self);
}

static void switch_to_built(void *context) {
    phase_in *self = context;
    online *region = self->region;
    buffer report = {0};
    failure why = {"a module could not be built"};
    region->is_building = false;
    buffer_append(&self->call->out, self->diagnostics.data, self->diagnostics.length);
    for (size_t index = 0; self->failed && index < region->options.app->module_count; index++)
        if (self->built[index])
            load_module_destroy(self->built[index]);
    if (!self->failed && versions_change(region->versions, self->built, &report, &why))
        conclude(region, "phase_in", self->call, &report, "");
    else
        refuse(self->call, why.text);
    phase_in_free(self);
}

static const char still_building[] = "another phase-in is still being built";

static void handle_phase_in(void *context, operator_call *call) {
    online *region = context;
    const application *app = region->options.app;
    phase_in *self = allocate(sizeof *self);
    *self = (phase_in){.region = region,
                       .call = call,
                       .wanted = allocate(app->module_count * sizeof(bool)),
                       .built = allocate(app->module_count * sizeof(load_module *))};
    failure why;
    if (region->is_building || !choose_modules(app, call->operands, self->wanted, &why)) {
        refuse(call, region->is_building ? still_building : why.text);
        phase_in_free(self);
        return;
    }
    region->is_building = true;
    workers_submit(region->helpers, build, switch_to_built, self);
}

static void handle_phase_back(void *context, operator_call *call) {
    online *region = context;
    const char *name = call->operands;
    size_t index = SIZE_MAX;
    buffer report = {0};
    failure why;
    if (region->is_building)
        refuse(call, still_building);
    else if ((*name && !find_module(region->options.app, name, strlen(name), &index, &why)) ||
             !versions_undo(region->versions, index, &report, &why))
        refuse(call, why.text);
    else
        conclude(region, "phase_back", call, &report,
                 "A restart builds the sources as they are: put them back too\n");
}

void install_phase_in(online *self, command_table *commands) {
    command_table_add(commands,
                      &(operator_command){"phase in", "pi", "MODULE... | *",
                                          "Build modules from their sources and switch to them",
                                          handle_phase_in, self});
    command_table_add(commands, &(operator_command){"phase back", "pb", "[MODULE]",
                                                    "Undo the latest phase-in, or that of a module",
                                                    handle_phase_back, self});
}
