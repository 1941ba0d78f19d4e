#include "monitor/online/application.h"

#include "emu360/base/memory.h"
#include "emu360/base/paths.h"
#include "monitor/online/manifest.h"
#include "monitor/programs/build.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static char *manifest_in(const char *folder) {
    return format_text("%s/manifest.ini", folder);
}

static bool has_manifest(const char *folder) {
    char *path = manifest_in(folder);
    bool present = access(path, F_OK) == 0;
    free(path);
    return present;
}

static char *find_folder(const char *name) {
    if (has_manifest(name))
        return copy_text(name);
    char *relative = format_text("share/tp360/apps/%s", name);
    char *supplied = installed_path(relative);
    free(relative);
    if (!strchr(name, '/') && has_manifest(supplied))
        return supplied;
    free(supplied);
    return NULL;
}

static void resolve_path(const application *self, char **path) {
    char *given = *path;
    if (given && *given != '/') {
        *path = format_text("%s/%s", self->folder, given);
        free(given);
    }
}

static void resolve_paths(application *self) {
    resolve_path(self, &self->macro_folder);
    resolve_path(self, &self->web_folder);
    for (size_t at = 0; at < self->module_count; at++)
        resolve_path(self, &self->modules[at].source);
    for (size_t at = 0; at < self->job_count; at++)
        resolve_path(self, &self->jobs[at].jcl);
}

load_module *application_build_module(const application *self, const module_declaration *declared,
                                      const library *call_library, buffer *diagnostics) {
    const char *const macro_folders[] = {self->folder, self->macro_folder};
    build_options options = {.name = declared->name.text,
                             .usability = declared->usability,
                             .macro_folders = macro_folders,
                             .macro_folder_count = self->macro_folder ? 2 : 1,
                             .call_library = call_library};
    return program_build(declared->source, &options, diagnostics);
}

// Goes on after an error, so that one start shows them all.
static bool build_modules(application *self, buffer *diagnostics) {
    bool built = true;
    for (size_t at = 0; at < self->module_count; at++) {
        const char *source = self->modules[at].source;
        load_module *module =
            application_build_module(self, &self->modules[at], self->programs, diagnostics);
        if (module && !library_add(self->programs, module)) {
            buffer_printf(diagnostics, "%s: another module has one of its names\n", source);
            load_module_destroy(module);
            module = NULL;
        }
        built = built && module;
    }
    return built;
}

static bool check_first_modules(const application *self, const char *manifest,
                                buffer *diagnostics) {
    for (size_t at = 0; at < self->transaction_count; at++) {
        const declared_name *module = &self->transactions[at].module;
        uint32_t entry_offset;
        if (!library_find(self->programs, module->text, &entry_offset)) {
            buffer_printf(diagnostics, "%s:%u: there is no [module %s]\n", manifest, module->line,
                          module->text);
            return false;
        }
    }
    return true;
}

static bool check_job_files(const application *self, const char *manifest, buffer *diagnostics) {
    for (size_t at = 0; at < self->job_count; at++)
        if (access(self->jobs[at].jcl, R_OK) != 0) {
            buffer_printf(diagnostics, "%s:%u: cannot read %s: %s\n", manifest,
                          self->jobs[at].name.line, self->jobs[at].jcl, strerror(errno));
            return false;
        }
    return true;
}

application *application_load(const char *name, buffer *diagnostics) {
    char *folder = find_folder(name);
    if (!folder) {
        buffer_printf(diagnostics,
                      "%s: neither a folder with a manifest.ini nor a supplied application\n",
                      name);
        return NULL;
    }
    application *self = allocate(sizeof *self);
    self->folder = folder;
    self->programs = library_new();
    char *manifest = manifest_in(folder);
    failure why;
    bool loaded = manifest_read(manifest, self, &why);
    if (!loaded)
        buffer_printf(diagnostics, "%s\n", why.text);
    resolve_paths(self);
    loaded = loaded && build_modules(self, diagnostics) &&
             check_job_files(self, manifest, diagnostics) &&
             check_first_modules(self, manifest, diagnostics);
    if (!self->name) {
        char *whole_path = realpath(folder, NULL);
        self->name = copy_text(basename(whole_path ? whole_path : folder));
        free(whole_path);
    }
    free(manifest);
    if (loaded)
        return self;
    application_destroy(self);
    return NULL;
}

void application_destroy(application *self) {
    for (size_t at = 0; at < self->module_count; at++)
        free(self->modules[at].source);
    for (size_t at = 0; at < self->job_count; at++)
        free(self->jobs[at].jcl);
    library_destroy(self->programs);
    free(self->jobs);
    free(self->folder);
    free(self->web_folder);
    free(self->transactions);
    free(self->modules);
    free(self->files);
    free(self->macro_folder);
    free(self->name);
    free(self);
}

const transaction_type *application_transaction(const application *self, const char *code) {
    for (size_t at = 0; at < self->transaction_count; at++)
        if (strcasecmp(self->transactions[at].code.text, code) == 0)
            return &self->transactions[at];
    return NULL;
}

const file_declaration *application_file(const application *self, const char *name) {
    for (size_t at = 0; at < self->file_count; at++)
        if (strcasecmp(self->files[at].name.text, name) == 0)
            return &self->files[at];
    return NULL;
}
