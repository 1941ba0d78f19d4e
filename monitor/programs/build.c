#include "monitor/programs/build.h"

#include "monitor/programs/program_file.h"

#include <ctype.h>

bool program_name_from_path(const char *path, char name[NAME_BYTES + 1]) {
    const char *slash = strrchr(path, '/');
    const char *start = slash ? slash + 1 : path;
    const char *dot = strrchr(start, '.');
    const char *end = dot ? dot : start + strlen(start);
    size_t length = 0;
    if (isdigit((unsigned char)*start))
        name[length++] = '#';
    bool exact = length == 0;
    for (const char *at = start; at < end; at++) {
        if (length < NAME_BYTES && (isalnum((unsigned char)*at) || strchr("@#$_", *at)))
            name[length++] = (char)toupper((unsigned char)*at);
        else
            exact = false;
    }
    name[length] = 0;
    if (!length)
        memcpy(name, "GO", sizeof "GO");
    return exact && length;
}

load_module *program_build(const char *path, const build_options *options, buffer *diagnostics) {
    char name[NAME_BYTES + 1];
    program_name_from_path(path, name);
    link_options linking = {
        .name = options->name ? options->name : name,
        .usability = options->usability,
        .call_library = options->call_library,
        .map = options->listing,
        .diagnostics = diagnostics,
    };
    program_file file;
    load_module *module = NULL;
    if (program_file_read(&file, path, options, diagnostics))
        module = program_file_link(&file, &linking);
    program_file_release(&file);
    return module;
}
