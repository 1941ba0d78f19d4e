#include "emu360/base/memory.h"
#include "emu360/base/text.h"
#include "emu360/link/linker.h"
#include "emu360/link/module_file.h"
#include "monitor/cli/commands.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    EXIT_FILE_FAULT = 16
};

static const char usage[] =
    "Usage: tp360 link [OPTION...] FILE...\n"
    "Links object decks, load modules and files of control statements, in the order given, and\n"
    "writes each load module as NAME.mod.\n\n"
    "  -o, --output PATH   The module's file, or a folder for the modules\n"
    "  --name NAME         The module's name, unless a NAME statement gives one\n"
    "                      (default: from the output file, or else the first input)\n"
    "  --entry NAME        The entry point\n"
    "  --rent, --reus      Mark it reenterable, or serially reusable\n"
    "  --only-loadable     LOAD may fetch it, but not LINK, XCTL or ATTACH\n"
    "  -L, --library DIR   Search DIR for NAME.obj or NAME.mod to resolve NAME; repeatable\n"
    "  --dd NAME=PATH      The file, or folder of members, that INCLUDE NAME reads\n"
    "  --ncal              Search no library; unresolved names are only warnings\n"
    "  --let               Write the module despite errors of return code 8\n"
    "  --map               Print the module map\n\n"
    "Exits with the return code: 0, 4 after warnings, 8 or more after errors.\n";

typedef struct {
    const char *name;
    size_t name_length;
    const char *path;
} dd_binding;

typedef struct {
    link_files files; // First, so that its method finds the rest.
    dd_binding *bindings;
    size_t binding_count;
    const char *output, *name, *entry;
    bool wants_map;
    link_options options;
} link_command;

static bool is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

// Members are matched in any letter case. Of several, the most finished form is taken.
static char *find_member(const char *folder, const char *member) {
    static const char *const endings[] = {".mod", ".obj", ".text", ""};
    DIR *listing = opendir(folder);
    if (!listing)
        return NULL;
    char *path = NULL;
    size_t length = strlen(member), best = COUNT_OF(endings);
    for (const struct dirent *entry; (entry = readdir(listing));) {
        if (strncasecmp(entry->d_name, member, length) != 0)
            continue;
        for (size_t at = 0; at < best; at++)
            if (strcasecmp(entry->d_name + length, endings[at]) == 0) {
                free(path);
                path = format_text("%s/%s", folder, entry->d_name);
                best = at;
            }
    }
    closedir(listing);
    return path;
}

static link_file_result read_dd(link_files *files, const char *dd_name, const char *member,
                                buffer *contents, failure *why) {
    const link_command *self = (link_command *)files;
    failure_set(why, "say where it is with --dd %s=PATH", dd_name);
    for (const dd_binding *dd = self->bindings; dd < self->bindings + self->binding_count; dd++) {
        if (strlen(dd_name) != dd->name_length ||
            strncasecmp(dd->name, dd_name, dd->name_length) != 0)
            continue;
        char *path = *member ? find_member(dd->path, member) : copy_text(dd->path);
        if (!path) {
            failure_set(why, "there is no %s.obj or %s.mod in %s", member, member, dd->path);
            continue;
        }
        bool is_read = file_read(path, LINK_INPUT_LIMIT_BYTES, contents, why);
        free(path);
        return is_read ? LINK_FILE_READ : LINK_FILE_FAILED;
    }
    return LINK_FILE_ABSENT;
}

static bool is_name(const char *text) {
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || (text[length] && strchr("@#$_", text[length])))
        length++;
    return length && length <= NAME_BYTES && !text[length];
}

static bool check_option(int option, const char *value, failure *why) {
    if ((option == 'n' || option == 'e') && !is_name(value))
        return fail(why, "'%s' is not a name of 1 to 8 letters and digits", value);
    if (option == 'L' && !is_folder(value))
        return fail(why, "the library '%s' is not a folder", value);
    if (option == 'd' && (!strchr(value, '=') || *value == '='))
        return fail(why, "write --dd NAME=PATH, not '%s'", value);
    return true;
}

static void take_option(link_command *self, int option, const char *value) {
    link_options *options = &self->options;
    if (option == 'o')
        self->output = value;
    else if (option == 'n')
        self->name = value;
    else if (option == 'e')
        self->entry = value;
    else if (option == 'L')
        self->bindings[self->binding_count++] = (dd_binding){"SYSLIB", strlen("SYSLIB"), value};
    else if (option == 'd')
        self->bindings[self->binding_count++] =
            (dd_binding){value, strcspn(value, "="), value + strcspn(value, "=") + 1};
    else if (option == 'R')
        options->usability = MODULE_REENTERABLE;
    else if (option == 'U' && options->usability == MODULE_NOT_REUSABLE)
        options->usability = MODULE_SERIALLY_REUSABLE;
    options->only_loadable |= option == 'O';
    options->no_calls |= option == 'N';
    options->let |= option == 'T';
    self->wants_map |= option == 'm';
}

