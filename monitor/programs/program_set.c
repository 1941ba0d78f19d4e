#include "monitor/programs/program_set.h"

#include "emu360/base/memory.h"
#include "monitor/programs/program_file.h"

#include <stdio.h>
#include <stdlib.h>

static const program_member *find_member(const program_member *members, size_t count,
                                         const char *name) {
    for (size_t at = 0; at < count; at++)
        if (strcmp(members[at].name, name) == 0)
            return &members[at];
    return NULL;
}

static void number_name(char name[NAME_BYTES + 1], size_t number) {
    char digits[NAME_BYTES];
    size_t count = (size_t)snprintf(digits, sizeof digits, "%zu", number % 1000000);
    memcpy(name + strnlen(name, NAME_BYTES - count), digits, count + 1);
}

bool program_set_name(program_member *members, size_t count, buffer *diagnostics) {
    char name[NAME_BYTES + 1];
    for (size_t at = 0; at < count; at++) {
        if (!program_name_from_path(members[at].path, name))
            continue;
        const program_member *other = find_member(members, at, name);
        if (other) {
            buffer_printf(diagnostics, "%s and %s would both be the module %s; rename one\n",
                          other->path, members[at].path, name);
            return false;
        }
        memcpy(members[at].name, name, sizeof name);
    }
    for (size_t at = 0; at < count; at++) {
        for (size_t number = 1; !*members[at].name; number++) {
            program_name_from_path(members[at].path, name);
            if (number > 1)
                number_name(name, number);
            if (!find_member(members, count, name))
                memcpy(members[at].name, name, sizeof name);
        }
    }
    return true;
}

static bool add_module(library *modules, load_module *module, program_member *member,
                       buffer *diagnostics) {
    memcpy(member->name, module->name, sizeof member->name);
    if (library_add(modules, module))
        return true;
    buffer_printf(diagnostics,
                  "%s: the name or an alias of the module %s is taken by another file\n",
                  member->path, module->name);
    load_module_destroy(module);
    return false;
}

// The first failure is enough: a name that is missing would be reported by each of its callers.
static library *link_all(program_member *members, const program_file *files, size_t count,
                         const build_options *options, buffer *diagnostics) {
    link_input *inputs = allocate(count * sizeof *inputs);
    for (size_t at = 0; at < count; at++) {
        inputs[at] = files[at].input;
        inputs[at].member = members[at].name;
    }
    library *modules = library_new();
    for (size_t at = 0; modules && at < count; at++) {
        link_options linking = {
            .name = members[at].name,
            .usability = members[at].usability,
            .call_library = options->call_library,
            .map = options->listing,
            .diagnostics = diagnostics,
            .call_inputs = inputs,
            .call_input_count = count,
        };
        load_module *module = program_file_link(&files[at], &linking);
        if (!module || !add_module(modules, module, &members[at], diagnostics)) {
            library_destroy(modules);
            modules = NULL;
        }
    }
    free(inputs);
    return modules;
}

library *program_set_build(program_member *members, size_t count, const build_options *options,
                           buffer *diagnostics) {
    program_file *files = allocate(count * sizeof *files);
    bool good = true;
    for (size_t at = 0; at < count; at++)
        good &= program_file_read(&files[at], members[at].path, options, diagnostics);
    library *modules = good ? link_all(members, files, count, options, diagnostics) : NULL;
    for (size_t at = 0; at < count; at++)
        program_file_release(&files[at]);
    free(files);
    return modules;
}