// Returns the exit status, or -1 to go on.
static int parse_options(link_command *self, int argc, char **argv) {
    static const struct option options[] = {
        {"output", required_argument, NULL, 'o'},
        {"name", required_argument, NULL, 'n'},
        {"entry", required_argument, NULL, 'e'},
        {"library", required_argument, NULL, 'L'},
        {"dd", required_argument, NULL, 'd'},
        {"rent", no_argument, NULL, 'R'},
        {"reus", no_argument, NULL, 'U'},
        {"only-loadable", no_argument, NULL, 'O'},
        {"ncal", no_argument, NULL, 'N'},
        {"let", no_argument, NULL, 'T'},
        {"map", no_argument, NULL, 'm'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    int option;
    while ((option = getopt_long(argc, argv, "o:L:h", options, NULL)) != -1 && option != '?' &&
           option != 'h') {
        failure why;
        if (!check_option(option, optarg, &why)) {
            fprintf(stderr, "tp360 link: %s\n", why.text);
            return EXIT_USAGE;
        }
        take_option(self, option, optarg);
    }
    if (option == -1 && optind < argc)
        return -1;
    fputs(usage, option == 'h' ? stdout : stderr);
    return option == 'h' ? 0 : EXIT_USAGE;
}

static void name_from_path(char *name, const char *path) {
    const char *base = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    size_t length = 0;
    for (; *base && *base != '.' && length < NAME_BYTES; base++)
        if (isalnum((unsigned char)*base) || strchr("@#$_", *base))
            name[length++] = (char)toupper((unsigned char)*base);
    name[length] = '\0';
}

// Whoever reads the path meanwhile sees the old module or the new one.
static bool save_module(const load_module *module, const char *path) {
    buffer contents = {0};
    module_file_encode(module, &contents);
    struct stat status;
    bool is_device = stat(path, &status) == 0 && !S_ISREG(status.st_mode);
    char *draft = is_device ? copy_text(path) : format_text("%s.%d.new", path, (int)getpid());
    FILE *out = fopen(draft, "wb");
    bool is_saved = out && fwrite(contents.data, 1, contents.length, out) == contents.length;
    is_saved = out && fclose(out) == 0 && is_saved && (is_device || rename(draft, path) == 0);
    if (!is_saved)
        fprintf(stderr, "tp360 link: cannot write %s: %s\n", path, strerror(errno));
    if (!is_saved && !is_device)
        unlink(draft);
    free(draft);
    buffer_free(&contents);
    return is_saved;
}

static bool save_modules(const library *modules, const char *output) {
    if (output && !is_folder(output)) {
        if (library_count(modules) <= 1)
            return !library_count(modules) || save_module(library_module(modules, 0), output);
        fprintf(stderr, "tp360 link: the input makes %zu modules, so --output must be a folder\n",
                library_count(modules));
        return false;
    }
    bool is_saved = true;
    for (size_t at = 0; at < library_count(modules) && is_saved; at++) {
        const load_module *module = library_module(modules, at);
        char *path = format_text("%s/%s.mod", output ? output : ".", module->name);
        is_saved = save_module(module, path);
        free(path);
    }
    return is_saved;
}

static int link_inputs(const link_command *self, const link_input *inputs, size_t count) {
    char name[NAME_BYTES + 1];
    bool output_is_file = self->output && !is_folder(self->output);
    name_from_path(name, self->name ? self->name : output_is_file ? self->output : inputs[1].name);
    buffer map = {0}, diagnostics = {0};
    link_options options = self->options;
    options.name = *name ? name : NULL;
    options.map = self->wants_map ? &map : NULL;
    options.diagnostics = &diagnostics;
    library *modules = library_new();
    int status = link_modules(inputs, count, &options, modules);
    fputs(buffer_text(&map), stdout);
    fputs(buffer_text(&diagnostics), stderr);
    if (!save_modules(modules, self->output))
        status = EXIT_FILE_FAULT;
    library_destroy(modules);
    buffer_free(&map);
    buffer_free(&diagnostics);
    return status;
}

static bool read_input(const char *path, size_t *room_bytes, buffer *contents) {
    failure why;
    const char *ending = strrchr(path, '.');
    bool is_read = ending && strcasecmp(ending, ".asm") == 0
                       ? fail(&why, "%s is source; make a deck of it with 'tp360 asm'", path)
                       : file_read(path, *room_bytes, contents, &why);
    if (is_read && !contents->length)
        is_read = fail(&why, "%s is empty", path);
    if (is_read)
        *room_bytes -= contents->length;
    else
        fprintf(stderr, "tp360 link: %s\n", why.text);
    return is_read;
}

// The first input holds what the command line says by way of control statements.
static int link_paths(const link_command *self, char **paths, size_t path_count) {
    link_input *inputs = allocate((path_count + 1) * sizeof *inputs);
    buffer *contents = allocate((path_count + 1) * sizeof *contents);
    if (self->entry)
        buffer_printf(&contents[0], " ENTRY %s\n", self->entry);
    inputs[0] = (link_input){.name = "--entry", .deck = buffer_span(&contents[0])};
    size_t count = 1, room_bytes = LINK_INPUT_LIMIT_BYTES;
    for (; count <= path_count && read_input(paths[count - 1], &room_bytes, &contents[count]);
         count++)
        inputs[count] =
            (link_input){.name = paths[count - 1], .deck = buffer_span(&contents[count])};
    int status = count > path_count ? link_inputs(self, inputs, count) : EXIT_FILE_FAULT;
    for (size_t at = 0; at <= path_count; at++)
        buffer_free(&contents[at]);
    free(contents);
    free(inputs);
    return status;
}

int command_link(int argc, char **argv) {
    link_command self = {.files = {read_dd},
                         .bindings = allocate((size_t)argc * sizeof(dd_binding))};
    self.options.files = &self.files;
    int status = parse_options(&self, argc, argv);
    if (status < 0)
        status = link_paths(&self, argv + optind, (size_t)(argc - optind));
    free(self.bindings);
    return status;
}
